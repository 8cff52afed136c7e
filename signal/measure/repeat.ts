/** Tests on whole cycles, for signals whose edges have no one sure time. */

import { mean, sortWithoutNaN } from "../robust.ts";
import type { States } from "./states.ts";
import type { Train } from "./train.ts";

/** The points that a cycle is looked at in, at least. */
const POINTS = 64;
/** Two cycles are the same within this share of the swing, and so many deviations of their noise. */
const SAME = 0.025, NOISE_MARGIN = 1.5;
/** This share of the points must be so. The others may be on sharp edges, or be spikes. */
const MOST_POINTS = 0.9;
/** The harmonics among which the tones of a beat are looked for. */
const HARMONICS = 8;
/** As shares of a beat's power: the most at the rate at which it repeats, and the least in its tones. */
const MOST_FUNDAMENTAL = 0.01, LEAST_TONES = 0.9;

/** The cycle that begins at an edge, as shares of the swing, and the noise that is left on them. */
function cycleAt({ list, trace, survey, swing, amplitude }: States, entry: number, period: number) {
  const from = list.centres[entry];
  const { values, step } = trace.window(from, from + period, period / POINTS);
  return {
    // Spikes and clipped samples count as no more than the levels.
    shares: values.map((value) => Math.max(0, Math.min(1, (value - swing.base) / amplitude))),
    noise: survey.noise / amplitude * Math.sqrt(trace.step / step),
  };
}

/** Whether the last cycle has the shape of the first, so that its edge is at the same phase. */
export function keepsShape(states: States, { entries, period }: Train): boolean {
  if (entries.length < 2) return false;
  const first = cycleAt(states, entries[0], period);
  const last = cycleAt(states, entries[entries.length - 1], period);
  const squares = sortWithoutNaN(first.shares.map((share, n) => (share - last.shares[n]) ** 2));
  const mismatch = Math.sqrt(mean(squares.subarray(0, Math.ceil(MOST_POINTS * squares.length))));
  return mismatch <= Math.hypot(SAME, NOISE_MARGIN * first.noise);
}

/** Whether a cycle is two tones, such as 2 and 3 kHz, with nothing at its own rate. */
export function isBeat(states: States, { entries, period }: Train): boolean {
  const { shares } = cycleAt(states, entries[0], period);
  if (shares.length <= 2 * HARMONICS) return false;
  const level = mean(shares);
  const ac = shares.map((share) => share - level);
  const whole = mean(ac.map((share) => share ** 2));
  const powerOf = (harmonic: number) => {
    const turn = 2 * Math.PI * harmonic / ac.length;
    const part = (wave: typeof Math.sin) => mean(ac.map((share, i) => share * wave(turn * i)));
    return 2 * (part(Math.cos) ** 2 + part(Math.sin) ** 2) / whole;
  };
  if (!(powerOf(1) < MOST_FUNDAMENTAL)) return false;
  const powers = Array.from({ length: HARMONICS }, (_, n) => powerOf(n + 1));
  const [strongest, second] = sortWithoutNaN(powers).reverse();
  return strongest + second > LEAST_TONES;
}
