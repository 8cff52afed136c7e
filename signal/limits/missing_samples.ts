/**
 * Finds missing samples, which could hide a fault: gaps in a recording, and runs of empty (NaN)
 * samples. A slow channel in a faster table leaves rows empty at regular steps, and misses nothing.
 */

import { formatSi } from "../../internal/units.ts";
import { type Reason, REASONS } from "../measure/reasons.ts";
import { countEmptySamples, createValueReader, forEachSpan } from "../scan.ts";
import { hasUnknownSamples } from "../source.ts";
import { BaseTiming, createRoundedAxis } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { ValuesWaveform } from "../waveform.ts";

/** Values are missing where two neighbours are this many times as far apart as the closest two. */
const MAX_SPACING_RATIO = 1.5;

/** Consecutive empty samples. */
interface EmptyRun {
  readonly start: number;
  readonly length: number;
}

/** Returns the longest run of empty samples, unless the values are regularly spaced. */
function findIrregularEmptyRun(waveform: Waveform): EmptyRun | undefined {
  let longest: EmptyRun = { start: 0, length: 0 };
  let minSpacing = Infinity;
  let lastValueIndex = -1;
  const endRunAt = (index: number) => {
    const start = lastValueIndex + 1;
    if (index - start > longest.length) longest = { start, length: index - start };
  };
  forEachSpan(waveform, (values, start) => {
    for (let index = start; index < start + values.length; index++) {
      if (Number.isNaN(values[index - start])) continue;
      endRunAt(index);
      if (lastValueIndex >= 0) minSpacing = Math.min(minSpacing, index - lastValueIndex);
      lastValueIndex = index;
    }
  });
  endRunAt(waveform.length);
  const maxSpacing = longest.length + 1;
  const isRegular = minSpacing < Infinity && maxSpacing <= MAX_SPACING_RATIO * minSpacing;
  return isRegular ? undefined : longest;
}

function formatTimeAt(waveform: Waveform, index: number): string {
  return formatSi(waveform.timeAt(index), "s");
}

/** Describes the gap before the sample `index`. */
export function explainGap(waveform: Waveform, index: number): Reason {
  return REASONS.gapBetween(formatTimeAt(waveform, index - 1), formatTimeAt(waveform, index));
}

/** Describes the first gap, or else the longest run of missing values, if there is either. */
export function findMissingSamples(waveform: Waveform): Reason | undefined {
  if (waveform.gaps.length > 0) return explainGap(waveform, waveform.gaps[0]);
  const run = countEmptySamples(waveform) > 0 ? findIrregularEmptyRun(waveform) : undefined;
  if (!run) return undefined;
  const from = formatTimeAt(waveform, run.start);
  if (run.length === 1) return REASONS.emptySampleAt(from);
  return REASONS.emptySamplesBetween(from, formatTimeAt(waveform, run.start + run.length - 1));
}

/** Returns a slow channel of a faster table without its empty rows, and any other unchanged. */
export function dropRegularEmptyRows(waveform: Waveform): Waveform {
  if (countEmptySamples(waveform) === 0 || findMissingSamples(waveform)) return waveform;
  // A copy would lose the record of which samples are unknown.
  if (hasUnknownSamples(waveform)) return waveform;
  const rows = createValueReader(waveform)(0, waveform.length);
  const times = waveform.times().filter((_, index) => !Number.isNaN(rows[index]));
  const values = rows.filter((value) => !Number.isNaN(value));
  const axis = { ...createRoundedAxis(times), held: BaseTiming.getAxis(waveform).held };
  return new ValuesWaveform(axis, waveform.name, waveform.unit, values);
}
