/**
 * Downsampling of a whole capture on the host. The samples are divided into blocks of `ratio`,
 * starting again after each gap, and each block is reduced to one or two values.
 */

import { checkObject, requireInteger, requireOneOf, SETTINGS } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { choice, msg, setting, term } from "../internal/message.ts";
import { aggregateWords } from "../wasm/digital.ts";
import { decimate } from "../wasm/downsample.ts";
import { allocateArray } from "../wasm/memory/pages.ts";
import { getArrayType } from "../wasm/memory/resident.ts";
import { downsampleChannel } from "../wasm/downsample_channel.ts";
import { statistics } from "../wasm/statistics.ts";
import { type Capture, CaptureData, checkCapture } from "./capture.ts";
import { type DigitalWaveform, getWordSource, PackedLines } from "./digital.ts";
import type { TimeGap } from "./gap.ts";
import { hasUnlocatedClipping } from "./scan.ts";
import {
  getSource,
  hasCounts,
  type RawArray,
  type SampleLocation,
  type ValueArray,
} from "./source.ts";
import {
  type Axis,
  BaseTiming,
  checkFitsInMemory,
  createUnevenAxis,
  getGapBefore,
  getGaps,
  LONG_SPAN_SAMPLES,
  splitIntoSpans,
  type Timing,
} from "./timing.ts";
import {
  createValidity,
  findFlaggedRanges,
  type IndexRange,
  writePlaceholders,
} from "./validity.ts";
import { CountsWaveform, ValuesWaveform, type Waveform } from "./waveform.ts";

/** How each block of samples is reduced: to its minimum and maximum, its mean, or its first sample. */
export type DownsampleMode = "aggregate" | "average" | "decimate";

/** Downsampling, in the device or on the host. Sample counts in other settings stay raw ones. */
export interface Downsampling {
  /** The raw samples in each block. */
  readonly ratio: number;
  /** One mode, or several to get at once. */
  readonly mode: DownsampleMode | readonly DownsampleMode[];
}

/**
 * Downsampled data: one capture `C` for each result of the modes `M`. Each value has the time of
 * its block's first sample, except that an average has the time of the block's middle.
 */
export type Downsampled<C, M = DownsampleMode> =
  & Timing
  & { readonly ratio: number }
  & ("aggregate" extends M ? { readonly min: C; readonly max: C } : unknown)
  & ("average" extends M ? { readonly average: C } : unknown)
  & ("decimate" extends M ? { readonly decimate: C } : unknown);

/** The names of each mode's results, in the order in which the kernels return them. */
const RESULT_NAMES = { aggregate: ["min", "max"], average: ["average"], decimate: ["decimate"] };

/** One mode of downsampling, applied to one capture. */
interface Reduction {
  readonly input: Timing;
  readonly ratio: number;
  readonly mode: DownsampleMode;
  /** The time axis of the results. */
  readonly axis: Axis;
}

/** Checks the setting at `path`, and returns each of its modes once. */
export function requireDownsampleModes(path: string, mode: Downsampling["mode"]): DownsampleMode[] {
  const choices = Object.keys(RESULT_NAMES) as DownsampleMode[];
  const modes = [...new Set([mode].flat())].map((each) => requireOneOf(path, each, choices));
  if (modes.length > 0) return modes;
  throw invalidArgument(msg`${setting(path)} must name at least one mode.`, {
    path,
    allowed: { choices },
  });
}

/** Returns the axis of the blocks. Each value has the time `delay` samples into its block. */
function createBlockAxis(input: Timing, ratio: number, delay: number): Axis {
  const { times, nearlyEven, held } = BaseTiming.getAxis(input);
  if (times && !nearlyEven) return { ...createUnevenAxis(decimate(times, ratio)), held };
  const delaySeconds = delay * input.sampleInterval;
  const moveGap = (gap: TimeGap, index: number): TimeGap => {
    const moved = { ...gap, index, time: gap.time + delaySeconds };
    if (gap.estimatedSamples === undefined) return moved;
    return { ...moved, estimatedSamples: Math.round(gap.estimatedSamples / ratio) };
  };
  const gaps: TimeGap[] = [];
  let blocks = 0;
  let start = 0;
  for (const gap of getGaps(input)) {
    blocks += Math.ceil((gap.index - start) / ratio);
    start = gap.index;
    gaps.push(moveGap(gap, blocks));
  }
  const gapBefore = getGapBefore(input);
  return {
    length: blocks + Math.ceil((input.length - start) / ratio),
    sampleInterval: input.sampleInterval * ratio,
    startTime: input.length > 0 ? input.startTime + delaySeconds : input.startTime,
    gaps: gaps.length > 0 ? gaps : undefined,
    gapBefore: gapBefore && moveGap(gapBefore, 0),
  };
}

