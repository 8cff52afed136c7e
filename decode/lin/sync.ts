/** Finds a LIN bus's bit rate as a slave node does, by timing the sync field after each break. */

import type { EdgeSource } from "../core/bus.ts";
import { GLITCH_WIDTH_BITS } from "../core/glitches.ts";
import { collectExcerpts, type Excerpt } from "../rate/excerpts.ts";

/** A receiver takes 11 dominant bits for a break. No character has more than 9. */
export const MIN_BREAK_BITS = 10.5;

const STANDARD_RATES = [1200, 2400, 4800, 9600, 10_417, 19_200, 20_000, 38_400, 57_600, 115_200];
/**
 * A rate within this fraction of a standard one, plus the measurement's error, becomes that one.
 */
const SNAP_TOLERANCE = 0.01;
/** The sync field, 0x55, has ten edges. Its first and last fall, or rise, are eight bits apart. */
const SYNC_EDGES = 10;
const SYNC_SPAN_BITS = 8;
/** Each edge comes two bits after the last one of its direction, within this plus one sample. */
const EDGE_TOLERANCE_BITS = 0.3;
/**
 * Sync fields are averaged until they span this many samples, for an error of 1 part in as many.
 */
const MIN_MEASURED_SAMPLES = 150;
/** The glitch widths that are tried while the rate is unknown, for 3 Mbaud down to 300 baud. */
const TRIAL_GLITCH_SECONDS = Array.from({ length: 14 }, (_, i) => 1e-7 * 2 ** i);

/**
 * Returns the bit time, if a break ends before the fall at index `first` and a sync field follows.
 */
function measureSyncField(
  edges: readonly number[],
  first: number,
  sampleInterval: number,
): number | undefined {
  const field = edges.slice(first, first + SYNC_EDGES);
  const fallSpan = field[SYNC_SPAN_BITS] - field[0];
  const riseSpan = field[SYNC_SPAN_BITS + 1] - field[1];
  const bitTime = (fallSpan + riseSpan) / 2 / SYNC_SPAN_BITS;
  const hasBreak = edges[first - 1] - edges[first - 2] >= MIN_BREAK_BITS * bitTime;
  if (!hasBreak) return undefined;
  const tolerance = EDGE_TOLERANCE_BITS * bitTime + sampleInterval;
  const isRegular = field.slice(2)
    .every((time, i) => Math.abs(time - field[i] - 2 * bitTime) <= tolerance);
  return isRegular ? bitTime : undefined;
}

/** Returns the bit time of each sync field that appears once glitches are removed. */
function measureSyncFields(excerpts: readonly Excerpt[], glitchWidth: number): number[] {
  return excerpts.flatMap((excerpt) => {
    const { time, sampleInterval } = excerpt.segment;
    const edges = excerpt.filterGlitches(glitchWidth);
    // Samples that were triggered by a break begin after its fall.
    const firstRise = excerpt.edges.findLast((edge) => edge < edges[0]);
    if (excerpt.firstLevel === 0 && firstRise !== undefined) edges.unshift(time, firstRise);
    const bitTimes: number[] = [];
    for (let first = 2; first + SYNC_EDGES <= edges.length; first += 2) {
      const bitTime = measureSyncField(edges, first, sampleInterval);
      if (bitTime !== undefined && glitchWidth < bitTime / 2) bitTimes.push(bitTime);
    }
    return bitTimes;
  });
}

/** Returns the median bit time at the glitch width that reveals the most sync fields. */
function estimateBitTime(excerpts: readonly Excerpt[]): number | undefined {
  const bitTimes = TRIAL_GLITCH_SECONDS.map((width) => measureSyncFields(excerpts, width))
    .reduce((best, found) => found.length >= best.length ? found : best)
    .sort((a, b) => a - b);
  return bitTimes.at(Math.floor(bitTimes.length / 2));
}

/** Returns the bit rate, unless there is no sync field, or too few while more samples may come. */
export function findLinBaud(source: EdgeSource, inverted: boolean): number | undefined {
  const excerpts = collectExcerpts(source, inverted);
  const estimate = estimateBitTime(excerpts);
  if (estimate === undefined) return undefined;

  const { sampleInterval } = excerpts[0].segment;
  const measuredTime = MIN_MEASURED_SAMPLES * sampleInterval;
  const wantedFields = Math.max(1, Math.ceil(measuredTime / (SYNC_SPAN_BITS * estimate)));
  const spanTolerance = EDGE_TOLERANCE_BITS * estimate + 2 * sampleInterval;
  const bitTimes = measureSyncFields(excerpts, GLITCH_WIDTH_BITS * estimate)
    .filter((bitTime) => Math.abs(bitTime - estimate) * SYNC_SPAN_BITS < spanTolerance)
    .slice(0, wantedFields);
  if (bitTimes.length < (source.isFinal ? 1 : wantedFields)) return undefined;

  const rate = bitTimes.length / bitTimes.reduce((sum, bitTime) => sum + bitTime);
  const relativeError = sampleInterval * rate / SYNC_SPAN_BITS / bitTimes.length / 2;
  const nearest = STANDARD_RATES.reduce((a, b) => Math.abs(b - rate) < Math.abs(a - rate) ? b : a);
  return Math.abs(nearest / rate - 1) < SNAP_TOLERANCE + relativeError ? nearest : Math.round(rate);
}
