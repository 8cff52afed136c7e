/** The magnitudes of a real signal's Fourier transform, for any length. */

import { type Kernels, workspace } from "../instance.ts";
import { newArray } from "../memory/pages.ts";
import { isDirect, setTurn } from "./turns.ts";

/** The longest transform. Lengths with large prime factors need the most memory, 1.3 GiB here. */
export const MAX_FFT_LENGTH = 2 ** 24;

/** Bluestein's way may pad to any length, and takes one with only so many of the smallest primes. */
const QUICK_PRIMES = 3;

function directLengthFrom(least: number): number {
  let length = Math.ceil(least / 16) * 16;
  while (!isDirect(length, QUICK_PRIMES)) length += 16;
  return length;
}

/** The tables and the memory for one length. */
export class FftPlan {
  readonly length: number;
  /** What each sample is multiplied by. The owner fills it. */
  readonly weights: Float32Array;
  readonly #kernels: Kernels;
  readonly #floats: Float32Array;
  readonly #at: Record<"x" | "y" | "turns" | "weights" | "unpair" | "chirp" | "filter", number>;
  /** An even number of real samples is transformed as half as many complex ones. */
  readonly #paired: boolean;
  readonly #points: number;
  /** The length that the kernel runs at. It differs from the points where Bluestein's way is used. */
  readonly #size: number;

  constructor(length: number) {
    this.length = length;
    this.#paired = length % 2 === 0 && length >= 16;
    const points = this.#points = this.#paired ? length / 2 : length;
    const size = this.#size = isDirect(points) ? points : directLengthFrom(2 * points - 1);
    const chirped = size === points ? 0 : 8 * size;
    const sizes = [
      8 * size,
      8 * size,
      8 * size,
      4 * length,
      4 * points,
      chirped && 8 * points,
      chirped,
    ];
    const { kernels, buffer, at } = workspace(sizes);
    const [x, y, turns, weights, unpair, chirp, filter] = at;
    this.#kernels = kernels;
    this.#floats = new Float32Array(buffer);
    this.#at = { x, y, turns, weights, unpair, chirp, filter };
    this.weights = new Float32Array(buffer, weights, length);

    const from = (at: number) => new Float32Array(buffer, at);
    const tables = { turns: from(turns), unpair: from(unpair), chirp: from(chirp), x: from(x) };
    // Passes of radix 4 and 2 look only at the first quarter.
    const needed = (size & size - 1) === 0 ? size / 4 : size;
    for (let k = 0; k < needed; k++) setTurn(tables.turns, k, k / size);
    for (let k = 0; this.#paired && k < points / 2 + 4; k++) setTurn(tables.unpair, k, k / length);
    if (!chirped) return;
    for (let k = 0; k < points; k++) {
      const turn = k * k % (2 * points) / (2 * points);
      setTurn(tables.chirp, k, turn);
      setTurn(tables.x, k, turn, 1 / size);
      setTurn(tables.x, (size - k) % size, turn, 1 / size);
    }
    const transformed = kernels.fft(x, y, size, turns);
    this.#floats.copyWithin(filter / 4, transformed / 4, transformed / 4 + 2 * size);
  }

  /**
   * The magnitudes from 0 Hz to half the sample rate, times `gain`, of the weighted samples less
   * `centre`.
   */
  magnitudes(
    samples: Int16Array | Float32Array | Float64Array,
    centre: number,
    gain: number,
  ): Float32Array {
    const [kernels, floats, { length }] = [this.#kernels, this.#floats, this];
    const [points, size] = [this.#points, this.#size];
    const { x, y, turns, weights, unpair, chirp, filter } = this.#at;
    if (samples instanceof Int16Array) {
      new Int16Array(floats.buffer, x, length).set(samples);
      kernels.scaleI16(x, length, 1, centre, y);
    } else for (let i = 0; i < length; i++) floats[y / 4 + i] = samples[i] - centre;
    floats.fill(0, y / 4 + length, y / 4 + length + 8);
    if (size !== points) floats.fill(0, x / 4, x / 4 + 2 * size);
    kernels.loadWeighted(y, weights, length, this.#paired, x);

    const other = (address: number) => address === x ? y : x;
    let z = x;
    if (size === points) z = kernels.fft(x, y, size, turns);
    else {
      // A convolution with a chirp. Conjugating each product makes the second transform the
      // inverse, and leaves one conjugation to undo.
      kernels.multiplyConjugate(z, chirp, points);
      z = kernels.fft(z, other(z), size, turns);
      kernels.multiplyConjugate(z, filter, size);
      z = kernels.fft(z, other(z), size, turns);
      kernels.multiplyConjugate(z, chirp, points);
      for (let i = z / 4; i < z / 4 + 2 * points; i += 8) {
        for (let lane = 4; lane < 8; lane++) floats[i + lane] *= -1;
      }
    }
    const [bins, out] = [Math.floor(length / 2) + 1, other(z)];
    if (this.#paired) kernels.unpairMagnitudes(z, points, unpair, gain, out);
    else kernels.magnitudes(z, bins, gain, out);
    const magnitudes = newArray(Float32Array, bins);
    magnitudes.set(floats.subarray(out / 4, out / 4 + bins));
    return magnitudes;
  }
}
