/** The strongest tone among Blackman-Harris amplitudes, wherever it lies between the bins. */

import { type Reason, REASONS } from "../measure/reasons.ts";

/** A tone's place in bins, and its peak. */
export interface Lobe {
  /** The bin that is nearest to it. */
  readonly top: number;
  readonly bin: number;
  readonly amplitude: number;
  /** It has the shape of one steady tone. */
  readonly single: boolean;
}

/** How many bins a tone covers on either side under this window. */
export const LOBE = 4;
/** A tone midway between two bins shows at this share of its amplitude. */
const SCALLOP = 0.9;
/** The second difference of a lone tone's logarithms, and how far a lobe may be from that. */
const CURVATURE = -0.762, CURVATURE_SLACK = 0.06;
/** The strongest bin of white noise has at most about 18 times the mean power. */
const PROMINENCE = 30;
/** The same against the lower quartile of so many bins on either side. */
const LOCAL_PROMINENCE = 150, NEIGHBOURS = 50;
/** Less than two cycles show at as little as this share of their amplitude, once the mean is off. */
const SLOW_SHARE = 0.25;
/** Of tones within this share of each other, as a pulse's harmonics are, the lowest counts. */
const TIE = 0.002;

/** The top of a lobe is nearly Gaussian, so three bins give its place and its height. */
function lobeAt(amplitudes: Float32Array, top: number): Lobe {
  const [a, b, c] = [-1, 0, 1].map((side) => Math.log(amplitudes[top + side]));
  const curvature = a - 2 * b + c;
  const shift = Math.max(-0.5, Math.min(0.5, (a - c) / curvature / 2)) || 0;
  return {
    top,
    bin: top + shift,
    amplitude: Math.exp(b - (a - c) * shift / 4) || amplitudes[top],
    single: Math.abs(curvature - CURVATURE) < CURVATURE_SLACK,
  };
}

function standsOut(amplitudes: Float32Array, top: number): boolean {
  let rest = 0;
  let count = 0;
  for (let bin = LOBE + 1; bin < amplitudes.length; bin++) {
    if (Math.abs(bin - top) <= LOBE) continue;
    rest += amplitudes[bin] ** 2;
    count++;
  }
  // Noise that is not white is strong somewhere, but so are the bins around that.
  const around = amplitudes.slice(Math.max(1, top - NEIGHBOURS), top + NEIGHBOURS).sort();
  const power = amplitudes[top] ** 2;
  return power > PROMINENCE * rest / count &&
    power > LOCAL_PROMINENCE * around[around.length >> 2] ** 2;
}

/** The strongest lobe that is clear of 0 Hz. */
function strongestOf(amplitudes: Float32Array): Lobe | undefined {
  const isTop = (bin: number) =>
    amplitudes[bin] >= amplitudes[bin - 1] && !(amplitudes[bin] < amplitudes[bin + 1]);
  let highest = 0;
  for (let bin = LOBE; bin < amplitudes.length; bin++) {
    if (amplitudes[bin] > highest && isTop(bin)) highest = amplitudes[bin];
  }
  let best: Lobe | undefined;
  for (let bin = LOBE; bin < amplitudes.length; bin++) {
    if (amplitudes[bin] <= SCALLOP * highest || !isTop(bin)) continue;
    const lobe = lobeAt(amplitudes, bin);
    if (!best || lobe.amplitude > (1 + TIE) * best.amplitude) best = lobe;
  }
  return best;
}

/**
 * The strongest tone, or why it cannot be told. `isDrift` says whether the slowest part of the
 * signal is a straight line, to within an amplitude, and so no tone.
 */
export function peakOf(
  amplitudes: Float32Array,
  isDrift: (amplitude: number) => boolean,
): Lobe | Reason {
  const best = strongestOf(amplitudes);
  const slow = Math.max(
    ...amplitudes.subarray(0, LOBE).map((amplitude, bin) =>
      amplitude / (bin < 2 ? SLOW_SHARE : SCALLOP)
    ),
  );
  const hidden = best && best.top === LOBE && amplitudes[1] / SLOW_SHARE < best.amplitude;
  if (slow > (best?.amplitude ?? 0) && !hidden && !isDrift(best?.amplitude ?? 0)) {
    const noise = amplitudes.slice(LOBE, LOBE + NEIGHBOURS).sort()[NEIGHBOURS >> 2] ?? 0;
    return (slow * SLOW_SHARE) ** 2 > PROMINENCE * noise ** 2 ? REASONS.toneNearDc : REASONS.noTone;
  }
  if (!best || !standsOut(amplitudes, best.top)) return REASONS.noTone;
  // Nearer to the end, a tone overlaps its own mirror image.
  return best.top >= amplitudes.length - LOBE ? REASONS.toneNearNyquist : best;
}
