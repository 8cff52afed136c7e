/** Draws the labels of axes. */

import type { Tick } from "./axis.ts";
import { type Box, type Context, drawText, measureText } from "./draw.ts";

const HALF_LABEL_HEIGHT_PX = 6;
const X_LABEL_OFFSET_PX = 12;

/** The usual distance from a box to the labels on its left. */
export const Y_LABEL_OFFSET_PX = 8;

/** Draws labels under a box, except any that would run off the canvas. */
export function drawXLabels(
  context: Context,
  ticks: readonly Tick[],
  box: Box,
  colour?: string,
): void {
  const canvasWidth = context.canvas.width / devicePixelRatio;
  for (const { label, pixel } of ticks) {
    if (label === undefined) continue;
    const halfWidth = measureText(label) / 2;
    if (pixel - halfWidth < 0 || pixel + halfWidth > canvasWidth) continue;
    drawText(context, label, pixel, box.top + box.height + X_LABEL_OFFSET_PX, "center", colour);
  }
}

/** The options of {@linkcode drawYLabels}. */
export interface YLabelOptions {
  /** Where the labels are aligned. The default is just left of the box. */
  readonly x?: number;
  readonly colour?: string;
  /** Whether to omit labels that overhang the box, because another box is above or below it. */
  readonly avoidsOverhang?: boolean;
}

/** Draws labels beside a box. */
export function drawYLabels(
  context: Context,
  ticks: readonly Tick[],
  box: Box,
  { x = box.left - Y_LABEL_OFFSET_PX, colour, avoidsOverhang }: YLabelOptions = {},
): void {
  const inset = avoidsOverhang ? HALF_LABEL_HEIGHT_PX : -1;
  const align = x < box.left ? "right" : "left";
  for (const { label, pixel } of ticks) {
    const fits = pixel >= box.top + inset && pixel <= box.top + box.height - inset;
    if (label && fits) drawText(context, label, x, pixel, align, colour);
  }
}
