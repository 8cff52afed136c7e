/**
 * The magnitude spectrum of a real signal of any length, on one thread.
 *
 * An even number of real samples is paired into half as many complex points, whose transform is
 * unpaired afterwards. If the kernel does not accept the number of points, Bluestein's algorithm
 * expresses the transform as a convolution with a chirp, at a padded length that it does accept.
 */

import type { KernelSamples } from "../samples.ts";
import type { Address } from "../kernels.ts";
import type { Workspace } from "../memory/layout.ts";
import { allocateArray } from "../memory/pages.ts";
import { createWorkspace } from "../memory/workspace.ts";
import { GROUP_LENGTH, isKernelLength, LENGTH_MULTIPLE, setTwiddle } from "./twiddles.ts";

/** The longest transform. A length with a large prime factor needs the most memory: 1.3 GiB. */
export const MAX_FFT_LENGTH = 2 ** 24;

/**
 * Bluestein's algorithm can pad to any length, so it chooses one with only the quickest radices.
 */
const QUICK_RADICES = [2, 3, 5];
const MIN_PAIRED_SAMPLES = 16;
const FLOAT_BYTES = 4;
const COMPLEX_BYTES = 8;
/** The floats in a group of complex numbers. */
const GROUP_FLOATS = 2 * GROUP_LENGTH;

function findPaddedLength(minLength: number): number {
  let length = Math.ceil(minLength / LENGTH_MULTIPLE) * LENGTH_MULTIPLE;
  while (!isKernelLength(length, QUICK_RADICES)) length += LENGTH_MULTIPLE;
  return length;
}

/** The tables and the memory for transforms of one length. */
export class FftPlan {
  /** The number of real samples. */
  readonly length: number;
  /** The window function, by which the samples are multiplied. The plan's owner fills it. */
  readonly weights: Float32Array;
  /** `x` and `y` are the two buffers between which the passes of the transform alternate. */
  readonly #workspace: Workspace<
    "x" | "y" | "twiddles" | "weights" | "unpairTwiddles" | "chirp" | "chirpSpectrum"
  >;
  readonly #isPaired: boolean;
  /** The number of complex points to transform. */
  readonly #points: number;
  /**
   * The length at which the kernel runs. It exceeds the points if Bluestein's algorithm is used.
   */
  readonly #kernelLength: number;

