/** The labels of axes. */

import type { Tick } from "./axis.ts";
import { type Box, clamp, type Pen, widthOf, write } from "./pen.ts";

const HALF_HEIGHT = 6;

/** Writes labels under a box. One that would leave the canvas is left out. */
export function labelAcross(pen: Pen, ticks: readonly Tick[], box: Box, colour?: string): void {
  const right = pen.canvas.width / devicePixelRatio;
  for (const { label, pixel } of ticks) {
    if (label === undefined) continue;
    const half = widthOf(label) / 2;
    if (pixel - half < 0 || pixel + half > right) continue;
    write(pen, label, pixel, box.top + box.height + 12, "center", colour);
  }
}

/** Writes labels beside a box, at `x`. `inside` keeps them from those of a box above or below. */
export function labelDown(
  pen: Pen,
  ticks: readonly Tick[],
  box: Box,
  x: number,
  colour?: string,
  inside = false,
): void {
  const margin = inside ? HALF_HEIGHT : -1;
  for (const { label, pixel } of ticks) {
    const fits = clamp(pixel, box.top + margin, box.top + box.height - margin) === pixel;
    if (label && fits) write(pen, label, x, pixel, x < box.left ? "right" : "left", colour);
  }
}

/** The width of the widest label. */
export function widestOf(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => widthOf(label ?? "")));
}