/**
 * Calls `reduceSpan` on spans of whole blocks, and joins each of its results. Samples in memory are
 * taken from gap to gap, and those in a file in spans of bounded size.
 */
function reduceInSpans<T extends RawArray | Uint16Array>(
  { input, ratio, axis }: Reduction,
  storage: SampleLocation,
  reduceSpan: (start: number, end: number, firstBlock: number) => T[],
): T[] {
  let spanSize = Infinity;
  if (storage === "file") {
    checkFitsInMemory(
      "A block",
      Math.min(ratio, input.length),
      msg`Use a smaller ${setting("ratio")}.`,
    );
    spanSize = ratio * Math.max(1, Math.floor(LONG_SPAN_SAMPLES / ratio));
  }
  if (input.gaps.length === 0 && spanSize >= input.length) return reduceSpan(0, input.length, 0);
  let results: T[] = [];
  let firstBlock = 0;
  for (const [start, end] of splitIntoSpans(input, spanSize)) {
    const parts = reduceSpan(start, end, firstBlock);
    if (firstBlock === 0) {
      results = parts.map((part) => allocateArray(getArrayType(part), axis.length));
    }
    for (const [n, part] of parts.entries()) results[n].set(part, firstBlock);
    firstBlock += parts[0].length;
  }
  return results;
}

/**
 * Reduces again, without their empty samples, the blocks for which the kernel gave NaN. Returns the
 * blocks that have values but still no result: those that average opposite infinities.
 */
function redoNanBlocks(results: RawArray[], samples: RawArray, reduction: Reduction): Set<number> {
  const { ratio, mode } = reduction;
  const [first] = results;
  const unknownBlocks = new Set<number>();
  if (mode === "decimate" || statistics(first).count === first.length) return unknownBlocks;
  for (let block = 0; block < first.length; block++) {
    if (!Number.isNaN(first[block])) continue;
    const blockSamples = samples.subarray(block * ratio, (block + 1) * ratio);
    const present = blockSamples.filter((sample) => !Number.isNaN(sample));
    if (present.length === 0) continue;
    for (const [n, [value]] of downsampleChannel(present, ratio, mode).entries()) {
      results[n][block] = value;
    }
    if (Number.isNaN(first[block])) unknownBlocks.add(block);
  }
  return unknownBlocks;
}

/** Returns the blocks whose result depends on a range of samples. */
function findDependentBlocks({ start, end }: IndexRange, { ratio, mode }: Reduction): IndexRange {
  // Decimation reads only the first sample of each block.
  const round = mode === "decimate" ? Math.ceil : Math.floor;
  return { start: round(start / ratio), end: Math.ceil(end / ratio) };
}

/** Downsamples a waveform that has no counts. A block that uses an unknown sample is unknown. */
function reduceValues(waveform: Waveform, reduction: Reduction): Waveform[] {
  const { axis, ratio, mode } = reduction;
  const { storage, read, validity: { unknown } } = getSource(waveform);
  let isUnknown: Uint8Array | undefined;
  const markUnknown = (start: number, end: number) => {
    isUnknown ??= new Uint8Array(axis.length);
    isUnknown.fill(1, start, end);
  };
  const results = reduceInSpans(reduction, storage, (start, end, firstBlock) => {
    const samples = read(start, end);
    const parts = downsampleChannel(samples, ratio, mode);
    for (const block of redoNanBlocks(parts, samples, reduction)) {
      markUnknown(firstBlock + block, firstBlock + block + 1);
    }
    for (const range of unknown.within(start, end)) {
      const blocks = findDependentBlocks(range, reduction);
      markUnknown(firstBlock + blocks.start, firstBlock + blocks.end);
    }
    return parts as ValueArray[];
  });
  const validity = createValidity(
    isUnknown ? findFlaggedRanges(isUnknown) : [],
    hasUnlocatedClipping(waveform),
  );
  return results.map((values) => {
    writePlaceholders(values, validity.unknown);
    const hasInfinity = statistics(values).overRange > 0;
    return new ValuesWaveform(axis, waveform.name, waveform.unit, values, hasInfinity, validity);
  });
}

