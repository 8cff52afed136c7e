/** A bounded choice of one line's edges, from all over the samples, to find its rate from. */

import type { Beginning, EdgeSink, Survey } from "../core/bus.ts";
import { GlitchFilter } from "../core/glitches.ts";

/** An excerpt holds at least one whole frame of any bus. */
const EDGES = 320;
const MOST_EXCERPTS = 16;

/** Edges that follow one another, on a line whose idle level is 1. */
export class Excerpt {
  readonly beginning: Beginning;
  readonly firstLevel: number;
  readonly edges: number[] = [];
  end: number;

  constructor(firstLevel: number, beginning: Beginning) {
    this.firstLevel = firstLevel;
    this.beginning = beginning;
    this.end = beginning.time;
  }

  replay(sink: EdgeSink): void {
    sink.begin(this.firstLevel, this.beginning);
    this.edges.forEach((time, i) => sink.edge((this.firstLevel + i + 1) % 2, time));
    sink.idle(this.end);
    sink.finish();
  }

  /** The edges that are left without the glitches, from the first fall on. */
  cleaned(glitchWidth: number): number[] {
    const edges: number[] = [];
    const edge = (level: number, time: number) => {
      if (level === 0 || edges.length > 0) edges.push(time);
    };
    this.replay(new GlitchFilter({ begin() {}, edge, idle() {}, finish() {} }, glitchWidth));
    return edges;
  }
}

/** Excerpts of the first line, spread evenly over its edges. */
export function excerptsOf(survey: Survey, inverted: boolean): Excerpt[] {
  let kept: Excerpt[] = [];
  let current: Excerpt;
  let count = 0, stride = 1;
  const finish = () => {
    if (current.edges.length === 0) return;
    if (count++ % stride === 0) kept.push(current);
    if (kept.length < MOST_EXCERPTS) return;
    kept = kept.filter((_, i) => i % 2 === 0);
    stride *= 2;
  };
  survey.replay({
    begin: (levels, beginning) => current = new Excerpt(levels ^ Number(inverted), beginning),
    idle: (time) => current.end = time,
    finish,
    edge(levels, time) {
      if (current.edges.length === EDGES) {
        const { edges, beginning: { step } } = current;
        current.end = time;
        finish();
        const level = levels ^ Number(!inverted);
        current = new Excerpt(level, { time: edges[EDGES - 1], origin: "arbitrary", step });
      }
      current.edges.push(time);
      current.end = time;
    },
  });
  return kept;
}
