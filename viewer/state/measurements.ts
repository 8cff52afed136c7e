/** The measurements that can be selected, and the times that they cover. */

import { MEASUREMENT_LABELS } from "../../signal/measure/format.ts";
import type { Figure } from "../../signal/measure/types.ts";
import type { Interval } from "./scale.ts";
import type { State } from "./state.ts";

const LEADING_COLUMNS: readonly Figure[] = ["frequency", "period", "peakToPeak"];

/** Every measurement, in the order of the table's columns. */
export const ALL_MEASUREMENTS: readonly Figure[] = [
  ...new Set([...LEADING_COLUMNS, ...Object.keys(MEASUREMENT_LABELS) as Figure[]]),
];

/** Returns the heading of a measurement's column. */
export function getHeading(measurement: Figure): string {
  const { label } = MEASUREMENT_LABELS[measurement];
  return label[0].toUpperCase() + label.slice(1);
}

/** Lists the selected measurements, in the order of the table's columns. */
export function listSelectedMeasurements({ measurements }: State): Figure[] {
  return ALL_MEASUREMENTS.filter((measurement) => measurements.selected[measurement]);
}

/** Returns the times between the cursors, if only those are measured. */
export function getGate({ measurements, cursors }: State): Interval | undefined {
  if (!measurements.gated || !cursors.time) return undefined;
  return [Math.min(cursors.time1, cursors.time2), Math.max(cursors.time1, cursors.time2)];
}
