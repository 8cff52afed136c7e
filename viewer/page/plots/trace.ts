/**
 * Draws an analog trace. Sparse samples are a polyline. Dense or decimated ones are a vertical bar
 * in each pixel column, from the minimum to the maximum. Nothing is drawn across a gap.
 */

import type { Envelope, PointTimes } from "../../protocol.ts";
import { clamp } from "../../state/scale.ts";
import type { Axis } from "./axis.ts";
import { type Box, COLOURS, type Context } from "./draw.ts";

const LINE_WIDTH_PX = 1.4;
const DOT_SIZE_PX = 3;

/** Samples that are further apart than this are each marked with a dot. */
const MIN_DOT_SPACING_PX = 9;

/** Far enough outside a box for any slope to look right, and within what a canvas can draw. */
const MAX_COORDINATE_PX = 1e6;

/** The step of a held value is moved to at most this far outside the box, where it is clipped. */
const OVERSCAN_PX = 2;

const OVER_RANGE_MARK_PX = { width: 2, height: 3 };

/** The points of a trace. */
export interface Curve extends PointTimes, Envelope {
  /** Whether to draw steps instead of straight lines. */
  readonly held?: boolean;
}

/** A box with its two axes. */
export interface Plot {
  readonly box: Box;
  readonly x: Axis;
  readonly y: Axis;
}

/** A point in pixels. `top` and `bottom` are equal for a single sample. */
interface Point {
  readonly x: number;
  readonly top: number;
  readonly bottom: number;
}

/** Visits each point that has a finite value, with the previous point if the two are joined. */
function forEachPoint(
  { times, breaks, min, max }: Curve,
  { x, y }: Plot,
  visit: (point: Point, previous?: Point) => void,
): void {
  const followsGap = new Set(breaks);
  const toY = (value: number) => clamp(y.toPixel(value), -MAX_COORDINATE_PX, MAX_COORDINATE_PX);
  let previous: Point | undefined;
  for (let i = 0; i < times.length; i++) {
    if (!Number.isFinite(min[i]) && !Number.isFinite(max[i])) {
      previous = undefined;
      continue;
    }
    const point = { x: x.toPixel(times[i]), top: toY(max[i]), bottom: toY(min[i]) };
    visit(point, followsGap.has(i) ? undefined : previous);
    previous = point;
  }
}

function drawPolyline(context: Context, curve: Curve, plot: Plot): void {
  const { left, width } = plot.box;
  const line = new Path2D();
  const dots = new Path2D();
  const hasDots = curve.times.length * MIN_DOT_SPACING_PX < width;
  forEachPoint(curve, plot, ({ x, top: y }, previous) => {
    // Without a dot, an isolated sample would be invisible.
    if (hasDots || !previous) {
      dots.rect(x - DOT_SIZE_PX / 2, y - DOT_SIZE_PX / 2, DOT_SIZE_PX, DOT_SIZE_PX);
    }
    if (!previous) return line.moveTo(x, y);
    if (!curve.held) return line.lineTo(x, y);
    const stepX = clamp(x, left - OVERSCAN_PX, left + width + OVERSCAN_PX);
    line.lineTo(stepX, previous.top);
    line.lineTo(stepX, y);
  });
  context.lineWidth = LINE_WIDTH_PX;
  context.lineJoin = "round";
  context.stroke(line);
  context.fill(dots);
}

function drawColumnBars(context: Context, curve: Curve, plot: Plot): void {
  const { left, width } = plot.box;
  const pixelRatio = devicePixelRatio;
  const columnCount = Math.ceil(width * pixelRatio);
  const tops = new Float32Array(columnCount).fill(Infinity);
  const bottoms = new Float32Array(columnCount).fill(-Infinity);
  // A typed array ignores a column that is outside the box.
  const extendBar = (column: number, y: number) => {
    tops[column] = Math.min(tops[column], y);
    bottoms[column] = Math.max(bottoms[column], y);
  };
  forEachPoint(curve, plot, (point, previous) => {
    const endX = (point.x - left) * pixelRatio;
    const column = Math.floor(endX);
    extendBar(column, point.top);
    extendBar(column, point.bottom);
    if (!previous) return;
    // The two bars are joined by the shortest line, which adds no level that lies outside both.
    const startY = clamp(point.top, previous.top, previous.bottom);
    const endY = clamp(startY, point.top, point.bottom);
    const startX = (previous.x - left) * pixelRatio;
    const lastBoundary = Math.min(column, columnCount);
    for (let boundary = Math.max(0, Math.floor(startX) + 1); boundary <= lastBoundary; boundary++) {
      const progress = curve.held ? 0 : (boundary - startX) / (endX - startX);
      const y = startY + (endY - startY) * progress;
      extendBar(boundary - 1, y);
      extendBar(boundary, y);
    }
  });
  for (let column = 0; column < columnCount; column++) {
    const height = bottoms[column] - tops[column] + LINE_WIDTH_PX;
    if (!(height > 0)) continue;
    const x = left + (column + 0.5) / pixelRatio;
    context.fillRect(
      x - LINE_WIDTH_PX / 2,
      tops[column] - LINE_WIDTH_PX / 2,
      LINE_WIDTH_PX,
      height,
    );
  }
}

/** Marks the top or the bottom of the box wherever a sample is over range. */
function drawOverRangeMarks(context: Context, { times, min, max }: Curve, { box, x }: Plot): void {
  const { width, height } = OVER_RANGE_MARK_PX;
  const drawMark = (time: number, top: number) =>
    context.fillRect(x.toPixel(time) - width / 2, top, width, height);
  context.fillStyle = COLOURS.error;
  for (let i = 0; i < times.length; i++) {
    if (max[i] === Infinity) drawMark(times[i], box.top);
    if (min[i] === -Infinity) drawMark(times[i], box.top + box.height - height);
  }
}

/** Draws a trace. The caller clips it to the plot's box. */
export function drawTrace(context: Context, curve: Curve, plot: Plot, colour: string): void {
  context.strokeStyle = colour;
  context.fillStyle = colour;
  const { times, min, max } = curve;
  const isSparse = times.length < plot.box.width && !min.some((low, i) => low < max[i]);
  if (isSparse) drawPolyline(context, curve, plot);
  else drawColumnBars(context, curve, plot);
  drawOverRangeMarks(context, curve, plot);
}
