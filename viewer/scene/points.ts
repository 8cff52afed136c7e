/** Divides the visible samples into points, none of which is wider than a column of the screen. */

import { bisect } from "../../internal/search.ts";
import type { Timing } from "../../signal/timing.ts";
import type { Extremes, Places } from "../protocol.ts";
import type { Span } from "../state/state.ts";
import { COARSE, type Overview } from "./overview.ts";

/** The places of some points, and the way to any channel's extremes at them. */
export interface Points extends Places {
  of<T extends Float32Array | Uint16Array>(overview: Overview<T>): Extremes<T>;
}

/** The first sample at or after a time. */
export function indexAt(timing: Timing, time: number): number {
  return bisect(timing.length, (i) => timing.timeAt(i) >= time);
}

/** The samples within a span, ends included. */
export function samplesIn(timing: Timing, [from, to]: Span): [start: number, end: number] {
  return [indexAt(timing, from), bisect(timing.length, (i) => timing.timeAt(i) > to)];
}

function placesOf(timing: Timing, edges: readonly number[]): Places {
  const times = new Float64Array(edges.length - 1);
  for (let i = 0; i < times.length; i++) {
    times[i] = timing.timeAt(Math.floor((edges[i] + edges[i + 1] - 1) / 2));
  }
  const { gaps } = timing;
  const isResumed = (index: number) => gaps[bisect(gaps.length, (i) => gaps[i] >= index)] === index;
  const breaks = gaps.length > 0 ? [...times.keys()].filter((i) => isResumed(edges[i])) : [];
  return { times, breaks };
}

function equalPoints(timing: Timing, first: number, last: number, most: number): Points {
  const ratio = most < COARSE ? most : most - most % COARSE;
  // Blocks keep their samples as the span moves, so that a trace does not shimmer.
  const start = first - first % ratio;
  const end = Math.min(timing.length, Math.ceil(last / ratio) * ratio);
  const edges = [];
  for (let edge = start; edge < end; edge += ratio) edges.push(edge);
  edges.push(end);
  return { ...placesOf(timing, edges), of: (overview) => overview.ofBlocks({ start, end, ratio }) };
}

/** Each column has its first sample, those between, and its last: the way in and out stays true. */
function timedPoints(timing: Timing, start: number, end: number, span: Span, columns: number) {
  const [from, to] = span;
  const edges = new Set([start, end]);
  for (let column = 0; column <= columns; column++) {
    const index = indexAt(timing, from + (to - from) * column / columns);
    for (const edge of [index - 1, index, index + 1]) {
      if (edge > start && edge < end) edges.add(edge);
    }
  }
  const sorted = [...edges].sort((a, b) => a - b);
  const of: Points["of"] = (overview) => overview.ofRuns(sorted);
  return { ...placesOf(timing, sorted), of };
}

/** The points of a span that is `columns` wide. */
export function pointsOf(timing: Timing, span: Span, columns: number): Points {
  const [first, last] = samplesIn(timing, span);
  // One sample beyond each side lets the trace run to the edge.
  const start = Math.max(0, first - 1);
  const end = Math.min(timing.length, last + 1);
  if (!timing.even && end - start > 3 * columns) {
    return timedPoints(timing, start, end, span, columns);
  }
  const perColumn = timing.even ? (span[1] - span[0]) / columns / timing.sampleInterval : 1;
  const ratio = Math.max(1, Math.min(timing.length, Math.floor(perColumn)));
  return equalPoints(timing, start, end, ratio);
}
