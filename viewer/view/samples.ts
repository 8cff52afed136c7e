/** Finds the samples within a span of time, and slices a channel that may not fit in memory. */

import { bisect } from "../../internal/search.ts";
import { computeRawStatistics, isClippingAveragedOut } from "../../signal/scan.ts";
import { getSource, hasCounts, type ValueArray } from "../../signal/source.ts";
import { LONG_SPAN_SAMPLES, sliceAxis, type Timing } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { type IndexRange, isAllKnown, sliceValidity } from "../../signal/validity.ts";
import { FileCountsWaveform, FileValuesWaveform } from "../../signal/waveform.ts";
import type { Interval } from "../state/scale.ts";

/** Returns whether the samples are `sampleInterval` apart, except at gaps. */
export function hasSampleRate(timing: Timing): boolean {
  return timing.even || timing.gaps.length > 0;
}

/** Returns the index of the first sample at or after a time. */
export function findFirstSampleFrom(timing: Timing, time: number): number {
  return bisect(timing.length, (i) => timing.timeAt(i) >= time);
}

/** Returns the indices of the samples within a span, including those on its ends. */
export function findSamples(timing: Timing, [from, to]: Interval): IndexRange {
  const end = bisect(timing.length, (i) => timing.timeAt(i) > to);
  return { start: findFirstSampleFrom(timing, from), end };
}

/** Creates a slice that reads its samples from `waveform` on demand. */
function createLazySlice(waveform: Waveform, range: IndexRange, overRange: boolean): Waveform {
  const { start, end } = range;
  const { name, unit } = waveform;
  const axis = sliceAxis(waveform, start, end);
  const source = getSource(waveform);
  if (hasCounts(waveform)) {
    const load = (from: number, counts: Int16Array) => {
      counts.set(source.read(start + from, start + from + counts.length));
    };
    return new FileCountsWaveform(axis, name, waveform, load, overRange);
  }
  const read = (from: number, to: number) => source.read(start + from, start + to) as ValueArray;
  const validity = sliceValidity(source.validity, start, end);
  return new FileValuesWaveform(
    axis,
    name,
    unit,
    read,
    overRange || !isAllKnown(validity),
    validity,
  );
}

/** Like `waveform.slice`, but does not load a long range into memory. */
export function sliceLazily(waveform: Waveform, range: IndexRange): Waveform {
  const { start, end } = range;
  if (start === 0 && end === waveform.length) return waveform;
  if (end - start <= LONG_SPAN_SAMPLES) return waveform.slice(start, end);
  if (!waveform.overRange) return createLazySlice(waveform, range, false);
  // The clipped samples may all lie outside the range. If averaging hid them, they may be anywhere.
  const flagged = createLazySlice(waveform, range, true);
  const isClipped = computeRawStatistics(flagged).overRange > 0 || isClippingAveragedOut(waveform);
  return isClipped ? flagged : createLazySlice(waveform, range, false);
}
