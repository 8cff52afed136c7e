/** One channel against another, each at the scale that it has on the screen. */

import { signal } from "@preact/signals";
import { limitsOf, shownScale } from "../../state/scale.ts";
import { lookOf } from "../../state/state.ts";
import { readings, state, view } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";
import { Axis } from "./axis.ts";
import { Canvas } from "./canvas.tsx";
import { labelAcross, labelDown } from "./labels.ts";
import { across, down, frame, INK, type Pen, type Size, within } from "./pen.ts";

const MARGIN = { left: 72, right: 24, top: 8, bottom: 24 };
/** So few samples are drawn larger. None are joined, since the way between them is not known. */
const FEW = 1000;

const size = signal<Size>({ width: 0, height: 0 });

function axisOf(name: string, start: number, length: number) {
  const { base, unit } = view.value!.traces.find((trace) => trace.name === name)!;
  const scale = shownScale(base, lookOf(state.value, name));
  const axis = new Axis(limitsOf(scale), start, length);
  return { axis, ticks: axis.ticks(axis.stepFrom(scale.perDivision, 10), unit) };
}

function paint(pen: Pen, { width, height }: Size): void {
  const xy = view.value?.xy;
  const side = Math.min(width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom);
  if (!xy || side <= 0) return;
  const box = { left: MARGIN.left, top: MARGIN.top, width: side, height: side };
  const x = axisOf(xy.x, box.left, side);
  const y = axisOf(xy.y, box.top + side, -side);
  for (const { value, pixel } of x.ticks) down(pen, box, pixel, value ? INK.grid : INK.zero);
  for (const { value, pixel } of y.ticks) across(pen, box, pixel, value ? INK.grid : INK.zero);
  labelAcross(pen, x.ticks, box, colourOf(xy.x));
  labelDown(pen, y.ticks, box, box.left - 8, colourOf(xy.y));
  frame(pen, box);
  within(pen, box, () => {
    const dot = xy.xs.length < FEW ? 2.5 : 1.5;
    const drawn = new Set<number>();
    pen.fillStyle = INK.bright;
    for (let i = 0; i < xy.xs.length; i++) {
      const left = Math.round(x.axis.pixelOf(xy.xs[i]));
      const top = Math.round(y.axis.pixelOf(xy.ys[i]));
      const place = top * width + left;
      if (left < 0 || left >= width || drawn.has(place)) continue;
      drawn.add(place);
      pen.fillRect(left - dot / 2, top - dot / 2, dot, dot);
    }
  });
}

function Caption() {
  const xy = readings.value?.xy;
  const name = (own: string) => <strong style={{ color: colourOf(own) }}>{labelOf(own)}</strong>;
  return (
    <p class="caption">
      {xy ? <span>{name(xy.y)} against {name(xy.x)}</span> : <span>XY needs two channels.</span>}
      {xy?.note && <span>{xy.note}</span>}
    </p>
  );
}

export function XyPlot() {
  return (
    <div id="xy" class="pane">
      <Caption />
      <div class="plot">
        <Canvas label="The XY plot" size={size} paint={paint} />
      </div>
    </div>
  );
}
