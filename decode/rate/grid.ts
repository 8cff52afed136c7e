/**
 * Fits a grid of bits to a line's edges by least squares, and scores it by a likelihood ratio: how
 * much more probable the edges are if they scatter around the grid than if they are uniformly
 * random.
 */

import { type BitGrid, CellCursor, type EdgeRuns, isRise } from "./cells.ts";

/** A grid, with its score and the properties that choose between grids. */
export interface GridFit extends BitGrid {
  /** The natural logarithm of the likelihood ratio. */
  readonly score: number;
  readonly edgeCount: number;
  /** Whether every cell fits, without a skew. */
  readonly isExact: boolean;
  /** Whether any pulse is one bit long. If none is, the real bit may be a multiple of this one. */
  readonly hasSingleBits: boolean;
  /** The greatest common divisor of the pulses' lengths in bits. */
  readonly commonDivisor: number;
  /** Whether all the pulses of each level have one length, as those of a tone do. */
  readonly isTone: boolean;
}

/** An edge further than this from the grid is an outlier, and is left out of the fit. */
const MAX_INLIER_BITS = 0.3;
/** Each pass of the fit reaches further from the fall, so that a rough guess miscounts no bits. */
const PASS_REACH_BITS = [2, 3, 5, Infinity, Infinity];
/** A weight that pulls the skew toward 0 where the edges do not determine it. */
const SKEW_REGULARISATION = 0.1;
/** Two grids are the same if their bit times, and their skews, differ by less than these. */
const SAME_BIT_TIME_BITS = 0.004;
const SAME_SKEW_BITS = 0.02;

/** The model: residuals are Gaussian, except for a fraction of outliers that may be anywhere. */
const MIN_SCATTER_BITS = 0.03;
const OUTLIER_FRACTION = 0.05;
/** The score that is deducted for each parameter that was fitted. */
const PARAMETER_PENALTY = 3;
/** Further repeats of the same character add nothing to the score. */
const MAX_SCORED_REPEATS = 4;
const MAX_NEGLIGIBLE_SKEW_BITS = 0.08;
const MAX_SKEW_BITS = 0.42;
/**
 * Noise lies on the grid of the samples, which resembles a grid of very short bits. So with few
 * samples a bit, the runs in which many cells lack a stop bit share a limited score.
 */
const MIN_RESOLVED_SAMPLES_PER_BIT = 4;
const MAX_MISSING_STOP_FRACTION = 0.25;
const MAX_UNFRAMED_SCORE = 30;

/** Solves seconds = bits * bitTime (+ skew for a rise) over the inliers within `reach` bits. */
function refineGrid(edges: EdgeRuns, grid: BitGrid, reach: number): BitGrid | undefined {
  const maxResidual = MAX_INLIER_BITS + edges.sampleInterval / grid.bitTime / 2;
  let sumBitsSquared = 0;
  let sumBitsTimesSeconds = 0;
  let riseCount = 0;
  let sumRiseBits = 0;
  let sumRiseSeconds = 0;
  for (const run of edges.runs) {
    const cell = new CellCursor(run, grid, edges);
    while (cell.next()) {
      for (let i = 0; i < cell.count && cell.bits[i] <= reach; i++) {
        if (Math.abs(cell.residuals[i]) > maxResidual) continue;
        const bits = cell.bits[i];
        const seconds = cell.seconds[i];
        sumBitsSquared += bits * bits;
        sumBitsTimesSeconds += bits * seconds;
        if (!isRise(i)) continue;
        riseCount++;
        sumRiseBits += bits;
        sumRiseSeconds += seconds;
      }
    }
  }
  if (sumBitsSquared === 0) return reach < Infinity ? grid : undefined;
  const riseWeight = riseCount + SKEW_REGULARISATION;
  const determinant = sumBitsSquared * riseWeight - sumRiseBits * sumRiseBits;
  const bitTime = (sumBitsTimesSeconds * riseWeight - sumRiseBits * sumRiseSeconds) / determinant;
  if (!(bitTime > 0)) return undefined;
  return { bitTime, skew: (sumRiseSeconds - sumRiseBits * bitTime) / riseWeight };
}

/** Returns the RMS residual of the inliers, in bits. */
function measureScatter(edges: EdgeRuns, grid: BitGrid): number {
  let sumSquares = 0;
  let count = 0;
  for (const run of edges.runs) {
    const cell = new CellCursor(run, grid, edges);
    while (cell.next()) {
      for (let i = 0; i < cell.count; i++) {
        if (Math.abs(cell.residuals[i]) > MAX_INLIER_BITS) continue;
        sumSquares += cell.residuals[i] ** 2;
        count++;
      }
    }
  }
  // The difference of two times, each uniform within a sample, has a variance of 1/6 sample².
  const samplingScatter = edges.sampleInterval / grid.bitTime / Math.sqrt(6);
  return Math.max(Math.sqrt(sumSquares / (count || 1)), samplingScatter, MIN_SCATTER_BITS);
}

