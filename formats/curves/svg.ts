/** Draws a chart as SVG. */

import type { Chart, ChartPoint, ChartResolution, Pane } from "./chart.ts";
import { escapeXmlText } from "./markup.ts";

// Sizes in pixels.
const LEFT_MARGIN = 80;
const RIGHT_MARGIN = 50;
const PLOT_WIDTH = 880;
const TITLE_HEIGHT = 30;
const TOTAL_PANE_HEIGHT = 480;
const PANE_GAP = 36;
const FOOTER_HEIGHT = 52;

const CURVE_COLOURS = ["#1f66d1", "#d12f2f"];
/** A curve of up to this many points has a marker at each. */
const MAX_MARKED_POINTS = 120;
const CENTRED = 'text-anchor="middle"';
const RIGHT_ALIGNED = 'text-anchor="end"';

/** How much detail an SVG file shows. */
export const SVG_RESOLUTION: ChartResolution = { columns: PLOT_WIDTH, labels: 10, steps: 8 };

function roundPixels(value: number): number {
  return Number(value.toFixed(1));
}

function toX(position: number): number {
  return roundPixels(LEFT_MARGIN + PLOT_WIDTH * position);
}

function isMeasured(dot: ChartPoint | undefined): boolean {
  return dot !== undefined && !Number.isNaN(dot.y);
}

function drawText(x: number, y: number, text: string, attributes: string): string {
  const position = `x="${roundPixels(x)}" y="${roundPixels(y)}"`;
  return `<text ${position} ${attributes}>${escapeXmlText(text)}</text>`;
}

function drawGridLine(path: string, isMajor: boolean): string {
  return `<path d="${path}" stroke="${isMajor ? "#d0d0d0" : "#eee"}"/>`;
}

/** Draws a curve, which is broken and marked with × wherever a point was not measured. */
function drawCurve(
  points: readonly ChartPoint[],
  toY: (position: number) => number,
  colour: string,
) {
  let path = "";
  const markers = [];
  for (const [i, dot] of points.entries()) {
    if (!isMeasured(dot)) {
      markers.push(drawText(toX(dot.x), toY(0) - 4, "×", `${CENTRED} fill="#c07000"`));
      continue;
    }
    const isJoined = isMeasured(points[i - 1]);
    path += `${isJoined ? "L" : "M"}${toX(dot.x)} ${toY(dot.y)}`;
    const isIsolated = !isJoined && !isMeasured(points[i + 1]);
    if (isIsolated || points.length <= MAX_MARKED_POINTS) {
      markers.push(`<circle cx="${toX(dot.x)}" cy="${toY(dot.y)}" r="2.2" fill="${colour}"/>`);
    }
  }
  const style = `fill="none" stroke="${colour}" stroke-width="1.4" stroke-linejoin="round"`;
  return [`<path d="${path}" ${style}/>`, ...markers];
}

function drawPane(
  chart: Chart,
  { name, axis, points }: Pane,
  top: number,
  colour: string,
): string[] {
  const height = TOTAL_PANE_HEIGHT / chart.panes.length;
  const toY = (position: number) => roundPixels(top + height * (1 - position));
  return [
    ...chart.axis.ticks.map(({ position: place, text }) =>
      drawGridLine(`M${toX(place)} ${top}v${height}`, text !== "")
    ),
    ...axis.ticks.map(({ position: place }) =>
      drawGridLine(`M${LEFT_MARGIN} ${toY(place)}h${PLOT_WIDTH}`, true)
    ),
    ...axis.ticks.map(({ position: place, text }) =>
      drawText(LEFT_MARGIN - 7, toY(place) + 4, text, RIGHT_ALIGNED)
    ),
    `<rect x="${LEFT_MARGIN}" y="${top}" width="${PLOT_WIDTH}" height="${height}" ` +
    'fill="none" stroke="#888"/>',
    ...drawCurve(points, toY, colour),
    drawText(LEFT_MARGIN, top - 8, name, `fill="${colour}"`),
  ];
}

/** Returns the text of a .svg file. */
export function drawChart(chart: Chart, title: string): string {
  const { panes, axis, notes } = chart;
  const paneSpacing = PANE_GAP + TOTAL_PANE_HEIGHT / panes.length;
  const getPaneTop = (index: number) => TITLE_HEIGHT + PANE_GAP + index * paneSpacing;
  const bottom = getPaneTop(panes.length) - PANE_GAP;
  const width = LEFT_MARGIN + PLOT_WIDTH + RIGHT_MARGIN;
  const height = bottom + FOOTER_HEIGHT;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
    `viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#333">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    drawText(LEFT_MARGIN, TITLE_HEIGHT, title, 'font-size="15"'),
    drawText(LEFT_MARGIN + PLOT_WIDTH, getPaneTop(0) - 8, notes.join(", "), RIGHT_ALIGNED),
    ...panes.flatMap((pane, i) => drawPane(chart, pane, getPaneTop(i), CURVE_COLOURS[i])),
    ...axis.ticks.filter(({ text }) => text)
      .map(({ position: place, text }) => drawText(toX(place), bottom + 18, text, CENTRED)),
    drawText(toX(0.5), bottom + 38, "Frequency", CENTRED),
    "</svg>\n",
  ].join("\n");
}
