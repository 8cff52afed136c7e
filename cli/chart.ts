/** Draws curves over frequency in the terminal. */

import type {
  Chart,
  ChartAxis,
  ChartPoint,
  ChartResolution,
  Pane,
} from "../formats/curves/chart.ts";
import { Canvas, computePaneWidth, DOT_COLUMNS, DOT_ROWS, MARGIN } from "./canvas.ts";
import { getTerminalColumns } from "./terminal.ts";

/** The approximate height of all the panes together, in rows. */
const TOTAL_ROWS = 18;
/** The most intervals between the labels of a vertical axis. */
const MAX_TICK_INTERVALS = 6;
/** The characters that a frequency's label needs, with the space around it. */
const LABEL_WIDTH = 10;

/** A position on a canvas. The row is not rounded. */
interface Dot {
  readonly column: number;
  readonly row: number;
}

/** Converts a fraction of a pane's width to a column of dots. */
function toDotColumn(fraction: number, width: number): number {
  return Math.round(fraction * (DOT_COLUMNS * width - 1));
}

/** Draws a line from left to right. Each column covers the rows that the line crosses within it. */
function drawLine(canvas: Canvas, from: Dot, to: Dot): void {
  const columns = to.column - from.column;
  const interpolateRow = (offset: number) => {
    const fraction = Math.max(0, Math.min(1, offset / columns));
    return Math.round(from.row + (to.row - from.row) * fraction);
  };
  for (let offset = 0; offset <= columns; offset++) {
    const left = interpolateRow(offset - 0.5);
    const right = interpolateRow(offset + 0.5);
    canvas.drawColumn(from.column + offset, Math.min(left, right), Math.max(left, right));
  }
}

/** Draws one curve and its vertical axis. The curve has a break at each unmeasured point. */
function drawPane({ name, axis, points }: Pane, width: number, wantedRows: number): string[] {
  // A whole number of rows between labels puts each label beside its value.
  const intervals = axis.ticks.length - 1;
  const rowsPerInterval = Math.max(1, Math.round(wantedRows / intervals));
  const canvas = new Canvas(width, intervals * rowsPerInterval + 1);
  // A tick mark is level with the second row of dots in its character.
  const toDot = ({ x, y }: ChartPoint): Dot => ({
    column: toDotColumn(x, width),
    row: 1 + DOT_ROWS * intervals * rowsPerInterval * (1 - y),
  });
  for (const [index, point] of points.entries()) {
    if (Number.isNaN(point.y)) continue;
    const next = points.at(index + 1);
    const end = next && !Number.isNaN(next.y) ? next : point;
    drawLine(canvas, toDot(point), toDot(end));
  }
  // The ticks ascend from the bottom. A row between two ticks has a fractional index, so no label.
  const getLabel = (row: number) => axis.ticks[intervals - row / rowsPerInterval]?.text ?? "";
  return [" ".repeat(MARGIN) + name, ...canvas.render(getLabel)];
}

/** Draws the frequency axis and its labels, with a cross under each unmeasured point. */
function drawAxis({ ticks }: ChartAxis, points: readonly ChartPoint[], width: number): string[] {
  const toColumn = (fraction: number) => Math.floor(toDotColumn(fraction, width) / DOT_COLUMNS);
  const rule = Array.from({ length: width }, () => "─");
  let labels = "";
  for (const { position, text } of ticks) {
    if (!text) continue;
    const column = toColumn(position);
    rule[column] = "┬";
    const centredStart = column - Math.floor(text.length / 2);
    const start = MARGIN + 1 + Math.min(centredStart, width - text.length);
    // A label that would touch the previous one is omitted.
    if (start > labels.length) labels = labels.padEnd(start) + text;
  }
  for (const { x, y } of points) {
    if (Number.isNaN(y)) rule[toColumn(x)] = "×";
  }
  return [`${" ".repeat(MARGIN)}└${rule.join("")}`, labels];
}

/** Draws the chart that `layOut` makes for the terminal's width. */
export function drawChart(layOut: (resolution: ChartResolution) => Chart): string {
  const width = computePaneWidth(getTerminalColumns());
  const labels = Math.floor(width / LABEL_WIDTH);
  const { axis, panes, notes } = layOut({
    columns: DOT_COLUMNS * width,
    labels,
    steps: MAX_TICK_INTERVALS,
  });
  const lines = panes.flatMap((pane) => drawPane(pane, width, TOTAL_ROWS / panes.length));
  lines.push(...drawAxis(axis, panes[0].points, width));
  if (notes.length > 0) lines.push(" ".repeat(MARGIN) + notes.join(", "));
  return lines.join("\n");
}
