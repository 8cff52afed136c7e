/** Paints the screen. */

import type { FrameView, MaskView } from "../../protocol.ts";
import { state } from "../link/store.ts";
import { colourOf, labelOf, LINE_COLOUR } from "../names.ts";
import type { Axis } from "../plots/axis.ts";
import { drawDensity } from "../plots/density.ts";
import { labelAcross, labelDown } from "../plots/labels.ts";
import { drawLine } from "../plots/logic.ts";
import {
  across,
  type Box,
  clamp,
  down,
  frame,
  INK,
  type Pen,
  shortened,
  within,
  write,
} from "../plots/pen.ts";
import { drawTrace, type Plot } from "../plots/trace.ts";
import { laneOf, type Layout, layout, STRIP } from "./layout.ts";
import { endsOf, type Marker, markers } from "./markers.ts";

const DASHES = { dashed: [5, 4], dotted: [1, 4] };
const REFERENCE_ALPHA = 0.4;
const FORBIDDEN = { passing: "#8494ad1f", failing: "#ff8a8a1a" };
const FRAME_COLOURS = { good: "#23598a", bad: "#a32a2a" };
const LEAST_LABELLED_LINE = 10;

function paintGrid(pen: Pen, { box, x, timeStep, lanes }: Layout): void {
  const times = x.ticks(timeStep, "s");
  for (const { value, pixel } of times) down(pen, box, pixel, value === 0 ? INK.zero : INK.grid);
  labelAcross(pen, times, box);
  const { stacked } = state.value.display;
  for (const { trace, box: own, ticks, side } of lanes) {
    if (!side) continue;
    const at = side === "left" ? own.left - STRIP - 4 : own.left + own.width + STRIP + 4;
    const isCrowded = stacked || own.height < box.height;
    labelDown(pen, ticks, own, at, colourOf(trace.name), isCrowded);
    if (side === "right") continue;
    for (const { value, pixel } of ticks) {
      across(pen, own, pixel, value === 0 ? INK.zero : INK.grid);
    }
    frame(pen, own);
  }
  frame(pen, box);
}

/** Shades where the trace must not go. */
function paintMask(pen: Pen, mask: MaskView, { box, x, y }: Plot): void {
  const { times, failure } = mask;
  const bottom = box.top + box.height;
  pen.fillStyle = failure ? FORBIDDEN.failing : FORBIDDEN.passing;
  for (const [values, edge] of [[mask.max, box.top], [mask.min, bottom]] as const) {
    pen.beginPath();
    pen.moveTo(x.pixelOf(times[0]), edge);
    for (let i = 0; i < times.length; i++) {
      pen.lineTo(x.pixelOf(times[i]), clamp(y.pixelOf(values[i]), box.top, bottom));
    }
    pen.lineTo(x.pixelOf(times.at(-1)!), edge);
    pen.fill();
  }
}

function paintLanes(pen: Pen, shown: Layout): void {
  const { view, x, lanes } = shown;
  const inLane = (name: string, draw: (plot: Plot) => void) => {
    const lane = laneOf(shown, name);
    if (lane) within(pen, lane.box, () => draw({ box: lane.box, x, y: lane.y }));
  };
  const { mask, reference } = view;
  if (mask) inLane(mask.channel, (plot) => paintMask(pen, mask, plot));
  for (const trace of reference?.traces ?? []) {
    inLane(trace.on, (plot) => {
      pen.globalAlpha = REFERENCE_ALPHA;
      drawTrace(pen, { ...reference!, ...trace }, plot, INK.bright);
    });
  }
  // The selected channel comes last, and so lies on top.
  const ordered = lanes.toSorted((a, b) => Number(a.side === "left") - Number(b.side === "left"));
  for (const { trace } of ordered) {
    const colour = colourOf(trace.name);
    inLane(trace.name, (plot) => {
      if (trace.density) drawDensity(pen, trace.density, plot, colour);
      drawTrace(pen, { times: view.times, breaks: view.breaks, ...trace }, plot, colour);
    });
  }
}

function paintLines(pen: Pen, { view, x, lines }: Layout): void {
  for (const [place, { name, bit, box }] of lines.entries()) {
    const hasRoom = place % Math.ceil(LEAST_LABELLED_LINE / box.height) === 0;
    const label = shortened(labelOf(name), box.left - 12);
    if (hasRoom) write(pen, label, box.left - 8, box.top + box.height / 2, "right", LINE_COLOUR);
    const words = { times: view.times, breaks: view.breaks, ...view.digital! };
    within(pen, box, () => drawLine(pen, words, bit, box, x, LINE_COLOUR));
  }
}

function paintFrames(pen: Pen, frames: readonly FrameView[], box: Box, x: Axis): void {
  const at = (time: number) => clamp(x.pixelOf(time), box.left, box.left + box.width);
  for (const { start, end, text, bad } of frames) {
    const room = Math.max(1, at(end) - at(start) - 1);
    pen.fillStyle = bad ? FRAME_COLOURS.bad : FRAME_COLOURS.good;
    pen.beginPath();
    pen.roundRect(at(start), box.top + 5, room, box.height - 10, 3);
    pen.fill();
    const label = room > 16 ? shortened(text, room - 4) : "";
    // One character of a number would read as another number.
    if (label === text || label.length > 3) {
      write(pen, label, at(start) + room / 2, box.top + box.height / 2, "center", "#fff");
    }
  }
}

/** A small triangle under the box, which points at a time. */
function paintPointer(pen: Pen, { box, x }: Layout, time: number, colour: string): void {
  const at = x.pixelOf(time);
  if (at < box.left || at > box.left + box.width) return;
  const y = box.top + box.height;
  pen.fillStyle = colour;
  pen.fill(new Path2D(`M${at} ${y - 3}l5 8h-10z`));
}

function paintMarker(pen: Pen, marker: Marker): void {
  const { box, pixel, line, colour, side } = marker;
  if (line === "none" || clamp(pixel, ...endsOf(marker)) !== pixel) return;
  const at = Math.round(pixel - 0.5) + 0.5;
  const path = side === "top"
    ? `M${at} ${box.top}v${box.height}`
    : `M${box.left} ${at}h${box.width}`;
  pen.save();
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1, globalAlpha: 0.7 });
  pen.setLineDash(DASHES[line]);
  pen.stroke(new Path2D(path));
  pen.restore();
}

export function paintScreen(pen: Pen): void {
  const shown = layout.value;
  if (!shown) return;
  const { view: { decoded, gaps, mask }, bus, x } = shown;
  paintGrid(pen, shown);
  paintLanes(pen, shown);
  paintLines(pen, shown);
  if (bus) {
    write(pen, "Bus", bus.left - 8, bus.top + bus.height / 2, "right");
    paintFrames(pen, decoded!.lane, bus, x);
  }
  for (const time of gaps) paintPointer(pen, shown, time, INK.warning);
  if (mask?.failure?.time !== undefined) paintPointer(pen, shown, mask.failure.time, INK.bad);
  for (const marker of markers.value) paintMarker(pen, marker);
}
