/** Where everything is on the screen. */

import { computed, signal } from "@preact/signals";
import type { TraceView, View } from "../../protocol.ts";
import { limitsOf, roundStep, shownScale } from "../../state/scale.ts";
import { lookOf } from "../../state/state.ts";
import { selected } from "../actions.ts";
import { state, view } from "../link/store.ts";
import { labelOf } from "../names.ts";
import { Axis, type Tick } from "../plots/axis.ts";
import { widestOf } from "../plots/labels.ts";
import { type Box, clamp, type Size, widthOf } from "../plots/pen.ts";

/** The strips beside and above the traces, which hold the handles. */
export const STRIP = 22;
const TIME_LABELS = 24;
const BUS_HEIGHT = 30;
const LINE_HEIGHT = { beside: 18, alone: 72 };
/** Beside channels, the digital lines get at most this share of the height. */
const LINES_SHARE = 0.6;
const MARGIN = { least: 72, most: 150, step: 14, bare: 30 };
const MOST_TIME_DIVISIONS = 12;
const FINEST_GRID = 12;
const LANE_GAP = 6;

/** One channel's place. Unless they are stacked, all have the same box. */
export interface Lane {
  readonly trace: TraceView;
  readonly box: Box;
  readonly y: Axis;
  /** The height of a division as it is drawn. */
  readonly step: number;
  readonly ticks: readonly Tick[];
  /** Where its labels are. The one on the left also has the grid. */
  readonly side?: "left" | "right";
}

export interface Layout {
  readonly view: View;
  /** All that shares the time axis. */
  readonly box: Box;
  readonly x: Axis;
  readonly timeStep: number;
  readonly lanes: readonly Lane[];
  readonly lines: readonly { readonly name: string; readonly bit: number; readonly box: Box }[];
  readonly bus?: Box;
}

export const screenSize = signal<Size>({ width: 0, height: 0 });

function lanesIn(traces: readonly TraceView[], top: number, height: number) {
  const { stacked } = state.value.display;
  const other = traces.find((trace) => trace !== selected.value);
  const pitch = stacked ? (height + LANE_GAP) / traces.length : 0;
  return traces.map((trace, place) => {
    const own = {
      top: Math.round(top + place * pitch),
      height: Math.max(1, stacked ? Math.round(pitch - LANE_GAP) : height),
    };
    const scale = shownScale(trace.base, lookOf(state.value, trace.name));
    const y = new Axis(limitsOf(scale), own.top + own.height, -own.height);
    const step = y.stepFrom(scale.perDivision, FINEST_GRID);
    const isLeft = stacked || trace === selected.value;
    const side: Lane["side"] = isLeft ? "left" : trace === other ? "right" : undefined;
    return { trace, own, y, step, ticks: y.ticks(step, trace.unit), side };
  });
}

/** Room for labels, in steps so that it does not twitch. */
function marginFor(widths: number[]): number {
  if (widths.length === 0) return MARGIN.bare;
  const needed = Math.max(...widths) + STRIP + 8;
  return clamp(Math.ceil(needed / MARGIN.step) * MARGIN.step, MARGIN.least, MARGIN.most);
}

function layoutOf(view: View, size: Size): Layout {
  const { traces, digital, decoded, span } = view;
  const lines = digital?.lines ?? [];
  const busHeight = decoded ? BUS_HEIGHT : 0;
  const room = Math.max(40, size.height - STRIP - TIME_LABELS - busHeight);
  const lineHeight = traces.length > 0
    ? Math.min(LINE_HEIGHT.beside, LINES_SHARE * room / lines.length)
    : Math.min(LINE_HEIGHT.alone, room / lines.length);
  const linesHeight = Math.round(lines.length * lineHeight);
  const lanesHeight = traces.length > 0 || lines.length === 0 ? room - linesHeight : 0;
  const lanes = lanesIn(traces, STRIP, lanesHeight);

  const widthsOn = (side: Lane["side"]) =>
    lanes.filter((lane) => lane.side === side).map(({ ticks }) => widestOf(ticks));
  const names = lines.map(({ name }) => widthOf(labelOf(name)) - STRIP / 2);
  const left = marginFor([0, ...widthsOn("left"), ...names]);
  const width = Math.max(40, size.width - left - marginFor(widthsOn("right")));
  const boxAt = (top: number, height: number) => ({ left, top, width, height });
  const linesTop = STRIP + lanesHeight;
  return {
    view,
    box: boxAt(STRIP, lanesHeight + linesHeight + busHeight),
    x: new Axis(span, left, width),
    timeStep: roundStep((span[1] - span[0]) / MOST_TIME_DIVISIONS),
    lanes: lanes.map(({ own, ...lane }) => ({ ...lane, box: boxAt(own.top, own.height) })),
    lines: lines.map((line, i) => ({ ...line, box: boxAt(linesTop + i * lineHeight, lineHeight) })),
    bus: decoded && boxAt(linesTop + linesHeight, busHeight),
  };
}

export const layout = computed(() => view.value && layoutOf(view.value, screenSize.value));

/** The lane of a channel, if it is shown. */
export function laneOf({ lanes }: Layout, name: string): Lane | undefined {
  return lanes.find(({ trace }) => trace.name === name);
}
