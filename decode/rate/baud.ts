/**
 * Finds the bit rate of a line from its edges.
 *
 * The pulse widths suggest bit times on a logarithmic scale. For each, the edges are filtered, and
 * a grid is fitted and scored (grid.ts). A UART takes the best grid if no other comes close. A bus
 * with a checksum tries the best few, and takes the rate that gives valid frames.
 */

import type { EdgeSource } from "../core/bus.ts";
import { GLITCH_WIDTH_BITS } from "../core/glitches.ts";
import { collectExcerpts, type Excerpt } from "./excerpts.ts";
import { fitGrids, type GridFit } from "./grid.ts";

const STANDARD_RATES = [
  ...[110, 300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200],
  ...[230400, 460800, 921600, 31250, 10e3, 20e3, 50e3, 100e3, 125e3, 250e3, 500e3, 800e3, 1e6, 2e6],
];
/** A rate within this fraction of a standard one becomes that one. */
const SNAP_TOLERANCE = 0.01;
/** Rates within this fraction of each other are the same rate. */
const SAME_RATE_TOLERANCE = 0.045;
/** Slower rates keep three digits, and faster ones are rounded to whole numbers. */
const MIN_INTEGER_BAUD = 100;

/** The ratio between consecutive guesses at the bit time. */
const GUESS_RATIO = 1.2;
const SKEW_GUESSES_BITS = [0, 0.28, -0.28];
/**
 * A guess needs more than this fraction of the pulses to be short, which is up to this many bits.
 */
const MIN_SHORT_PULSE_FRACTION = 0.01;
const MAX_SHORT_PULSE_BITS = 2.5;
const MIN_SAMPLES_PER_BIT = 1.9;
/** A guess whose filter leaves a smaller fraction of an excerpt's edges has removed real bits. */
const MIN_KEPT_EDGE_FRACTION = 0.25;
/** So has a grid with a smaller fraction of the edges that a faster grid fits exactly. */
const MIN_RELATIVE_EDGE_COUNT = 0.78;

/** The score that suffices when there are no more samples, and when more can be waited for. */
const MIN_FINAL_SCORE = 9.3;
const MIN_EARLY_SCORE = 40;
/** A few edges may fit a wrong grid by chance, so a stream waits for this many. */
const MIN_EARLY_EDGES = 24;
/** One character that repeats may be a tone, so a stream waits for this long. */
const MIN_EARLY_TONE_SECONDS = 2;
/** The prior: a bonus for an exact fit, and a further one if it is this near a standard rate. */
const EXACT_FIT_BONUS = 2;
const STANDARD_RATE_BONUS = 2.5;
const STANDARD_RATE_TOLERANCE = 0.025;
/** The best grid must lead the next by this score, and by this fraction of its own. */
const MIN_LEAD = 4;
const MIN_LEAD_FRACTION = 0.2;
/** A grid without single bits is a rival only if it beats the best one by this score. */
const MIN_LEAD_WITHOUT_SINGLE_BITS = 1;
const MAX_CANDIDATES = 8;

function findStandardRate(bitTime: number, tolerance: number): number | undefined {
  return STANDARD_RATES.find((rate) => Math.abs(rate * bitTime - 1) < tolerance);
}

function toBaud({ bitTime }: GridFit): number {
  const rate = 1 / bitTime;
  const rounded = rate > MIN_INTEGER_BAUD ? Math.round(rate) : Number(rate.toPrecision(3));
  return findStandardRate(bitTime, SNAP_TOLERANCE) ?? rounded;
}

function isSameBitTime(bitTime: number, reference: number): boolean {
  return Math.abs(bitTime / reference - 1) < SAME_RATE_TOLERANCE;
}

function addPrior(fit: GridFit): GridFit {
  if (!fit.isExact || fit.score <= 0) return fit;
  const isStandard = findStandardRate(fit.bitTime, STANDARD_RATE_TOLERANCE) !== undefined;
  return { ...fit, score: fit.score + EXACT_FIT_BONUS + (isStandard ? STANDARD_RATE_BONUS : 0) };
}

