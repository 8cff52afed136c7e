/** The list of a trace's edges, in seconds. */

import { BREAK, type EdgeBatch, EdgeScanner, type HysteresisBand } from "../../wasm/edges.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { LONG_SPAN_SAMPLES } from "../timing.ts";
import type { Trace } from "./trace.ts";

/** The fewest samples that are read at a time. */
const LEAST_PIECE = 2 ** 18;
/** Three doubles and a byte. */
const EDGE_BYTES = 25;
/** A list gets this much more room than the edges so far suggest, up to so many. */
const SPARE = 1.1, MOST_RESERVED = 2 ** 19;

/**
 * Edges in order. A `BREAK` stands at either end, and on either side of missing samples. So a state
 * lies between any two entries, and is whole unless one of them is a `BREAK`.
 */
export class EdgeList {
  length = 0;
  /** `RISING`, `FALLING` or `BREAK`. */
  kinds: Uint8Array;
  /** When it crossed the middle level. */
  times: Float64Array;
  /** When a sharp edge of the same area would have come, which noise moves less. */
  centres: Float64Array;
  /** For how long it was within the band. */
  transits: Float64Array;

  constructor(capacity = 64) {
    const { buffer } = allocateArray(Uint8Array, EDGE_BYTES * capacity);
    this.times = new Float64Array(buffer, 0, capacity);
    this.centres = new Float64Array(buffer, 8 * capacity, capacity);
    this.transits = new Float64Array(buffer, 16 * capacity, capacity);
    this.kinds = new Uint8Array(buffer, 24 * capacity, capacity);
  }

  add(kind: number, time: number, centre = time, transit = 0): void {
    if (this.length === this.kinds.length) this.reserve(1);
    this.kinds[this.length] = kind;
    this.times[this.length] = time;
    this.centres[this.length] = centre;
    this.transits[this.length] = transit;
    this.length++;
  }

  /** Makes room for `count` more. */
  reserve(count: number): void {
    if (this.length + count <= this.kinds.length) return;
    const larger = new EdgeList(Math.max(2 * this.length, this.length + count));
    for (const column of ["kinds", "times", "centres", "transits"] as const) {
      larger[column].set(this[column].subarray(0, this.length));
    }
    Object.assign(this, larger, { length: this.length });
  }

  /** The side of the state after entry `i`: `RISING` for high, or `BREAK` if no edge tells. */
  sideAfter(i: number): number {
    if (this.kinds[i] !== BREAK) return this.kinds[i];
    return this.kinds[i + 1] === BREAK ? BREAK : 1 - this.kinds[i + 1];
  }

  /** Whether the state after entry `i` lies between two edges. */
  isWhole(i: number): boolean {
    return this.kinds[i] !== BREAK && this.kinds[i + 1] !== BREAK;
  }

  /** How long the state after entry `i` lasts. */
  durationAfter(i: number): number {
    return this.times[i + 1] - this.times[i];
  }

  /** The entries of one kind. */
  entriesOf(kind: number): Uint32Array {
    const entries = new Uint32Array(this.length);
    let count = 0;
    for (let i = 0; i < this.length; i++) if (this.kinds[i] === kind) entries[count++] = i;
    return entries.subarray(0, count);
  }
}

function addUneven(list: EdgeList, trace: Trace, { kinds, middles, transits }: EdgeBatch): void {
  for (let i = 0; i < kinds.length; i++) {
    const time = trace.timeOf(middles[i]);
    const half = trace.held || kinds[i] === BREAK ? 0 : transits[i] / 2;
    list.add(
      kinds[i],
      time,
      time,
      trace.timeOf(middles[i] + half) - trace.timeOf(middles[i] - half),
    );
  }
}

/** Adds edges whose positions count from a sample at the time `origin`. */
function addEven(list: EdgeList, origin: number, step: number, found: EdgeBatch): void {
  const { kinds, middles, centres, transits } = found;
  list.reserve(kinds.length);
  const { length, times, centres: ownCentres, transits: ownTransits, kinds: ownKinds } = list;
  for (let i = 0; i < kinds.length; i++) {
    const isEdge = kinds[i] !== BREAK;
    ownKinds[length + i] = kinds[i];
    times[length + i] = origin + middles[i] * step;
    ownCentres[length + i] = origin + (isEdge ? centres[i] : middles[i]) * step;
    ownTransits[length + i] = isEdge ? transits[i] * step : 0;
  }
  list.length += kinds.length;
}

/** The samples to scan, and when to stop early. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  /** The scan stops soon after it has this many edges. */
  readonly most: number;
}

/** The edges that cross a band, and the sample before which the scan stopped. */
export function scanEdges(
  trace: Trace,
  band: HysteresisBand,
  { start, end, most }: Stretch,
): { list: EdgeList; end: number } {
  const list = new EdgeList();
  const scanner = new EdgeScanner(band);
  const stops = [...trace.waveform.gaps.filter((gap) => gap > start && gap < end), end];
  let next = start;
  for (const stop of stops) {
    const first = next;
    const origin = trace.timeOf(first);
    const take = (found: EdgeBatch) =>
      trace.times ? addUneven(list, trace, found) : addEven(list, origin, trace.step, found);
    list.add(BREAK, origin);
    scanner.restart();
    while (next < stop && (next === first || list.length < most)) {
      // The edges so far tell how many more there will be, and how many samples those take.
      const density = next > start ? list.length / (next - start) : 0;
      const expected = Math.min(most - list.length, density * (end - next));
      const piece = Math.min(
        LONG_SPAN_SAMPLES,
        Math.max(LEAST_PIECE, Math.ceil(expected / density) || 0),
      );
      if (next === start + LEAST_PIECE) {
        list.reserve(Math.ceil(SPARE * Math.min(expected, MOST_RESERVED) + density * LEAST_PIECE));
      }
      const pieceEnd = Math.min(stop, next + piece);
      const position = trace.times ? next : next - first;
      trace.borrow(next, pieceEnd, (samples) => scanner.scan(samples, position, take));
      next = pieceEnd;
    }
    list.add(BREAK, trace.timeOf(next - 1));
    if (list.length >= most) break;
  }
  return { list, end: next };
}
