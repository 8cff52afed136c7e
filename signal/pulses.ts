/** Periods, widths and slopes, gathered from a waveform's transitions. */

import { bisect } from "../search.ts";
import type { TransitionSink } from "./transitions.ts";
import { rawSamples, type Waveform } from "./waveform.ts";

/** A running mean, with the spread and the extremes. */
export class Tally {
  count = 0;
  min = Infinity;
  max = -Infinity;
  #mean = 0;
  #squares = 0;

  add(value: number): void {
    const change = value - this.#mean;
    this.#mean += change / ++this.count;
    this.#squares += change * (value - this.#mean);
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
  }

  get mean(): number | null {
    return this.count > 0 ? this.#mean : null;
  }

  get deviation(): number {
    return Math.sqrt(this.#squares / this.count);
  }
}

/** Successive crossings in one direction, for a straight line through their times. */
interface Train {
  count: number;
  last: number;
  meanTime: number;
}

/** How a waveform repeats. */
export interface Rhythm {
  readonly period: number;
  /** The time above the middle level in each period. */
  readonly high: number | null;
  /** Some cycles were left out, so means over all pulses would mislead. */
  readonly broken?: boolean;
}

/** How many crossings are kept, to compare two channels by. */
const KEPT = 2 ** 16;

/** Everything that the transitions of one waveform tell. */
export class Pulses implements TransitionSink {
  /** Indexed by whether the signal rose: the times from 10% to 90%, and the widths that ended. */
  readonly slews: [Tally, Tally] = [new Tally(), new Tally()];
  readonly widths: [Tally, Tally] = [new Tally(), new Tally()];
  /** The first crossings of the middle level, falling and rising. */
  readonly crossings: [number[], number[]] = [[], []];
  readonly periods: Tally = new Tally();
  #trains: Train[] = [];
  #lastMiddle: number | undefined;
  #covariance = 0;
  #variance = 0;

  interrupted(): void {
    this.#trains = [];
    this.#lastMiddle = undefined;
  }

  slewed(rising: boolean, seconds: number): void {
    this.slews[Number(rising)].add(seconds);
  }

  crossed(rising: boolean, middle: number, centre: number): void {
    const side = Number(rising);
    if (this.#lastMiddle !== undefined) this.widths[side].add(middle - this.#lastMiddle);
    this.#lastMiddle = middle;
    if (this.crossings[side].length < KEPT) this.crossings[side].push(middle);

    const train = this.#trains[side] ??= { count: 0, last: centre, meanTime: centre };
    if (train.count > 0) this.periods.add(centre - train.last);
    // Least squares of time against number, one point at a time.
    const distance = (train.count + 1) / 2;
    train.meanTime += (centre - train.meanTime) / (train.count + 1);
    this.#covariance += distance * (centre - train.meanTime);
    this.#variance += distance * train.count / 2;
    train.count++;
    train.last = centre;
  }

  /** How the waveform repeats, if it does. With its `variance`, few periods must also look alike. */
  rhythmOf(waveform: Waveform, variance?: number): Rhythm | undefined {
    const { count, min, max, deviation } = this.periods;
    if (count === 0) return undefined;
    const period = this.#covariance / this.#variance;
    // Edges fall on samples, so periods may differ by one whatever the signal.
    const sample = waveform.sampleInterval;
    const steady = deviation <= Math.max(period / 10, sample * 0.51) &&
      Math.max(max - period, period - min) <= Math.max(period / 4, sample * 1.01);
    if (!steady) return this.#usualRhythm(sample);
    // Noise can cross evenly a few times by chance, but not throughout, nor in the same shape.
    const fills = (count / 2 + 3) * period >= waveform.length * sample;
    const least = count < 4 ? 0.97 : count < 8 ? 0.9 : 0.7;
    const alike = () => variance === undefined || repeats(waveform, period, variance, least);
    return count >= 16 || (fills && alike()) ? { period, high: this.widths[0].mean } : undefined;
  }

  /** The rhythm of most cycles, where a few are broken by a glitch or a pause. */
  #usualRhythm(sample: number): Rhythm | undefined {
    const [falls, rises] = this.crossings;
    const periods = Float64Array.from(rises.slice(1), (time, i) => time - rises[i]);
    const median = periods.toSorted()[periods.length >> 1];
    const [usual, high] = [new Tally(), new Tally()];
    periods.forEach((period, i) => {
      if (Math.abs(period - median) > Math.max(median / 20, sample * 1.01)) return;
      usual.add(period);
      high.add(falls[bisect(falls.length, (j) => falls[j] > rises[i])] - rises[i]);
    });
    const most = usual.count >= Math.max(8, 0.75 * periods.length) && median >= 8 * sample;
    return most ? { period: usual.mean!, high: high.mean, broken: true } : undefined;
  }
}

/** Whether the waveform is much the same one period later. */
function repeats(waveform: Waveform, period: number, variance: number, least: number): boolean {
  const { read } = rawSamples(waveform);
  const { length } = waveform;
  const indexAt = (time: number) => bisect(length, (i) => waveform.timeAt(i) > time) - 1;
  const overlap = indexAt(waveform.timeAt(length - 1) - period);
  const points = Math.min(overlap, 512);
  let [squares, count] = [0, 0];
  for (let point = 0; point < points; point++) {
    const i = Math.floor(point * overlap / points);
    const later = waveform.timeAt(i) + period;
    const j = Math.min(length - 2, indexAt(later));
    const [a, b] = read(j, j + 2);
    const part = (later - waveform.timeAt(j)) / (waveform.timeAt(j + 1) - waveform.timeAt(j));
    const difference = a + (b - a) * part - read(i, i + 1)[0];
    if (Number.isFinite(difference)) [squares, count] = [squares + difference ** 2, count + 1];
  }
  const likeness = 1 - squares / count / (2 * variance);
  return count >= 4 && likeness >= Math.max(least, Math.min(0.99, 5 / Math.sqrt(count)));
}

/**
 * The seconds by which `pulses` follow `reference`. With a period it is the lag within half a period
 * either way; without one, the edges of the two must match one for one.
 */
export function delayOf(pulses: Pulses, reference: Pulses, period: number | null): number | null {
  const delays = new Tally();
  for (const side of [1, 0]) {
    const [own, other] = [pulses.crossings[side], reference.crossings[side]];
    if (period === null) {
      if (own.length !== other.length) return null;
      own.forEach((time, i) => delays.add(time - other[i]));
      continue;
    }
    // Falling edges cancel an error in the middle level, but only where the duty cycles agree.
    if (side === 0 && Math.abs(pulses.widths[0].mean! - reference.widths[0].mean!) > period / 10) {
      break;
    }
    for (const time of other.length > 0 ? own : []) {
      const nearest = other[
        Math.min(
          other.length - 1,
          bisect(other.length, (i) => other[i] >= time),
        )
      ];
      // Lags near half a period must all be counted on the same side.
      const lag = time - nearest - (delays.mean ?? 0);
      delays.add((delays.mean ?? 0) + lag - period * Math.round(lag / period));
    }
  }
  const { mean } = delays;
  return mean === null || period === null ? mean : mean - period * Math.round(mean / period);
}
