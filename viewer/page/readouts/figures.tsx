/** The table of measurements. */

import type { FiguresView } from "../../protocol.ts";
import { readings, steady } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";

const STATISTICS = [
  ["mean", "mean"],
  ["min", "min"],
  ["max", "max"],
  ["deviation", "σ"],
  ["count", "count"],
] as const;

const table = steady(() => readings.value?.figures);

function Rows({ name, figures }: FiguresView["rows"][number]) {
  return (
    <tbody>
      <tr>
        <th scope="row" title={name} style={{ color: colourOf(name) }}>{labelOf(name)}</th>
        {figures.map(({ text, reason }, i) => <td key={i} title={reason}>{text ?? "–"}</td>)}
      </tr>
      {figures[0].statistics && STATISTICS.map(([key, label]) => (
        <tr key={key} class="statistic">
          <th scope="row">{label}</th>
          {figures.map(({ statistics }, i) => <td key={i}>{statistics![key]}</td>)}
        </tr>
      ))}
    </tbody>
  );
}

export function Figures() {
  const { headings = [], rows = [], note = "" } = table.value ?? {};
  if (rows.length === 0 && note === "") return null;
  return (
    <div id="measurements">
      <div class="scroller">
        <table aria-label="Measurements">
          <thead>
            <tr>
              <td />
              {headings.map((heading) => <th key={heading} scope="col">{heading}</th>)}
            </tr>
          </thead>
          {rows.map((row) => <Rows key={row.name} {...row} />)}
        </table>
      </div>
      <p class="note" title={note}>{note}</p>
    </div>
  );
}
