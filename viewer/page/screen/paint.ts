/** Paints the screen: the grid, the mask, the traces, the decoded bus and the markers' lines. */

import type { BusFrameView, MaskView } from "../../protocol.ts";
import { clamp } from "../../state/scale.ts";
import { getColour, getLabel, LINE_COLOUR } from "../channels.ts";
import { state } from "../client/store.ts";
import type { Axis } from "../plots/axis.ts";
import {
  type Box,
  COLOURS,
  type Context,
  drawBorder,
  drawClipped,
  drawHorizontalLine,
  drawText,
  drawVerticalLine,
  getGridColour,
  truncateText,
} from "../plots/draw.ts";
import { drawXLabels, drawYLabels, Y_LABEL_OFFSET_PX } from "../plots/labels.ts";
import { drawDigitalLine } from "../plots/logic.ts";
import { drawPersistence } from "../plots/persistence.ts";
import { drawTrace, type Plot } from "../plots/trace.ts";
import {
  findLane,
  HANDLE_STRIP_PX,
  type Layout,
  listLanesBackToFront,
  screenLayout,
} from "./layout.ts";
import { clampToScreen, type Marker, markers } from "./markers.ts";

const DASH_PATTERNS = { dashed: [5, 4], dotted: [1, 4] };
const MARKER_ALPHA = 0.7;
const REFERENCE_ALPHA = 0.4;
const MASK_COLOURS = { passing: "#8494ad1f", failing: "#ff8a8a1a" };
const BUS_COLOURS = { valid: "#23598a", error: "#a32a2a", text: "#fff" };
const BUS_FRAME_PX = { inset: 5, radius: 3, minLabelledWidth: 16 };
const TEXT_PADDING_PX = 4;
const MIN_LABEL_SPACING_PX = 10;

/** A number that is cut to fewer characters, with the ellipsis, would read as another number. */
const MIN_TRUNCATED_CHARACTERS = 4;

function paintGrid(context: Context, { box, x, timeStep, lanes }: Layout): void {
  const timeTicks = x.listTicks(timeStep, "s");
  for (const { value, pixel } of timeTicks) {
    drawVerticalLine(context, box, pixel, getGridColour(value));
  }
  drawXLabels(context, timeTicks, box);
  const labelOffset = HANDLE_STRIP_PX + TEXT_PADDING_PX;
  for (const lane of lanes) {
    if (!lane.labelSide) continue;
    const isLeft = lane.labelSide === "left";
    drawYLabels(context, lane.ticks, lane.box, {
      x: isLeft ? box.left - labelOffset : box.left + box.width + labelOffset,
      colour: getColour(lane.trace.name),
      avoidsOverhang: state.value.display.stacked || lane.box.height < box.height,
    });
    if (!isLeft) continue;
    for (const { value, pixel } of lane.ticks) {
      drawHorizontalLine(context, lane.box, pixel, getGridColour(value));
    }
    drawBorder(context, lane.box);
  }
  drawBorder(context, box);
}

/** Shades the areas above the mask's upper bound and below its lower bound. */
function paintMask(context: Context, mask: MaskView, { box, x, y }: Plot): void {
  const { times } = mask;
  const bottom = box.top + box.height;
  const fillFromBound = (bound: Float32Array, edgeY: number) => {
    context.beginPath();
    context.moveTo(x.toPixel(times[0]), edgeY);
    for (let i = 0; i < times.length; i++) {
      context.lineTo(x.toPixel(times[i]), clamp(y.toPixel(bound[i]), box.top, bottom));
    }
    context.lineTo(x.toPixel(times.at(-1)!), edgeY);
    context.fill();
  };
  context.fillStyle = mask.failure ? MASK_COLOURS.failing : MASK_COLOURS.passing;
  fillFromBound(mask.max, box.top);
  fillFromBound(mask.min, bottom);
}

