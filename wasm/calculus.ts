/**
 * Differentiation, integration and filtering. Each overwrites evenly spaced doubles with its
 * result.
 */

import { CACHE_LINE_BYTES } from "./memory/layout.ts";
import { canProcessInPlace } from "./memory/resident.ts";
import { withWindow } from "./memory/window.ts";
import { tryOverwritingJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";

const DOUBLE_BYTES = 8;
/** A chunk of this length stays in the nearest caches until it is copied out. */
const CHUNK_SAMPLES = 2 ** 12;

/** Differentiates by central differences, and one-sided ones at the ends. One sample gives NaN. */
export function differentiate(values: Float64Array, step: number): void {
  const last = values.length - 1;
  const lastSlope = (values[last] - values[last - 1]) / step;
  // The sample before each chunk has already been overwritten, so its value is carried over.
  let previous = values[0];
  values[0] = (values[1] - previous) / step;
  withWindow(({ kernels, input, output }) => {
    for (let start = 1; start < last; start += CHUNK_SAMPLES) {
      const length = Math.min(CHUNK_SAMPLES, last - start);
      input.f64[0] = previous;
      input.f64.set(values.subarray(start, start + length + 1), 1);
      previous = values[start + length - 1];
      kernels.centralSlopes(input.at, length, 0.5 / step, output.at);
      values.set(output.f64.subarray(0, length), start);
    }
  });
  values[last] = lastSlope;
}

/** Integrates from the first sample by the trapezoidal rule. */
export function integrate(values: Float64Array, step: number): void {
  let previous = values[0];
  values[0] = Number.isNaN(previous) ? NaN : 0;
  withWindow(({ kernels, input, output }) => {
    // Kahan summation keeps rounding errors from accumulating across chunks.
    let total = 0;
    let compensation = 0;
    for (let start = 1; start < values.length; start += CHUNK_SAMPLES) {
      const chunk = values.subarray(start, start + CHUNK_SAMPLES);
      input.f64[0] = previous;
      input.f64.set(chunk, 1);
      previous = chunk[chunk.length - 1];
      const area = kernels.trapezoids(input.at, chunk.length, step / 2, total, output.at);
      chunk.set(output.f64.subarray(0, chunk.length));
      const increment = area + compensation;
      const nextTotal = total + increment;
      compensation = increment - (nextTotal - total);
      total = nextTotal;
    }
  });
}

/** A second-order Butterworth filter. */
export interface ButterworthFilter {
  /** The prewarped corner frequency: tan(pi * corner / sample rate). */
  readonly g: number;
  /** Whether it is a high-pass filter instead of a low-pass one. */
  readonly isHighPass: boolean;
}

/** Returns the number of samples in which a filter's transient decays to `fraction` of its size. */
export function countSettlingSamples({ g }: ButterworthFilter, fraction: number): number {
  // The squared radius of the poles is 1 - 2 sqrt(2) g / (1 + sqrt(2) g + g^2).
  const decayPerSample = -Math.log1p(-2 * Math.SQRT2 * g / (1 + g * (g + Math.SQRT2))) / 2;
  return Math.ceil(-Math.log(fraction) / decayPerSample) + 1;
}

/** A transient that has decayed to this fraction is below the precision of a double. */
const NEGLIGIBLE_TRANSIENT = 1e-18;
const MIN_TASK_SAMPLES = 2 ** 16;
/** A task is at least this many times as long as its warm-up, which bounds the extra work. */
const MIN_TASK_TO_WARM_UP_RATIO = 16;
/** Each task's filter state has a cache line to itself. */
const TASK_STATE_LENGTH = CACHE_LINE_BYTES / DOUBLE_BYTES;

/** One pass of a filter, forwards or backwards, over consecutive arrays. */
export class FilterPass {
  readonly #poles: ButterworthFilter;
  readonly #isBackwards: boolean;
  /** The outputs of the two integrators: band-pass, then low-pass. */
  readonly #state: Float64Array;

  /** The filter starts in its steady state for a constant input of `level`. */
  constructor(poles: ButterworthFilter, direction: "forwards" | "backwards", level: number) {
    this.#poles = poles;
    this.#isBackwards = direction === "backwards";
    this.#state = Float64Array.of(0, level);
  }

  /** Filters the next array in place. */
  run(values: Float64Array): void {
    if (canProcessInPlace(values) && this.#tryRunInParallel(values)) return;
    withWindow(({ kernels, input, state }) => {
      state.f64.set(this.#state);
      for (let done = 0; done < values.length; done += CHUNK_SAMPLES) {
        const length = Math.min(CHUNK_SAMPLES, values.length - done);
        const start = this.#isBackwards ? values.length - done - length : done;
        const copy = input.f64.subarray(0, length);
        copy.set(values.subarray(start, start + length));
        kernels.butterworth(...this.#getArguments(copy, 0, length, "write"), state.at);
        values.set(copy, start);
      }
      this.#state.set(state.f64.subarray(0, this.#state.length));
    });
  }

  /** Returns the kernel's arguments, but for its state. `skip` counts in the pass's direction. */
  #getArguments(values: Float64Array, skip: number, length: number, mode: "warmUp" | "write") {
    const first = this.#isBackwards ? values.length - 1 - skip : skip;
    const address = values.byteOffset + first * DOUBLE_BYTES;
    const stride = this.#isBackwards ? -DOUBLE_BYTES : DOUBLE_BYTES;
    const { g, isHighPass: high } = this.#poles;
    return [address, length, stride, g, Number(high), Number(mode === "write")] as const;
  }

  /**
   * Filters segments in parallel. Each segment but the first obtains its starting state by a
   * warm-up over the samples before it. All warm-ups finish before any sample is overwritten.
   */
  #tryRunInParallel(values: Float64Array) {
    const warmUpSamples = countSettlingSamples(this.#poles, NEGLIGIBLE_TRANSIENT);
    const taskSamples = Math.max(MIN_TASK_SAMPLES, MIN_TASK_TO_WARM_UP_RATIO * warmUpSamples);
    const taskCount = Math.ceil(values.length / taskSamples);
    return tryOverwritingJob({ states: taskCount * CACHE_LINE_BYTES }, (job) => {
      const states = new Float64Array(job.buffer, job.at.states, taskCount * TASK_STATE_LENGTH);
      states.fill(0).set(this.#state);
      const warmUps: KernelTask[] = [];
      const segments: KernelTask[] = [];
      for (let index = 0; index < taskCount; index++) {
        const start = index * taskSamples;
        const state = job.at.states + index * CACHE_LINE_BYTES;
        if (index > 0) {
          const args = this.#getArguments(values, start - warmUpSamples, warmUpSamples, "warmUp");
          warmUps.push({ kernel: "butterworth", args: [...args, state] });
        }
        const length = Math.min(taskSamples, values.length - start);
        const args = this.#getArguments(values, start, length, "write");
        segments.push({ kernel: "butterworth", args: [...args, state] });
      }
      job.runTasks(warmUps, 0);
      job.runTasks(segments, values.byteLength);
      const lastState = (taskCount - 1) * TASK_STATE_LENGTH;
      this.#state.set(states.subarray(lastState, lastState + this.#state.length));
      return true;
    });
  }
}
