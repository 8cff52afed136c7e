/** Follows a waveform from one level to the other and back, in constant memory. */

import type { Levels } from "./levels.ts";
import { spansOf } from "./timing.ts";
import { rawSamples, type Waveform } from "./waveform.ts";

/** What is told of each transition. All times are interpolated. */
export interface TransitionSink {
  /**
   * The signal went through the whole hysteresis band. `middle` is when it crossed the middle level.
   * `centre` uses every sample within the band, and so is steadier under noise.
   */
  crossed(rising: boolean, middle: number, centre: number): void;
  /** It went from 10% to 90%, or back, in this time. */
  slewed(rising: boolean, seconds: number): void;
  /** Samples are missing here, so nothing before relates to what follows. */
  interrupted(): void;
}

/** The hysteresis band, as parts of the way from base to top. */
const LOW = 0.3, HIGH = 0.7;

/** The mean, along a straight line from `a` to `b`, of how far through the band it is. */
function meanInBand(a: number, b: number): number {
  const within = (x: number) => Math.max(0, Math.min(1, (x - LOW) / (HIGH - LOW)));
  const area = (x: number) => within(x) ** 2 * (HIGH - LOW) / 2 + Math.max(0, x - HIGH);
  return Math.abs(b - a) < 1e-9 ? within(a) : (area(b) - area(a)) / (b - a);
}

class Follower {
  readonly #sink: TransitionSink;
  /** The last sample, scaled so that base is 0 and top is 1. */
  value = NaN;
  /** The side of the band that it was last on, and the side of 10% and 90%. */
  #high: boolean | undefined;
  #settledHigh: boolean | undefined;
  #left = 0;
  #firstMiddle: number | undefined;
  #lastMiddle = 0;
  /** The time spent towards the other side since it left this one, weighted by how far. */
  #progress = 0;

  constructor(sink: TransitionSink) {
    this.#sink = sink;
  }

  restart(value: number): void {
    this.value = value;
    this.#high = value <= LOW ? false : value >= HIGH ? true : undefined;
    this.#settledHigh = value <= 0.1 ? false : value >= 0.9 ? true : undefined;
    this.#firstMiddle = undefined;
    this.#progress = 0;
    this.#sink.interrupted();
  }

  /** Accounts for `seconds` within the band, at a mean value of `mean`. */
  glide(seconds: number, mean: number): void {
    const share = (mean - LOW) / (HIGH - LOW);
    this.#progress += seconds * (this.#high ? 1 - share : share);
  }

  step(value: number, from: number, to: number): void {
    const before = this.value;
    if (Number.isNaN(before + value)) return this.restart(value);
    this.value = value;
    const when = (level: number) => from + (to - from) * (level - before) / (value - before);

    if (before <= 0.1 && value > 0.1) this.#left = when(0.1);
    if (before >= 0.9 && value < 0.9) this.#left = when(0.9);
    if (value <= 0.1 || value >= 0.9) {
      const high = value >= 0.9;
      if (this.#settledHigh === !high) this.#sink.slewed(high, when(high ? 0.9 : 0.1) - this.#left);
      this.#settledHigh = high;
    }

    if (before < 0.5 !== value < 0.5) this.#firstMiddle ??= when(0.5), this.#lastMiddle = when(0.5);
    const share = meanInBand(before, value);
    this.#progress += (to - from) * (this.#high ? 1 - share : share);
    if (value > LOW && value < HIGH) return;
    const high = value >= HIGH;
    if (this.#high === !high) {
      this.#sink.crossed(high, (this.#firstMiddle! + this.#lastMiddle) / 2, to - this.#progress);
    }
    this.#high = high;
    this.#firstMiddle = undefined;
    this.#progress = 0;
  }
}

/** Between two of these, a sample crosses no level that matters. */
const BOUNDS = [-Infinity, 0.1, LOW, 0.5, HIGH, 0.9, Infinity];

/** Tells `sink` of each of a waveform's transitions between its levels. */
export function followTransitions(waveform: Waveform, levels: Levels, sink: TransitionSink): void {
  const { read } = rawSamples(waveform);
  const { base, top } = levels;
  const perUnit = 1 / (top - base);
  const gaps = new Set(waveform.gaps);
  const regular = waveform.even || gaps.size > 0;
  const follower = new Follower(sink);
  for (const [start, end] of spansOf(waveform)) {
    const samples = read(start, end);
    if (gaps.has(start)) follower.value = NaN;
    for (let i = 0; i < samples.length;) {
      const first = (samples[i] - base) * perUnit;
      // An over-range cell has no value, but lies beyond its level.
      const value = Number.isFinite(samples[i]) ? first : Math.max(0, Math.min(1, first));
      follower.step(value, waveform.timeAt(start + i - 1), waveform.timeAt(start + i));
      i++;

      // Most samples stay between the same bounds as the one before, and need only be added up.
      let zone = 1;
      while (value >= BOUNDS[zone]) zone++;
      const inBand = value > LOW && value < HIGH;
      if (value === BOUNDS[zone - 1] || Number.isNaN(value) || (inBand && !regular)) continue;
      const from = i;
      const [low, high] = [base + BOUNDS[zone - 1] / perUnit, base + BOUNDS[zone] / perUnit];
      let sum = 0;
      for (; i < samples.length && samples[i] > low && samples[i] < high; i++) sum += samples[i];
      if (i === from) continue;
      const [steps, last] = [i - from, (samples[i - 1] - base) * perUnit];
      const mean = ((sum - steps * base) * perUnit + (value - last) / 2) / steps;
      if (inBand) follower.glide(steps * waveform.sampleInterval, mean);
      follower.value = last;
    }
  }
}
