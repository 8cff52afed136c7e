/** Collects a bounded sample of one line's edges, from all over a capture, to find its bit rate. */

import {
  createEdgeListener,
  type EdgeSink,
  type EdgeSource,
  type SegmentStart,
} from "../core/bus.ts";
import { GlitchFilter } from "../core/glitches.ts";

/** Enough for a whole frame of any bus but CAN FD. */
const EXCERPT_EDGES = 320;
const MAX_EXCERPTS = 16;

/** Consecutive edges of a line that idles at 1. */
export class Excerpt {
  readonly segment: SegmentStart;
  readonly firstLevel: number;
  /** The time of each edge. */
  readonly edges: number[] = [];
  end: number;

  constructor(firstLevel: number, segment: SegmentStart) {
    this.firstLevel = firstLevel;
    this.segment = segment;
    this.end = segment.time;
  }

  /** Returns the level after the edge at `index`. */
  getLevelAfter(index: number): number {
    return (this.firstLevel + index + 1) % 2;
  }

  /** Sends the excerpt to a sink, as one segment. */
  replay(sink: EdgeSink): void {
    sink.begin(this.firstLevel, this.segment);
    this.edges.forEach((time, i) => sink.edge(this.getLevelAfter(i), time));
    sink.advance(this.end);
    sink.finish();
  }

  /** Returns the edges that pass a glitch filter, from the first fall on. */
  filterGlitches(width: number): number[] {
    const edges: number[] = [];
    const listener = createEdgeListener((level, time) => {
      if (level === 0 || edges.length > 0) edges.push(time);
    });
    this.replay(new GlitchFilter(listener, width));
    return edges;
  }
}

/** Cuts a line into excerpts. Whenever it has too many, it keeps every second one from then on. */
class ExcerptCollector implements EdgeSink {
  excerpts: Excerpt[] = [];
  readonly #invertMask: number;
  #current!: Excerpt;
  #count = 0;
  #stride = 1;

  constructor(inverted: boolean) {
    this.#invertMask = Number(inverted);
  }

  begin(levels: number, segment: SegmentStart): void {
    this.#current = new Excerpt(levels ^ this.#invertMask, segment);
  }

  edge(_levels: number, time: number): void {
    if (this.#current.edges.length === EXCERPT_EDGES) {
      const full = this.#current;
      const last = EXCERPT_EDGES - 1;
      full.end = time;
      this.finish();
      const segment: SegmentStart = {
        ...full.segment,
        time: full.edges[last],
        origin: "arbitrary",
      };
      this.#current = new Excerpt(full.getLevelAfter(last), segment);
    }
    this.#current.edges.push(time);
    this.#current.end = time;
  }

  advance(time: number): void {
    this.#current.end = time;
  }

  finish(): void {
    if (this.#current.edges.length === 0) return;
    if (this.#count % this.#stride === 0) this.excerpts.push(this.#current);
    this.#count++;
    if (this.excerpts.length < MAX_EXCERPTS) return;
    this.excerpts = this.excerpts.filter((_, i) => i % 2 === 0);
    this.#stride *= 2;
  }
}

/** Returns excerpts of a source's only line, spread evenly over its edges. */
export function collectExcerpts(source: EdgeSource, inverted: boolean): Excerpt[] {
  const collector = new ExcerptCollector(inverted);
  source.replay(collector);
  return collector.excerpts;
}