/** Returns the log likelihood ratio of one cell. */
function scoreCell(cell: CellCursor, scatter: number): number {
  const peakDensity = (1 - OUTLIER_FRACTION) / (scatter * Math.sqrt(2 * Math.PI));
  let likelihoodRatio = cell.lacksStop ? OUTLIER_FRACTION : 1;
  for (let i = 0; i < cell.count; i++) {
    const sigmas = cell.residuals[i] / scatter;
    const ratio = OUTLIER_FRACTION + peakDensity * Math.exp(-0.5 * sigmas * sigmas);
    // An edge may count against the grid twice, but for it only once.
    likelihoodRatio *= i < cell.reusedCount ? Math.min(1, ratio) : ratio;
  }
  return Math.log(likelihoodRatio);
}

/** Statistics of the cells that fit a grid. */
class PatternStatistics {
  /** The lengths of the low and the high pulses, in bits. */
  readonly lowLengths = new Set<number>();
  readonly highLengths = new Set<number>();
  loneStops = 0;
  readonly #repeats = new Map<number, number>();

  /** Adds a cell, and returns how often its pattern of edges has come before. */
  add(cell: CellCursor): number {
    if (cell.hasLoneStop) this.loneStops++;
    let pattern = 0;
    for (let i = 0; i < cell.count; i++) pattern |= 1 << cell.bits[i];
    const repeats = this.#repeats.get(pattern) ?? 0;
    this.#repeats.set(pattern, repeats + 1);
    if (repeats > 0) return repeats;
    for (let i = 0; i < cell.count; i++) {
      const lengths = isRise(i) ? this.lowLengths : this.highLengths;
      lengths.add(cell.bits[i] - (i > 0 ? cell.bits[i - 1] : 0));
    }
    return 0;
  }
}

function findGreatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : findGreatestCommonDivisor(b, a % b);
}

/** Adds up the scores of the runs, and counts the cells that do not fit. */
function scoreRuns(edges: EdgeRuns, grid: BitGrid, patterns: PatternStatistics) {
  const scatter = measureScatter(edges, grid);
  const isUnresolved = grid.bitTime < MIN_RESOLVED_SAMPLES_PER_BIT * edges.sampleInterval;
  let framedScore = 0;
  let unframedScore = 0;
  let misfits = 0;
  for (const run of edges.runs) {
    // Only a run's best stretch counts (the maximum subarray), so that noise beside it is harmless.
    let stretchScore = 0;
    let bestScore = 0;
    let cells = 0;
    let missingStops = 0;
    const cell = new CellCursor(run, grid, edges);
    while (cell.next()) {
      cells++;
      if (cell.lacksStop) missingStops++;
      let score = scoreCell(cell, scatter);
      if (score < 0) misfits++;
      else {
        const repeats = patterns.add(cell);
        if (edges.bitsBeforeStop && repeats >= MAX_SCORED_REPEATS) score = 0;
      }
      stretchScore = Math.max(0, stretchScore + score);
      bestScore = Math.max(bestScore, stretchScore);
    }
    const runScore = Math.max(0, bestScore - PARAMETER_PENALTY);
    if (isUnresolved && missingStops > MAX_MISSING_STOP_FRACTION * cells) unframedScore += runScore;
    else framedScore += runScore;
  }
  return { score: framedScore + Math.min(unframedScore, MAX_UNFRAMED_SCORE), misfits };
}

function evaluateGrid(edges: EdgeRuns, grid: BitGrid): GridFit {
  const patterns = new PatternStatistics();
  const { score, misfits } = scoreRuns(edges, grid, patterns);
  const { lowLengths, highLengths, loneStops } = patterns;
  const skewBits = Math.abs(grid.skew) / grid.bitTime;
  const isSkewed = skewBits > MAX_NEGLIGIBLE_SKEW_BITS + edges.sampleInterval / grid.bitTime / 4;
  const isTone = lowLengths.size < 2 && highLengths.size < 2;
  // Pulses of one length fit any grid, if they stand alone or a skew may be chosen freely.
  const isArbitrary = skewBits > MAX_SKEW_BITS || (isTone && (isSkewed || highLengths.size === 0));
  const skewPenalty = isSkewed ? PARAMETER_PENALTY : 0;
  return {
    ...grid,
    score: isArbitrary ? 0 : score - skewPenalty,
    edgeCount: edges.runs.reduce((sum, run) => sum + run.length, 0),
    isExact: misfits === 0 && !isSkewed,
    hasSingleBits: lowLengths.has(1) || highLengths.has(1) || (loneStops > 1 && misfits === 0),
    commonDivisor: [...lowLengths, ...highLengths].reduce(findGreatestCommonDivisor, 0),
    isTone,
  };
}

function isSameGrid(a: BitGrid, b: BitGrid): boolean {
  return Math.abs(a.bitTime - b.bitTime) < SAME_BIT_TIME_BITS * a.bitTime &&
    Math.abs(a.skew - b.skew) < SAME_SKEW_BITS * a.bitTime;
}

/** Refines each guess, and scores the distinct grids that result. */
export function fitGrids(edges: EdgeRuns, guesses: readonly BitGrid[]): GridFit[] {
  let grids = guesses;
  for (const reach of PASS_REACH_BITS) {
    grids = grids.flatMap((grid) => refineGrid(edges, grid, reach) ?? [])
      .filter((grid, index, all) => all.findIndex((other) => isSameGrid(grid, other)) === index);
  }
  return grids.map((grid) => evaluateGrid(edges, grid));
}
