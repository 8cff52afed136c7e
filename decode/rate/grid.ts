/**
 * Fits a grid of bits to a line's edges, and weighs the evidence for it. Within a cell, which begins
 * with a fall, each edge lies a whole number of bits from that fall, and each rise late by one skew.
 */

/** A grid, in seconds. */
export interface Grid {
  readonly bit: number;
  /** By how much pulses at the start level are too long. */
  readonly skew: number;
}

/** A grid with what speaks for it. */
export interface Fit extends Grid {
  /** The natural logarithm of how much likelier the edges are on this grid than at random. */
  readonly evidence: number;
  /** How many edges it was fitted to. */
  readonly edges: number;
  /** Whether every cell fits, without a skew. */
  readonly isPlain: boolean;
  /** Whether any pulse is one bit long. If none is, the grid may be a fraction of the true one. */
  readonly hasSingles: boolean;
  /** The greatest number of bits of which every pulse is a multiple. */
  readonly divisor: number;
  /** Whether the pulses of each level all have one length, as those of a tone do. */
  readonly isMonotone: boolean;
}

/** The edges, and how they make cells. */
export interface Cells {
  /** Runs of edges, each of which begins with a fall. */
  readonly runs: readonly (readonly number[])[];
  /** The seconds between samples. */
  readonly step: number;
  /** The bits before a character's stop bit. Without it, each fall begins a cell, as on CAN. */
  readonly character?: number;
}

/** The longest time between falls within a CAN frame, in bits. */
const LONGEST_PERIOD = 10;
/** An edge further than this from the grid takes no part in the fit. */
const CAPTURE_BITS = 0.3;
/** A cell fits if all its edges are this near the grid, give or take a sample. */
const FITTING_BITS = 0.15;
const MOST_SKEW_BITS = 0.42;
/** A skew that pulses of one length alone suggest may as well be a pause. */
const FREE_SKEW_BITS = 0.08;
/** The scatter that is always allowed for, and the share of edges that may be anywhere. */
const LEAST_SCATTER_BITS = 0.03, STRAYS = 0.05;
/** A cell that comes more often than this says nothing new. */
const MOST_REPEATS = 4;
/** What it costs to have fitted the bit, and the skew. */
const FITTING_COST = 3;
/**
 * Noise keeps to the grid of the samples. So with few samples a bit, runs that have this share of
 * open cells give only so much evidence in all.
 */
const COARSE_SAMPLES = 4, MOST_OPEN = 0.25, MOST_UNFRAMED = 30;
/** Grids are alike if their bits, and their skews, differ by less than these shares of a bit. */
const ALIKE_BITS = 0.004, ALIKE_SKEWS = 0.02;
/** The fit takes in ever later edges, so that a rough guess does not miscount them. */
const REACHES = [2, 3, 5, Infinity, Infinity];

/** The edges of one cell after its fall. The first is a rise, and the others take turns. */
class Cell {
  count = 0;
  /** For each edge: whole bits and seconds from the fall, and how far off the grid it is in bits. */
  readonly bits: number[] = [];
  readonly seconds: number[] = [];
  readonly offs: number[] = [];
  /** Whether the line did not come back in time. */
  isOpen = false;
  /** Whether the line was high for just the stop bit before the next cell. */
  hasLoneStop = false;
  /** How many of the edges an earlier cell had too. */
  shared = 0;
  readonly #edges: readonly number[];
  readonly #grid: Grid;
  readonly #character: number | undefined;
  readonly #tolerance: number;
  #first = 0;
  #lastTaken = 0;

  constructor(edges: readonly number[], grid: Grid, { character, step }: Cells) {
    this.#edges = edges;
    this.#grid = grid;
    this.#character = character;
    this.#tolerance = FITTING_BITS + step / grid.bit;
  }

