/** Random pairs of a golden waveform and a good capture of the same signal, for mask tests. */

import { captureOf, meanOf } from "../../../mod.ts";
import { own, series } from "../../support/own.ts";
import { random } from "../../support/random.ts";

/** Times are in microseconds. */
export const DURATION = 5000;
export const TOLERANCES = { volts: 0.1, seconds: 10e-6 };
/** The tolerance, less the one golden sample interval within which an edge's time is unknown. */
const MAX_SHIFT = 9;
const NOISE_PEAK = 0.02;
const LSB = 5 / 256;

const PERIOD = 1e6 / 1000.3;
const phaseAt = (time, period = PERIOD) => time / period - Math.floor(time / period);

/** Each makes a signal, in volts by time, that has an edge or a slope at time 0. */
export const SIGNALS = {
  square: () => (time) => phaseAt(time) < 0.5 ? 3.3 : 0,
  ringingSquare: () => (time) => {
    const age = phaseAt(time, PERIOD / 2) * PERIOD / 2;
    const response = 1 - Math.exp(-age / 15) * Math.cos(age / 4);
    return 3.3 * (phaseAt(time) < 0.5 ? response : 1 - response);
  },
  sawtooth: () => (time) => 3.3 * phaseAt(time),
  sine: () => (time) => 2 * Math.sin(2 * Math.PI * time / 197.3),
  onePulse: () => (time) => phaseAt(time, DURATION) < 0.3 ? 3.3 : 0,
  data(next) {
    const bits = Array.from({ length: 64 }, () => next() < 0.5 ? 3.3 : 0);
    return (time) => bits[Math.floor(time / 250) + 8];
  },
  ramp: () => (time) => time / 50,
  decay: () => (time) => 4 * Math.exp(-time / 100),
};

/**
 * Returns a golden waveform whose ends are within 15 µs of an edge, and a capture that is early or
 * late by up to the tolerance. `interval` is the capture's, and `averaged` captures make the golden.
 */
export function makeGoodPair(name, seed, { interval = 1, averaged = 1 } = {}) {
  // The generator's first values are alike for consecutive seeds.
  const next = random(Math.imul(seed, 0x9e3779b1));
  const within = (peak) => peak * (2 * next() - 1);
  const signal = SIGNALS[name](next);
  const start = within(15);
  const acquire = (shift, step) => {
    const sample = (i) => signal(start + shift + i * step) + within(NOISE_PEAK);
    const values = series(DURATION / step, (i) => LSB * Math.round(sample(i) / LSB));
    return own(values, { sampleInterval: step * 1e-6 });
  };
  const goldens = Array.from({ length: averaged }, () => acquire(0, 1));
  const golden = averaged > 1
    ? meanOf(goldens.map((one) => captureOf([one]))).channels.A
    : goldens[0];
  return { golden, capture: acquire(within(MAX_SHIFT), interval) };
}
