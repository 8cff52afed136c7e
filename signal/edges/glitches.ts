/** Takes glitches out of a list of edges. */

import { BREAK, FALLING, type HysteresisBand, RISING } from "../../wasm/edges.ts";
import { EdgeList } from "./list.ts";
import type { Trace } from "./trace.ts";

/** A glitch is a state that is this many times shorter than the usual high and the usual low. */
const SHORTER = 10;
/** A state is a pause within the band if one of its edges takes this share of its duration. */
const PAUSE = 0.9;
/** Durations are tallied by their logarithm, with this many bins to a doubling. */
const BINS_PER_OCTAVE = 4;

/** The duration of the state in which half of the time on one side is spent, or a shorter one. */
function usualDuration(list: EdgeList, side: number, trace: Trace, band: HysteresisBand): number {
  const seconds = new Map<number, number>();
  let total = 0;
  for (let i = 0; i < list.length - 1; i++) {
    const duration = list.durationAfter(i);
    if (list.sideAfter(i) !== side || !(duration > 0)) continue;
    // A pause within the band, as between bursts of a tone, would make their cycles glitches.
    if (Math.max(list.transits[i], list.transits[i + 1]) > PAUSE * duration) continue;
    // No edge leads through a pause that the capture cuts off, so only its samples show it.
    const value = list.isWhole(i) ? NaN : trace.valueAt(list.times[i] + duration / 2);
    if (value > band.low && value < band.high) continue;
    const bin = Math.round(Math.log2(duration) * BINS_PER_OCTAVE);
    seconds.set(bin, (seconds.get(bin) ?? 0) + duration);
    total += duration;
  }
  let passed = 0;
  for (const bin of [...seconds.keys()].sort((a, b) => a - b)) {
    passed += seconds.get(bin)!;
    if (passed >= total / 2) return 2 ** (bin / BINS_PER_OCTAVE);
  }
  return 0;
}

/** Whether any state is short enough beside the longest high and low, which most signals have not. */
function mayHaveGlitches({ kinds, times, length }: EdgeList): boolean {
  let shortest = Infinity;
  let longestHigh = 0;
  let longestLow = 0;
  for (let i = 0; i < length - 1; i++) {
    const duration = times[i + 1] - times[i];
    const isHigh = kinds[i] === RISING || kinds[i + 1] === FALLING;
    if (isHigh && duration > longestHigh) longestHigh = duration;
    if (!isHigh && duration > longestLow) longestLow = duration;
    if (duration < shortest && kinds[i] !== BREAK && kinds[i + 1] !== BREAK) shortest = duration;
  }
  return SHORTER * shortest < Math.min(longestHigh, longestLow) * 2 ** (1 / BINS_PER_OCTAVE);
}

/**
 * The list without its glitches, or the same list if it has none. A cluster of them that leads to
 * the other side, as noise on a slow edge does, becomes one edge that keeps the time on each side.
 */
export function withoutGlitches(list: EdgeList, trace: Trace, band: HysteresisBand): EdgeList {
  if (!mayHaveGlitches(list)) return list;
  const usual = [RISING, FALLING].map((side) => usualDuration(list, side, trace, band));
  const limit = Math.min(...usual) / SHORTER;
  const { kinds, times, centres, transits } = list;
  const kept = new EdgeList(list.length);
  for (let first = 0; first < list.length; first++) {
    let time = times[first];
    let centre = centres[first];
    let transit = transits[first];
    const kind = kinds[first];
    const began = time;
    let count = 1;
    while (kind !== BREAK && list.isWhole(first) && list.durationAfter(first) < limit) {
      first++;
      const sign = kinds[first] === kind ? 1 : -1;
      time += sign * times[first];
      centre += sign * centres[first];
      transit += transits[first];
      count++;
    }
    if (count % 2 === 1) kept.add(kind, time, centre, Math.max(transit, times[first] - began));
  }
  return kept.length === list.length ? list : kept;
}
