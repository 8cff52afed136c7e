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
  /** The pulses of one bit. Without any, the grid may be a fraction of the true one. */
  readonly singles: number;
  /** The number of unlike cells. */
  readonly variety: number;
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
const MOST_SKEW_BITS = 0.42;
/** A skew that pulses of one length alone suggest may as well be a pause. */
const FREE_SKEW_BITS = 0.08;
/** The scatter that is always allowed for, and the share of edges that may be anywhere. */
const LEAST_SCATTER_BITS = 0.04, STRAYS = 0.05;
/** A cell that comes more often than this says nothing new. */
const MOST_REPEATS = 4;
/** What it costs to have fitted the bit, and the skew. */
const FITTING_COST = 3;
/** The fit takes in ever later edges, so that a rough guess does not miscount them. */
const REACHES = [2, 3, 5, Infinity, Infinity];

/** An edge within a cell. */
interface Mark {
  /** Whole bits and seconds from the cell's fall. */
  readonly bits: number;
  readonly seconds: number;
  readonly isRise: boolean;
  /** How far from the grid it is, in bits. */
  readonly off: number;
}

/** Calls `take` for each cell of a run. `isOpen` says that its line did not come back in time. */
function eachCell(
  edges: readonly number[],
  { bit, skew }: Grid,
  character: number | undefined,
  take: (marks: Mark[], isOpen: boolean) => void,
): void {
  const reach = (character ?? LONGEST_PERIOD) + 0.5;
  for (let first = 0; first < edges.length - 1;) {
    const marks: Mark[] = [];
    const last = character ? edges.length : Math.min(edges.length, first + 3);
    let next = first + 1;
    for (; next < last; next++) {
      const isRise = next % 2 === 1;
      const seconds = edges[next] - edges[first];
      const place = (isRise ? seconds - skew : seconds) / bit;
      if (place > reach) break;
      const bits = Math.max(Math.round(place), (marks.at(-1)?.bits ?? 0) + 1);
      marks.push({ bits, seconds, isRise, off: place - bits });
    }
    take(marks, character ? next % 2 === 1 && next < last : marks.length === 0);
    first = character ? next + next % 2 : first + 2;
  }
}

/** The least-squares grid of the edges that are near this one, within `reach` bits of their fall. */
function refine(cells: Cells, grid: Grid, reach: number): Grid | undefined {
  let squares = 0, riseBits = 0, rises = 0, products = 0, riseSeconds = 0;
  for (const run of cells.runs) {
    eachCell(run, grid, cells.character, (marks) => {
      for (const { bits, seconds, isRise, off } of marks) {
        if (bits > reach || Math.abs(off) > CAPTURE_BITS + cells.step / grid.bit / 2) continue;
        squares += bits * bits;
        products += bits * seconds;
        if (!isRise) continue;
        rises++;
        riseBits += bits;
        riseSeconds += seconds;
      }
    });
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
  const offs: number[] = [];
  for (const run of cells.runs) {
    eachCell(run, grid, cells.character, (marks) => {
      for (const { off } of marks) if (Math.abs(off) < CAPTURE_BITS) offs.push(off * off);
    });
  }
  const measured = Math.sqrt(offs.reduce((sum, square) => sum + square, 0) / (offs.length || 1));
  // Each of two edges is anywhere within its sample.
  return Math.max(measured, cells.step / grid.bit / Math.sqrt(6), LEAST_SCATTER_BITS);
}

function weigh(cells: Cells, grid: Grid): Fit {
  const scatter = scatterOf(cells, grid);
  const peak = (1 - STRAYS) / (scatter * Math.sqrt(2 * Math.PI));
  const repeats = new Map<number, number>();
  const lengths = [new Set<number>(), new Set<number>()];
  let evidence = 0, singles = 0;
  for (const run of cells.runs) {
    // Only the best stretch of a run counts, so that noise beside it does no harm.
    let sum = 0, best = 0;
    eachCell(run, grid, cells.character, (marks, isOpen) => {
      let gain = isOpen ? Math.log(STRAYS) : 0;
      let pattern = 0;
      for (const { bits, off } of marks) {
        gain += Math.log(STRAYS + peak * Math.exp(-0.5 * (off / scatter) ** 2));
        pattern |= 1 << bits;
      }
      if (gain > 0) {
        const seen = repeats.get(pattern) ?? 0;
        repeats.set(pattern, seen + 1);
        if (cells.character && seen >= MOST_REPEATS) gain = 0;
        marks.forEach(({ bits }, i) => {
          const length = bits - (marks[i - 1]?.bits ?? 0);
          lengths[i % 2].add(length);
          if (length === 1) singles++;
        });
      }
      sum = Math.max(0, sum + gain);
      best = Math.max(best, sum);
    });
    evidence += Math.max(0, best - FITTING_COST);
  }
  const skew = Math.abs(grid.skew) / grid.bit;
  const isSkewed = skew > FREE_SKEW_BITS + cells.step / grid.bit / 4;
  if (skew > MOST_SKEW_BITS || (isSkewed && lengths.every(({ size }) => size < 2))) evidence = 0;
  else if (isSkewed) evidence -= FITTING_COST;
  return { ...grid, evidence, singles, variety: repeats.size };
}

/** The grid that a guess leads to, if any. */
export function fitGrid(cells: Cells, guess: Grid): Fit | undefined {
  let grid: Grid | undefined = guess;
  for (const reach of REACHES) grid &&= refine(cells, grid, reach);
  return grid && weigh(cells, grid);
}
