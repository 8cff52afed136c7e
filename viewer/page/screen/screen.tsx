/** The screen, and what the pointer does on it. */

import { effect } from "@preact/signals";
import { DIVISIONS } from "../../state/scale.ts";
import { currentSpan, showAll, showSpan, zoomLevels, zoomTime } from "../actions.ts";
import { columns } from "../link/follow.ts";
import { state, status, steady, view } from "../link/store.ts";
import { Canvas } from "../plots/canvas.tsx";
import { clamp } from "../plots/pen.ts";
import { drag, placeOf } from "./drag.ts";
import { Handles } from "./handles.tsx";
import { layout, screenSize } from "./layout.ts";
import { paintScreen } from "./paint.ts";

/** The pixels of a wheel's turn that halve the time, and that make one vertical step. */
const TIME_TURN = 400, LEVEL_TURN = 100;
const LINE_PIXELS = 33;
const MOST_COLUMNS = 8192;

effect(() => {
  // The canvas is wider than the traces, so that no point is wider than a pixel.
  const width = Math.ceil(screenSize.value.width * devicePixelRatio);
  if (width > 0) columns.value = Math.min(MOST_COLUMNS, width);
});

let turned = 0;

function turn(event: WheelEvent): void {
  const shown = layout.peek();
  if (!shown) return;
  event.preventDefault();
  const { box, lanes } = shown;
  const { x, y } = placeOf(event);
  const pixels = (event.deltaY || event.deltaX) * (event.deltaMode === 0 ? 1 : LINE_PIXELS);
  const side = x > box.left + box.width ? "right" : "left";
  const isOnAxis = side === "right" || x < box.left;
  if (!event.shiftKey && !isOnAxis) {
    return zoomTime(2 ** (-pixels / TIME_TURN), (x - box.left) / box.width);
  }
  const lane = lanes.find(({ side: own, box }) =>
    own === side && y >= box.top && y <= box.top + box.height
  );
  // A touchpad sends many small turns.
  turned += pixels;
  if (!lane || Math.abs(turned) < LEVEL_TURN) return;
  const height = DIVISIONS * (0.5 - clamp((y - lane.box.top) / lane.box.height, 0, 1));
  zoomLevels(lane.trace, -Math.sign(turned), height);
  turned = 0;
}

function grab(press: PointerEvent): void {
  const box = layout.peek()?.box;
  if (!box || !state.peek().span) return;
  const [from, to] = currentSpan();
  drag(press, (right) => showSpan(from - right / box.width * (to - from), to - from));
}

const waiting = steady(() => {
  if (view.value || status.value === "file") return undefined;
  return status.value === "stopped" ? "Press Run to capture." : "Waiting for the first capture…";
});
/** The digital lines and the bus, each of which needs some height. */
const rows = steady(() => (view.value?.digital?.lines.length ?? 0) + (view.value?.decoded ? 2 : 0));
/** Where the traces are, for tests. */
const area = steady(() => layout.value?.box);

export function Screen() {
  return (
    <div
      id="screen"
      style={{ "--rows": rows.value }}
      data-box={JSON.stringify(area.value)}
      onWheel={turn}
      onPointerDown={grab}
      onDblClick={showAll}
    >
      <Canvas label="The traces" size={screenSize} paint={paintScreen} />
      <Handles />
      {waiting.value && <p>{waiting.value}</p>}
    </div>
  );
}
