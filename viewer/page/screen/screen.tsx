/** The screen, with its wheel, drag and double-click gestures. */

import { effect } from "@preact/signals";
import { MAX_COLUMNS } from "../../protocol.ts";
import { clamp, DIVISIONS } from "../../state/scale.ts";
import { getCurrentSpan, resetZoom, showSpan, zoomTime, zoomVertically } from "../actions.ts";
import { columns } from "../client/poll.ts";
import { computedByValue, state, status, view } from "../client/store.ts";
import { Canvas } from "../plots/canvas.tsx";
import { getLocalPosition, trackDrag } from "./drag.ts";
import { Handles } from "./handles.tsx";
import { screenLayout, screenSize } from "./layout.ts";
import { paintScreen } from "./paint.ts";

/** The wheel travel that zooms time by a factor of two, and a channel by one 1-2-5 step. */
const TIME_ZOOM_WHEEL_PX = 400;
const VERTICAL_ZOOM_WHEEL_PX = 100;

/** The pixels in one line, for a browser that reports the wheel in lines. */
const WHEEL_LINE_PX = 33;

/** The decoded bus needs about the height of this many digital lines. */
const BUS_ROWS = 2;

effect(() => {
  // The canvas is wider than the traces, so no point is wider than a device pixel.
  const width = Math.ceil(screenSize.value.width * devicePixelRatio);
  if (width > 0) columns.value = Math.min(MAX_COLUMNS, width);
});

/** A touchpad sends many small movements, which add up to one vertical step. */
let pendingWheelPixels = 0;

/** Zooms time. Over an axis or with Shift, it magnifies the channel of that axis. */
function onWheel(event: WheelEvent): void {
  const layout = screenLayout.peek();
  if (!layout) return;
  event.preventDefault();
  const { box, lanes } = layout;
  const { x, y } = getLocalPosition(event);
  const unitPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PX;
  const pixels = (event.deltaY || event.deltaX) * unitPixels;
  const side = x > box.left + box.width ? "right" : "left";
  const isOverAxis = side === "right" || x < box.left;
  if (!event.shiftKey && !isOverAxis) {
    return zoomTime(2 ** (-pixels / TIME_ZOOM_WHEEL_PX), (x - box.left) / box.width);
  }
  const lane = lanes.find(({ labelSide, box }) =>
    labelSide === side && y >= box.top && y <= box.top + box.height
  );
  pendingWheelPixels += pixels;
  if (!lane || Math.abs(pendingWheelPixels) < VERTICAL_ZOOM_WHEEL_PX) return;
  const anchor = DIVISIONS * (0.5 - clamp((y - lane.box.top) / lane.box.height, 0, 1));
  zoomVertically(lane.trace, -Math.sign(pendingWheelPixels), anchor);
  pendingWheelPixels = 0;
}

function startPan(press: PointerEvent): void {
  const box = screenLayout.peek()?.box;
  if (!box || !state.peek().span) return;
  const [from, to] = getCurrentSpan();
  const duration = to - from;
  trackDrag(press, (dx) => showSpan(from - dx / box.width * duration, duration));
}

const placeholder = computedByValue(() => {
  if (view.value || status.value === "file") return undefined;
  return status.value === "stopped" ? "Press Run to capture." : "Waiting for the first capture…";
});

/** The style sheet makes the screen taller for each digital line, and for the bus. */
const rowCount = computedByValue(() => {
  const lineCount = view.value?.digital?.lines.length ?? 0;
  return view.value?.decoded ? lineCount + BUS_ROWS : lineCount;
});

/** The browser tests find the traces by this box. */
const traceBox = computedByValue(() => screenLayout.value?.box);

/** The main canvas and the handles over it. */
export function Screen() {
  return (
    <div
      id="screen"
      style={{ "--rows": rowCount.value }}
      data-box={JSON.stringify(traceBox.value)}
      onWheel={onWheel}
      onPointerDown={startPan}
      onDblClick={resetZoom}
    >
      <Canvas label="The traces" size={screenSize} paint={paintScreen} />
      <Handles />
      {placeholder.value && <p>{placeholder.value}</p>}
    </div>
  );
}
