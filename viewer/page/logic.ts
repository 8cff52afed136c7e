/** Digital lines and decoded frames, under the screen and on its time axis. */

import type uPlot from "uplot";
import type { View } from "../protocol.ts";
import { unpack } from "./api.ts";

const [LINE, BUS] = [17, 34];

/** Draws them, or hides the canvas if there are none. */
export function drawLogic(
  canvas: HTMLCanvasElement,
  view: View,
  plot: uPlot,
  cursors: readonly number[],
): void {
  const lines = view.digital?.lines ?? [];
  const row = view.channels.length > 0
    ? Math.min(LINE, Math.max(11, Math.floor(innerHeight / 4 / lines.length)))
    : Math.max(LINE, Math.min(80, Math.floor((innerHeight - 220) / lines.length)));
  const height = lines.length * row + (view.decoded ? BUS : 0) + (view.gaps.length > 0 ? LINE : 0);
  canvas.hidden = height === 0;
  if (canvas.hidden) return;
  const scale = devicePixelRatio;
  [canvas.width, canvas.height] = [plot.width * scale, height * scale];
  [canvas.style.width, canvas.style.height] = [`${plot.width}px`, `${height}px`];
  const context = canvas.getContext("2d")!;
  context.scale(scale, scale);
  const [left, width] = [plot.bbox.left / scale, plot.bbox.width / scale];
  const [start, end] = view.span;
  const xOf = (time: number) =>
    left + width * Math.max(0, Math.min(1, (time - start) / (end - start)));
  const label = (text: string, y: number, colour = "#8d98a7") => {
    Object.assign(context, {
      fillStyle: colour,
      textAlign: "right",
      font: "11px system-ui, sans-serif",
    });
    context.fillText(text, left - 8, y, left - 10);
  };
  context.textBaseline = "middle";

  context.fillStyle = "#8d98a7";
  for (const place of cursors) context.fillRect(Math.round(left + width * place), 0, 1, height);

  let top = 0;
  if (view.digital) {
    const times = new Float64Array(unpack(view.times));
    const [always, ever] = [view.digital.min, view.digital.max].map((text) =>
      new Uint16Array(unpack(text))
    );
    for (const { name, bit } of lines) {
      label(name, top + row / 2);
      const yOf = (word: number) => Math.round(top + (word >> bit & 1 ? 0.2 : 0.8) * row) + 0.5;
      context.beginPath();
      times.forEach((time, i) => {
        const x = Math.round(xOf(time)) + 0.5;
        context.moveTo(x, yOf(always[i] & (always[i - 1] ?? 0xffff)));
        context.lineTo(x, yOf(ever[i] | (ever[i - 1] ?? 0)));
        context.moveTo(x, yOf(ever[i]));
        context.lineTo(Math.round(xOf(times[i + 1] ?? time)) + 0.5, yOf(ever[i]));
      });
      Object.assign(context, { strokeStyle: "#5fd9a6", lineCap: "square" });
      context.stroke();
      top += row;
    }
  }
  if (view.gaps.length > 0) {
    label("gaps", top + LINE / 2, "#ffb020");
    for (const time of view.gaps) context.fillRect(xOf(time) - 1, top + 2, 3, LINE - 4);
    top += LINE;
  }
  if (view.decoded) label("bus", top + BUS / 2);
  Object.assign(context, { textAlign: "center", font: "12px ui-monospace, monospace" });
  for (const { start, end, text, bad } of view.decoded?.frames ?? []) {
    const [from, room] = [xOf(start), Math.max(2, xOf(end) - xOf(start) - 1)];
    context.fillStyle = bad ? "#a32222" : "#1f5f8f";
    context.beginPath();
    context.roundRect(from, top + 5, room, BUS - 10, 4);
    context.fill();
    const fits = Math.floor((room - 6) / context.measureText("0").width);
    context.fillStyle = "#fff";
    if (fits >= 2) {
      context.fillText(
        text.length > fits ? fits < 6 ? text.slice(0, 2) : `${text.slice(0, fits - 1)}…` : text,
        from + room / 2,
        top + BUS / 2,
      );
    }
  }
}
