/** Draws a chart as SVG. */

import { printable } from "../names.ts";
import type { Chart, Dot, Pane, Room } from "./chart.ts";

const LEFT = 80, WIDTH = 880, RIGHT = 50;
/** The heading, the panes of a chart together, the gap above each, and the frequency axis. */
const HEAD = 30, PLOTS = 480, GAP = 36, FOOT = 52;
const COLOURS = ["#1f66d1", "#d12f2f"];
/** Each point gets a mark, if there are no more than this. */
const MOST_MARKED = 120;

/** What an SVG can show. */
export const SVG_ROOM: Room = { columns: WIDTH, labels: 10, steps: 8 };

const number = (value: number) => Number(value.toFixed(1));
const xOf = (place: number) => number(LEFT + WIDTH * place);

function text(x: number, y: number, content: string, attributes: string): string {
  const escaped = printable(content).replaceAll("&", "&amp;").replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
  return `<text x="${number(x)}" y="${number(y)}" ${attributes}>${escaped}</text>`;
}

function paneOf(chart: Chart, pane: Pane, top: number, colour: string): string[] {
  const height = PLOTS / chart.panes.length;
  const yOf = (place: number) => number(top + height * (1 - place));
  const grid = (path: string, strong: boolean) =>
    `<path d="${path}" stroke="${strong ? "#d0d0d0" : "#eee"}"/>`;
  const answered = (dot: Dot | undefined) => dot !== undefined && !Number.isNaN(dot.y);
  const { dots, axis } = pane;
  const line = dots.map((dot, i) =>
    answered(dot) ? `${answered(dots[i - 1]) ? "L" : "M"}${xOf(dot.x)} ${yOf(dot.y)}` : ""
  );
  const marks = dots.flatMap((dot, i) => {
    if (!answered(dot)) {
      return text(xOf(dot.x), yOf(0) - 4, "×", 'text-anchor="middle" fill="#c07000"');
    }
    const alone = !answered(dots[i - 1]) && !answered(dots[i + 1]);
    if (dots.length > MOST_MARKED && !alone) return [];
    return `<circle cx="${xOf(dot.x)}" cy="${yOf(dot.y)}" r="2.2" fill="${colour}"/>`;
  });
  return [
    ...chart.axis.ticks.map((tick) => grid(`M${xOf(tick.place)} ${top}v${height}`, !!tick.text)),
    ...axis.ticks.map(({ place }) => grid(`M${LEFT} ${yOf(place)}h${WIDTH}`, true)),
    ...axis.ticks.map((tick) =>
      text(LEFT - 7, yOf(tick.place) + 4, tick.text, 'text-anchor="end"')
    ),
    `<rect x="${LEFT}" y="${top}" width="${WIDTH}" height="${height}" fill="none" stroke="#888"/>`,
    `<path d="${line.join("")}" fill="none" stroke="${colour}" stroke-width="1.4" ` +
    'stroke-linejoin="round"/>',
    ...marks,
    text(LEFT, top - 8, pane.name, `fill="${colour}"`),
  ];
}

/** The text of a .svg file. */
export function svgOf(chart: Chart, title: string): string {
  const { panes, axis, notes } = chart;
  const topOf = (index: number) => HEAD + GAP + index * (GAP + PLOTS / panes.length);
  const bottom = topOf(panes.length) - GAP;
  const [width, height] = [LEFT + WIDTH + RIGHT, bottom + FOOT];
  const centred = 'text-anchor="middle"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
    `viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#333">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(LEFT, HEAD, title, 'font-size="15"'),
    text(LEFT + WIDTH, topOf(0) - 8, notes.join(", "), 'text-anchor="end"'),
    ...panes.flatMap((pane, i) => paneOf(chart, pane, topOf(i), COLOURS[i])),
    ...axis.ticks.filter((tick) => tick.text)
      .map((tick) => text(xOf(tick.place), bottom + 18, tick.text, centred)),
    text(xOf(0.5), bottom + 38, "Frequency", centred),
    "</svg>\n",
  ].join("\n");
}
