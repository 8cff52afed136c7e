/** Downsampling of a whole capture, on the host. */

import { checkObject, requireInteger, requireOneOf, SETTINGS } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { aggregateWords } from "../wasm/digital.ts";
import { decimate } from "../wasm/downsample.ts";
import { newArray } from "../wasm/memory/pages.ts";
import { typeOf } from "../wasm/memory/resident.ts";
import { reduce } from "../wasm/reduce.ts";
import { statistics } from "../wasm/statistics.ts";
import { type Capture, CaptureData, checkCapture } from "./capture.ts";
import { PackedLines, StoredLines, wordReader } from "./digital.ts";
import {
  type Axis,
  checkFits,
  LONG_SPAN,
  spansOf,
  Timed,
  type Timing,
  unevenAxis,
} from "./timing.ts";
import { hasUnknowns, UnknownMarks } from "./unknown.ts";
import {
  CountsWaveform,
  hasCounts,
  hidesClipping,
  rawSamples,
  type Reader,
  spanReader,
  StoredWaveform,
  UnsureWaveform,
  ValuesWaveform,
  type Waveform,
} from "./waveform.ts";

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
 * Downsampled data: one capture `C` for each result of the modes `M`. Each value stands at the time
 * of its block's first sample, but an average stands at the block's middle.
 */
export type Downsampled<C, M = DownsampleMode> =
  & Timing
  & { readonly ratio: number }
  & ("aggregate" extends M ? { readonly min: C; readonly max: C } : unknown)
  & ("average" extends M ? { readonly average: C } : unknown)
  & ("decimate" extends M ? { readonly decimate: C } : unknown);

/** The results of each mode, in the order in which the kernels give them. */
const RESULTS = { aggregate: ["min", "max"], average: ["average"], decimate: ["decimate"] };

type Values = Int16Array | Float32Array | Float64Array;
type Column = Values | Uint16Array;

/** The modes that the settings ask for, each once. */
export function modesOf(name: string, mode: Downsampling["mode"]): DownsampleMode[] {
  const known = Object.keys(RESULTS) as DownsampleMode[];
  const modes = [...new Set([mode].flat())].map((each) => requireOneOf(name, each, known));
  if (modes.length === 0) throw invalidArgument(`${name} must name at least one mode.`);
  return modes;
}

/** The axis of the blocks, whose values stand `shift` samples into them. No block spans a gap. */
function axisOf(capture: Timing, ratio: number, shift: number): Axis {
  const { times, nearlyEven, held } = Timed.axisOf(capture);
  if (times && !nearlyEven) return { ...unevenAxis(decimate(times, ratio)), held };
  const { sampleInterval } = capture;
  let length = 0;
  const runs = [];
  for (const [start, end] of spansOf(capture, Infinity)) {
    runs.push({ index: length, time: capture.timeAt(start) + shift * sampleInterval });
    length += Math.ceil((end - start) / ratio);
  }
  return {
    length,
    sampleInterval: sampleInterval * ratio,
    startTime: runs[0]?.time ?? capture.startTime,
    resumes: runs.length > 1 ? runs.slice(1) : undefined,
  };
}

/** Reduces the samples in spans of `size`, and joins each of the results. */
function joined<T extends Column>(
  { capture, length, size }: { capture: Timing; length: number; size: number },
  read: Reader<T>,
  work: (samples: T) => T[],
): T[] {
  if (capture.gaps.length === 0 && size >= capture.length) return work(read(0, capture.length));
  let results: T[] | undefined;
  let done = 0;
  for (const span of spansOf(capture, size)) {
    const parts = work(read(...span));
    results ??= parts.map((part) => newArray(typeOf(part), length));
    parts.forEach((part, n) => results![n].set(part, done));
    done += parts[0].length;
  }
  return results!;
}

/**
 * A block comes to NaN if one sample is empty, or if it has opposite infinities. Either would pass
 * for an empty block, and hide its other samples.
 */
function mendBlocks(results: Column[], samples: Values, ratio: number, mode: DownsampleMode): void {
  const marks = new UnknownMarks();
  const [first] = results;
  if (statistics(first).count === first.length) return;
  for (let i = 0; i < first.length; i++) {
    if (!Number.isNaN(first[i])) continue;
    const block = samples.subarray(i * ratio, (i + 1) * ratio);
    const filled = block.filter((sample) => !Number.isNaN(sample));
    if (filled.length === 0) continue;
    for (const [n, [value]] of reduce(filled, ratio, mode).entries()) {
      results[n][i] = Number.isNaN(value) ? marks.next() : value;
    }
  }
}

