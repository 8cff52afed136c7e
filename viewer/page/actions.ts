/** What a button, a key or the pointer does to the view. */

import { computed } from "@preact/signals";
import type { TraceView } from "../protocol.ts";
import { DIVISIONS, roundStep, roundTo, shownScale } from "../state/scale.ts";
import { lookOf, type Span } from "../state/state.ts";
import {
  act,
  change,
  glide,
  historyIndex,
  isLive,
  isRunning,
  outline,
  showCapture,
  state,
  view,
} from "./link/store.ts";

export const FASTEST = 5e-9, SLOWEST = 50;
/** Zoom ends at this many samples on the screen, or where a double runs out of digits. */
const FEWEST_SAMPLES = 4;
const FINEST_SHARE = 1e-12;
const MOST_ZOOM = 30;

/** The channel that has the left axis. */
export const selected = computed(() => {
  const traces = view.value?.traces ?? [];
  return traces.find(({ name }) => name === state.value.display.selected) ?? traces.at(0);
});

/** The times on the screen, with a zoom that is still on its way. */
export function currentSpan(): Span {
  return state.peek().span ?? view.peek()?.whole ?? [0, 1];
}

/** Shows these times, as far as they are within the whole. */
export function showSpan(from: number, length: number): void {
  const [first, last] = view.peek()?.whole ?? [0, 1];
  if (length >= (last - first) * (1 - 1e-9)) return glide({ span: null });
  const start = Math.max(first, Math.min(last - length, from));
  glide({ span: [start, start + length] });
}

/** Zooms in by `factor`, and keeps the time that is at this share of the screen in its place. */
export function zoomTime(factor: number, share = 0.5): void {
  const shown = view.peek();
  if (!shown) return;
  const [from, to] = currentSpan();
  const least = Math.max(
    shown.even ? FEWEST_SAMPLES * shown.sampleInterval : 0,
    FINEST_SHARE * Math.max(...shown.whole.map(Math.abs)),
  );
  const length = Math.max(Math.min(least, to - from), (to - from) / factor);
  showSpan(from + share * (to - from - length), length);
}

/** Moves the view by a share of its width. */
export function pan(share: number): void {
  const [from, to] = currentSpan();
  showSpan(from + share * (to - from), to - from);
}

/** Magnifies a channel by steps of 1, 2 and 5, about a height in divisions from the middle. */
export function zoomLevels(trace: TraceView | undefined, steps: number, height = 0): void {
  if (!trace) return;
  const look = lookOf(state.peek(), trace.name);
  const zoom = Math.max(-MOST_ZOOM, Math.min(MOST_ZOOM, (look.zoom ?? 0) + steps));
  const before = shownScale(trace.base, look);
  const { perDivision } = shownScale(trace.base, { zoom });
  const kept = before.centre + height * before.perDivision;
  const shift = roundTo(height - (kept - trace.base.centre) / perDivision, 0.01);
  glide({ looks: { [trace.name]: { zoom, shift } } });
}

/** Undoes every zoom and shift. */
export function showAll(): void {
  const names = Object.keys(state.peek().looks);
  const looks = Object.fromEntries(names.map((name) => [name, { zoom: null, shift: null }]));
  change({ span: null, looks });
}

export function stepTimebase(steps: number): void {
  if (!isLive.peek()) return;
  const perDivision = roundStep(state.peek().timebase.perDivision, steps);
  if (perDivision >= FASTEST && perDivision <= SLOWEST) glide({ timebase: { perDivision } });
}

export function stepHistory(steps: number): void {
  const { count } = outline.peek().history;
  const index = historyIndex.peek() + steps;
  if (index >= 0 && index < count) showCapture(index);
}

export function runOrStop(): void {
  act(isRunning.peek() ? "stop" : "run");
}

/** Switches the time cursors. They come on where they can be seen. */
export function setTimeCursors(on: boolean): void {
  if (!on) return change({ cursors: { time: false } });
  const [from, to] = currentSpan();
  const at = (share: number) => roundTo(from + share * (to - from), (to - from) / 100);
  change({ cursors: { time: true, time1: at(0.3), time2: at(0.7) } });
}

/** The same for the level cursors, on a channel. */
export function setLevelCursors(on: boolean, trace = selected.peek()): void {
  if (!on || !trace) return change({ cursors: { level: false } });
  const { centre, perDivision } = shownScale(trace.base, lookOf(state.peek(), trace.name));
  const at = (share: number) => roundTo(centre + share * DIVISIONS * perDivision, perDivision / 10);
  change({ cursors: { level: true, channel: trace.name, level1: at(-0.2), level2: at(0.2) } });
}
