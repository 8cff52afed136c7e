/**
 * Masks: tolerance bands around a golden (known good) waveform.
 *
 * The bounds at a time t are the minimum and the maximum of the golden waveform from t - seconds to
 * t + seconds, widened by the vertical tolerance. A mask keeps the golden points, not the bounds,
 * and computes the bounds at each capture's own sample times, so captures may have any sample rate.
 * mask_ends.ts supplies the values beyond the golden waveform's ends, and mask_glitches.ts catches
 * the glitches that those values would let through.
 */

import { checkObject, describeValue, OPTIONS, requireNonNegative } from "../../internal/check.ts";
import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { type MessageLike, msg, setting, term } from "../../internal/message.ts";
import {
  computeMaskBounds,
  type MaskBounds,
  type MaskReference,
  type MaskViolations,
  MAX_MASK_CHUNK_SAMPLES,
} from "../../wasm/mask.ts";
import { holdsValues } from "../edges/trace.ts";
import { checkWaveform } from "../guards.ts";
import { computeRawStatistics, countEmptySamples, createValueReader } from "../scan.ts";
import { getSource } from "../source.ts";
import { BaseTiming, sliceAxis, type Timing } from "../timing.ts";
import type { Waveform } from "../types.ts";
import type { IndexRange } from "../validity.ts";
import { extendOutline } from "./mask_ends.ts";
import { EndGlitchTest } from "./mask_glitches.ts";
import { dropRegularEmptyRows } from "./missing_samples.ts";
import type { Mask, MaskOptions } from "./types.ts";

/** The rounding error allowed in a time, as a fraction of the sample interval. */
export const TIME_ROUNDING = 1e-6;
/** The rounding error allowed in a value, as a fraction of the largest value. */
const VALUE_ROUNDING = 1e-12;

/** The bounds for a capture of up to this many samples are cached for the next capture. */
const MAX_CACHED_SAMPLES = 2 ** 22;
/** A capture with this many times the golden sample interval, or more, can step over a pulse. */
const MIN_COARSE_INTERVAL_RATIO = 1.5;
/** The golden points that are searched for a skipped pulse in one kernel call. */
const PROBES_PER_BATCH = 2 ** 18;

/** The bounds of consecutive samples. */
export interface BoundsBlock extends MaskBounds {
  /** The index of the first of those samples. */
  readonly start: number;
}

/** A result for the most recent time axis, which all captures of a series share. */
interface AxisCache<T> {
  readonly axisKey: string;
  readonly value: T;
}

function makeAxisKey(timing: Timing, start: number, end: number): string {
  return `${timing.timeAt(start)} ${timing.sampleInterval} ${start} ${end}`;
}

/** The one implementation of {@linkcode Mask}. */
export class GoldenMask implements Mask {
  readonly volts: number;
  readonly seconds: number;
  readonly unit: string;
  readonly startTime: number;
  readonly endTime: number;
  /** The test for glitches near the ends. Without a time tolerance, none is needed. */
  readonly #endGlitchTest: EndGlitchTest | undefined;
  /** The golden points, and the tolerances with their allowance for rounding. */
  readonly #outline: MaskReference;
  /** The golden sample interval, or 0 if the samples are unevenly spaced. */
  readonly #goldenInterval: number;
  /** The seconds that the time tolerance is widened by for rounding. */
  readonly #timeRounding: number;
  #cachedBounds: AxisCache<BoundsBlock[]> | undefined;
  #cachedSkippedPulse: AxisCache<number | undefined> | undefined;

