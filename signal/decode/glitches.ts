/** Takes the glitches out of a bus's edges, as a receiver's input filter does. */

import type { Beginning, EdgeSink } from "./bus.ts";

/** On a line without a clock, a pulse shorter than this share of a bit is a glitch. */
export const GLITCH_BITS = 0.3;

/** A sink that may want to know what was kept from it. */
export interface FilteredSink extends EdgeSink {
  glitch?(time: number): void;
}

const MOST_LINES = 32;

/**
 * A line changes once it has spent `width` seconds more at the new level than at the old. A clean
 * edge keeps its time, and a glitch beside an edge moves it by no more than its own length.
 */
export class GlitchFilter implements EdgeSink {
  width: number;
  readonly #sink: FilteredSink;
  /** The lines whose every pulse is passed on, in order with the others. */
  readonly #exempt: number;
  #input = 0;
  #output = 0;
  #told = 0;
  /** For a line that differs from the output: when its edge will have been, if it lasts. */
  readonly #since = new Float64Array(MOST_LINES);
  /** For a line that came back: when that has been made up for. */
  readonly #calm = new Float64Array(MOST_LINES);
  #earliest = Infinity;

  constructor(sink: FilteredSink, width: number, exempt = 0) {
    this.#sink = sink;
    this.width = width;
    this.#exempt = exempt;
  }

  begin(levels: number, beginning: Beginning): void {
    this.#input = this.#output = levels;
    this.#told = beginning.time;
    this.#calm.fill(-Infinity);
    this.#earliest = Infinity;
    this.#sink.begin(levels, beginning);
  }

  edge(levels: number, time: number): void {
    this.#pass(time - this.width);
    const changed = levels ^ this.#input;
    this.#passExempt(changed & this.#exempt);
    this.#input = levels;
    const pending = levels ^ this.#output;
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      const line = 31 - Math.clz32(rest & -rest);
      if (pending >> line & 1) {
        const since = this.#calm[line] > time ? 2 * time - this.#calm[line] : time;
        this.#since[line] = since;
        if (since < this.#earliest) this.#earliest = since;
      } else {
        this.#calm[line] = 2 * time - this.#since[line];
        this.#sink.glitch?.(time);
      }
    }
    if (changed & ~pending) this.#findEarliest();
  }

  idle(time: number): void {
    this.#pass(time - this.width);
    let known = Math.min(time, this.#earliest);
    for (const calm of this.#calm) known = Math.min(known, 2 * time - calm);
    this.#sink.idle(Math.max(known, this.#told));
  }

  finish(): void {
    this.#passExempt(this.#exempt);
    this.#sink.finish();
  }

  /** Passes on the edges that began by `until`. */
  #pass(until: number): void {
    while (this.#earliest <= until) {
      const time = this.#earliest;
      let next = Infinity;
      for (let rest = this.#input ^ this.#output; rest !== 0; rest &= rest - 1) {
        const since = this.#since[31 - Math.clz32(rest & -rest)];
        if (since === time) this.#output ^= rest & -rest;
        else if (since < next) next = since;
      }
      this.#earliest = next;
      if (time > this.#told) this.#told = time;
      this.#sink.edge(this.#output, this.#told);
    }
  }

  /** Passes on the waiting edge of an exempt line, and those before it. */
  #passExempt(lines: number): void {
    const waiting = lines & (this.#input ^ this.#output);
    if (waiting !== 0) this.#pass(this.#since[31 - Math.clz32(waiting)]);
  }

  #findEarliest(): void {
    this.#earliest = Infinity;
    for (let rest = this.#input ^ this.#output; rest !== 0; rest &= rest - 1) {
      this.#earliest = Math.min(this.#earliest, this.#since[31 - Math.clz32(rest & -rest)]);
    }
  }
}