  constructor(length: number) {
    this.length = length;
    this.#isPaired = length % 2 === 0 && length >= MIN_PAIRED_SAMPLES;
    const points = this.#isPaired ? length / 2 : length;
    const kernelLength = isKernelLength(points) ? points : findPaddedLength(2 * points - 1);
    this.#points = points;
    this.#kernelLength = kernelLength;
    this.#workspace = createWorkspace({
      x: kernelLength * COMPLEX_BYTES,
      y: kernelLength * COMPLEX_BYTES,
      twiddles: kernelLength * COMPLEX_BYTES,
      weights: length * FLOAT_BYTES,
      unpairTwiddles: points / 2 * COMPLEX_BYTES,
      chirp: this.#usesBluestein ? points * COMPLEX_BYTES : 0,
      chirpSpectrum: this.#usesBluestein ? kernelLength * COMPLEX_BYTES : 0,
    });
    this.weights = this.#viewFloats(this.#workspace.at.weights).subarray(0, length);
    this.#fillTwiddles();
    if (this.#usesBluestein) this.#fillChirp();
  }

  get #usesBluestein(): boolean {
    return this.#kernelLength !== this.#points;
  }

  /** Returns a view that starts at `address` and runs to the end of the memory. */
  #viewFloats(address: Address): Float32Array {
    return new Float32Array(this.#workspace.buffer, address);
  }

  #fillTwiddles(): void {
    const { at } = this.#workspace;
    const kernelLength = this.#kernelLength;
    const twiddles = this.#viewFloats(at.twiddles);
    // Passes of radix 4 and 2 read only the first quarter of the table.
    const isPowerOfTwo = (kernelLength & (kernelLength - 1)) === 0;
    const count = isPowerOfTwo ? kernelLength / 4 : kernelLength;
    for (let k = 0; k < count; k++) setTwiddle(twiddles, k, k / kernelLength);
    if (!this.#isPaired) return;
    const unpairTwiddles = this.#viewFloats(at.unpairTwiddles);
    const unpairCount = this.#points / 2 + GROUP_LENGTH;
    for (let k = 0; k < unpairCount; k++) setTwiddle(unpairTwiddles, k, k / this.length);
  }

  /** Computes the chirp exp(-pi i k^2 / points), and the transform of its symmetric extension. */
  #fillChirp(): void {
    const { at } = this.#workspace;
    const points = this.#points;
    const kernelLength = this.#kernelLength;
    const chirp = this.#viewFloats(at.chirp);
    const extended = this.#viewFloats(at.x);
    for (let k = 0; k < points; k++) {
      const cycles = k * k % (2 * points) / (2 * points);
      setTwiddle(chirp, k, cycles);
      // This includes the factor 1 / n of the inverse transform.
      setTwiddle(extended, k, cycles, 1 / kernelLength);
      setTwiddle(extended, (kernelLength - k) % kernelLength, cycles, 1 / kernelLength);
    }
    const spectrum = this.#viewFloats(this.#transform(at.x));
    this.#viewFloats(at.chirpSpectrum).set(spectrum.subarray(0, 2 * kernelLength));
  }

  #getOtherBuffer(address: Address): Address {
    const { x, y } = this.#workspace.at;
    return address === x ? y : x;
  }

  /** Transforms the contents of one buffer, and returns the buffer that holds the result. */
  #transform(src: Address): Address {
    const { kernels, at } = this.#workspace;
    // WebAssembly returns an address as a signed integer.
    return kernels.fft(src, this.#getOtherBuffer(src), this.#kernelLength, at.twiddles) >>> 0;
  }

  /** Like `#transform`, by Bluestein's algorithm. */
  #transformByConvolution(src: Address): Address {
    const { kernels, at } = this.#workspace;
    // Conjugating each product turns the second transform into the inverse.
    kernels.multiplyConjugate(src, at.chirp, this.#points);
    const spectrum = this.#transform(src);
    kernels.multiplyConjugate(spectrum, at.chirpSpectrum, this.#kernelLength);
    const result = this.#transform(spectrum);
    kernels.multiplyConjugate(result, at.chirp, this.#points);
    // That leaves one conjugation to undo.
    const floats = this.#viewFloats(result);
    const floatCount = 2 * this.#points;
    for (let group = 0; group < floatCount; group += GROUP_FLOATS) {
      for (let i = GROUP_LENGTH; i < GROUP_FLOATS; i++) floats[group + i] *= -1;
    }
    return result;
  }

  /** Writes `(sample - centre) * weight` into buffer `x`, as complex points. */
  #loadSamples(samples: KernelSamples, centre: number): void {
    const { kernels, buffer, at } = this.#workspace;
    const { length } = this;
    const centred = this.#viewFloats(at.y);
    if (samples instanceof Int16Array) {
      new Int16Array(buffer, at.x, length).set(samples);
      kernels.scaleI16(at.x, length, 1, centre, at.y);
    } else {
      for (let i = 0; i < length; i++) centred[i] = samples[i] - centre;
    }
    centred.fill(0, length, length + GROUP_FLOATS);
    if (this.#usesBluestein) this.#viewFloats(at.x).fill(0, 0, 2 * this.#kernelLength);
    kernels.loadWeighted(at.y, at.weights, length, this.#isPaired, at.x);
  }

  /**
   * Returns the magnitudes from 0 Hz to half the sample rate, multiplied by `gain`. `centre` is
   * subtracted from the samples before they are weighted.
   */
  magnitudes(samples: KernelSamples, centre: number, gain: number): Float32Array {
    const { kernels, at } = this.#workspace;
    this.#loadSamples(samples, centre);
    const spectrum = this.#usesBluestein
      ? this.#transformByConvolution(at.x)
      : this.#transform(at.x);
    const binCount = Math.floor(this.length / 2) + 1;
    const bins = this.#getOtherBuffer(spectrum);
    if (this.#isPaired) {
      kernels.unpairMagnitudes(spectrum, this.#points, at.unpairTwiddles, gain, bins);
    } else {
      kernels.magnitudes(spectrum, binCount, gain, bins);
    }
    const magnitudes = allocateArray(Float32Array, binCount);
    magnitudes.set(this.#viewFloats(bins).subarray(0, binCount));
    return magnitudes;
  }
}