  /** Copies `golden`, which must have no gaps and no empty or clipped samples. */
  constructor(golden: Waveform, volts: number, seconds: number) {
    this.volts = volts;
    this.seconds = seconds;
    this.unit = golden.unit;
    this.startTime = golden.timeAt(0);
    this.endTime = golden.timeAt(golden.length - 1);
    this.#goldenInterval = golden.even ? golden.sampleInterval : 0;

    const largestTime = Math.max(-this.startTime, this.endTime);
    this.#timeRounding = Math.max(
      TIME_ROUNDING * golden.sampleInterval,
      Number.EPSILON * largestTime,
    );
    const { min, max } = computeRawStatistics(golden);
    const { scale, offset } = getSource(golden);
    const largestValue = Math.max(-min, max) * scale + Math.abs(offset);
    const outline: MaskReference = {
      times: golden.times(),
      values: new Float64Array(createValueReader(golden)(0, golden.length)),
      held: holdsValues(golden),
      seconds: seconds + this.#timeRounding,
      margin: volts + VALUE_ROUNDING * largestValue,
    };
    this.#outline = seconds > 0 ? extendOutline(outline, golden, this.#timeRounding) : outline;
    if (seconds > 0) this.#endGlitchTest = new EndGlitchTest(outline, this.#outline);
  }

  /** Lists the samples in `range` that are within the bounds, but are part of a glitch at an end. */
  findEndGlitches(waveform: Waveform, range: IndexRange): MaskViolations[] {
    return this.#endGlitchTest?.findGlitches(waveform, range) ?? [];
  }

  /** Lists the times at which the bounds bend or jump. Between two of them they are straight. */
  listCorners(): number[] {
    const { times, seconds } = this.#outline;
    // The extra rounding puts a corner on the tight side of a jump.
    const distance = seconds + this.#timeRounding;
    return Array.from(times)
      .flatMap((time) => [time - distance, time + distance])
      .filter((time) => time >= this.startTime && time <= this.endTime);
  }

  /** Returns the bounds of the samples from `start` up to `end`, in blocks. */
  getBounds(timing: Timing, start: number, end: number): Iterable<BoundsBlock> {
    const hasRegularAxis = timing.even && !BaseTiming.getAxis(timing).times;
    if (!hasRegularAxis || end - start > MAX_CACHED_SAMPLES) {
      return this.#computeBounds(timing, start, end);
    }
    const axisKey = makeAxisKey(timing, start, end);
    if (this.#cachedBounds?.axisKey !== axisKey) {
      this.#cachedBounds = { axisKey, value: [...this.#computeBounds(timing, start, end)] };
    }
    return this.#cachedBounds.value;
  }

  /**
   * Finds the time of a pulse that the mask requires, but that lies between two of the evenly
   * spaced samples from `start` up to `end`. A capture that lacked such a pulse would pass.
   */
  findSkippedPulse(timing: Timing, start: number, end: number): number | undefined {
    const { sampleInterval } = timing;
    if (sampleInterval < MIN_COARSE_INTERVAL_RATIO * this.#goldenInterval) return undefined;
    const firstTime = timing.timeAt(start);
    const axisKey = makeAxisKey(timing, start, end);
    if (this.#cachedSkippedPulse?.axisKey !== axisKey) {
      const value = this.#searchBetweenSamples(firstTime, timing.timeAt(end - 1), sampleInterval);
      this.#cachedSkippedPulse = { axisKey, value };
    }
    return this.#cachedSkippedPulse.value;
  }

  /** Finds a golden point whose bounds lie wholly above or below those of both nearest samples. */
  #searchBetweenSamples(firstTime: number, lastTime: number, interval: number): number | undefined {
    const outline = this.#outline;
    // A held value is furthest from its two edges midway between them.
    const candidates = outline.held
      ? outline.times.subarray(1).map((time, i) => (outline.times[i] + time) / 2)
      : outline.times;
    for (let start = 0; start < candidates.length; start += PROBES_PER_BATCH) {
      const probes = candidates.subarray(start, start + PROBES_PER_BATCH)
        .filter((time) => time > firstTime && time < lastTime);
      if (probes.length === 0) continue;
      const previousSamples = probes.map((time) => time - (time - firstTime) % interval);
      const { lower, upper } = computeMaskBounds(outline, probes);
      const previous = computeMaskBounds(outline, previousSamples);
      const next = computeMaskBounds(outline, previousSamples.map((time) => time + interval));
      const pulseTime = probes.find((_, i) =>
        lower[i] > Math.max(previous.upper[i], next.upper[i]) ||
        upper[i] < Math.min(previous.lower[i], next.lower[i])
      );
      if (pulseTime !== undefined) return pulseTime;
    }
    return undefined;
  }

  *#computeBounds(timing: Timing, start: number, end: number): Generator<BoundsBlock> {
    // Each kernel call also scans the time tolerance on both sides of its samples. A batch that is
    // at least as long keeps the total work linear.
    const toleranceSamples = Math.min(
      MAX_CACHED_SAMPLES,
      this.seconds / timing.sampleInterval || 0,
    );
    const batchLength = MAX_MASK_CHUNK_SAMPLES *
      Math.ceil((2 * toleranceSamples + 1) / MAX_MASK_CHUNK_SAMPLES);
    for (let batchStart = start; batchStart < end; batchStart += batchLength) {
      const batchEnd = Math.min(end, batchStart + batchLength);
      const times = new BaseTiming(sliceAxis(timing, batchStart, batchEnd)).times();
      const { lower, upper } = computeMaskBounds(this.#outline, times);
      for (let offset = 0; offset < times.length; offset += MAX_MASK_CHUNK_SAMPLES) {
        yield {
          start: batchStart + offset,
          lower: lower.subarray(offset, offset + MAX_MASK_CHUNK_SAMPLES),
          upper: upper.subarray(offset, offset + MAX_MASK_CHUNK_SAMPLES),
        };
      }
    }
  }
}

