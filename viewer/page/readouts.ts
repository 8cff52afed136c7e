/** The figures under the screen. */

import { digitsBeside, si } from "../../units.ts";
import type { View } from "../protocol.ts";
import { unpack } from "./api.ts";
import { colourOf, make, tinted } from "./dom.ts";

/** Fills the table of measurements, which are of the whole capture, and says why any is missing. */
export function drawMeasurements(table: HTMLElement, { channels }: View): void {
  table.hidden = channels.length === 0;
  const headings = channels[0]?.figures.map(({ heading }) => make("th", {}, heading)) ?? [];
  const rows = channels.flatMap(({ name, figures, reasons }, i) => {
    const cells = figures.map(({ text, reason }) =>
      make("td", { title: reason ?? "" }, text ?? "–")
    );
    const row = make("tr", {}, tinted(make("th", {}, name), colourOf(name, i)), ...cells);
    if (reasons === "") return [row];
    const why = make(
      "td",
      { colSpan: figures.length, className: "reasons", title: reasons },
      reasons,
    );
    return [row, make("tr", {}, make("th"), why)];
  });
  table.replaceChildren(make("tr", {}, make("th"), ...headings), ...rows);
}

/** The cursors' times, and each channel's value at them, in words. */
export function describeCursors(view: View, places: readonly number[]): string {
  const [start, end] = view.span;
  const at = places.map((place) => start + (end - start) * place);
  const times = new Float64Array(unpack(view.times));
  const columns = at.map((time) =>
    times.reduce(
      (best, own, i) => Math.abs(own - time) < Math.abs(times[best] - time) ? i : best,
      0,
    )
  );
  const values = view.channels.map(({ name, unit, min, max, limits }) => {
    const [lows, highs] = [min, max].map((text) => new Float32Array(unpack(text)));
    const digit = 10 ** Math.floor(Math.log10((limits[1] - limits[0]) / 1000));
    const [first, second] = columns.map((i) =>
      Math.round((lows[i] + highs[i]) / 2 / digit) * digit
    );
    const text = (value: number) =>
      Number.isFinite(value) ? si(value, unit, digitsBeside(value, limits[1] - limits[0], 3)) : "–";
    return `${name}: ${text(first)} → ${text(second)} (Δ ${text(second - first)})`;
  });
  const apart = at[1] - at[0];
  const timing = `Cursors: ${si(at[0], "s", 5)} → ${si(at[1], "s", 5)}, Δt ${si(apart, "s", 4)} (${
    si(1 / Math.abs(apart), "Hz", 4)
  })`;
  return [timing, ...values].join("    ");
}
