/**
 * Min/max decimation. The visible samples are grouped into points that are at most one column wide,
 * and each point has its group's minimum and maximum. A glitch of one sample thus stays visible.
 */

import { bisect } from "../../internal/search.ts";
import type { Timing } from "../../signal/timing.ts";
import type { IndexRange } from "../../signal/validity.ts";
import type { Envelope, PointTimes } from "../protocol.ts";
import { clamp, type Interval } from "../state/scale.ts";
import {
  COARSE_BLOCK_SAMPLES,
  type EnvelopeIndex,
  type EnvelopeValues,
  listBlockBoundaries,
} from "./envelope_index.ts";
import { findFirstSampleFrom, findSamples } from "./samples.ts";

/** An uneven column keeps its first sample, its last sample, and one group of those between. */
const POINTS_PER_UNEVEN_COLUMN = 3;

/** One grouping of a time axis, which applies to every channel on that axis. */
export interface Decimation extends PointTimes {
  /** Returns a channel's minimum and maximum at each point. */
  readonly reduce: <T extends EnvelopeValues>(index: EnvelopeIndex<T>) => Envelope<T>;
}

/** Places each point at the middle sample of its group. */
function locatePoints(timing: Timing, boundaries: readonly number[]): PointTimes {
  const times = new Float64Array(boundaries.length - 1);
  for (let i = 0; i < times.length; i++) {
    times[i] = timing.timeAt(Math.floor((boundaries[i] + boundaries[i + 1] - 1) / 2));
  }
  const { gaps } = timing;
  if (gaps.length === 0) return { times, breaks: [] };
  const followsGap = (index: number) =>
    gaps[bisect(gaps.length, (i) => gaps[i] >= index)] === index;
  return { times, breaks: [...times.keys()].filter((i) => followsGap(boundaries[i])) };
}

/** Makes groups of equal length, each of at most `maxRatio` samples. */
function groupByCount(timing: Timing, range: IndexRange, maxRatio: number): Decimation {
  // A multiple of the coarse block needs no samples to be read.
  const excess = maxRatio < COARSE_BLOCK_SAMPLES ? 0 : maxRatio % COARSE_BLOCK_SAMPLES;
  const ratio = maxRatio - excess;
  // Groups start at multiples of the ratio, so that a trace does not shimmer as it is panned.
  const start = range.start - range.start % ratio;
  const end = Math.min(timing.length, Math.ceil(range.end / ratio) * ratio);
  const blocks = { start, end, ratio };
  const points = locatePoints(timing, listBlockBoundaries(blocks));
  return { ...points, reduce: (index) => index.readBlocks(blocks) };
}

/** Groups by column. Its first and last samples stay apart, so lines enter and leave it correctly. */
function groupByTime(
  timing: Timing,
  { start, end }: IndexRange,
  [from, to]: Interval,
  columns: number,
): Decimation {
  const distinct = new Set([start, end]);
  for (let column = 0; column <= columns; column++) {
    const first = findFirstSampleFrom(timing, from + (to - from) * column / columns);
    for (const boundary of [first - 1, first, first + 1]) {
      if (boundary > start && boundary < end) distinct.add(boundary);
    }
  }
  const boundaries = [...distinct].sort((a, b) => a - b);
  return { ...locatePoints(timing, boundaries), reduce: (index) => index.readRanges(boundaries) };
}

/** Groups the samples of a span for a display that is `columns` wide. */
export function decimate(timing: Timing, span: Interval, columns: number): Decimation {
  const visible = findSamples(timing, span);
  // One more sample on each side lets the trace run to the edge of the screen.
  const start = Math.max(0, visible.start - 1);
  const end = Math.min(timing.length, visible.end + 1);
  if (timing.even) {
    const samplesPerColumn = (span[1] - span[0]) / columns / timing.sampleInterval;
    const maxRatio = clamp(Math.floor(samplesPerColumn), 1, timing.length);
    return groupByCount(timing, { start, end }, maxRatio);
  }
  if (end - start <= POINTS_PER_UNEVEN_COLUMN * columns) {
    return groupByCount(timing, { start, end }, 1);
  }
  return groupByTime(timing, { start, end }, span, columns);
}
