/** The strip above the screen, which shows the whole capture and the position of the zoom. */

import { signal } from "@preact/signals";
import { clamp, getScaleLimits } from "../../state/scale.ts";
import { getCurrentSpan, showSpan } from "../actions.ts";
import { getColour, LINE_COLOUR } from "../channels.ts";
import { computedByValue, state } from "../client/store.ts";
import { Axis } from "../plots/axis.ts";
import { Canvas } from "../plots/canvas.tsx";
import { type Context, drawBorder, drawClipped, type Size } from "../plots/draw.ts";
import { drawDigitalLine } from "../plots/logic.ts";
import { drawTrace } from "../plots/trace.ts";
import { getLocalPosition, trackDrag } from "./drag.ts";
import { type Layout, screenLayout } from "./layout.ts";

const MAX_DIGITAL_LINES = 4;
const MIN_ZOOM_WIDTH_PX = 3;
const TRACE_ALPHA = 0.6;

const size = signal<Size>({ width: 0, height: 0 });

function createTimeAxis({ view, box }: Layout): Axis {
  return new Axis(view.fullSpan, box.left, box.width);
}

function paint(context: Context, { height }: Size): void {
  const layout = screenLayout.value;
  if (!layout) return;
  const { overview, traces } = layout.view;
  const { times, breaks, words } = overview;
  const box = { ...layout.box, top: 1, height: height - 2 };
  const x = createTimeAxis(layout);
  drawBorder(context, box);
  drawClipped(context, box, () => {
    context.globalAlpha = TRACE_ALPHA;
    for (const [i, { name, min, max }] of overview.traces.entries()) {
      const { baseScale, held } = traces[i];
      const y = new Axis(getScaleLimits(baseScale), box.top + box.height, -box.height);
      drawTrace(context, { times, breaks, min, max, held }, { box, x, y }, getColour(name));
    }
    if (!words) return;
    const lines = layout.lines.slice(0, MAX_DIGITAL_LINES);
    const rowHeight = box.height / lines.length;
    for (const [i, { bit }] of lines.entries()) {
      const row = { ...box, top: box.top + i * rowHeight, height: rowHeight };
      drawDigitalLine(context, { times, breaks, ...words }, bit, row, x, LINE_COLOUR);
    }
  });
}

/** Centres the zoom on the pointer for as long as it is pressed. */
function startDrag(press: PointerEvent): void {
  const layout = screenLayout.peek();
  if (!layout || !state.peek().span) return;
  const [from, to] = getCurrentSpan();
  const duration = to - from;
  const { x } = getLocalPosition(press);
  const centreZoom = (dx: number) => {
    showSpan(createTimeAxis(layout).toValue(x + dx) - duration / 2, duration);
  };
  centreZoom(0);
  trackDrag(press, centreZoom);
}

const zoomStyle = computedByValue(() => {
  const layout = screenLayout.value;
  const { span } = state.value;
  if (!layout || !span) return undefined;
  const { left, width } = layout.box;
  const axis = createTimeAxis(layout);
  const [from, to] = span.map((time) => clamp(axis.toPixel(time), left, left + width));
  return { left: `${from}px`, width: `${Math.max(MIN_ZOOM_WIDTH_PX, to - from)}px` };
});

/** The overview strip. */
export function Overview() {
  return (
    <div id="overview" onPointerDown={startDrag}>
      <Canvas label="All of the capture" size={size} paint={paint} />
      {zoomStyle.value && <div id="zoom" style={zoomStyle.value} />}
    </div>
  );
}
