/**
 * Divides a line's edges into cells, and places each edge on a grid of bits.
 *
 * A cell begins with a fall, on which a receiver would synchronise: it is a character on a UART,
 * and runs to the next fall on CAN. Its edges lie a whole number of bits after that fall, except
 * that every rise is late by the same skew.
 */

/** A grid of bits, in seconds. */
export interface BitGrid {
  readonly bitTime: number;
  /** How much too long the low pulses are. */
  readonly skew: number;
}

/** The edges that a grid is fitted to. */
export interface EdgeRuns {
  /** Runs of consecutive edge times, each of which begins with a fall. */
  readonly runs: readonly (readonly number[])[];
  readonly sampleInterval: number;
  /** The bits of a character before its stop bit. Without this, every fall begins a cell. */
  readonly bitsBeforeStop?: number;
}

/** The longest time from one fall to the next within a CAN frame. */
const MAX_CAN_CELL_BITS = 10;
/** A CAN cell has its fall, a rise and the next fall. */
const CAN_CELL_EDGES = 3;
/** A cell fits if all its edges are this near the grid, plus one sample. */
const FIT_TOLERANCE_BITS = 0.15;

/** Returns whether the edge at this index of a cell is a rise. */
export function isRise(index: number): boolean {
  return index % 2 === 0;
}

/** Steps through the cells of one run. It reuses its arrays, since fitting visits many cells. */
export class CellCursor {
  /** The number of edges after the cell's fall. */
  count = 0;
  /** For each of them, its distance from the fall in whole bits and in seconds. */
  readonly bits: number[] = [];
  readonly seconds: number[] = [];
  /** For each of them, its distance from the grid in bits. */
  readonly residuals: number[] = [];
  /** Whether the line was still low at the end of the cell. */
  lacksStop = false;
  /** Whether the line was high for only the stop bit before the next cell. */
  hasLoneStop = false;
  /** How many of the edges also belonged to an earlier cell. */
  reusedCount = 0;
  readonly #edges: readonly number[];
  readonly #grid: BitGrid;
  readonly #bitsBeforeStop: number | undefined;
  readonly #tolerance: number;
  #nextFall = 0;
  #lastUsedEdge = 0;

  constructor(edges: readonly number[], grid: BitGrid, runs: EdgeRuns) {
    this.#edges = edges;
    this.#grid = grid;
    this.#bitsBeforeStop = runs.bitsBeforeStop;
    this.#tolerance = FIT_TOLERANCE_BITS + runs.sampleInterval / grid.bitTime;
  }

  /** Moves to the next cell, and returns whether there is one. */
  next(): boolean {
    const edges = this.#edges;
    const fall = this.#nextFall;
    if (fall >= edges.length - 1) return false;
    const { bitTime, skew } = this.#grid;
    const bitsBeforeStop = this.#bitsBeforeStop;
    const maxPosition = (bitsBeforeStop ?? MAX_CAN_CELL_BITS) + 0.5;
    const end = bitsBeforeStop ? edges.length : Math.min(edges.length, fall + CAN_CELL_EDGES);
    let count = 0;
    let bits = 0;
    let fits = true;
    for (; fall + 1 + count < end; count++) {
      const seconds = edges[fall + 1 + count] - edges[fall];
      const position = (isRise(count) ? seconds - skew : seconds) / bitTime;
      if (position > maxPosition) break;
      bits = Math.max(Math.floor(position + 0.5), bits + 1);
      this.bits[count] = bits;
      this.seconds[count] = seconds;
      this.residuals[count] = position - bits;
      if (Math.abs(position - bits) > this.#tolerance) fits = false;
    }
    const following = fall + 1 + count;
    const endsHigh = count % 2 === 1;
    this.count = count;
    this.reusedCount = this.#lastUsedEdge - fall;
    this.#lastUsedEdge = Math.max(this.#lastUsedEdge, fall + count);
    this.lacksStop = bitsBeforeStop ? !endsHigh && following < end : count === 0;
    this.hasLoneStop = bits === bitsBeforeStop && endsHigh &&
      Math.abs((edges[following] - edges[fall]) / bitTime - bits - 1) <= this.#tolerance;
    // A character that does not fit may have begun at a fall that was no start bit.
    const skipsCell = bitsBeforeStop !== undefined && fits && !this.lacksStop;
    if (skipsCell) this.#nextFall = endsHigh ? following : following + 1;
    else this.#nextFall = fall + 2;
    return true;
  }
}
