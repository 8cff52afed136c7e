/** Minimum, maximum, mean and standard deviation in one pass over the samples. */

import { type ElementType, getElementType, type Samples } from "./samples.ts";
import { CACHE_LINE_BYTES } from "./memory/layout.ts";
import { canProcessInPlace } from "./memory/resident.ts";
import { copyInChunks, withWindow } from "./memory/window.ts";
import { tryJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";

/** Statistics of the samples that are finite and in range. With none, the values are NaN. */
export interface Statistics {
  /** The number of samples that the other values describe. */
  readonly count: number;
  /** The number of samples that were left out because they are over range. */
  readonly overRange: number;
  /** The lowest sample. */
  readonly min: number;
  /** The highest sample. */
  readonly max: number;
  /** The arithmetic mean. */
  readonly mean: number;
  /** The root mean square. */
  readonly rms: number;
  /** The population standard deviation, which is the RMS about the mean. */
  readonly deviation: number;
}

const KERNELS = { I16: "statisticsI16", F32: "statisticsF32", F64: "statisticsF64" } as const;
/** The most int16 samples whose sum fits the kernel's 32-bit accumulator. */
const TASK_SAMPLES = 2 ** 16;
/** The indices of the doubles that a kernel writes. */
const Result = { MIN: 0, MAX: 1, SUM: 2, SUM_OF_SQUARES: 3, COUNT: 4, OVER_RANGE: 5 } as const;
/** Each task's result has a cache line to itself. */
const RESULT_LENGTH = CACHE_LINE_BYTES / Float64Array.BYTES_PER_ELEMENT;

/** Accumulates the statistics of consecutive arrays of one type. */
export class StatisticsAccumulator {
  readonly #rail: number;
  /**
   * The first finite sample. Floats are summed as differences from it, so that a small ripple on a
   * large level keeps its precision. Sums of int16 are exact, and have a pivot of 0.
   */
  #pivot: number | undefined;
  #min = Infinity;
  #max = -Infinity;
  #sum = 0;
  #sumOfSquares = 0;
  #count = 0;
  #overRange = 0;

  /** An int16 sample whose magnitude is `rail` or more is over range. With 0, none is. */
  constructor(rail = 0) {
    this.#rail = rail;
  }

  /** Adds samples. Infinities count as over range, and NaN is skipped. */
  add(samples: Samples): this {
    const type = getElementType("samples", samples);
    this.#pivot ??= type === "I16" ? 0 : samples.find(Number.isFinite);
    const railOrPivot = type === "I16" ? this.#rail : this.#pivot ?? 0;
    if (canProcessInPlace(samples) && this.#tryAddInPlace(samples, type, railOrPivot)) return this;
    withWindow(({ kernels, input, state }) => {
      const kernel = kernels[KERNELS[type]];
      copyInChunks(samples, input.view(type), (length) => {
        kernel(input.at, length, railOrPivot, state.at);
        this.#addResult(state.f64, 0);
      });
    });
    return this;
  }

  #tryAddInPlace(samples: Samples, type: ElementType, railOrPivot: number): true | undefined {
    const taskCount = Math.ceil(samples.length / TASK_SAMPLES);
    return tryJob({ results: taskCount * CACHE_LINE_BYTES }, ({ buffer, at, runTasks }) => {
      const tasks = Array.from({ length: taskCount }, (_, index): KernelTask => {
        const start = index * TASK_SAMPLES;
        const src = samples.byteOffset + start * samples.BYTES_PER_ELEMENT;
        const length = Math.min(TASK_SAMPLES, samples.length - start);
        const out = at.results + index * CACHE_LINE_BYTES;
        return { kernel: KERNELS[type], args: [src, length, railOrPivot, out] };
      });
      runTasks(tasks, samples.byteLength);
      const results = new Float64Array(buffer, at.results, taskCount * RESULT_LENGTH);
      for (let i = 0; i < taskCount; i++) this.#addResult(results, i * RESULT_LENGTH);
      return true as const;
    });
  }

  #addResult(results: Float64Array, offset: number): void {
    this.#min = Math.min(this.#min, results[offset + Result.MIN]);
    this.#max = Math.max(this.#max, results[offset + Result.MAX]);
    this.#sum += results[offset + Result.SUM];
    this.#sumOfSquares += results[offset + Result.SUM_OF_SQUARES];
    this.#count += results[offset + Result.COUNT];
    this.#overRange += results[offset + Result.OVER_RANGE];
  }

  /** Returns the statistics of all the samples added so far. */
  result(): Statistics {
    const count = this.#count;
    const min = count > 0 ? this.#min : NaN;
    const max = count > 0 ? this.#max : NaN;
    const meanFromPivot = this.#sum / count;
    // Rounding can leave the variance of a constant signal slightly above or below zero.
    const variance = min === max ? 0 : this.#sumOfSquares / count - meanFromPivot ** 2;
    const deviation = Math.sqrt(Math.max(0, variance));
    const mean = (this.#pivot ?? 0) + meanFromPivot;
    const rms = Math.hypot(mean, deviation);
    return { count, overRange: this.#overRange, min, max, mean, rms, deviation };
  }
}

/** Returns the statistics of a typed array, in its own unit. Infinities count as over range. */
export function statistics(samples: Samples): Statistics {
  return new StatisticsAccumulator().add(samples).result();
}
