/** The list of a trace's edges, in seconds. */

import { type Band, BREAK, EdgeScanner, type Found } from "../../wasm/edges.ts";
import type { Trace } from "./trace.ts";

/** The samples that are read at a time. */
const PIECE = 2 ** 18;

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
    this.kinds = new Uint8Array(capacity);
    this.times = new Float64Array(capacity);
    this.centres = new Float64Array(capacity);
    this.transits = new Float64Array(capacity);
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

function addUneven(list: EdgeList, trace: Trace, { kinds, middles, transits }: Found): void {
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
function addEven(list: EdgeList, origin: number, step: number, found: Found): void {
  const { kinds, middles, centres, transits } = found;
  list.reserve(kinds.length);
  for (let i = 0; i < kinds.length; i++) {
    const time = origin + middles[i] * step;
    if (kinds[i] === BREAK) list.add(BREAK, time);
    else list.add(kinds[i], time, origin + centres[i] * step, transits[i] * step);
  }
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
  band: Band,
  { start, end, most }: Stretch,
): { list: EdgeList; end: number } {
  const list = new EdgeList();
  const scanner = new EdgeScanner(band);
  const stops = [...trace.waveform.gaps.filter((gap) => gap > start && gap < end), end];
  let next = start;
  for (const stop of stops) {
    const first = next;
    const origin = trace.timeOf(first);
    const take = (found: Found) =>
      trace.times ? addUneven(list, trace, found) : addEven(list, origin, trace.step, found);
    list.add(BREAK, origin);
    scanner.restart();
    while (next < stop && (next === first || list.length < most)) {
      const samples = trace.read(next, Math.min(stop, next + PIECE));
      scanner.scan(samples, trace.times ? next : next - first, take);
      next += samples.length;
    }
    list.add(BREAK, trace.timeOf(next - 1));
    if (list.length >= most) break;
  }
  return { list, end: next };
}
