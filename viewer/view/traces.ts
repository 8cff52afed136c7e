/** Renders the traces of the screen, of the overview strip above it, and of the reference. */

import type { Waveform } from "../../signal/types.ts";
import type { OverviewView, ReferenceView, TraceView, View } from "../protocol.ts";
import type { Interval } from "../state/scale.ts";
import type { State } from "../state/state.ts";
import { decimate } from "./decimate.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import type { History } from "./history.ts";

/** Channels that were saved for comparison with later captures. */
export interface Reference {
  readonly displayed: DisplayedCapture;
  readonly waveforms: readonly Waveform[];
  /** The history that they came from. Its file must be kept while they are shown. */
  readonly history: History;
}

/** Lists the times of the gaps within a span, with at most one in each column. */
function listGapTimes({ capture }: DisplayedCapture, [from, to]: Interval, columns: number) {
  const times = capture.gaps.map((index) => capture.timeAt(index))
    .filter((time) => time >= from && time <= to);
  const toColumn = (time: number) => Math.floor(columns * (time - from) / (to - from));
  return times.filter((time, i) => i === 0 || toColumn(time) !== toColumn(times[i - 1]));
}

/** Renders the visible channels and lines. `getExtras` adds what depends on other captures. */
export function renderTraces(
  displayed: DisplayedCapture,
  state: State,
  span: Interval,
  columns: number,
  getExtras: (waveform: Waveform) => Pick<TraceView, "baseScale" | "persistence">,
): Pick<View, "times" | "breaks" | "traces" | "digital" | "gaps"> {
  const { times, breaks, reduce } = decimate(displayed.capture, span, columns);
  const traces = displayed.listVisibleWaveforms(state).map((waveform) => ({
    name: waveform.name,
    unit: waveform.unit,
    overRange: waveform.overRange,
    held: displayed.isHeld(waveform),
    ...reduce(displayed.getIndex(waveform)),
    ...getExtras(waveform),
  }));
  const lines = displayed.listVisibleLines(state);
  const digital = lines.length > 0 ? { lines, ...reduce(displayed.getDigitalIndex()!) } : undefined;
  return { times, breaks, traces, digital, gaps: listGapTimes(displayed, span, columns) };
}

/** Renders the overview strip. It shows the digital lines only if no channel is visible. */
export function renderOverview(
  displayed: DisplayedCapture,
  state: State,
  fullSpan: Interval,
  columns: number,
): OverviewView {
  const waveforms = displayed.listVisibleWaveforms(state);
  const names = waveforms.map(({ name }) => name);
  return displayed.memoize("overview", [fullSpan, columns, names], () => {
    const { times, breaks, reduce } = decimate(displayed.capture, fullSpan, columns);
    const traces = waveforms.map((waveform) => ({
      name: waveform.name,
      ...reduce(displayed.getIndex(waveform)),
    }));
    const digitalIndex = waveforms.length === 0 ? displayed.getDigitalIndex() : undefined;
    return { times, breaks, traces, words: digitalIndex && reduce(digitalIndex) };
  });
}

/** Renders each reference trace at the scale of its namesake, or of the first in the same unit. */
export function renderReference(
  { displayed, waveforms }: Reference,
  visible: readonly Waveform[],
  span: Interval,
  columns: number,
): ReferenceView {
  const { times, breaks, reduce } = decimate(displayed.capture, span, columns);
  const traces = waveforms.flatMap((saved) => {
    const sameUnit = visible.filter(({ unit }) => unit === saved.unit);
    const partner = sameUnit.find(({ name }) => name === saved.name) ?? sameUnit[0];
    if (!partner) return [];
    return {
      name: saved.name,
      scaleChannel: partner.name,
      held: displayed.isHeld(saved),
      ...reduce(displayed.getIndex(saved)),
    };
  });
  return { times, breaks, traces };
}
