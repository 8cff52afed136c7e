/**
 * Builds the JSON in the `description` array of a .npz file. It describes the first capture in
 * full. For a list, `captures` has a merge patch for each capture, with the keys that differ.
 */

import type { Capture } from "../../signal/capture.ts";
import { hasCounts } from "../../signal/source.ts";
import { BaseTiming } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { type Json, toCountsChannel } from "../description.ts";
import { getListedTriggers } from "../triggers.ts";
import { encodeValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";

/** A capture with the fields that rapid block mode and ETS add. */
export type SavedCapture = Capture<unknown> & {
  readonly triggerOffset?: number;
  readonly femtoseconds?: BigInt64Array;
};

/** What a .npz file holds. */
export interface NpzContent {
  readonly captures: readonly SavedCapture[];
  /** Whether the arrays are 2-D with a row for each capture, even if there is only one. */
  readonly isList: boolean;
  /** The identifier with which the names of each channel's arrays begin. */
  readonly prefixes: readonly string[];
}

function describeChannel(waveform: Waveform, prefix: string, waveformCount: number): Json {
  if (hasCounts(waveform)) return { ...toCountsChannel(waveform), array: `${prefix}_counts` };
  const { name, unit } = waveform;
  const unknown = encodeValidity(waveform, waveformCount);
  return { name, array: `${prefix}_values`, unit, unknown };
}

/** Describes what may differ between the captures of one file, apart from their metadata. */
function describeRow(capture: SavedCapture, { captures, prefixes }: NpzContent): Json {
  const { nearlyEven, held, gaps } = BaseTiming.getAxis(capture);
  const waveformCount = captures.length * prefixes.length;
  return {
    sampleInterval: capture.sampleInterval,
    startTime: capture.startTime,
    nearlyEven,
    held: held || undefined,
    gaps: gaps?.map(({ index, time }) => ({ index, time })),
    triggerTimes: getListedTriggers(capture),
    channels: capture.waveforms.map((waveform, index) => {
      return describeChannel(waveform, prefixes[index], waveformCount);
    }),
  };
}

/** Returns the keys in which `changed` differs from `base`, with null for those that it lacks. */
function createPatch(base: object, changed: object): Json {
  const before = new Map(Object.entries(base));
  const after = new Map(Object.entries(changed));
  const differs = (key: string) =>
    before.get(key) !== after.get(key) &&
    JSON.stringify(before.get(key)) !== JSON.stringify(after.get(key));
  const keys = [...new Set([...after.keys(), ...before.keys()])];
  return Object.fromEntries(keys.filter(differs).map((key) => [key, after.get(key) ?? null]));
}

/** Returns the description as JSON. */
export function describeContent(content: NpzContent): string {
  const { captures, isList } = content;
  const [first] = captures;
  const firstRow = describeRow(first, content);
  const createRowPatch = (capture: SavedCapture) => ({
    ...createPatch(firstRow, describeRow(capture, content)),
    metadata: createPatch(first.metadata, capture.metadata),
  });
  // A list has its offsets in an array. JSON has no NaN, so an unknown offset is left out.
  const hasOffset = !isList && !Number.isNaN(first.triggerOffset);
  return JSON.stringify({
    format: "scopekit",
    version: VERSIONS.npz,
    length: first.length,
    ...firstRow,
    triggerOffset: hasOffset ? first.triggerOffset : undefined,
    lines: first.digital?.lines,
    metadata: first.metadata,
    captures: isList ? captures.map(createRowPatch) : undefined,
  });
}
