/** Minimum, maximum, mean and deviation in one pass. */

import { eachPiece, type Lane, laneOf, type Samples, sharedWindow } from "./instance.ts";
import { withBlock } from "./memory/arena.ts";
import { isResident } from "./memory/resident.ts";
import { runTasks, type Task } from "./threads/pool.ts";

/** Statistics of the samples that are finite and in range. With none, the values are NaN. */
export interface Statistics {
  /** How many samples were counted. */
  readonly count: number;
  /** How many were left out as over range. */
  readonly overRange: number;
  /** The lowest sample. */
  readonly min: number;
  /** The highest sample. */
  readonly max: number;
  /** The mean. */
  readonly mean: number;
  /** The root of the mean square. */
  readonly rms: number;
  /** The RMS about the mean. */
  readonly deviation: number;
}

const KERNELS = { I16: "statisticsI16", F32: "statisticsF32", F64: "statisticsF64" } as const;
/** The most samples whose int16 sum fits the kernel's 32 bits. */
const PIECE = 2 ** 16;
/** The places in a kernel's result, which has room to the end of its cache line. */
const MIN = 0, MAX = 1, SUM = 2, SQUARES = 3, COUNT = 4, OVER_RANGE = 5, RESULT_LENGTH = 8;

/** Gathers statistics over arrays of one type. int16 samples that reach `rail` are over range. */
export class Totals {
  readonly #rail: number;
  #pivot: number | undefined;
  #min = Infinity;
  #max = -Infinity;
  #sum = 0;
  #squares = 0;
  #count = 0;
  #overRange = 0;

  constructor(rail = 0) {
    this.#rail = rail;
  }

  add(samples: Samples): this {
    const lane = laneOf("samples", samples);
    // Sums of int16 are exact, and need no pivot.
    this.#pivot ??= lane === "I16" ? 0 : samples.find(Number.isFinite);
    const setting = lane === "I16" ? this.#rail : this.#pivot ?? 0;
    if (isResident(samples) && this.#addInPlace(samples, lane, setting)) return this;
    const { kernels, input, scratch } = sharedWindow();
    const kernel = kernels[KERNELS[lane]];
    eachPiece(samples, input.of(lane), (length) => {
      kernel(input.at, length, setting, scratch.at);
      this.#addResult(scratch.f64, 0);
    });
    return this;
  }

  #addInPlace(samples: Samples, lane: Lane, setting: number): boolean {
    const pieces = Math.ceil(samples.length / PIECE);
    return !!withBlock(8 * RESULT_LENGTH * pieces, (at, { buffer }) => {
      const tasks = Array.from({ length: pieces }, (_, n): Task => [
        KERNELS[lane],
        samples.byteOffset + n * PIECE * samples.BYTES_PER_ELEMENT,
        Math.min(PIECE, samples.length - n * PIECE),
        setting,
        at + 8 * RESULT_LENGTH * n,
      ]);
      runTasks(tasks, samples.byteLength);
      const results = new Float64Array(buffer, at, RESULT_LENGTH * pieces);
      for (let n = 0; n < pieces; n++) this.#addResult(results, RESULT_LENGTH * n);
    });
  }

  #addResult(results: Float64Array, at: number): void {
    this.#min = Math.min(this.#min, results[at + MIN]);
    this.#max = Math.max(this.#max, results[at + MAX]);
    this.#sum += results[at + SUM];
    this.#squares += results[at + SQUARES];
    this.#count += results[at + COUNT];
    this.#overRange += results[at + OVER_RANGE];
  }

  result(): Statistics {
    const count = this.#count;
    const min = count > 0 ? this.#min : NaN;
    const max = count > 0 ? this.#max : NaN;
    const shift = this.#sum / count;
    const deviation = min === max ? 0 : Math.sqrt(Math.max(0, this.#squares / count - shift ** 2));
    const mean = (this.#pivot ?? 0) + shift;
    const rms = Math.hypot(mean, deviation);
    return { count, overRange: this.#overRange, min, max, mean, rms, deviation };
  }
}

/** The statistics of any typed array, in its own unit. Infinities count as over range. */
export function statistics(samples: Samples): Statistics {
  return new Totals().add(samples).result();
}
