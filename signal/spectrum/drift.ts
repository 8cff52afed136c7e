/**
 * Distinguishes a linear drift from a tone of only a few cycles. Both fill the lowest bins of a
 * spectrum, but a drift leaves nothing there once a straight line is subtracted.
 */

import { mean } from "../robust.ts";
import type { ScaledSamples } from "./samples.ts";
import { evaluateWindow } from "./windows.ts";

/** The mean of a block of samples. */
interface BlockMean {
  /** The block's centre, from 0 to 1 over the record. */
  readonly position: number;
  /** The window's weight there. It keeps faster tones out of the lowest bins. */
  readonly weight: number;
  readonly value: number;
}

const MAX_BLOCKS = 256;
/** The residual is examined in bins 1 up to this one. */
const LAST_SLOW_BIN = 3;
/** A residual is negligible below this fraction of the line's total change. */
const MAX_RESIDUAL_TO_DRIFT = 0.002;
/** It is also negligible below this fraction of the strongest tone. */
const MAX_RESIDUAL_TO_TONE = 0.02;

function averageBlocks(samples: ScaledSamples["samples"]): BlockMean[] {
  const count = Math.min(MAX_BLOCKS, samples.length);
  return Array.from({ length: count }, (_, block) => {
    const start = Math.floor(block * samples.length / count);
    const end = Math.floor((block + 1) * samples.length / count);
    const position = (start + end - 1) / 2 / samples.length;
    const weight = evaluateWindow("blackmanHarris", position);
    return { position, weight, value: mean(samples.subarray(start, end)) };
  });
}

/**
 * Returns whether the slowest part of a signal is a straight line. `toneAmplitude` is that of its
 * strongest faster tone, in the waveform's unit.
 */
export function isLinearDrift({ samples, scale }: ScaledSamples, toneAmplitude: number): boolean {
  const blocks = averageBlocks(samples);
  const meanWeight = mean(blocks.map(({ weight }) => weight));
  const weightedMean = (select: (block: BlockMean) => number) =>
    mean(blocks.map((block) => block.weight * select(block))) / meanWeight;

  // The weighted least-squares line.
  const centre = weightedMean(({ position }) => position);
  const level = weightedMean(({ value }) => value);
  const covariance = weightedMean(({ position, value }) => (position - centre) * (value - level));
  const slope = covariance / weightedMean(({ position }) => (position - centre) ** 2);
  const residual = ({ position, value }: BlockMean) => value - level - slope * (position - centre);

  const maxResidual = Math.max(
    MAX_RESIDUAL_TO_DRIFT * Math.abs(slope),
    MAX_RESIDUAL_TO_TONE * toneAmplitude / scale,
  );
  for (let bin = 1; bin <= LAST_SLOW_BIN; bin++) {
    const angle = ({ position }: BlockMean) => 2 * Math.PI * bin * position;
    const inPhase = weightedMean((block) => residual(block) * Math.cos(angle(block)));
    const quadrature = weightedMean((block) => residual(block) * Math.sin(angle(block)));
    if (2 * Math.hypot(inPhase, quadrature) > maxResidual) return false;
  }
  return true;
}