function paintAnalogLanes(context: Context, layout: Layout): void {
  const { times, breaks, mask, reference } = layout.view;
  const drawInLane = (name: string, draw: (plot: Plot) => void) => {
    const lane = findLane(layout, name);
    if (lane) drawClipped(context, lane.box, () => draw({ box: lane.box, x: layout.x, y: lane.y }));
  };
  if (mask) drawInLane(mask.channel, (plot) => paintMask(context, mask, plot));
  for (const trace of reference?.traces ?? []) {
    drawInLane(trace.scaleChannel, (plot) => {
      context.globalAlpha = REFERENCE_ALPHA;
      drawTrace(context, { ...reference!, ...trace }, plot, COLOURS.bright);
    });
  }
  for (const { trace } of listLanesBackToFront(layout)) {
    const colour = getColour(trace.name);
    drawInLane(trace.name, (plot) => {
      if (trace.persistence) drawPersistence(context, trace.persistence, plot, colour);
      drawTrace(context, { times, breaks, ...trace }, plot, colour);
    });
  }
}

function paintRowLabel(context: Context, text: string, box: Box, colour?: string): void {
  const right = box.left - Y_LABEL_OFFSET_PX;
  const label = truncateText(text, right - TEXT_PADDING_PX);
  drawText(context, label, right, box.top + box.height / 2, "right", colour);
}

function paintDigitalLines(context: Context, { view, x, lines }: Layout): void {
  if (!view.digital) return;
  const words = { times: view.times, breaks: view.breaks, ...view.digital };
  for (const [i, { name, bit, box }] of lines.entries()) {
    const labelStride = Math.ceil(MIN_LABEL_SPACING_PX / box.height);
    if (i % labelStride === 0) paintRowLabel(context, getLabel(name), box, LINE_COLOUR);
    drawClipped(context, box, () => drawDigitalLine(context, words, bit, box, x, LINE_COLOUR));
  }
}

function paintBus(context: Context, frames: readonly BusFrameView[], box: Box, x: Axis): void {
  const { inset, radius, minLabelledWidth } = BUS_FRAME_PX;
  const toX = (time: number) => clamp(x.toPixel(time), box.left, box.left + box.width);
  paintRowLabel(context, "Bus", box);
  for (const { start, end, text, hasError } of frames) {
    const left = toX(start);
    const width = Math.max(1, toX(end) - left - 1);
    context.fillStyle = hasError ? BUS_COLOURS.error : BUS_COLOURS.valid;
    context.beginPath();
    context.roundRect(left, box.top + inset, width, box.height - 2 * inset, radius);
    context.fill();
    if (width <= minLabelledWidth) continue;
    const label = truncateText(text, width - TEXT_PADDING_PX);
    if (label !== text && label.length < MIN_TRUNCATED_CHARACTERS) continue;
    drawText(
      context,
      label,
      left + width / 2,
      box.top + box.height / 2,
      "center",
      BUS_COLOURS.text,
    );
  }
}

/** Draws a small triangle under the screen, which points at a time. */
function paintArrow(context: Context, { box, x }: Layout, time: number, colour: string): void {
  const tipX = x.toPixel(time);
  if (tipX < box.left || tipX > box.left + box.width) return;
  context.fillStyle = colour;
  context.fill(new Path2D(`M${tipX} ${box.top + box.height - 3}l5 8h-10z`));
}

function paintMarkerLine(context: Context, marker: Marker): void {
  const { box, pixel, line, colour, side } = marker;
  if (line === "none" || clampToScreen(marker, pixel) !== pixel) return;
  const pixelCentre = Math.round(pixel - 0.5) + 0.5;
  const path = side === "top"
    ? `M${pixelCentre} ${box.top}v${box.height}`
    : `M${box.left} ${pixelCentre}h${box.width}`;
  context.save();
  context.strokeStyle = colour;
  context.lineWidth = 1;
  context.globalAlpha = MARKER_ALPHA;
  context.setLineDash(DASH_PATTERNS[line]);
  context.stroke(new Path2D(path));
  context.restore();
}

/** Paints the current view. */
export function paintScreen(context: Context): void {
  const layout = screenLayout.value;
  if (!layout) return;
  const { decoded, gaps, mask } = layout.view;
  paintGrid(context, layout);
  paintAnalogLanes(context, layout);
  paintDigitalLines(context, layout);
  if (decoded && layout.bus) paintBus(context, decoded.lane, layout.bus, layout.x);
  for (const time of gaps) paintArrow(context, layout, time, COLOURS.warning);
  const failureTime = mask?.failure?.time;
  if (failureTime !== undefined) paintArrow(context, layout, failureTime, COLOURS.error);
  for (const marker of markers.value) paintMarkerLine(context, marker);
}
