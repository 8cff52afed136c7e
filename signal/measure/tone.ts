/** The amplitude and phase of one known frequency: the three-parameter sine fit of IEEE 1057. */

import { requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { formatSi } from "../../internal/units.ts";
import { Trace } from "../edges/trace.ts";
import { checkWaveform } from "../guards.ts";
import { computeRawStatistics } from "../scan.ts";
import { splitIntoSpans } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { explainOverRange } from "./answer.ts";
import { refuseOptions } from "./no_options.ts";
import { type Reason, type ReasonCode, REASONS } from "./reasons.ts";

/** The part of a signal that is at one frequency. */
export interface Tone {
  /** Its peak amplitude, in the waveform's unit. */
  readonly amplitude: number | null;
  /** Its phase as a cosine at time 0, in degrees from -180 to 180. A sine has -90. */
  readonly phase: number | null;
  /** Why the two are `null`, if they are. The wording may change. */
  readonly reason?: string;
  /** The stable code of `reason`. */
  readonly reasonCode?: ReasonCode;
}

const TAU = 2 * Math.PI;
/** The angles are worked out afresh after this many samples, so that rounding cannot add up. */
const PIECE = 2 ** 14;
/** An uneven waveform is looked at in so many points a cycle at least, and in at most so many. */
const LEAST_POINTS = 64, MOST_POINTS = 2 ** 24;
/** How alike the cosine and the sine may be over the samples. 1 is unlike, and 0 the same. */
const LEAST_INDEPENDENCE = 0.1;

/** Weighted least squares of a constant, a cosine and a sine. */
class SineFit {
  readonly #frequency: number;
  readonly #start: number;
  readonly #duration: number;
  /** The depth of the window: 1 for Hann's, and 0 for none. */
  readonly #depth: number;
  readonly #sums = { w: 0, c: 0, s: 0, cc: 0, cs: 0, y: 0, yc: 0, ys: 0 };

  /** Over whole cycles, with Hann's window from two on, no harmonic leaks into the tone. */
  constructor(frequency: number, start: number, cycles: number) {
    this.#frequency = frequency;
    this.#start = start;
    this.#duration = cycles / frequency;
    this.#depth = cycles >= 2 ? 1 : 0;
  }

  /** Adds values that are `step` apart, from the time `first`. */
  add(values: ArrayLike<number>, first: number, step: number, pivot: number): void {
    const tone = new Phasor(this.#frequency * first, this.#frequency * step);
    const window = new Phasor((first - this.#start) / this.#duration, step / this.#duration);
    const left = Math.round((this.#start + this.#duration - first) / step);
    const sums = this.#sums;
    for (let i = 0; i < Math.min(values.length, left); i++) {
      const y = values[i] - pivot;
      const { cos, sin } = tone;
      const weight = 1 - this.#depth * window.cos;
      tone.turn();
      window.turn();
      if (Number.isNaN(y)) continue;
      sums.w += weight;
      sums.c += weight * cos;
      sums.s += weight * sin;
      sums.cc += weight * cos * cos;
      sums.cs += weight * cos * sin;
      sums.y += weight * y;
      sums.yc += weight * y * cos;
      sums.ys += weight * y * sin;
    }
  }

  /** The shares of the cosine and the sine, if the samples can tell the two apart. */
  solve(): { cosine: number; sine: number } | undefined {
    const { w, c, s, y, ...raw } = this.#sums;
    const cc = raw.cc - c * c / w;
    const ss = w - raw.cc - s * s / w;
    const cs = raw.cs - c * s / w;
    const yc = raw.yc - y * c / w;
    const ys = raw.ys - y * s / w;
    const determinant = cc * ss - cs * cs;
    if (!(determinant > LEAST_INDEPENDENCE * (w / 2) ** 2)) return undefined;
    return { cosine: (yc * ss - ys * cs) / determinant, sine: (ys * cc - yc * cs) / determinant };
  }
}

/** A point that goes round the unit circle in equal steps. Angles are in turns. */
class Phasor {
  cos: number;
  sin: number;
  readonly #stepCos: number;
  readonly #stepSin: number;

  constructor(turns: number, step: number) {
    this.cos = Math.cos(TAU * (turns % 1));
    this.sin = Math.sin(TAU * (turns % 1));
    this.#stepCos = Math.cos(TAU * step);
    this.#stepSin = Math.sin(TAU * step);
  }

  turn(): void {
    const { cos, sin } = this;
    this.cos = cos * this.#stepCos - sin * this.#stepSin;
    this.sin = sin * this.#stepCos + cos * this.#stepSin;
  }
}

function noTone(reason: Reason): Tone {
  return { amplitude: null, phase: null, reason: reason.text, reasonCode: reason.code };
}

/**
 * Measures the amplitude and phase at a known frequency, such as the generator's. The fit averages
 * over the whole waveform, so it finds a tone that is far below the noise.
 *
 * @example Measure a square wave's third harmonic
 * ```ts
 * import { tone, waveformOf } from "@scopekit/ps2000a";
 *
 * // A 1 kHz square wave from 0 to 3.3 V, which is high for 25% of each period.
 * const values = Array.from({ length: 10_000 }, (_, i) => (i + 500) % 1000 < 250 ? 3.3 : 0);
 * const square = waveformOf(values, { sampleInterval: 1e-6 });
 * console.log(tone(square, 3000).amplitude); // about 0.495
 * ```
 *
 * @param waveform One channel, such as `capture.channels.A`.
 * @param frequency The frequency in hertz.
 * @returns The amplitude and the phase, or `null` for both with a reason.
 * @throws {PicoError} `INVALID_ARGUMENT` if `waveform` is not one channel, `frequency` is not
 * between 0 and half the sample rate, or options are given.
 */
export function tone(waveform: Waveform, frequency: number): Tone;
export function tone(waveform: Waveform, frequency: number, options?: unknown): Tone {
  checkWaveform("The argument of tone", waveform, "waveform");
  requirePositive("frequency", frequency);
  refuseOptions("tone", options);
  const rows = computeRawStatistics(waveform);
  if (waveform.overRange) return noTone(explainOverRange(waveform));
  if (rows.count === 0) return noTone(REASONS.noSamples);
  const trace = new Trace(waveform, rows);
  const { length, startTime, sampleInterval, name } = waveform;
  if (!trace.held && 2 * frequency * sampleInterval >= 1) {
    throw invalidArgument(
      `${formatSi(frequency, "Hz")} is not below half the sample rate of ${name}, which is ` +
        `${formatSi(0.5 / sampleInterval, "Hz")}.`,
      { path: "frequency", value: frequency, remedy: "Sample faster." },
    );
  }
  const duration = waveform.timeAt(length - 1) - startTime + (trace.times ? 0 : sampleInterval);
  const cycles = Math.floor(frequency * (duration + trace.step / 2));
  if (cycles < 1) return noTone(REASONS.underOneCycle);

  const fit = new SineFit(frequency, startTime, cycles);
  if (trace.times) {
    const step = Math.max(
      duration / MOST_POINTS,
      Math.min(trace.step, 1 / frequency / LEAST_POINTS) / (trace.held ? LEAST_POINTS : 1),
    );
    if (step * frequency * LEAST_POINTS > 2) {
      return noTone(REASONS.tooManyCycles);
    }
    const values = new Float64Array(PIECE);
    for (let first = startTime + step / 2; first < startTime + duration; first += PIECE * step) {
      fit.add(values.map((_, i) => trace.valueAt(first + i * step)), first, step, rows.mean);
    }
  } else {
    for (const [start, end] of splitIntoSpans(waveform, PIECE)) {
      fit.add(trace.raw.read(start, end), trace.timeOf(start), sampleInterval, rows.mean);
    }
  }
  const shares = fit.solve();
  if (!shares) return noTone(REASONS.fitNearNyquist);
  return {
    amplitude: Math.hypot(shares.cosine, shares.sine) * trace.raw.scale,
    phase: Math.atan2(-shares.sine, shares.cosine) * 360 / TAU,
  };
}
