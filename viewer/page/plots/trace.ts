/** Draws an analog channel. It joins neighbouring samples, and nothing else. */

import type { Extremes, Places } from "../../protocol.ts";
import type { Axis } from "./axis.ts";
import { type Box, clamp, INK, type Pen } from "./pen.ts";

/** From so many pixels between samples, each gets a dot. */
const DOTTED = 9;
const THICKNESS = 1.4;
/** Far enough out for any slope to look right, and near enough for a canvas. */
const FAR = 1e6;

export interface Curve extends Places, Extremes {
  readonly held?: boolean;
}

export interface Plot {
  readonly box: Box;
  readonly x: Axis;
  readonly y: Axis;
}

interface Point {
  readonly x: number;
  readonly top: number;
  readonly bottom: number;
}

/** Calls `visit` for each point that has a value, with the one before it if the two are joined. */
function walk(curve: Curve, { x, y }: Plot, visit: (point: Point, before?: Point) => void): void {
  const { times, min, max } = curve;
  const breaks = new Set(curve.breaks);
  const heightOf = (value: number) => clamp(y.pixelOf(value), -FAR, FAR);
  let before: Point | undefined;
  for (let i = 0; i < times.length; i++) {
    // Where no sample is known, only the mark of `drawClipping` is drawn.
    const isKnown = Number.isFinite(min[i]) || Number.isFinite(max[i]);
    const point = { x: x.pixelOf(times[i]), top: heightOf(max[i]), bottom: heightOf(min[i]) };
    if (isKnown) visit(point, breaks.has(i) ? undefined : before);
    before = isKnown ? point : undefined;
  }
}

function drawSamples(pen: Pen, curve: Curve, plot: Plot): void {
  const { left, width } = plot.box;
  const line = new Path2D();
  const dots = new Path2D();
  const isDotted = curve.times.length * DOTTED < width;
  walk(curve, plot, ({ x, top: y }, before) => {
    if (isDotted || !before) dots.rect(x - 1.5, y - 1.5, 3, 3);
    if (!before) return line.moveTo(x, y);
    if (!curve.held) return line.lineTo(x, y);
    const edge = clamp(x, left - 2, left + width + 2);
    line.lineTo(edge, before.top);
    line.lineTo(edge, y);
  });
  Object.assign(pen, { lineWidth: THICKNESS, lineJoin: "round" });
  pen.stroke(line);
  pen.fill(dots);
}

/** Fills, in each of the display's columns, from the highest to the lowest that the trace reaches. */
function drawColumns(pen: Pen, curve: Curve, plot: Plot): void {
  const { left, width } = plot.box;
  const scale = devicePixelRatio;
  const tops = new Float32Array(Math.ceil(width * scale)).fill(Infinity);
  const bottoms = new Float32Array(tops.length).fill(-Infinity);
  const reach = (column: number, y: number) => {
    tops[column] = Math.min(tops[column], y);
    bottoms[column] = Math.max(bottoms[column], y);
  };
  walk(curve, plot, (point, before) => {
    const end = (point.x - left) * scale;
    const column = Math.floor(end);
    reach(column, point.top);
    reach(column, point.bottom);
    if (!before) return;
    // The shortest line from one to the other adds nothing that lies outside both.
    const from = clamp(point.top, before.top, before.bottom);
    const to = clamp(from, point.top, point.bottom);
    const start = (before.x - left) * scale;
    const last = Math.min(column, tops.length);
    for (let edge = Math.max(0, Math.floor(start) + 1); edge <= last; edge++) {
      const y = curve.held ? from : from + (to - from) * (edge - start) / (end - start);
      reach(edge - 1, y);
      reach(edge, y);
    }
  });
  for (let column = 0; column < tops.length; column++) {
    const height = bottoms[column] - tops[column] + THICKNESS;
    if (height > 0) {
      pen.fillRect(
        left + (column + 0.5) / scale - THICKNESS / 2,
        tops[column] - THICKNESS / 2,
        THICKNESS,
        height,
      );
    }
  }
}

/** Marks the edge of the box where samples are beyond any value. */
function drawClipping(pen: Pen, { times, min, max }: Curve, { box, x }: Plot): void {
  pen.fillStyle = INK.bad;
  for (let i = 0; i < times.length; i++) {
    if (max[i] === Infinity) pen.fillRect(x.pixelOf(times[i]) - 1, box.top, 2, 3);
    if (min[i] === -Infinity) pen.fillRect(x.pixelOf(times[i]) - 1, box.top + box.height - 3, 2, 3);
  }
}

export function drawTrace(pen: Pen, curve: Curve, plot: Plot, colour: string): void {
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour });
  const { times, min, max } = curve;
  const isSparse = times.length < plot.box.width && !min.some((low, i) => low < max[i]);
  if (isSparse) drawSamples(pen, curve, plot);
  else drawColumns(pen, curve, plot);
  drawClipping(pen, curve, plot);
}
