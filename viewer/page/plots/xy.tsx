/** The XY plot: one channel against another, each at the scale that it has on the screen. */

import { signal } from "@preact/signals";
import type { XyView } from "../../protocol.ts";
import { getScaleLimits, zoomScale } from "../../state/scale.ts";
import { getAppearance } from "../../state/state.ts";
import { getColour, getLabel } from "../channels.ts";
import { readoutView, state, view } from "../client/store.ts";
import { Axis } from "./axis.ts";
import { Canvas } from "./canvas.tsx";
import {
  COLOURS,
  type Context,
  drawBorder,
  drawClipped,
  drawHorizontalLine,
  drawVerticalLine,
  getGridColour,
  type Size,
} from "./draw.ts";
import { drawXLabels, drawYLabels } from "./labels.ts";

const MARGINS_PX = { left: 72, right: 24, top: 8, bottom: 24 };
const MIN_GRID_SPACING_PX = 10;
const DOT_SIZE_PX = { sparse: 2.5, dense: 1.5 };
const MIN_DENSE_SAMPLES = 1000;

const size = signal<Size>({ width: 0, height: 0 });

function createChannelAxis(name: string, startPixel: number, lengthPixels: number) {
  const { baseScale, unit } = view.value!.traces.find((trace) => trace.name === name)!;
  const scale = zoomScale(baseScale, getAppearance(state.value, name));
  const axis = new Axis(getScaleLimits(scale), startPixel, lengthPixels);
  const step = axis.widenStep(scale.perDivision, MIN_GRID_SPACING_PX);
  return { axis, ticks: axis.listTicks(step, unit) };
}

/** Draws each pixel once. Samples are not joined, since the path between them is unknown. */
function drawDots(context: Context, xy: XyView, xAxis: Axis, yAxis: Axis, width: number): void {
  const { xValues, yValues } = xy;
  const dotSize = xValues.length < MIN_DENSE_SAMPLES ? DOT_SIZE_PX.sparse : DOT_SIZE_PX.dense;
  const drawnPixels = new Set<number>();
  context.fillStyle = COLOURS.bright;
  for (let i = 0; i < xValues.length; i++) {
    const x = Math.round(xAxis.toPixel(xValues[i]));
    const y = Math.round(yAxis.toPixel(yValues[i]));
    const pixel = y * width + x;
    if (x < 0 || x >= width || drawnPixels.has(pixel)) continue;
    drawnPixels.add(pixel);
    context.fillRect(x - dotSize / 2, y - dotSize / 2, dotSize, dotSize);
  }
}

function paint(context: Context, { width, height }: Size): void {
  const xy = view.value?.xy;
  const { left, right, top, bottom } = MARGINS_PX;
  const side = Math.min(width - left - right, height - top - bottom);
  if (!xy || side <= 0) return;
  const box = { left, top, width: side, height: side };
  const x = createChannelAxis(xy.x, left, side);
  const y = createChannelAxis(xy.y, top + side, -side);
  for (const { value, pixel } of x.ticks) {
    drawVerticalLine(context, box, pixel, getGridColour(value));
  }
  for (const { value, pixel } of y.ticks) {
    drawHorizontalLine(context, box, pixel, getGridColour(value));
  }
  drawXLabels(context, x.ticks, box, getColour(xy.x));
  drawYLabels(context, y.ticks, box, { colour: getColour(xy.y) });
  drawBorder(context, box);
  drawClipped(context, box, () => drawDots(context, xy, x.axis, y.axis, width));
}

function Caption() {
  const xy = readoutView.value?.xy;
  const label = (name: string) => (
    <strong style={{ color: getColour(name) }}>{getLabel(name)}</strong>
  );
  return (
    <p class="caption">
      {xy ? <span>{label(xy.y)} against {label(xy.x)}</span> : <span>XY needs two channels.</span>}
      {xy?.note && <span>{xy.note}</span>}
    </p>
  );
}

/** The plot and its caption. */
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
