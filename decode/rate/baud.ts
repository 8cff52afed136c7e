/** Finds the bit rate of a line from its edges. */

import type { Survey } from "../core/bus.ts";
import { GLITCH_BITS } from "../core/glitches.ts";
import { type Excerpt, excerptsOf } from "./excerpts.ts";
import { type Fit, fitGrids } from "./grid.ts";

const STANDARD = [
  ...[110, 300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200],
  ...[230400, 460800, 921600, 31250, 10e3, 20e3, 50e3, 100e3, 125e3, 250e3, 500e3, 800e3, 1e6, 2e6],
];
/** A rate this near a standard one is that one. Rates this near each other are the same. */
const SNAP = 0.01, SAME = 0.045;
/** The ratio from one guess at a bit to the next, and the guesses at the skew in bits. */
const GUESS_RATIO = 1.2, SKEWS = [0, 0.28, -0.28];
/** A bit is guessed only where this share of the pulses, and at least one, is up to 2.5 times it. */
const LEAST_SHARE = 0.01, NEAR_BITS = 2.5;
const LEAST_SAMPLES = 1.9;
/** A bit that leaves less than this share of the edges has taken true bits for glitches. */
const LEAST_KEPT = 0.25;
/** So has one that leaves less than this share of those that a shorter bit explains. */
const FEWER_EDGES = 0.78;
/** The evidence that is needed of all the samples, and of a stream that could wait for more. */
const ENOUGH = 9.3, AMPLE = 40;
/** The evidence that a plain grid has beside its edges', and more if it is near a standard rate. */
const PLAIN = 2, NEAR_STANDARD = 2.5, NEAR = 0.025;
/** By how much evidence, and what share of its own, the best rate must beat the next. */
const LEAD = 4, LEAD_SHARE = 0.2;
/** A stream of one character over and over may be a tone, and is believed after this many seconds. */
const MONOTONE_SECONDS = 2;
/** A stream waits for this many edges, since a few may fit a wrong grid by chance. */
const AMPLE_EDGES = 24;
const MOST_CANDIDATES = 8;

function rateOf({ bit }: Fit): number {
  return STANDARD.find((rate) => Math.abs(rate * bit - 1) < SNAP) ??
    (bit < 0.01 ? Math.round(1 / bit) : Number((1 / bit).toPrecision(3)));
}

/** A few edges can be enough for a grid that needs no excuses. */
function favoured(fit: Fit): Fit {
  if (!fit.isPlain || fit.evidence <= 0) return fit;
  const isStandard = STANDARD.some((rate) => Math.abs(rate * fit.bit - 1) < NEAR);
  return { ...fit, evidence: fit.evidence + PLAIN + (isStandard ? NEAR_STANDARD : 0) };
}

/** The lengths of a bit that are worth a try. */
function guessesOf(excerpts: readonly Excerpt[], step: number): number[] {
  const widths = excerpts.flatMap(({ edges }) => edges.slice(1).map((time, i) => time - edges[i]));
  const counts = new Map<number, number>();
  const rung = (seconds: number) => Math.round(Math.log(seconds) / Math.log(GUESS_RATIO));
  for (const width of widths) {
    if (!(width > 0)) continue;
    for (let i = rung(width / NEAR_BITS); i <= rung(width * GUESS_RATIO ** 2); i++) {
      counts.set(i, (counts.get(i) ?? 0) + 1);
    }
  }
  return [...counts]
    .filter(([, count]) => count > LEAST_SHARE * widths.length)
    .map(([i]) => GUESS_RATIO ** i)
    .filter((bit) => bit * GUESS_RATIO >= LEAST_SAMPLES * step);
}

/** The unlike grids that the edges allow, the likeliest first. */
function fitsOf(excerpts: readonly Excerpt[], character?: number): Fit[] {
  const step = excerpts[0]?.beginning.step ?? 0;
  const fits = guessesOf(excerpts, step).flatMap((bit) => {
    const runs = excerpts.map((excerpt) => excerpt.cleaned(GLITCH_BITS * bit))
      .filter((run, i) => run.length >= LEAST_KEPT * excerpts[i].edges.length);
    return fitGrids({ runs, step, character }, SKEWS.map((skew) => ({ bit, skew: skew * bit })));
  });
  const distinct: Fit[] = [];
  for (const fit of fits.map(favoured).sort((a, b) => b.evidence - a.evidence)) {
    if (fit.evidence <= 0 || fit.bit < LEAST_SAMPLES * step) continue;
    if (distinct.every(({ bit }) => Math.abs(fit.bit / bit - 1) > SAME)) distinct.push(fit);
  }
  return distinct;
}

/** The rates that a line's pulses allow, for a bus whose checksum can choose among them. */
export function candidateRates(excerpts: readonly Excerpt[]): number[] {
  return fitsOf(excerpts).filter(({ hasSingles }) => hasSingles).slice(0, MOST_CANDIDATES).map(
    rateOf,
  );
}

/**
 * The fits without those that leave edges unexplained which a faster grid explains. A character that
 * repeats gives a slower grid more patterns than the true one, and so more evidence.
 */
function withoutCoarser(fits: readonly Fit[]): readonly Fit[] {
  const plain = fits.filter((fit) => fit.isPlain && fit.evidence >= ENOUGH);
  const explainsLess = (fit: Fit, other: Fit) =>
    fit.edges < FEWER_EDGES * other.edges ||
    (other.hasSingles && !fit.isPlain && fit.edges <= other.edges);
  return fits.filter((fit) =>
    !plain.some((other) => other.bit < fit.bit && explainsLess(fit, other))
  );
}

/** The rate of characters with `character` bits before the stop bit, or nothing if it is in doubt. */
export function findCharacterRate(
  survey: Survey,
  inverted: boolean,
  character: number,
): number | undefined {
  const excerpts = excerptsOf(survey, inverted);
  const edges = excerpts.reduce((sum, { edges }) => sum + edges.length, 0);
  if (!survey.final && edges < AMPLE_EDGES) return undefined;
  const fits = withoutCoarser(fitsOf(excerpts, character));
  const best = fits.find(({ hasSingles }) => hasSingles);
  if (!best || best.evidence < (survey.final ? ENOUGH : AMPLE)) return undefined;
  const seconds = excerpts[excerpts.length - 1].end - excerpts[0].edges[0];
  if (!survey.final && best.isMonotone && seconds < MONOTONE_SECONDS) return undefined;
  const lead = Math.max(LEAD, LEAD_SHARE * best.evidence);
  const isRivalled = fits.some((fit) => {
    // A grid that only cuts the best one's bits into parts bears it out.
    if (Math.abs(fit.divisor * fit.bit / best.bit - 1) < SAME) return false;
    return fit.evidence > best.evidence - (fit.hasSingles ? lead : -1);
  });
  return isRivalled ? undefined : rateOf(best);
}
