/** The operations on the view that buttons, keys and the pointer have in common. */

import { computed } from "@preact/signals";
import type { TraceView } from "../protocol.ts";
import {
  clamp,
  DIVISIONS,
  type Interval,
  roundToResolution,
  roundUpTo125,
  zoomScale,
} from "../state/scale.ts";
import { getAppearance, MAX_ZOOM_STEPS } from "../state/state.ts";
import {
  change,
  changeCoalesced,
  historyIndex,
  isRunning,
  perform,
  sessionSummary,
  showCapture,
  showsScope,
  state,
  view,
} from "./client/store.ts";

/** The fastest timebase that is offered. */
export const MIN_SECONDS_PER_DIVISION = 5e-9;

/** The slowest timebase that is offered. */
export const MAX_SECONDS_PER_DIVISION = 50;

const MIN_VISIBLE_SAMPLES = 4;

/** A zoom narrower than this fraction of the times themselves would exhaust a double's digits. */
const MIN_RELATIVE_DURATION = 1e-12;

/** A zoom this close to the full span is no zoom. */
const FULL_SPAN_TOLERANCE = 1e-9;

/** The channel that has the left axis. */
export const selectedTrace = computed(() => {
  const traces = view.value?.traces ?? [];
  return traces.find(({ name }) => name === state.value.display.selected) ?? traces.at(0);
});

function getFullSpan(): Interval {
  return view.peek()?.fullSpan ?? [0, 1];
}

/** Returns the times on the screen, including a zoom that the server has yet to confirm. */
export function getCurrentSpan(): Interval {
  return state.peek().span ?? getFullSpan();
}

/** Zooms to `duration` seconds from `from`, moved if necessary to lie within the full span. */
export function showSpan(from: number, duration: number): void {
  const [first, last] = getFullSpan();
  if (duration >= (last - first) * (1 - FULL_SPAN_TOLERANCE)) {
    return changeCoalesced({ span: null });
  }
  const start = clamp(from, first, last - duration);
  changeCoalesced({ span: [start, start + duration] });
}

/** Zooms in by `factor`. The time at the fraction `anchor` of the screen stays in place. */
export function zoomTime(factor: number, anchor = 0.5): void {
  const current = view.peek();
  if (!current) return;
  const [from, to] = getCurrentSpan();
  const duration = to - from;
  const minDuration = Math.max(
    current.hasSampleRate ? MIN_VISIBLE_SAMPLES * current.sampleInterval : 0,
    MIN_RELATIVE_DURATION * Math.max(...current.fullSpan.map(Math.abs)),
  );
  const nextDuration = Math.max(Math.min(minDuration, duration), duration / factor);
  showSpan(from + anchor * (duration - nextDuration), nextDuration);
}

/** Moves the zoom later by a fraction of its width. */
export function pan(fraction: number): void {
  const [from, to] = getCurrentSpan();
  showSpan(from + fraction * (to - from), to - from);
}

/** Magnifies a trace by 1-2-5 steps. The level `anchor` divisions above the middle stays in place. */
export function zoomVertically(trace: TraceView | undefined, steps: number, anchor = 0): void {
  if (!trace) return;
  const { name, baseScale } = trace;
  const appearance = getAppearance(state.peek(), name);
  const zoom = clamp((appearance.zoom ?? 0) + steps, -MAX_ZOOM_STEPS, MAX_ZOOM_STEPS);
  const previous = zoomScale(baseScale, appearance);
  const anchorLevel = previous.centre + anchor * previous.perDivision;
  const { perDivision } = zoomScale(baseScale, { zoom });
  const shift = roundToResolution(anchor - (anchorLevel - baseScale.centre) / perDivision, 0.01);
  changeCoalesced({ appearance: { [name]: { zoom, shift } } });
}

/** Undoes every zoom and shift. */
export function resetZoom(): void {
  const names = Object.keys(state.peek().appearance);
  const appearance = Object.fromEntries(names.map((name) => [name, { zoom: null, shift: null }]));
  change({ span: null, appearance });
}

/** Makes the timebase slower by 1-2-5 steps. */
export function stepTimebase(steps: number): void {
  if (!showsScope.peek()) return;
  const perDivision = roundUpTo125(state.peek().timebase.perDivision, steps);
  if (perDivision < MIN_SECONDS_PER_DIVISION || perDivision > MAX_SECONDS_PER_DIVISION) return;
  changeCoalesced({ timebase: { perDivision } });
}

/** Shows a later capture of the history, or an earlier one if `steps` is negative. */
export function stepHistory(steps: number): void {
  const index = historyIndex.peek() + steps;
  if (index >= 0 && index < sessionSummary.peek().history.count) showCapture(index);
}

/** Runs a stopped scope, and stops a running one. */
export function toggleRun(): void {
  perform(isRunning.peek() ? "stop" : "run");
}

/** Switches the time cursors. They appear at 30% and 70% of the screen. */
export function setTimeCursors(on: boolean): void {
  if (!on) return change({ cursors: { time: false } });
  const [from, to] = getCurrentSpan();
  const timeAt = (fraction: number) =>
    roundToResolution(from + fraction * (to - from), (to - from) / 100);
  change({ cursors: { time: true, time1: timeAt(0.3), time2: timeAt(0.7) } });
}

/** Switches the level cursors. They appear on `trace`, at 30% and 70% of the screen. */
export function setLevelCursors(on: boolean, trace = selectedTrace.peek()): void {
  if (!on || !trace) return change({ cursors: { level: false } });
  const channel = trace.name;
  const { centre, perDivision } = zoomScale(trace.baseScale, getAppearance(state.peek(), channel));
  const levelAt = (fraction: number) =>
    roundToResolution(centre + (fraction - 0.5) * DIVISIONS * perDivision, perDivision / 10);
  change({ cursors: { level: true, channel, level1: levelAt(0.3), level2: levelAt(0.7) } });
}
