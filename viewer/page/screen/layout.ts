/** Lays out the screen: from the top, the analog lanes, the digital lines and the decoded bus. */

import { computed, signal } from "@preact/signals";
import type { TraceView, View } from "../../protocol.ts";
import { clamp, getScaleLimits, roundUpTo125, zoomScale } from "../../state/scale.ts";
import { getAppearance } from "../../state/state.ts";
import { selectedTrace } from "../actions.ts";
import { getLabel } from "../channels.ts";
import { state, view } from "../client/store.ts";
import { Axis, measureWidestLabel, type Tick } from "../plots/axis.ts";
import { type Box, measureText, type Size } from "../plots/draw.ts";
import { Y_LABEL_OFFSET_PX } from "../plots/labels.ts";

/** The width of the strips beside and above the traces, which hold the handles. */
export const HANDLE_STRIP_PX = 22;

const TIME_LABELS_HEIGHT_PX = 24;
const BUS_HEIGHT_PX = 30;
const LANE_GAP_PX = 6;
const MIN_PLOT_SIZE_PX = 40;
const MIN_GRID_SPACING_PX = 12;
const MAX_TIME_DIVISIONS = 12;
const MAX_LINE_HEIGHT_PX = { withAnalog: 18, alone: 72 };

/** With analog channels, the digital lines get at most this fraction of the height. */
const MAX_DIGITAL_FRACTION = 0.6;

/** A side margin grows in steps, so that it does not jitter as its labels change. */
const SIDE_MARGIN_PX = { min: 72, max: 150, step: 14, unlabelled: 30 };

/** The area of one analog channel. Unless the channels are stacked, all have the same box. */
export interface Lane {
  readonly trace: TraceView;
  readonly box: Box;
  readonly y: Axis;
  /** The difference in value between grid lines. */
  readonly step: number;
  readonly ticks: readonly Tick[];
  /** Where its labels are, if it has any. A lane with labels on the left also draws the grid. */
  readonly labelSide?: "left" | "right";
}

/** The positions of everything on the screen. */
export interface Layout {
  readonly view: View;
  /** The box around everything that has the time axis. */
  readonly box: Box;
  readonly x: Axis;
  readonly timeStep: number;
  readonly lanes: readonly Lane[];
  readonly lines: readonly { readonly name: string; readonly bit: number; readonly box: Box }[];
  readonly bus?: Box;
}

/** A lane before the margins are known, since they depend on its labels. */
type VerticalLane = Omit<Lane, "box"> & Pick<Box, "top" | "height">;

/** The size of the screen's canvas. */
export const screenSize = signal<Size>({ width: 0, height: 0 });

function chooseLabelSide(trace: TraceView, traces: readonly TraceView[]): Lane["labelSide"] {
  if (state.value.display.stacked || trace === selectedTrace.value) return "left";
  const firstUnselected = traces.find((each) => each !== selectedTrace.value);
  return trace === firstUnselected ? "right" : undefined;
}

function layOutLanes(traces: readonly TraceView[], totalHeight: number): VerticalLane[] {
  const { stacked } = state.value.display;
  const pitch = stacked ? (totalHeight + LANE_GAP_PX) / traces.length : 0;
  const height = Math.max(1, stacked ? Math.round(pitch - LANE_GAP_PX) : totalHeight);
  return traces.map((trace, i) => {
    const top = Math.round(HANDLE_STRIP_PX + i * pitch);
    const scale = zoomScale(trace.baseScale, getAppearance(state.value, trace.name));
    const y = new Axis(getScaleLimits(scale), top + height, -height);
    const step = y.widenStep(scale.perDivision, MIN_GRID_SPACING_PX);
    const ticks = y.listTicks(step, trace.unit);
    return { trace, top, height, y, step, ticks, labelSide: chooseLabelSide(trace, traces) };
  });
}

function getSideMargin(labelWidths: number[]): number {
  const { min, max, step, unlabelled } = SIDE_MARGIN_PX;
  if (labelWidths.length === 0) return unlabelled;
  const needed = Math.max(...labelWidths) + HANDLE_STRIP_PX + Y_LABEL_OFFSET_PX;
  return clamp(Math.ceil(needed / step) * step, min, max);
}

function createLayout(view: View, size: Size): Layout {
  const { traces, digital, decoded, span } = view;
  const lines = digital?.lines ?? [];
  const busHeight = decoded ? BUS_HEIGHT_PX : 0;
  const reservedHeight = HANDLE_STRIP_PX + TIME_LABELS_HEIGHT_PX + busHeight;
  const freeHeight = Math.max(MIN_PLOT_SIZE_PX, size.height - reservedHeight);
  const lineHeight = traces.length > 0
    ? Math.min(MAX_LINE_HEIGHT_PX.withAnalog, MAX_DIGITAL_FRACTION * freeHeight / lines.length)
    : Math.min(MAX_LINE_HEIGHT_PX.alone, freeHeight / lines.length);
  const digitalHeight = Math.round(lines.length * lineHeight);
  const isDigitalOnly = traces.length === 0 && lines.length > 0;
  const analogHeight = isDigitalOnly ? 0 : freeHeight - digitalHeight;
  const lanes = layOutLanes(traces, analogHeight);

  const measureLabels = (side: Lane["labelSide"]) =>
    lanes.filter(({ labelSide }) => labelSide === side).map(({ ticks }) =>
      measureWidestLabel(ticks)
    );
  // A digital line has no handle, so its name can extend into the strip.
  const nameWidths = lines.map(({ name }) => measureText(getLabel(name)) - HANDLE_STRIP_PX / 2);
  const left = getSideMargin([0, ...measureLabels("left"), ...nameWidths]);
  const right = getSideMargin(measureLabels("right"));
  const width = Math.max(MIN_PLOT_SIZE_PX, size.width - left - right);
  const toBox = (top: number, height: number) => ({ left, top, width, height });
  const digitalTop = HANDLE_STRIP_PX + analogHeight;
  return {
    view,
    box: toBox(HANDLE_STRIP_PX, analogHeight + digitalHeight + busHeight),
    x: new Axis(span, left, width),
    timeStep: roundUpTo125((span[1] - span[0]) / MAX_TIME_DIVISIONS),
    lanes: lanes.map(({ top, height, ...lane }) => ({ ...lane, box: toBox(top, height) })),
    lines: lines.map((line, i) => ({
      ...line,
      box: toBox(digitalTop + i * lineHeight, lineHeight),
    })),
    bus: decoded && toBox(digitalTop + digitalHeight, busHeight),
  };
}

/** The layout of the current view, unless there is no capture. */
export const screenLayout = computed(() =>
  view.value && createLayout(view.value, screenSize.value)
);

/** Returns a channel's lane, if it is visible. */
export function findLane({ lanes }: Layout, name: string): Lane | undefined {
  return lanes.find(({ trace }) => trace.name === name);
}

/** Lists the lanes in drawing order. The selected channel is last, and so on top. */
export function listLanesBackToFront({ lanes }: Layout): Lane[] {
  const getDepth = ({ labelSide }: Lane) => labelSide === "left" ? 1 : 0;
  return lanes.toSorted((a, b) => getDepth(a) - getDepth(b));
}
