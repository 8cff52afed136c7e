/** The points of the screen, of the overview above it, and of the reference. */

import type { Waveform } from "../../signal/waveform.ts";
import type { TraceView, View } from "../protocol.ts";
import type { Span, State } from "../state/state.ts";
import type { History } from "./history.ts";
import { pointsOf } from "./points.ts";
import type { Scene } from "./scene.ts";

/** Channels that were kept to compare with, and the captures that they were among. */
export interface Reference {
  readonly scene: Scene;
  readonly waveforms: readonly Waveform[];
  readonly history: History;
}

/** The times of the gaps in a span, one for each column at most. */
function gapsIn({ capture }: Scene, [from, to]: Span, columns: number): number[] {
  const times = capture.gaps.map((index) => capture.timeAt(index))
    .filter((time) => time >= from && time <= to);
  const columnOf = (time: number) => Math.floor(columns * (time - from) / (to - from));
  return times.filter((time, i) => columnOf(time) !== columnOf(times[i - 1]));
}

/** The shown channels and lines. `dress` gives what a channel has beside its points. */
export function tracesOf(
  scene: Scene,
  state: State,
  span: Span,
  columns: number,
  dress: (waveform: Waveform) => Pick<TraceView, "base" | "density">,
): Pick<View, "times" | "breaks" | "traces" | "digital" | "gaps"> {
  const { times, breaks, of } = pointsOf(scene.capture, span, columns);
  const lines = scene.shownLines(state);
  return {
    times,
    breaks,
    traces: scene.shown(state).map((waveform) => ({
      name: waveform.name,
      unit: waveform.unit,
      overRange: waveform.overRange,
      held: scene.holds(waveform),
      ...of(scene.overviewOf(waveform)),
      ...dress(waveform),
    })),
    digital: lines.length > 0 ? { lines, ...of(scene.words!) } : undefined,
    gaps: gapsIn(scene, span, columns),
  };
}

/** All of the screen's time, for the strip above it. The digital lines stand in where there is no channel. */
export function overviewOf(
  scene: Scene,
  state: State,
  whole: Span,
  columns: number,
): View["overview"] {
  const shown = scene.shown(state);
  return scene.keep("overview", [whole, columns, shown.map(({ name }) => name)], () => {
    const { times, breaks, of } = pointsOf(scene.capture, whole, columns);
    const traces = shown.map((own) => ({ name: own.name, ...of(scene.overviewOf(own)) }));
    const words = shown.length === 0 ? scene.words : undefined;
    return { times, breaks, traces, words: words && of(words) };
  });
}

/** Each kept channel goes on the scale of its namesake, or else of the first in the same unit. */
export function referenceOf(
  { scene, waveforms }: Reference,
  shown: readonly Waveform[],
  span: Span,
  columns: number,
): View["reference"] {
  const { times, breaks, of } = pointsOf(scene.capture, span, columns);
  const traces = waveforms.flatMap((kept) => {
    const alike = shown.filter(({ unit }) => unit === kept.unit);
    const on = alike.find(({ name }) => name === kept.name) ?? alike[0];
    if (!on) return [];
    return { name: kept.name, on: on.name, held: scene.holds(kept), ...of(scene.overviewOf(kept)) };
  });
  return { times, breaks, traces };
}
