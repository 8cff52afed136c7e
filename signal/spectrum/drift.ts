/** Tells a drift from a tone of less than a few cycles. */

import { mean } from "../robust.ts";

/** The blocks that the samples are averaged in. */
const BLOCKS = 256;
/** The slow bins that are looked at. */
const SLOW_BINS = 4;
/** What is left beside a straight line may be this share of the line, or of the tone. */
const OF_LINE = 0.002, OF_TONE = 0.02;

/**
 * Whether the slowest part of the samples is a straight line, beside a tone of `amplitude` in their
 * own terms. `weightAt` is a window that keeps that tone out of the slow bins.
 */
export function isStraight(
  samples: ArrayLike<number> & { subarray(start: number, end: number): ArrayLike<number> },
  amplitude: number,
  weightAt: (place: number) => number,
): boolean {
  const count = Math.min(BLOCKS, samples.length);
  const points = Array.from({ length: count }, (_, n) => {
    const start = Math.floor(n * samples.length / count);
    const end = Math.floor((n + 1) * samples.length / count);
    const place = (start + end - 1) / 2 / samples.length;
    return { place, weight: weightAt(place), value: mean(samples.subarray(start, end)) };
  });
  type Point = (typeof points)[number];
  const total = mean(points.map(({ weight }) => weight));
  const weighted = (of: (point: Point) => number) =>
    mean(points.map((point) => point.weight * of(point))) / total;
  const centre = weighted(({ place }) => place);
  const level = weighted(({ value }) => value);
  const slope = weighted(({ place, value }) => (place - centre) * (value - level)) /
    weighted(({ place }) => (place - centre) ** 2);
  const left = ({ place, value }: Point) => value - level - slope * (place - centre);
  const allowed = Math.max(OF_LINE * Math.abs(slope), OF_TONE * amplitude);
  for (let bin = 1; bin < SLOW_BINS; bin++) {
    const [cosine, sine] = [Math.cos, Math.sin].map((wave) =>
      weighted((point) => left(point) * wave(2 * Math.PI * bin * point.place))
    );
    if (2 * Math.hypot(cosine, sine) > allowed) return false;
  }
  return true;
}
