/** Completes clock times in whole seconds from a column such as "ms", which loggers put after them. */

import { describeValue } from "../../internal/check.ts";
import { badFile } from "../io/errors.ts";
import { findFirstUnorderedTime } from "../samples.ts";
import type { ChannelData } from "./rows.ts";
import type { RowTimeMapping } from "./timebase.ts";
import { parseTimeUnit, toSeconds } from "./units.ts";

/** Returns the seconds that a value of 1 stands for, or NaN unless a unit of time is the name. */
function getScale({ name, unit }: ChannelData): number {
  const namedUnit = parseTimeUnit(name);
  if (!namedUnit || namedUnit.exponent >= 0) return NaN;
  // A column that also has its unit was converted to seconds when it was read.
  if (unit === "s") return 1;
  return unit ? NaN : toSeconds(namedUnit);
}

/** Finds the column that has the fraction of each clock time, if there is one. */
export function findSecondFractions(
  channels: readonly ChannelData[],
  times: Float64Array | undefined,
  { kind, column }: RowTimeMapping,
): ChannelData | undefined {
  if (kind !== "clock" || !column || channels.length < 2) return undefined;
  const next = channels.find(({ index }) => index === column.index + 1);
  if (!next) return undefined;
  const scale = getScale(next);
  const areFractions = next.values.every((value) => value >= 0 && value * scale < 1);
  return areFractions && times?.every(Number.isInteger) ? next : undefined;
}

/** Adds the fractions to `times` in place. The first row stays at time 0. */
export function addSecondFractions(
  path: string,
  times: Float64Array,
  fractions: ChannelData,
): void {
  const { name, values } = fractions;
  const scale = getScale(fractions);
  for (let i = 0; i < times.length; i++) times[i] += (values[i] - values[0]) * scale;
  const row = findFirstUnorderedTime(times);
  if (row < 0) return;
  throw badFile(
    path,
    `With the column ${describeValue(name)} added to its times, sample ${
      row + 1
    } goes back in time.`,
    "Sort the rows by time, or rename that column if it holds samples.",
  );
}