/** Downsamples one channel, and returns a waveform for each result of the mode. */
function reduceWaveform(waveform: Waveform, reduction: Reduction): Waveform[] {
  if (!hasCounts(waveform)) return reduceValues(waveform, reduction);
  const { axis, ratio, mode } = reduction;
  const { storage, borrow } = getSource(waveform);
  const results = reduceInSpans(
    reduction,
    storage,
    (start, end) =>
      borrow(start, end, (counts) => downsampleChannel(counts as Int16Array, ratio, mode)),
  );
  return results.map((counts) =>
    new CountsWaveform(axis, waveform.name, waveform, counts, waveform.overRange)
  );
}

/** Downsamples digital lines. The minimum of a block is the AND of its words, the maximum the OR. */
function reduceLines(digital: DigitalWaveform, reduction: Reduction): DigitalWaveform[] {
  const { axis, ratio, mode } = reduction;
  const { storage, read } = getWordSource(digital);
  const results = reduceInSpans(reduction, storage, (start, end) => {
    if (mode === "decimate") return [decimate(read(start, end), ratio)];
    const { all, any } = aggregateWords(read(start, end), ratio);
    return [all, any];
  });
  return results.map((words) => new PackedLines(axis, words, digital.lines));
}

/** Returns the captures that one mode gives, by the names of its results. */
function reduceCapture(
  capture: Capture<unknown>,
  ratio: number,
  mode: DownsampleMode,
): Record<string, Capture> {
  const axis = createBlockAxis(capture, ratio, mode === "average" ? (ratio - 1) / 2 : 0);
  const remedy = msg`Use a larger ${setting("ratio")}, or ${term("takePart")}.`;
  checkFitsInMemory("The result", axis.length, remedy);
  const reduction = { input: capture, ratio, mode, axis };
  const channels = capture.waveforms.map((waveform) => reduceWaveform(waveform, reduction));
  const lines = capture.digital && reduceLines(capture.digital, reduction);
  const captures: Record<string, Capture> = {};
  for (const [n, name] of RESULT_NAMES[mode].entries()) {
    const waveforms = channels.map((results) => results[n]);
    captures[name] = new CaptureData(axis, waveforms, lines?.[n], capture.metadata);
  }
  return captures;
}

function checkCanAverage(capture: Capture<unknown>): void {
  const details = {
    path: "mode",
    value: "average",
    allowed: { choices: ["aggregate", "decimate"] },
    remedy: msg`Use ${choice("mode", "aggregate")} or ${choice("mode", "decimate")}.`,
  };
  if (capture.digital) throw invalidArgument("Digital lines have no average.", details);
  if (capture.even || capture.gaps.length > 0) return;
  throw invalidArgument(
    "The samples are not evenly spaced, so the mean of a block would not be a mean over time.",
    details,
  );
}

/**
 * Downsamples a capture on the host. The result has the same shape as the device's. A short last
 * block counts as a block. A recording is read in pieces, so it may be larger than memory.
 *
 * @param capture The capture or recording.
 * @param settings The samples in each block (`ratio`), and one `mode` or several.
 * @returns A capture for each result: `min` and `max`, `average`, or `decimate`.
 * @throws {PicoError} `INVALID_ARGUMENT` for a wrong setting, or for the average of digital lines
 * or uneven samples. `TOO_LARGE` for a result of more than 2^28 samples.
 *
 * @example
 * ```ts
 * import { captureOf, downsample, waveformOf } from "@scopekit/ps2000a";
 *
 * const capture = captureOf([waveformOf([1, 5, 2, 8], { sampleInterval: 1, name: "A" })]);
 * const { min, max } = downsample(capture, { ratio: 2, mode: "aggregate" });
 * console.log(min.channels.A.volts(), max.channels.A.volts()); // 1, 2 and 5, 8
 * ```
 */
export function downsample<Channels, Digital, const M extends DownsampleMode>(
  capture: Capture<Channels, Digital>,
  settings: { readonly ratio: number; readonly mode: M | readonly M[] },
): Downsampled<Capture<Channels, Digital>, M> {
  const input = capture as Capture<unknown>;
  checkCapture(input);
  checkObject(SETTINGS, settings, ["ratio", "mode"]);
  const ratio = requireInteger("ratio", settings.ratio, 1);
  const modes = requireDownsampleModes("mode", settings.mode);
  if (modes.includes("average")) checkCanAverage(input);
  const results = modes.map((mode) => reduceCapture(input, ratio, mode));
  return Object.assign(new BaseTiming(createBlockAxis(input, ratio, 0)), { ratio }, ...results);
}
