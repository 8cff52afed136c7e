/** Draws a digital line. Each edge is drawn once, in the column that it is in. */

import type { Extremes, Places } from "../../protocol.ts";
import type { Axis } from "./axis.ts";
import { type Box, clamp, type Pen } from "./pen.ts";

const MARGIN = 0.2;
/** How strongly the time for which a line is high is shaded. */
const SHADE = 0.14;

export function drawLine(
  pen: Pen,
  { times, breaks, min: always, max: ever }: Places & Extremes<Uint16Array>,
  bit: number,
  box: Box,
  axis: Axis,
  colour: string,
): void {
  const high = Math.round(box.top + MARGIN * box.height);
  const low = Math.round(box.top + (1 - MARGIN) * box.height) - 1;
  const columnOf = (i: number) =>
    Math.floor(clamp(axis.pixelOf(times[i]), box.left - 2, box.left + box.width + 2));
  /** 0 or 1, or nothing where the line changes within the point. */
  const levelOf = (i: number) => (always[i] ^ ever[i]) >> bit & 1 ? undefined : ever[i] >> bit & 1;
  const hold = (level: number, from: number, to: number) => {
    pen.fillRect(from, level ? high : low, to - from + 1, 1);
    if (!level) return;
    pen.globalAlpha = SHADE;
    pen.fillRect(from, high, to - from, low - high + 1);
    pen.globalAlpha = 1;
  };
  const resumed = new Set(breaks);
  pen.fillStyle = colour;

  let since = columnOf(0);
  for (let i = 0; i < times.length; i++) {
    const level = levelOf(i);
    const column = columnOf(i);
    const isJoined = i + 1 < times.length && !resumed.has(i + 1);
    const next = isJoined ? levelOf(i + 1) : undefined;
    if (level === undefined) {
      pen.fillRect(column, high, 1, low - high + 1);
      since = isJoined ? column : columnOf(i + 1);
    } else if (next !== level) {
      const end = isJoined ? columnOf(i + 1) : column;
      hold(level, since, end);
      // An edge within the next point is that point's to draw.
      if (next !== undefined) pen.fillRect(end, high, 1, low - high + 1);
      since = columnOf(i + 1);
    }
  }
}
