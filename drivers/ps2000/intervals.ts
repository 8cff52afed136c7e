/**
 * The intervals of streams, and of captures that are streamed: from 1 µs on, to three digits.
 *
 * The library does not say which interval it takes, and is known to keep only multiples of 10 ns up
 * to 10 µs. So a longer interval is made by keeping every nth sample of such a stream.
 */

/** The adapter's timebases from this one on are streamed. The library's own end at 23. */
export const FIRST_STREAMED = 1000;

/** Intervals are 100 to 999 of a step, which is 10 ns times a power of ten. */
const TICK_NANOSECONDS = 10, FEWEST_STEPS = 100, PER_DECADE = 900;
/** The longest interval that the library is asked for, in ticks. */
const MOST_TICKS = 1000;
/** The decades up to 1000 s. */
const DECADES = 9;

/** The nanoseconds of a streamed timebase, or undefined if there is no such one. */
export function nanosecondsOf(timebase: number): number | undefined {
  const place = timebase - FIRST_STREAMED;
  if (place < 0 || place > DECADES * PER_DECADE) return undefined;
  const step = TICK_NANOSECONDS * 10 ** Math.floor(place / PER_DECADE);
  return (FEWEST_STEPS + place % PER_DECADE) * step;
}

/** The streamed timebase near an interval, or undefined if that is too short to stream. */
export function timebaseNear(
  nanoseconds: number,
  round: (steps: number) => number,
): number | undefined {
  const ticks = Number((nanoseconds / TICK_NANOSECONDS).toPrecision(12));
  if (ticks < FEWEST_STEPS) return undefined;
  const decade = Math.floor(Math.log10(ticks / FEWEST_STEPS));
  const steps = round(Number((ticks / 10 ** decade).toPrecision(12)));
  return FIRST_STREAMED +
    Math.min(DECADES * PER_DECADE, decade * PER_DECADE + steps - FEWEST_STEPS);
}

/** The slowest stream of the library of which `every` nth sample gives such an interval. */
export function sourceOf(nanoseconds: number): { nanoseconds: number; every: number } {
  const ticks = nanoseconds / TICK_NANOSECONDS;
  let base = MOST_TICKS;
  while (ticks % base !== 0) base--;
  return { nanoseconds: base * TICK_NANOSECONDS, every: ticks / base };
}
