/** Takes the glitches out of a bus's edges, as a receiver's input filter does. */

import type { Batch, BatchSink, Beginning, EdgeSink } from "./bus.ts";

/** On a line without a clock, a pulse shorter than this share of a bit is a glitch. */
export const GLITCH_BITS = 0.3;

/** A sink that may want to know what was kept from it. */
export interface FilteredSink extends EdgeSink {
  glitch?(time: number, mask: number): void;
}

const MOST_LINES = 32;

function lowestLine(lines: number): number {
  return 31 - Math.clz32(lines & -lines);
}

/**
 * A line changes once it has spent `width` seconds at the new level. The count starts again if it
 * goes back for longer than it had been away. So a clean edge keeps its time, and a glitch beside an
 * edge moves it by no more than its own length.
 */
export class GlitchFilter implements EdgeSink, BatchSink {
  width: number;
  readonly #sink: FilteredSink;
  /** A line whose last edge counts even if the samples end too soon to prove it. */
  readonly #trusted: number;
  #input = 0;
  #output = 0;
  #told = 0;
  /** For a line that differs from the output: when its edge will have been, if it lasts. */
  readonly #since = new Float64Array(MOST_LINES);
  /** For a line that came back: how long it had been away, and when that is forgotten. */
  readonly #away = new Float64Array(MOST_LINES);
  readonly #calm = new Float64Array(MOST_LINES);
  #allCalm = -Infinity;
  #earliest = Infinity;

  constructor(sink: FilteredSink, width: number, trusted = 0) {
    this.#sink = sink;
    this.width = width;
    this.#trusted = trusted;
  }

  begin(levels: number, beginning: Beginning): void {
    this.#input = this.#output = levels;
    this.#told = beginning.time;
    this.#calm.fill(-Infinity);
    this.#allCalm = -Infinity;
    this.#earliest = Infinity;
    this.#sink.begin(levels, beginning);
  }

  edge(levels: number, time: number): void {
    this.#pass(time - this.width);
    const changed = levels ^ this.#input;
    this.#input = levels;
    const pending = levels ^ this.#output;
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      const line = lowestLine(rest);
      if (pending >> line & 1) {
        const since = this.#calm[line] > time ? time - this.#away[line] : time;
        this.#since[line] = since;
        if (since < this.#earliest) this.#earliest = since;
      } else {
        this.#away[line] = time - this.#since[line];
        this.#calm[line] = time + this.#away[line];
        this.#allCalm = Math.max(this.#allCalm, this.#calm[line]);
        this.#sink.glitch?.(time, 1 << line);
      }
    }
    if (changed & ~pending) this.#findEarliest();
  }

  /** Takes a batch's edges from `start` up to `end`. Those that stand alone need no waiting. */
  edges({ levels, times, count }: Batch, start = 0, end = count): void {
    const sink = this.#sink, width = this.width;
    const last = Math.min(end, count - 1);
    for (let i = start; i < end;) {
      if (this.#input !== this.#output) this.#pass(times[i] - width);
      const first = i;
      if (this.#input === this.#output && times[i] >= this.#allCalm) {
        for (; i < last && times[i + 1] - times[i] >= width; i++) sink.edge(levels[i], times[i]);
      }
      if (i > first) {
        this.#input = this.#output = levels[i - 1];
        this.#told = times[i - 1];
      } else {
        this.edge(levels[i], times[i]);
        i++;
      }
    }
  }

  idle(time: number): void {
    this.#pass(time - this.width);
    let known = Math.min(time, this.#earliest);
    for (let line = 0; line < MOST_LINES && time < this.#allCalm; line++) {
      if (this.#calm[line] > time) known = Math.min(known, time - this.#away[line]);
    }
    this.#sink.idle(Math.max(known, this.#told));
  }

  finish(): void {
    const waiting = this.#trusted & (this.#input ^ this.#output);
    if (waiting !== 0) this.#pass(this.#since[lowestLine(waiting)]);
    this.#sink.finish();
  }

  /** Passes on the edges that began by `until`. */
  #pass(until: number): void {
    while (this.#earliest <= until) {
      const time = this.#earliest;
      let next = Infinity;
      for (let rest = this.#input ^ this.#output; rest !== 0; rest &= rest - 1) {
        const line = lowestLine(rest);
        const since = this.#since[line];
        if (since === time) {
          this.#output ^= 1 << line;
          this.#calm[line] = -Infinity;
        } else if (since < next) next = since;
      }
      this.#earliest = next;
      if (time > this.#told) this.#told = time;
      this.#sink.edge(this.#output, this.#told);
    }
  }

  #findEarliest(): void {
    this.#earliest = Infinity;
    for (let rest = this.#input ^ this.#output; rest !== 0; rest &= rest - 1) {
      this.#earliest = Math.min(this.#earliest, this.#since[lowestLine(rest)]);
    }
  }
}
