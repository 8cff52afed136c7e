/** Draws curves over frequency in the terminal. */

import process from "node:process";
import type {
  Chart,
  ChartAxis,
  ChartPoint,
  ChartResolution,
  Pane,
} from "../formats/curves/chart.ts";
import { Canvas, computePaneWidth, DOT_COLUMNS, DOT_ROWS, MARGIN } from "./canvas.ts";

/** The approximate total height in rows, and the most tick intervals in a pane. */
const TOTAL_ROWS = 18;
const MAX_TICK_INTERVALS = 6;
/** The characters that a frequency's label needs, with the space around it. */
const LABEL_WIDTH = 10;

function drawPane({ name, axis, points }: Pane, width: number, wantedRows: number): string[] {
  // A whole number of rows between labels puts each label beside its value.
  const steps = axis.ticks.length - 1;
  const rowsPerStep = Math.max(1, Math.round(wantedRows / steps));
  const canvas = new Canvas(width, steps * rowsPerStep + 1);
  const toDotColumn = ({ x }: ChartPoint) => Math.round(x * (DOT_COLUMNS * width - 1));
  const toDotRow = ({ y }: ChartPoint) => 1 + DOT_ROWS * steps * rowsPerStep * (1 - y);
  for (const [i, dot] of points.entries()) {
    if (Number.isNaN(dot.y)) continue;
    const next = Number.isNaN(points[i + 1]?.y ?? NaN) ? dot : points[i + 1];
    const across = toDotColumn(next) - toDotColumn(dot);
    const yAt = (fraction: number) =>
      Math.round(
        toDotRow(dot) + (toDotRow(next) - toDotRow(dot)) * Math.max(0, Math.min(1, fraction)),
      );
    for (let x = 0; x <= across; x++) {
      const ends = [yAt((x - 0.5) / across), yAt((x + 0.5) / across)];
      canvas.drawColumn(toDotColumn(dot) + x, Math.min(...ends), Math.max(...ends));
    }
  }
  const getLabel = (row: number) => axis.ticks[steps - row / rowsPerStep]?.text ?? "";
  return [" ".repeat(MARGIN) + name, ...canvas.render(getLabel)];
}

/** Draws the frequency axis and its labels, with a cross under each unmeasured point. */
function drawAxis({ ticks }: ChartAxis, points: readonly ChartPoint[], width: number): string[] {
  const toColumn = (place: number) => Math.round(place * (DOT_COLUMNS * width - 1)) >> 1;
  const edge = Array.from({ length: width }, () => "─");
  let labels = "";
  for (const { position: place, text } of ticks.filter((tick) => tick.text)) {
    edge[toColumn(place)] = "┬";
    const centred = toColumn(place) - (text.length >> 1);
    const start = MARGIN + 1 + Math.min(centred, width - text.length);
    if (start > labels.length) labels = labels.padEnd(start) + text;
  }
  for (const { x, y } of points) if (Number.isNaN(y)) edge[toColumn(x)] = "×";
  return [`${" ".repeat(MARGIN)}└${edge.join("")}`, labels];
}

/** Draws the chart that `layOut` makes for the terminal's width. */
export function drawChart(layOut: (room: ChartResolution) => Chart): string {
  const width = computePaneWidth(process.stdout.columns || 80);
  const labels = Math.floor(width / LABEL_WIDTH);
  const { axis, panes, notes } = layOut({
    columns: DOT_COLUMNS * width,
    labels,
    steps: MAX_TICK_INTERVALS,
  });
  return [
    ...panes.flatMap((pane) => drawPane(pane, width, TOTAL_ROWS / panes.length)),
    ...drawAxis(axis, panes[0].points, width),
    ...notes.length > 0 ? [" ".repeat(MARGIN) + notes.join(", ")] : [],
  ].join("\n");
}