function unusableGolden(golden: Waveform, defect: string, remedy: MessageLike): PicoError {
  const problem = `No mask can be made of ${describeValue(golden.name)}, which ${defect}.`;
  return invalidArgument(problem, { path: "golden", remedy });
}

/** Returns the samples to make a mask of. Throws if any part of the signal is unknown. */
function requireComplete(golden: Waveform): Waveform {
  if (golden.length < 2) {
    throw unusableGolden(golden, "has fewer than two samples", "Use a longer capture.");
  }
  if (golden.overRange) throw unusableGolden(golden, "is clipped", "Capture it in a larger range.");
  const takePart = msg`${term("takePartOfReference")}.`;
  if (golden.gaps.length > 0) throw unusableGolden(golden, "has gaps", takePart);
  if (countEmptySamples(golden) === 0) return golden;
  const complete = dropRegularEmptyRows(golden);
  if (complete === golden) throw unusableGolden(golden, "has empty samples", takePart);
  return complete;
}

/**
 * Makes a mask for {@linkcode checkLimits} around a golden (known good) waveform. A sample passes
 * if it is within `volts` of a value that the golden waveform has within `seconds` of the sample's
 * time.
 *
 * @example Catch a glitch
 * ```ts
 * import { captureOf, checkLimits, maskOf, waveformOf } from "@scopekit/ps2000a";
 *
 * const options = { sampleInterval: 1e-6, name: "A" };
 * const mask = maskOf(waveformOf([0, 0, 0, 3.3, 3.3, 3.3], options), { volts: 0.2 });
 * const tested = waveformOf([0, 0.1, 0, 3.3, 2, 3.3], options);
 * const [result] = checkLimits(captureOf([tested]), { A: { mask } }).results;
 * console.log(result.passed, result.outside?.worstTime, result.coverage); // false 0.000004 1
 * ```
 *
 * @param golden The good waveform. Its samples are copied.
 * @param options The vertical tolerance, the time tolerance, or both.
 * @returns A mask that can test any number of captures.
 * @throws {PicoError} `INVALID_ARGUMENT` if no tolerance is given or one is negative, or if
 * `golden` is clipped, has missing samples or has fewer than two.
 */
export function maskOf(golden: Waveform, options: MaskOptions): Mask {
  checkWaveform("The argument of maskOf", golden, "golden");
  checkObject(OPTIONS, options ?? {}, ["volts", "seconds"]);
  if (options?.volts === undefined && options?.seconds === undefined) {
    throw invalidArgument("A mask needs a width.", {
      path: "options",
      remedy: msg`Give ${setting("volts")}, ${setting("seconds")} or both, as in
        ${setting("volts", 0.1)}.`,
    });
  }
  const volts = requireNonNegative("volts", options.volts ?? 0);
  const seconds = requireNonNegative("seconds", options.seconds ?? 0);
  return new GoldenMask(requireComplete(golden), volts, seconds);
}
