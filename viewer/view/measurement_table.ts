/** Formats the measurement table under the screen. */

import { formatMeasurement, formatReasons } from "../../signal/measure/format.ts";
import type { MeasurementTable } from "../protocol.ts";
import { getGate, getHeading, listSelectedMeasurements } from "../state/measurements.ts";
import { getAppearance, type State } from "../state/state.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { measureChannels, type MeasuredChannel } from "./measure.ts";
import type { MeasurementStatistics } from "./statistics.ts";

/** Explains the missing measurements, with one sentence for all channels that have a reason. */
function explainMissing(channels: MeasuredChannel[], state: State): string[] {
  const labelsByReason = new Map<string, string[]>();
  for (const { name, measurements } of channels) {
    const label = getAppearance(state, name).label ?? name;
    for (const reason of formatReasons(measurements, listSelectedMeasurements(state))) {
      labelsByReason.set(reason, [...labelsByReason.get(reason) ?? [], label]);
    }
  }
  return [...labelsByReason].map(([reason, labels]) => `${labels.join(", ")}: ${reason}`);
}

/** Renders the table. With `statistics`, each cell also has those. */
export function renderMeasurementTable(
  displayed: DisplayedCapture,
  state: State,
  statistics?: MeasurementStatistics,
): MeasurementTable {
  const selected = listSelectedMeasurements(state);
  const headings = selected.map(getHeading);
  const channels = measureChannels(displayed, state);
  if (!channels.ok) return { headings, rows: [], note: channels.problem };
  const rows = channels.value.map((channel) => ({
    name: channel.name,
    cells: selected.map((measurement) => {
      const text = formatMeasurement(channel.measurements, measurement, channel);
      const reason = text ? undefined : channel.measurements.reasons[measurement] ?? "";
      return { text, reason, statistics: statistics?.render(channel, measurement) };
    }),
  }));
  const notes = explainMissing(channels.value, state);
  if (getGate(state)) notes.unshift("Measured between the cursors.");
  return { headings, rows, note: notes.join(" ") };
}
