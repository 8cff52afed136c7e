/** All of the capture in a strip, which shows where the zoom is and moves it. */

import { signal } from "@preact/signals";
import { limitsOf } from "../../state/scale.ts";
import { currentSpan, showSpan } from "../actions.ts";
import { state, steady } from "../link/store.ts";
import { colourOf, LINE_COLOUR } from "../names.ts";
import { Axis } from "../plots/axis.ts";
import { Canvas } from "../plots/canvas.tsx";
import { drawLine } from "../plots/logic.ts";
import { clamp, frame, type Pen, type Size, within } from "../plots/pen.ts";
import { drawTrace } from "../plots/trace.ts";
import { drag, placeOf } from "./drag.ts";
import { type Layout, layout } from "./layout.ts";

const MOST_LINES = 4;
const NARROWEST = 3;

const size = signal<Size>({ width: 0, height: 0 });

const axisOf = ({ view, box }: Layout) => new Axis(view.whole, box.left, box.width);

function paint(pen: Pen, { height }: Size): void {
  const shown = layout.value;
  if (!shown) return;
  const { overview, traces } = shown.view;
  const box = { ...shown.box, top: 1, height: height - 2 };
  const x = axisOf(shown);
  frame(pen, box);
  within(pen, box, () => {
    pen.globalAlpha = 0.6;
    for (const [place, trace] of overview.traces.entries()) {
      const y = new Axis(limitsOf(traces[place].base), box.top + box.height, -box.height);
      const curve = { ...overview, ...trace, held: traces[place].held };
      drawTrace(pen, curve, { box, x, y }, colourOf(trace.name));
    }
    const lines = overview.words ? shown.lines.slice(0, MOST_LINES) : [];
    for (const [place, { bit }] of lines.entries()) {
      const pitch = box.height / lines.length;
      const row = { ...box, top: box.top + place * pitch, height: pitch };
      drawLine(pen, { ...overview, ...overview.words! }, bit, row, x, LINE_COLOUR);
    }
  });
}

function grab(press: PointerEvent): void {
  const shown = layout.peek();
  if (!shown || !state.peek().span) return;
  const [from, to] = currentSpan();
  const { x } = placeOf(press);
  const centre = (right: number) =>
    showSpan(axisOf(shown).valueAt(x + right) - (to - from) / 2, to - from);
  centre(0);
  drag(press, centre);
}

const zoomed = steady(() => {
  const shown = layout.value;
  const { span } = state.value;
  if (!shown || !span) return undefined;
  const { left, width } = shown.box;
  const [from, to] = span.map((time) => clamp(axisOf(shown).pixelOf(time), left, left + width));
  return { left: `${from}px`, width: `${Math.max(NARROWEST, to - from)}px` };
});

export function Overview() {
  return (
    <div id="overview" onPointerDown={grab}>
      <Canvas label="All of the capture" size={size} paint={paint} />
      {zoomed.value && <div id="zoom" style={zoomed.value} />}
    </div>
  );
}
