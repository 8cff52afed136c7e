/** The table of measurements. */

import type { MeasurementTable } from "../../protocol.ts";
import { getColour, getLabel } from "../channels.ts";
import { computedByValue, readoutView } from "../client/store.ts";

const STATISTICS_ROWS = [
  ["mean", "mean"],
  ["min", "min"],
  ["max", "max"],
  ["deviation", "σ"],
  ["count", "count"],
] as const;

const table = computedByValue(() => readoutView.value?.measurements);

function ChannelRows({ name, cells }: MeasurementTable["rows"][number]) {
  return (
    <tbody>
      <tr>
        <th scope="row" title={name} style={{ color: getColour(name) }}>{getLabel(name)}</th>
        {cells.map(({ text, reason }, i) => <td key={i} title={reason}>{text ?? "–"}</td>)}
      </tr>
      {cells[0].statistics && STATISTICS_ROWS.map(([key, label]) => (
        <tr key={key} class="statistic">
          <th scope="row">{label}</th>
          {cells.map(({ statistics }, i) => <td key={i}>{statistics![key]}</td>)}
        </tr>
      ))}
    </tbody>
  );
}

/** The table, and the note on any missing values. */
export function MeasurementsReadout() {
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
          {rows.map((row) => <ChannelRows key={row.name} {...row} />)}
        </table>
      </div>
      <p class="note" title={note}>{note}</p>
    </div>
  );
}
