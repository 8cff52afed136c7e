/**
 * Finds glitches near the ends of a mask, where its bounds are widened for an edge from outside.
 *
 * Such an edge takes the signal into the golden waveform's band once. A signal that is in that band
 * and then leaves it, all within the time tolerance of an end, has a narrow pulse. That is a fault
 * unless the golden waveform has narrow pulses or ringing of its own.
 */

import { bisect } from "../../internal/search.ts";
import { computeMaskBounds, type MaskReference, type MaskViolations } from "../../wasm/mask.ts";
import { createValueReader } from "../scan.ts";
import type { Waveform } from "../types.ts";
import type { IndexRange } from "../validity.ts";

/** A glitch leaves the band by this many vertical tolerances, which noise on a slope cannot. */
const MIN_GLITCH_MARGINS = 2;
/** The golden points that are searched for a narrow pulse in one kernel call. */
const POINTS_PER_BATCH = 2 ** 18;

/** Returns whether the outline rises and falls by more than its margin within its time tolerance. */
function hasNarrowPulse(outline: MaskReference): boolean {
  const halfWidth = outline.seconds / 2;
  const oneSided = { ...outline, seconds: halfWidth, margin: 0 };
  for (let start = 0; start < outline.times.length; start += POINTS_PER_BATCH) {
    const times = outline.times.subarray(start, start + POINTS_PER_BATCH);
    const before = computeMaskBounds(oneSided, times.map((time) => time - halfWidth));
    const after = computeMaskBounds(oneSided, times.map((time) => time + halfWidth));
    for (let i = 0; i < times.length; i++) {
      const value = outline.values[start + i];
      const peakHeight = value - Math.max(before.lower[i], after.lower[i]);
      const dipDepth = Math.min(before.upper[i], after.upper[i]) - value;
      if (Math.max(peakHeight, dipDepth) > outline.margin) return true;
    }
  }
  return false;
}

function peakToPeak(values: Iterable<number>): number {
  let min = Infinity;
  let max = -Infinity;
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return max - min;
}

/** The glitch test for the two ends of one mask. */
export class EndGlitchTest {
  readonly #recorded: MaskReference;
  readonly #extended: MaskReference;
  /** Found only when a capture has a narrow pulse, since it takes a pass over the golden points. */
  #goldenHasNarrowPulse: boolean | undefined;

  /** Takes the golden outline without and with the values beyond its ends. */
  constructor(recorded: MaskReference, extended: MaskReference) {
    this.#recorded = recorded;
    this.#extended = extended;
  }

  /** Lists the glitch samples in `range` that the widened bounds let through, one entry for each. */
  findGlitches(waveform: Waveform, { start, end }: IndexRange): MaskViolations[] {
    const { times, seconds } = this.#recorded;
    const findIndex = (time: number) => bisect(waveform.length, (i) => waveform.timeAt(i) >= time);
    // With a very wide time tolerance, the two zones meet in the middle.
    const middle = Math.floor((start + end) / 2);
    const head = { start, end: Math.min(middle, findIndex(times[0] + seconds)) };
    const tail = { start: Math.max(middle, findIndex(times[times.length - 1] - seconds)), end };
    const glitches = [
      ...this.#scanInward(waveform, head, "forward"),
      ...this.#scanInward(waveform, tail, "backward"),
    ];
    if (glitches.length === 0) return glitches;
    this.#goldenHasNarrowPulse ??= hasNarrowPulse(this.#recorded);
    return this.#goldenHasNarrowPulse ? [] : glitches;
  }

  *#scanInward(
    waveform: Waveform,
    zone: IndexRange,
    direction: "forward" | "backward",
  ): Generator<MaskViolations> {
    if (zone.end <= zone.start) return;
    const values = createValueReader(waveform)(zone.start, zone.end);
    const minExcess = MIN_GLITCH_MARGINS * this.#recorded.margin;
    if (peakToPeak(values) <= minExcess) return;
    const times = Float64Array.from(values, (_, i) => waveform.timeAt(zone.start + i));
    const recorded = computeMaskBounds(this.#recorded, times);
    const extended = computeMaskBounds(this.#extended, times);
    let hasEnteredBand = false;
    for (let step = 0; step < values.length; step++) {
      const i = direction === "forward" ? step : values.length - 1 - step;
      const excess = Math.max(values[i] - recorded.upper[i], recorded.lower[i] - values[i]);
      if (excess <= 0) hasEnteredBand = true;
      const passesWidenedBounds = values[i] >= extended.lower[i] && values[i] <= extended.upper[i];
      if (!hasEnteredBand || !passesWidenedBounds || excess <= minExcess) continue;
      yield { count: 1, first: zone.start + i, worst: zone.start + i, excess };
    }
  }
}