function reducedValues(source: Waveform, axis: Axis, values: Float32Array): Waveform {
  const { name, unit } = source;
  const reduced = new ValuesWaveform(axis, name, unit, values);
  const unsure = reduced.overRange
    ? hasUnknowns(source)
    : !hasCounts(source) && hidesClipping(source);
  return unsure ? new UnsureWaveform(axis, name, unit, values) : reduced;
}

/** The captures of one mode's results. */
function capturesOf(capture: Capture<unknown>, ratio: number, mode: DownsampleMode): Capture[] {
  const { waveforms, digital, metadata } = capture;
  const axis = axisOf(capture, ratio, mode === "average" ? (ratio - 1) / 2 : 0);
  const { length } = axis;
  checkFits("The result", length, "Use a larger ratio, or take a part with between().");
  const storedSpan = ratio * Math.max(1, Math.floor(LONG_SPAN / ratio));
  const walkOf = (stored: boolean) => {
    if (stored) checkFits("A block", Math.min(ratio, capture.length), "Use a smaller ratio.");
    return { capture, length, size: stored ? storedSpan : Infinity };
  };
  const columns = waveforms.map((waveform) =>
    joined(
      walkOf(waveform instanceof StoredWaveform),
      ratio <= LONG_SPAN ? spanReader(waveform) : rawSamples(waveform).read,
      (samples) => {
        const results = reduce(samples, ratio, mode);
        if (!hasCounts(waveform) && mode !== "decimate") mendBlocks(results, samples, ratio, mode);
        return results;
      },
    )
  );
  const words = digital &&
    joined(walkOf(digital instanceof StoredLines), wordReader(digital), (words) => {
      if (mode === "decimate") return [decimate(words, ratio)];
      const { all, any } = aggregateWords(words, ratio);
      return [all, any];
    });
  return RESULTS[mode].map((_, n) => {
    const own = waveforms.map((waveform, i) => {
      const samples = columns[i][n];
      return samples instanceof Int16Array && hasCounts(waveform)
        ? new CountsWaveform(axis, waveform.name, waveform, samples, waveform.overRange)
        : reducedValues(waveform, axis, samples as Float32Array);
    });
    const lines = digital && new PackedLines(axis, words![n], digital.lines);
    return new CaptureData(axis, own, lines, metadata);
  });
}

/**
 * Downsamples a capture on the host, to a result that is shaped as the device's is. A short last
 * block counts as a block. A recording is read piece by piece, so it may be larger than memory.
 *
 * ```ts
 * import { downsample, readCapture } from "@scopekit/ps2000a";
 *
 * const capture = await readCapture("long.npz");
 * const { min, max } = downsample(capture, { ratio: 1000, mode: "aggregate" });
 * ```
 */
export function downsample<Channels, Digital, const M extends DownsampleMode>(
  capture: Capture<Channels, Digital>,
  settings: { readonly ratio: number; readonly mode: M | readonly M[] },
): Downsampled<Capture<Channels, Digital>, M> {
  checkCapture(capture as Capture<unknown>);
  checkObject(SETTINGS, settings, ["ratio", "mode"]);
  const ratio = requireInteger("ratio", settings.ratio, 1);
  const modes = modesOf("mode", settings.mode);
  if (modes.includes("average") && capture.digital) {
    throw invalidArgument('Digital lines have no average. Use "aggregate" or "decimate".');
  }
  if (modes.includes("average") && !capture.even && capture.gaps.length === 0) {
    throw invalidArgument(
      "The samples are not evenly spaced, so the mean of a block of them would not be one over " +
        'time. Use "aggregate" or "decimate".',
    );
  }
  const results = modes.flatMap((mode) =>
    capturesOf(capture as Capture<unknown>, ratio, mode).map((own, n) => [RESULTS[mode][n], own])
  );
  return Object.assign(
    new Timed(axisOf(capture, ratio, 0)),
    { ratio },
    Object.fromEntries(results),
  );
}
