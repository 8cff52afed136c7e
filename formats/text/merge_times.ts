/** Puts channels that have their own time columns, as in `t1,v1,t2,v2`, on one time axis. */

import { describeValue } from "../../internal/check.ts";
import { checkFitsInMemory } from "../../signal/timing.ts";
import { badFile } from "../io/errors.ts";
import { hasOnlyBits } from "./numbers.ts";
import type { ChannelData, Table } from "./rows.ts";
import type { RowTimeMapping } from "./timebase.ts";

/** Each time column lengthens every channel, so this bounds the memory that a small file takes. */
const MAX_TIME_COLUMNS = 16;
/** Times that differ by less than this fraction differ only by rounding. */
const RELATIVE_TOLERANCE = 1e-12;

/** A time column, and the channels to its right. */
interface ChannelGroup {
  readonly timeName: string;
  readonly times: Float64Array;
  readonly channels: ChannelData[];
}

/** Converts a further time column to the scale of the first. */
function toFirstScale({ values, unit }: ChannelData, timebase: RowTimeMapping): Float64Array {
  const factor = unit === "s" ? 1 / timebase.scale : 10 ** timebase.exponent;
  return factor === 1 ? values : values.map((value) => value * factor);
}

function areEqualTimes(times: Float64Array, others: Float64Array): boolean {
  return times.every((time, i) =>
    Math.abs(others[i] - time) <= Math.abs(time) * RELATIVE_TOLERANCE
  );
}

/** Groups the channels by their time column. A column that repeats the current times is dropped. */
function groupChannels(
  firstTimes: Float64Array,
  channels: readonly ChannelData[],
  timebase: RowTimeMapping,
): ChannelGroup[] {
  const timeName = timebase.column?.name || "Time";
  const groups: ChannelGroup[] = [{ timeName, times: firstTimes, channels: [] }];
  for (const channel of channels) {
    const current = groups[groups.length - 1];
    const times = channel.repeatsTimeHeading ? toFirstScale(channel, timebase) : undefined;
    if (times && areEqualTimes(current.times, times)) continue;
    if (times && channel.isOwnTime) groups.push({ timeName: channel.name, times, channels: [] });
    else current.channels.push(channel);
  }
  return groups;
}

/** Removes the empty rows that pad a group to the length of the longest, and checks its times. */
function trimGroup(path: string, group: ChannelGroup): ChannelGroup {
  const { timeName, channels } = group;
  const isUsed = (time: number, row: number) =>
    !Number.isNaN(time) || channels.some(({ values }) => !Number.isNaN(values[row]));
  const length = group.times.findLastIndex(isUsed) + 1;
  const times = group.times.subarray(0, length);
  const badRow = times.findIndex((time, row) => !Number.isFinite(time) || time < times[row - 1]);
  if (badRow >= 0 || length === 0) {
    const channelName = describeValue(channels[0]?.name ?? timeName);
    throw badFile(
      path,
      `The time ${describeValue(timeName)} of ${channelName} is missing, or goes back, at its ` +
        `sample ${Math.max(badRow, 0) + 1}.`,
      "Correct it, or save each channel in a file of its own.",
    );
  }
  const trim = (channel: ChannelData) => ({
    ...channel,
    values: channel.values.subarray(0, length),
  });
  return { timeName, times, channels: channels.map(trim) };
}

/** Merges two sorted lists of times. A time that one list repeats, as at a step, stays repeated. */
function mergeSorted(a: Float64Array, b: Float64Array): Float64Array {
  const merged = new Float64Array(a.length + b.length);
  let count = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length; count++) {
    const time = Math.min(a[i] ?? Infinity, b[j] ?? Infinity);
    merged[count] = time;
    if (a[i] === time) i++;
    if (b[j] === time) j++;
  }
  return merged.subarray(0, count);
}

/**
 * Resamples a channel at `allTimes`, which include its `ownTimes`. A logic level is held. Any other
 * channel is interpolated linearly, and is NaN outside its own times.
 */
function resample(channel: ChannelData, ownTimes: Float64Array, allTimes: Float64Array) {
  const { values, unit } = channel;
  const isHeld = !unit && hasOnlyBits(values);
  let next = 0;
  const valueAt = (time: number) => {
    if (ownTimes[next] === time) return values[next++];
    const previous = next - 1;
    if (isHeld || ownTimes[previous] === time) return values[Math.max(previous, 0)];
    if (previous < 0 || next === ownTimes.length) return NaN;
    if (values[previous] === values[next]) return values[next];
    const fraction = (time - ownTimes[previous]) / (ownTimes[next] - ownTimes[previous]);
    return (1 - fraction) * values[previous] + fraction * values[next];
  };
  return { ...channel, values: allTimes.map(valueAt) };
}

/** Returns the table with one time column, which has every time of every channel. */
export function mergeTimeColumns(path: string, table: Table, timebase: RowTimeMapping): Table {
  if (!table.times) return table;
  const padded = groupChannels(table.times, table.channels, timebase);
  if (padded.length === 1) return { ...table, channels: padded[0].channels };
  if (padded.length > MAX_TIME_COLUMNS) {
    throw badFile(
      path,
      `It has ${padded.length} columns of different times, and ${MAX_TIME_COLUMNS} can be read.`,
      "Split it.",
    );
  }
  const groups = padded.map((group) => trimGroup(path, group));
  const times = groups.map((group) => group.times).reduce(mergeSorted);
  const channelCount = groups.flatMap((group) => group.channels).length;
  checkFitsInMemory(path, times.length * channelCount, "Split it.");
  const channels = groups.flatMap((group) =>
    group.channels.map((channel) => resample(channel, group.times, times))
  );
  return { ...table, length: times.length, times, channels };
}
