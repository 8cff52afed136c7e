/** Reads a .npz file that we wrote. write.ts explains its layout. */

import { requireFinite, requireInteger } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg } from "../../internal/message.ts";
import { type Capture, CaptureData, type CaptureMetadata } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import type { RawArray } from "../../signal/source.ts";
import { type Axis, checkFitsInMemory } from "../../signal/timing.ts";
import { CountsWaveform, ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import {
  type Json,
  parseDescription,
  parseGaps,
  parseLines,
  parseMetadata,
  requireObject,
  requireObjectList,
  requireOptionalString,
  requireString,
  toCountsChannel,
} from "../description.ts";
import type { FileHead } from "../format.ts";
import { badFile, requireVersion } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { checkCaptureCount, checkChannels } from "../limits.ts";
import { findFirstUnorderedTime } from "../samples.ts";
import { setListedTriggers } from "../triggers.ts";
import { restoreValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { isZip } from "../zip/format.ts";
import { readZip } from "../zip/read.ts";
import { NpzArrays, type Shape } from "./npy.ts";

const MAX_DESCRIPTION_BYTES = 2 ** 28;
/** A description that is longer than its compressed file may expand to no more than this. */
const MAX_EXPANDED_DESCRIPTION_BYTES = 2 ** 25;
/** What the captures share is processed once for each of them, so it is limited. */
const MAX_SHARED_KEYS = 32;
const MAX_INHERITED_ENTRIES = 2 ** 22;

/** The arrays besides the channels that have a value for each sample. */
const OTHER_SAMPLE_ARRAYS = ["digital", "times", "femtoseconds"];

/** Applies a merge patch one level deep: a key whose value is null is removed. */
function applyPatch(base: Json, patch: Json): Json {
  const entries = Object.entries({ ...base, ...patch });
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

function countEntries(list: unknown): number {
  return Array.isArray(list) ? list.length : 0;
}

/** Returns the full description of each capture. */
function expandRows(file: InputFile, description: Json, channels: readonly Json[]): Json[] {
  const { captures, ...shared } = description;
  if (captures === undefined) return [shared];
  const patches = requireObjectList("captures", captures);
  checkCaptureCount(file.path, {
    captures: requireInteger(msg`the number of captures`, patches.length, 1),
    channels: channels.length,
    fileBytes: file.size,
  });
  const metadata = requireObject("metadata", shared.metadata ?? {});
  const keyCount = Object.keys(shared).length + Object.keys(metadata).length;
  requireInteger(msg`the number of keys`, keyCount, 0, MAX_SHARED_KEYS);
  const eventCount = patches.length *
    (countEntries(shared.gaps) + countEntries(shared.triggerTimes));
  requireInteger(msg`the number of gaps and triggers`, eventCount, 0, MAX_INHERITED_ENTRIES);
  const unknownLength = channels.reduce(
    (sum, { unknown }) => sum + String(unknown ?? "").length,
    0,
  );
  const heirCount = patches.filter((patch) => patch.channels === undefined).length;
  const inheritedLength = heirCount * unknownLength;
  requireInteger(msg`the list of unknown samples`, inheritedLength, 0, MAX_DESCRIPTION_BYTES);
  return patches.map((patch) => ({
    ...applyPatch(shared, patch),
    metadata: applyPatch(metadata, requireObject("metadata", patch.metadata ?? {})),
  }));
}

function parseAxis(row: Json, length: number, times: Float64Array | undefined): Axis {
  if (times && findFirstUnorderedTime(times) >= 0) {
    throw invalidArgument("times must be numbers in order.");
  }
  return {
    length,
    sampleInterval: requireFinite("sampleInterval", row.sampleInterval),
    startTime: requireFinite("startTime", row.startTime),
    times,
    nearlyEven: row.nearlyEven === true,
    held: row.held === true,
    gaps: parseGaps(requireObjectList("gaps", row.gaps ?? []), length),
  };
}

function parseRowMetadata(row: Json): CaptureMetadata {
  const metadata = parseMetadata(row.metadata);
  if (Array.isArray(row.triggerTimes)) {
    const times = row.triggerTimes.map((time) => requireFinite(msg`a trigger's time`, time));
    setListedTriggers(metadata, times);
  }
  return metadata;
}

function createWaveform(
  origin: { readonly path: string; readonly version: number },
  axis: Axis,
  channel: Json,
  samples: RawArray,
): Waveform {
  if (samples instanceof Int16Array) {
    const scaling = toCountsChannel(channel);
    return new CountsWaveform(axis, scaling.name, scaling, samples, scaling.overRange);
  }
  const name = requireString("name", channel.name);
  const waveform = new ValuesWaveform(axis, name, requireString("unit", channel.unit), samples);
  const unknown = requireOptionalString("unknown", channel.unknown);
  return restoreValidity(waveform, { ...origin, unknown });
}

function readChannelRows(arrays: NpzArrays, channel: Json, shape: Shape): RawArray[] {
  const dtypes = channel.range === undefined ? ["<f4", "<f8"] as const : ["<i2"] as const;
  return arrays.readRows(requireString("array", channel.array), dtypes, shape, allocateSamples);
}

function readRows(file: InputFile, description: Json, arrays: NpzArrays): Capture[] {
  const { path } = file;
  const version = requireVersion(path, description.version, VERSIONS.npz);
  const length = requireInteger("length", description.length, 1);
  const channels = requireObjectList("channels", description.channels);
  checkChannels(path, channels.length);
  const rows = expandRows(file, description, channels);
  const shape = { rows: rows.length, columns: length };
  const otherCount = OTHER_SAMPLE_ARRAYS.filter((name) => arrays.has(name)).length;
  const arrayCount = Math.max(1, channels.length + otherCount);
  checkFitsInMemory(path, rows.length * length * arrayCount, "Open it with NumPy.");

  const samples = channels.map((channel) => readChannelRows(arrays, channel, shape));
  const lines = description.lines === undefined ? undefined : parseLines(description.lines);
  const words = lines && arrays.readRows("digital", ["<u2"], shape, allocateArray);
  const readOptional = <T extends "<f8" | "<i8">(name: string, dtype: T, arrayShape: Shape) =>
    arrays.has(name) ? arrays.readRows(name, [dtype], arrayShape, allocateArray) : undefined;
  const times = readOptional("times", "<f8", shape);
  const femtoseconds = readOptional("femtoseconds", "<i8", shape);
  const [triggerOffsets] =
    readOptional("trigger_offset", "<f8", { rows: 1, columns: rows.length }) ??
      [];

  return rows.map((row, rowIndex) => {
    const axis = parseAxis(row, length, times?.[rowIndex]);
    const rowChannels = requireObjectList("channels", row.channels);
    if (rowChannels.length !== channels.length) {
      throw invalidArgument("the captures' channels differ.");
    }
    const waveforms = rowChannels.map((channel, index) => {
      return createWaveform({ path, version }, axis, channel, samples[index][rowIndex]);
    });
    const digital = words && new PackedLines(axis, words[rowIndex], lines);
    const triggerOffset = row.triggerOffset === undefined
      ? triggerOffsets?.[rowIndex]
      : requireFinite("triggerOffset", row.triggerOffset);
    return Object.assign(
      new CaptureData(axis, waveforms, digital, parseRowMetadata(row)),
      triggerOffset !== undefined && { triggerOffset },
      femtoseconds && { femtoseconds: femtoseconds[rowIndex] },
    );
  });
}

/** Recognises a zip archive that holds a NumPy array. */
export function recognize(head: FileHead, file: InputFile): boolean {
  return isZip(head.text) && [...readZip(file).keys()].some((name) => name.endsWith(".npy"));
}

/** Reads all the captures of a .npz file. */
export function read(file: InputFile): Capture[] {
  const { path, size } = file;
  const arrays = new NpzArrays(path, readZip(file));
  if (!arrays.has("description")) {
    const problem =
      "This .npz was written by another program, so its scaling and times are unknown.";
    throw badFile(path, problem, "Save it as CSV.");
  }
  const maxBytes = Math.min(MAX_DESCRIPTION_BYTES, Math.max(MAX_EXPANDED_DESCRIPTION_BYTES, size));
  const json = arrays.readString("description", maxBytes);
  return parseDescription(path, json, (description) => readRows(file, description, arrays));
}
