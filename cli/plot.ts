/** Draws a capture in the terminal, with Braille dots. */

import { bisect } from "../internal/search.ts";
import type { Capture } from "../signal/capture.ts";
import {
  type Blocks,
  computeEnvelope,
  computeWordEnvelope,
  divideIntoBlocks,
} from "../signal/envelope.ts";
import { BaseTiming, type Timing } from "../signal/timing.ts";
import type { Waveform } from "../signal/waveform.ts";
import { digitsToResolve, formatSi } from "../internal/units.ts";
import { Canvas, computePaneWidth, DOT_COLUMNS, DOT_ROWS, MARGIN } from "./canvas.ts";

/** The envelope is finer than the plot, so that a column's edges fall near a block's. */
const BLOCKS_PER_COLUMN = 4;
const TALL_PANE_ROWS = 8;
const SHORT_PANE_ROWS = 5;

/** Returns the block at a fraction of the width. Uneven samples are placed by their times. */
function findBlock(timing: Timing, { ratio }: Blocks, fraction: number): number {
  const count = Math.ceil(timing.length / ratio);
  const { times } = BaseTiming.getAxis(timing);
  if (!times) return Math.floor(fraction * (count - 1));
  const time = times[0] * (1 - fraction) + times[times.length - 1] * fraction;
  return Math.max(0, bisect(count, (block) => times[block * ratio] > time) - 1);
}

/** Returns the blocks that a column covers. `end` is exclusive. */
function findColumnBlocks(
  timing: Timing,
  blocks: Blocks,
  column: number,
  columns: number,
): { start: number; end: number } {
  // Each column includes the next column's first block, so that an edge is drawn unbroken.
  return {
    start: findBlock(timing, blocks, column / columns),
    end: findBlock(timing, blocks, (column + 1) / columns) + 1,
  };
}

/** The finite values at the bottom and the top of a pane. They are equal for a flat signal. */
interface VerticalRange {
  readonly low: number;
  readonly high: number;
}

/** Returns 0 for the top of the pane and 1 for the bottom. Clipped (infinite) values are at an edge. */
function toDepth(value: number, { low, high }: VerticalRange): number {
  if (high > low) return Math.max(0, Math.min(1, (high - value) / (high - low)));
  if (Number.isFinite(value)) return 0.5;
  return value < 0 ? 1 : 0;
}

/** Renders a pane with its heading, and with labels for its lowest and highest values. */
function renderPane(
  canvas: Canvas,
  rows: number,
  waveform: Waveform,
  { low, high }: VerticalRange,
): string[] {
  const formatLevel = (value: number) => {
    if (!Number.isFinite(value)) return "";
    return formatSi(value, waveform.unit, digitsToResolve(value, high - low, 3));
  };
  const bottom = formatLevel(low);
  const top = formatLevel(high);
  const labels = high > low ? { 0: top, [rows - 1]: bottom } : { [Math.floor(rows / 2)]: top };
  // Labels that are wider than the margin go in the heading instead.
  const doLabelsFit = Math.max(bottom.length, top.length) < MARGIN;
  const heading = [waveform.name];
  if (!doLabelsFit) heading.push(high > low ? `${bottom} to ${top}` : top);
  if (waveform.overRange) heading.push("OVER RANGE");
  return [
    " ".repeat(MARGIN) + heading.filter(Boolean).join("  "),
    ...canvas.render((row) => doLabelsFit ? labels[row] ?? "" : ""),
  ];
}

/** Draws the minimum and maximum of a waveform for each column of dots. */
function drawPane(waveform: Waveform, width: number, rows: number): string[] {
  const dotColumns = DOT_COLUMNS * width;
  const blocks = divideIntoBlocks(0, waveform.length, BLOCKS_PER_COLUMN * dotColumns);
  const { min, max } = computeEnvelope(waveform, blocks);
  const finite = [...min, ...max].filter(Number.isFinite);
  const range = { low: Math.min(...finite), high: Math.max(...finite) };
  const toDotRow = (value: number) => Math.round((DOT_ROWS * rows - 1) * toDepth(value, range));
  const canvas = new Canvas(width, rows);
  for (let x = 0; x < dotColumns; x++) {
    const { start, end } = findColumnBlocks(waveform, blocks, x, dotColumns);
    const extremes = [...min.subarray(start, end), ...max.subarray(start, end)];
    const values = extremes.filter((value) => !Number.isNaN(value));
    if (values.length === 0) continue;
    canvas.drawColumn(x, toDotRow(Math.max(...values)), toDotRow(Math.min(...values)));
  }
  return renderPane(canvas, rows, waveform, range);
}

/** Draws a row for each digital line: low, high, or both within one character. */
function drawDigitalLines(capture: Capture<unknown>, width: number): string[] {
  const { digital, length } = capture;
  if (!digital) return [];
  const blocks = divideIntoBlocks(0, length, BLOCKS_PER_COLUMN * width);
  const { min, max } = computeWordEnvelope(digital, blocks);
  return digital.lines.map(({ name, bit }) => {
    const marks = Array.from({ length: width }, (_, x) => {
      const { start, end } = findColumnBlocks(capture, blocks, x, width);
      const hasLevel = (words: Uint16Array, level: number) =>
        words.subarray(start, end).some((word) => (word >> bit & 1) === level);
      if (!hasLevel(max, 1)) return "▁";
      return hasLevel(min, 0) ? "▒" : "▔";
    });
    return `${name.padStart(MARGIN - 1)} │${marks.join("")}`;
  });
}

/** Draws the time axis, with the times of the first and last samples. */
function drawTimeAxis(capture: Capture<unknown>, width: number): string[] {
  const firstTime = capture.timeAt(0);
  const lastTime = capture.timeAt(capture.length - 1);
  const formatTime = (time: number) =>
    formatSi(time, "s", digitsToResolve(time, lastTime - firstTime, 4));
  const left = formatTime(firstTime);
  const right = formatTime(lastTime).padStart(width - left.length);
  return [`${" ".repeat(MARGIN)}└${"─".repeat(width)}`, " ".repeat(MARGIN + 1) + left + right];
}

/** Draws a pane for each channel and a row for each digital line, over a common time axis. */
export function drawCapture(capture: Capture<unknown>, columns: number): string {
  const { waveforms } = capture;
  const width = computePaneWidth(columns);
  const rows = waveforms.length > 2 ? SHORT_PANE_ROWS : TALL_PANE_ROWS;
  return [
    ...waveforms.flatMap((waveform) => drawPane(waveform, width, rows)),
    ...drawDigitalLines(capture, width),
    ...drawTimeAxis(capture, width),
  ].join("\n");
}