  /** Becomes the next cell of the run, if there is one. */
  advance(): boolean {
    const edges = this.#edges, first = this.#first, character = this.#character;
    if (first >= edges.length - 1) return false;
    const { bit, skew } = this.#grid;
    const reach = (character ?? LONGEST_PERIOD) + 0.5;
    const end = character ? edges.length : Math.min(edges.length, first + 3);
    let count = 0, bits = 0, fits = true;
    for (; first + 1 + count < end; count++) {
      const seconds = edges[first + 1 + count] - edges[first];
      const place = (count % 2 === 0 ? seconds - skew : seconds) / bit;
      if (place > reach) break;
      bits = Math.max(Math.floor(place + 0.5), bits + 1);
      this.bits[count] = bits;
      this.seconds[count] = seconds;
      this.offs[count] = place - bits;
      if (Math.abs(place - bits) > this.#tolerance) fits = false;
    }
    this.count = count;
    this.shared = this.#lastTaken - first;
    this.#lastTaken = Math.max(this.#lastTaken, first + count);
    this.isOpen = character ? count % 2 === 0 && first + 1 + count < end : count === 0;
    this.hasLoneStop = bits === character && count % 2 === 1 &&
      Math.abs((edges[first + 1 + count] - edges[first]) / bit - bits - 1) <= this.#tolerance;
    // A character that does not fit may have been begun at a fall that was no start.
    this.#first += character && fits && !this.isOpen ? count + 2 - count % 2 : 2;
    return true;
  }
}

/** The least-squares grid of the edges that are near this one, within `reach` bits of their fall. */
function refine(cells: Cells, grid: Grid, reach: number): Grid | undefined {
  const capture = CAPTURE_BITS + cells.step / grid.bit / 2;
  let squares = 0, riseBits = 0, rises = 0, products = 0, riseSeconds = 0;
  for (const run of cells.runs) {
    for (const cell = new Cell(run, grid, cells); cell.advance();) {
      for (let i = 0; i < cell.count && cell.bits[i] <= reach; i++) {
        if (Math.abs(cell.offs[i]) > capture) continue;
        const bits = cell.bits[i], seconds = cell.seconds[i];
        squares += bits * bits;
        products += bits * seconds;
        if (i % 2 === 1) continue;
        rises++;
        riseBits += bits;
        riseSeconds += seconds;
      }
    }
  }
  if (squares === 0) return reach < Infinity ? grid : undefined;
  // A slight pull toward no skew decides where the edges do not.
  rises += 0.1;
  const determinant = squares * rises - riseBits * riseBits;
  const bit = (products * rises - riseBits * riseSeconds) / determinant;
  return bit > 0 ? { bit, skew: (riseSeconds - riseBits * bit) / rises } : undefined;
}

/** The RMS distance from the grid, in bits, of the edges that are near it. */
function scatterOf(cells: Cells, grid: Grid): number {
  let squares = 0, count = 0;
  for (const run of cells.runs) {
    for (const cell = new Cell(run, grid, cells); cell.advance();) {
      for (let i = 0; i < cell.count; i++) {
        if (Math.abs(cell.offs[i]) > CAPTURE_BITS) continue;
        squares += cell.offs[i] ** 2;
        count++;
      }
    }
  }
  // Each of two edges is anywhere within its sample.
  const sampling = cells.step / grid.bit / Math.sqrt(6);
  return Math.max(Math.sqrt(squares / (count || 1)), sampling, LEAST_SCATTER_BITS);
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}

function weigh(cells: Cells, grid: Grid): Fit {
  const scatter = scatterOf(cells, grid);
  const peak = (1 - STRAYS) / (scatter * Math.sqrt(2 * Math.PI));
  const isCoarse = grid.bit < COARSE_SAMPLES * cells.step;
  const repeats = new Map<number, number>();
  const lows = new Set<number>(), highs = new Set<number>();
  let framed = 0, unframed = 0, misfits = 0, loneStops = 0;
  for (const run of cells.runs) {
    // Only the best stretch of a run counts, so that noise beside it does no harm.
    let sum = 0, best = 0, count = 0, open = 0;
    for (const cell = new Cell(run, grid, cells); cell.advance(); count++) {
      let likelihood = cell.isOpen ? STRAYS : 1;
      let pattern = 0;
      for (let i = 0; i < cell.count; i++) {
        const deviations = cell.offs[i] / scatter;
        const ratio = STRAYS + peak * Math.exp(-0.5 * deviations * deviations);
        // No edge speaks for the grid twice.
        likelihood *= i < cell.shared ? Math.min(1, ratio) : ratio;
        pattern |= 1 << cell.bits[i];
      }
      let gain = Math.log(likelihood);
      if (cell.isOpen) open++;
      if (gain < 0) misfits++;
      else {
        if (cell.hasLoneStop) loneStops++;
        const seen = repeats.get(pattern) ?? 0;
        repeats.set(pattern, seen + 1);
        if (cells.character && seen >= MOST_REPEATS) gain = 0;
        for (let i = 0; i < cell.count && seen === 0; i++) {
          const length = cell.bits[i] - (i > 0 ? cell.bits[i - 1] : 0);
          (i % 2 === 0 ? lows : highs).add(length);
        }
      }
      sum = Math.max(0, sum + gain);
      best = Math.max(best, sum);
    }
    if (isCoarse && open > MOST_OPEN * count) unframed += Math.max(0, best - FITTING_COST);
    else framed += Math.max(0, best - FITTING_COST);
  }
  const skew = Math.abs(grid.skew) / grid.bit;
  const isMonotone = lows.size < 2 && highs.size < 2;
  const isSkewed = skew > FREE_SKEW_BITS + cells.step / grid.bit / 4;
  // Lone pulses of one length are any number of bits.
  const isBlind = skew > MOST_SKEW_BITS || (isMonotone && (isSkewed || highs.size === 0));
  const evidence = framed + Math.min(unframed, MOST_UNFRAMED) - (isSkewed ? FITTING_COST : 0);
  const hasSingles = lows.has(1) || highs.has(1) || (loneStops > 1 && misfits === 0);
  const divisor = [...lows, ...highs].reduce(greatestDivisor, 0);
  const isPlain = misfits === 0 && !isSkewed;
  const edges = cells.runs.reduce((sum, run) => sum + run.length, 0);
  const traits = { edges, isPlain, hasSingles, divisor, isMonotone };
  return { ...grid, ...traits, evidence: isBlind ? 0 : evidence };
}

function isAlike(a: Grid, b: Grid): boolean {
  return Math.abs(a.bit - b.bit) < ALIKE_BITS * a.bit &&
    Math.abs(a.skew - b.skew) < ALIKE_SKEWS * a.bit;
}

/** The grids that guesses lead to. Those that come together are followed as one. */
export function fitGrids(cells: Cells, guesses: readonly Grid[]): Fit[] {
  let grids = guesses;
  for (const reach of REACHES) {
    grids = grids.flatMap((grid) => refine(cells, grid, reach) ?? [])
      .filter((grid, i, all) => all.findIndex((other) => isAlike(grid, other)) === i);
  }
  return grids.map((grid) => weigh(cells, grid));
}
