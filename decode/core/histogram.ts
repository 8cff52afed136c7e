/** A histogram of sample values, and its prominent peaks. */

/** A local maximum of a histogram. */
export interface Peak {
  /** The mean of the samples in the three bins at its top. */
  readonly level: number;
  /** The number of samples under it. */
  readonly count: number;
}

const BINS = 96;
/** A peak must exceed its saddle by this ratio, plus this many standard deviations of a count. */
const MIN_PROMINENCE_RATIO = 1.5;
const MIN_PROMINENCE_SIGMAS = 3;
/** A peak's samples are counted down to this fraction of its height. */
const PEAK_FLOOR_FRACTION = 0.25;
const DIRECTIONS = [-1, 1];

function sumNeighbourhood(values: Float64Array, bin: number): number {
  return (values[bin - 1] ?? 0) + values[bin] + (values[bin + 1] ?? 0);
}

/**
 * Returns the lowest height between `bin` and the next higher bin, or 0 if there is no higher one.
 */
function findSaddle(heights: Float64Array, bin: number, direction: number): number {
  let lowest = heights[bin];
  for (let i = bin + direction; i >= 0 && i < heights.length; i += direction) {
    // Of two equal bins, the left one counts as the higher.
    const isHigher = heights[i] > heights[bin] || (heights[i] === heights[bin] && direction < 0);
    if (isHigher) return lowest;
    lowest = Math.min(lowest, heights[i]);
  }
  return 0;
}

/** Counts the samples from `min` to `max`. */
export class Histogram {
  readonly #counts = new Float64Array(BINS + 2);
  readonly #sums = new Float64Array(BINS + 2);
  readonly #lowerBound: number;
  readonly #binWidth: number;

  /** `lsb` is the spacing of the values if they are quantised, and otherwise 0. */
  constructor(min: number, max: number, lsb: number) {
    // Bins that held different numbers of ADC codes would make peaks of their own.
    const width = (max - min) / BINS;
    this.#binWidth = lsb > 0 ? lsb * Math.ceil(width / lsb) : width;
    this.#lowerBound = min - (lsb || width) / 2;
  }

  add(value: number): void {
    const bin = Math.floor((value - this.#lowerBound) / this.#binWidth);
    if (!(bin >= 0 && bin < this.#counts.length)) return;
    this.#counts[bin]++;
    this.#sums[bin] += value;
  }

  /** Returns the peaks whose prominence is beyond chance, from the lowest value to the highest. */
  findPeaks(): Peak[] {
    const counts = this.#counts;
    // Smoothing with the kernel [1, 2, 1].
    const heights = counts.map((count, bin) => count + sumNeighbourhood(counts, bin));
    const peaks: Peak[] = [];
    for (const [bin, height] of heights.entries()) {
      const saddle = Math.max(findSaddle(heights, bin, -1), findSaddle(heights, bin, 1));
      const minHeight = MIN_PROMINENCE_RATIO * saddle + MIN_PROMINENCE_SIGMAS * Math.sqrt(saddle);
      if (height <= minHeight) continue;
      const floor = Math.max(saddle, PEAK_FLOOR_FRACTION * height);
      let count = counts[bin];
      for (const direction of DIRECTIONS) {
        for (let i = bin + direction; heights[i] > floor; i += direction) count += counts[i];
      }
      const level = sumNeighbourhood(this.#sums, bin) / sumNeighbourhood(counts, bin);
      peaks.push({ level, count });
    }
    return peaks;
  }
}
