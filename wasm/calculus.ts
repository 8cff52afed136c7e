/** Slopes, running sums and a filter. Each replaces evenly spaced doubles with its results. */

import { sharedWindow } from "./instance.ts";
import { withBlock } from "./memory/arena.ts";
import { isResident } from "./memory/resident.ts";
import { runTasks, type Task } from "./threads/pool.ts";

/** So many stay in the nearest caches until they are copied out. */
const PIECE = 2 ** 12;
/** The fewest samples of a filter's task, and how many times its run-up it must be. */
const LEAST_TASK = 2 ** 16, RUN_UPS_A_TASK = 16;
/** Each task's state has a cache line. */
const STATE_LENGTH = 8;
/** What is left of a disturbance when doubles no longer show it. */
const VANISHED = 1e-18;

/** Central differences, and one-sided ones at the ends. A single sample has no slope. */
export function differentiate(values: Float64Array, step: number): void {
  const { kernels, input, output } = sharedWindow();
  const last = values.length - 1;
  const lastSlope = (values[last] - values[last - 1]) / step;
  let before = values[0];
  values[0] = (values[1] - before) / step;
  for (let start = 1; start < last; start += PIECE) {
    const length = Math.min(PIECE, last - start);
    input.f64[0] = before;
    input.f64.set(values.subarray(start, start + length + 1), 1);
    before = values[start + length - 1];
    kernels.centralSlopes(input.at, length, 0.5 / step, output.at);
    values.set(output.f64.subarray(0, length), start);
  }
  values[last] = lastSlope;
}

/** The area from the first sample on, by trapezoids. Rounding does not add up from piece to piece. */
export function integrate(values: Float64Array, step: number): void {
  const { kernels, input, output } = sharedWindow();
  let before = values[0];
  let total = 0;
  let lost = 0;
  values[0] = Number.isNaN(before) ? NaN : 0;
  for (let start = 1; start < values.length; start += PIECE) {
    const piece = values.subarray(start, start + PIECE);
    input.f64[0] = before;
    input.f64.set(piece, 1);
    before = piece[piece.length - 1];
    const added = kernels.trapezoids(input.at, piece.length, step / 2, total, output.at) + lost;
    piece.set(output.f64.subarray(0, piece.length));
    // Kahan's summation.
    const next = total + added;
    lost = added - (next - total);
    total = next;
  }
}

/** A two-pole Butterworth filter. */
export interface Poles {
  /** The tangent of pi times its corner over the sample rate. */
  readonly g: number;
  /** Whether it passes what is above the corner. */
  readonly high: boolean;
}

/** After how many samples only `share` of a disturbance is left. */
export function settlingOf({ g }: Poles, share: number): number {
  const perSample = -Math.log1p(-2 * Math.SQRT2 * g / (1 + g * (g + Math.SQRT2))) / 2;
  return Math.ceil(-Math.log(share) / perSample) + 1;
}

/** One pass of a filter, forwards or backwards, over arrays that follow each other. */
export class FilterPass {
  readonly #poles: Poles;
  readonly #backwards: boolean;
  readonly #state: Float64Array;

  /** It starts as if its input had always been `level`. */
  constructor(poles: Poles, direction: "forwards" | "backwards", level: number) {
    this.#poles = poles;
    this.#backwards = direction === "backwards";
    this.#state = Float64Array.of(0, level);
  }

  run(values: Float64Array): void {
    if (isResident(values) && this.#runInPlace(values)) return;
    const { kernels, input, scratch } = sharedWindow();
    scratch.f64.set(this.#state);
    for (let done = 0; done < values.length; done += PIECE) {
      const length = Math.min(PIECE, values.length - done);
      const start = this.#backwards ? values.length - done - length : done;
      const copy = input.f64.subarray(0, length);
      copy.set(values.subarray(start, start + length));
      kernels.butterworth(...this.#argumentsFor(copy, 0, length), 1, scratch.at);
      values.set(copy, start);
    }
    this.#state.set(scratch.f64.subarray(0, this.#state.length));
  }

  /** The kernel's first arguments for `length` samples, after `skipped` in the pass's direction. */
  #argumentsFor(values: Float64Array, skipped: number, length: number) {
    const first = this.#backwards ? values.length - 1 - skipped : skipped;
    const { g, high } = this.#poles;
    return [values.byteOffset + 8 * first, length, this.#backwards ? -8 : 8, g, +high] as const;
  }

  /** Each task finds its state from a run-up, and then all of them filter at once. */
  #runInPlace(values: Float64Array): boolean {
    const runUp = settlingOf(this.#poles, VANISHED);
    const each = Math.max(LEAST_TASK, RUN_UPS_A_TASK * runUp);
    const count = Math.ceil(values.length / each);
    return !!withBlock(8 * STATE_LENGTH * count, (at, { buffer }) => {
      const states = new Float64Array(buffer, at, STATE_LENGTH * count).fill(0);
      states.set(this.#state);
      const task = (n: number, skipped: number, length: number, writes: boolean): Task => [
        "butterworth",
        ...this.#argumentsFor(values, skipped, length),
        +writes,
        at + 8 * STATE_LENGTH * n,
      ];
      const numbers = Array.from({ length: count }, (_, n) => n);
      runTasks(numbers.slice(1).map((n) => task(n, n * each - runUp, runUp, false)), 0);
      const lengthOf = (n: number) => Math.min(each, values.length - n * each);
      runTasks(numbers.map((n) => task(n, n * each, lengthOf(n), true)), values.byteLength);
      const last = STATE_LENGTH * (count - 1);
      this.#state.set(states.subarray(last, last + this.#state.length));
    });
  }
}
