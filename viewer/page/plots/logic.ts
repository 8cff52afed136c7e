/** Draws a digital line. Each edge is drawn once, in the column where it lies. */

import type { Envelope, PointTimes } from "../../protocol.ts";
import { clamp } from "../../state/scale.ts";
import type { Axis } from "./axis.ts";
import type { Box, Context } from "./draw.ts";

/** The space above and below the line, as a fraction of its box. */
const MARGIN_FRACTION = 0.2;

/** The opacity of the area under a high level. */
const HIGH_FILL_ALPHA = 0.14;

/** Points beyond the box are moved to this far outside it, where they are clipped. */
const OVERSCAN_PX = 2;

/** Draws one bit of decimated words. */
export function drawDigitalLine(
  context: Context,
  { times, breaks, min: alwaysHigh, max: everHigh }: PointTimes & Envelope<Uint16Array>,
  bit: number,
  box: Box,
  axis: Axis,
  colour: string,
): void {
  const highY = Math.round(box.top + MARGIN_FRACTION * box.height);
  const lowY = Math.round(box.top + (1 - MARGIN_FRACTION) * box.height) - 1;
  const height = lowY - highY + 1;
  const minX = box.left - OVERSCAN_PX;
  const maxX = box.left + box.width + OVERSCAN_PX;
  const getX = (i: number) => Math.floor(clamp(axis.toPixel(times[i]), minX, maxX));
  /** Returns 0 or 1, or undefined if the line changes within the point. */
  const getLevel = (i: number) => {
    const level = everHigh[i] >> bit & 1;
    return level === (alwaysHigh[i] >> bit & 1) ? level : undefined;
  };
  const drawEdge = (x: number) => context.fillRect(x, highY, 1, height);
  const drawLevel = (level: number, fromX: number, toX: number) => {
    context.fillRect(fromX, level ? highY : lowY, toX - fromX + 1, 1);
    if (!level) return;
    context.globalAlpha = HIGH_FILL_ALPHA;
    context.fillRect(fromX, highY, toX - fromX, height);
    context.globalAlpha = 1;
  };
  const followsGap = new Set(breaks);
  context.fillStyle = colour;

  let levelStartX = getX(0);
  for (let i = 0; i < times.length; i++) {
    const level = getLevel(i);
    const x = getX(i);
    const joinsNext = i + 1 < times.length && !followsGap.has(i + 1);
    const nextLevel = joinsNext ? getLevel(i + 1) : undefined;
    if (level === undefined) {
      drawEdge(x);
      levelStartX = joinsNext ? x : getX(i + 1);
    } else if (nextLevel !== level) {
      const endX = joinsNext ? getX(i + 1) : x;
      drawLevel(level, levelStartX, endX);
      // If the next point contains the edge, the next iteration draws it.
      if (nextLevel !== undefined) drawEdge(endX);
      levelStartX = getX(i + 1);
    }
  }
}