/** Returns the powers of `GUESS_RATIO` that enough pulses vote for. */
function guessBitTimes(excerpts: readonly Excerpt[], sampleInterval: number): number[] {
  const widths = excerpts.flatMap(({ edges }) => edges.slice(1).map((time, i) => time - edges[i]));
  const toExponent = (seconds: number) => Math.round(Math.log(seconds) / Math.log(GUESS_RATIO));
  const votes = new Map<number, number>();
  for (const width of widths) {
    if (!(width > 0)) continue;
    const last = toExponent(width * GUESS_RATIO ** 2);
    for (let exponent = toExponent(width / MAX_SHORT_PULSE_BITS); exponent <= last; exponent++) {
      votes.set(exponent, (votes.get(exponent) ?? 0) + 1);
    }
  }
  return [...votes]
    .filter(([, count]) => count > MIN_SHORT_PULSE_FRACTION * widths.length)
    .map(([exponent]) => GUESS_RATIO ** exponent)
    .filter((bitTime) => bitTime * GUESS_RATIO >= MIN_SAMPLES_PER_BIT * sampleInterval);
}

/** Returns the best grid at each distinct rate, with the highest score first. */
function rankGrids(excerpts: readonly Excerpt[], bitsBeforeStop?: number): GridFit[] {
  const sampleInterval = excerpts[0]?.segment.sampleInterval ?? 0;
  const fits = guessBitTimes(excerpts, sampleInterval).flatMap((bitTime) => {
    const runs = excerpts.map((excerpt) => excerpt.filterGlitches(GLITCH_WIDTH_BITS * bitTime))
      .filter((run, i) => run.length >= MIN_KEPT_EDGE_FRACTION * excerpts[i].edges.length);
    const guesses = SKEW_GUESSES_BITS.map((skewBits) => ({ bitTime, skew: skewBits * bitTime }));
    return fitGrids({ runs, sampleInterval, bitsBeforeStop }, guesses);
  });
  const distinct: GridFit[] = [];
  for (const fit of fits.map(addPrior).sort((a, b) => b.score - a.score)) {
    if (fit.score <= 0 || fit.bitTime < MIN_SAMPLES_PER_BIT * sampleInterval) continue;
    if (!distinct.some(({ bitTime }) => isSameBitTime(fit.bitTime, bitTime))) distinct.push(fit);
  }
  return distinct;
}

/** Returns the likeliest rates, for a bus whose checksum can choose among them. */
export function findCandidateRates(excerpts: readonly Excerpt[]): number[] {
  return rankGrids(excerpts)
    .filter(({ hasSingleBits }) => hasSingleBits)
    .slice(0, MAX_CANDIDATES)
    .map(toBaud);
}

/**
 * Drops each grid that explains less than a faster, exact one. Their scores can mislead: a repeated
 * character has more distinct patterns on a wrong grid, so fewer of its repeats are discounted.
 */
function dropTooSlowGrids(fits: readonly GridFit[]): readonly GridFit[] {
  const exactFits = fits.filter((fit) => fit.isExact && fit.score >= MIN_FINAL_SCORE);
  const explainsLess = (fit: GridFit, exact: GridFit) =>
    fit.edgeCount < MIN_RELATIVE_EDGE_COUNT * exact.edgeCount ||
    (exact.hasSingleBits && !fit.isExact && fit.edgeCount <= exact.edgeCount);
  return fits.filter((fit) =>
    !exactFits.some((exact) => exact.bitTime < fit.bitTime && explainsLess(fit, exact))
  );
}

function isRival(fit: GridFit, best: GridFit): boolean {
  // A grid that only subdivides the best one's bits agrees with it.
  if (isSameBitTime(fit.commonDivisor * fit.bitTime, best.bitTime)) return false;
  if (!fit.hasSingleBits) return fit.score > best.score + MIN_LEAD_WITHOUT_SINGLE_BITS;
  return fit.score > best.score - Math.max(MIN_LEAD, MIN_LEAD_FRACTION * best.score);
}

/** Returns the bit rate of UART characters, or `undefined` if the edges leave it in doubt. */
export function findUartBaud(
  source: EdgeSource,
  inverted: boolean,
  bitsBeforeStop: number,
): number | undefined {
  const { isFinal } = source;
  const excerpts = collectExcerpts(source, inverted);
  const edgeCount = excerpts.reduce((sum, { edges }) => sum + edges.length, 0);
  if (!isFinal && edgeCount < MIN_EARLY_EDGES) return undefined;
  const fits = dropTooSlowGrids(rankGrids(excerpts, bitsBeforeStop));
  const best = fits.find(({ hasSingleBits }) => hasSingleBits);
  if (!best || best.score < (isFinal ? MIN_FINAL_SCORE : MIN_EARLY_SCORE)) return undefined;
  const seconds = excerpts[excerpts.length - 1].end - excerpts[0].edges[0];
  if (!isFinal && best.isTone && seconds < MIN_EARLY_TONE_SECONDS) return undefined;
  return fits.some((fit) => isRival(fit, best)) ? undefined : toBaud(best);
}
