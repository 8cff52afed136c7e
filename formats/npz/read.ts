/** Reads a .npz that we wrote. */

import { requireFinite, requireInteger, requireNonNegative } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { type Axis, checkFits } from "../../signal/timing.ts";
import { CountsWaveform, ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { sampleArray } from "../../wasm/memory/resident.ts";
import {
  described,
  type Json,
  linesOf,
  metadataOf,
  record,
  records,
  resumesOf,
  scaledChannel,
  text,
} from "../description.ts";
import { badFile, checkVersion, type InputFile } from "../files.ts";
import { checkChannels, checkRows } from "../limits.ts";
import { firstOutOfOrder } from "../samples.ts";
import { rememberTriggers } from "../triggers.ts";
import { VERSIONS } from "../versions.ts";
import type { Member } from "../zip/member.ts";
import { type ArrayOf, Arrays } from "./npy.ts";

/** A description may be this long, or else as long as the file that holds it unpacked. */
const PACKED_DESCRIPTION = 2 ** 24;
const MOST_DESCRIPTION = 2 ** 28;
const MOST_KEYS = 32;
const MOST_EVENTS = 2 ** 22;

type Samples = ArrayOf<"<i2" | "<f4" | "<f8">;

/** `first` with the keys of `own`, and without those that are null there. */
function overridden(first: Json, own: Json): Json {
  const entries = Object.entries({ ...first, ...own });
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** The whole description of each capture. */
function rowsOf({ path, size }: InputFile, description: Json, channels: number): Json[] {
  const { captures, ...first } = description;
  if (captures === undefined) return [first];
  const rows = records("captures", captures);
  checkRows(path, requireInteger("the number of captures", rows.length, 1), channels, size);
  const keysOf = (json: Json) => Object.keys(json).length;
  const metadata = record("metadata", first.metadata ?? {});
  // What the rows share is worked through for each, so it must be short.
  requireInteger("the number of keys", keysOf(first) + keysOf(metadata), 0, MOST_KEYS);
  const lists = [first.gaps, first.triggerTimes].map((list) => Array.isArray(list) ? list : []);
  const shared = lists.reduce((sum, list) => sum + list.length, 0);
  requireInteger("the number of gaps and triggers", rows.length * shared, 0, MOST_EVENTS);
  return rows.map((own) => ({
    ...overridden(first, own),
    metadata: overridden(metadata, record("metadata", own.metadata ?? {})),
  }));
}

function axisOf(row: Json, length: number, times: Float64Array | undefined): Axis {
  if (times && firstOutOfOrder(times) >= 0) {
    throw invalidArgument("times must be numbers in order.");
  }
  return {
    length,
    sampleInterval: requireNonNegative("sampleInterval", row.sampleInterval),
    startTime: requireFinite("startTime", row.startTime),
    times,
    nearlyEven: row.nearlyEven === true,
    held: row.held === true,
    resumes: resumesOf(records("gaps", row.gaps ?? []), length),
  };
}

function waveformOf(axis: Axis, channel: Json, samples: Samples): Waveform {
  if (!(samples instanceof Int16Array)) {
    const unit = text("unit", channel.unit);
    return new ValuesWaveform(axis, text("name", channel.name), unit, samples);
  }
  const scaling = scaledChannel(channel);
  return new CountsWaveform(axis, scaling.name, scaling, samples, scaling.overRange);
}

function capturesOf(file: InputFile, description: Json, arrays: Arrays): Capture[] {
  const { path } = file;
  checkVersion(path, description.version, VERSIONS.npz);
  const length = requireInteger("length", description.length, 1);
  const channels = records("channels", description.channels);
  checkChannels(path, channels.length);
  const rows = rowsOf(file, description, channels.length);
  const shape = { count: rows.length, length };
  const others = ["digital", "times", "femtoseconds"].filter((name) => arrays.has(name));
  const columns = Math.max(1, channels.length + others.length);
  checkFits(path, rows.length * length * columns, "Open it with NumPy.");

  const samples = channels.map(({ array, range }): Samples[] => {
    const types = range === undefined ? ["<f4", "<f8"] as const : ["<i2"] as const;
    return arrays.rows(text("array", array), types, shape, sampleArray);
  });
  const lines = description.lines === undefined ? undefined : linesOf(description.lines);
  const words = lines && arrays.rows("digital", ["<u2"], shape, newArray);
  const optional = <T extends "<f8" | "<i8">(name: string, type: T, size = shape) =>
    arrays.has(name) ? arrays.rows(name, [type], size, newArray) : undefined;
  const times = optional("times", "<f8");
  const femtoseconds = optional("femtoseconds", "<i8");
  const offsets = optional("trigger_offset", "<f8", { count: 1, length: rows.length })?.[0];

  return rows.map((row, n) => {
    const axis = axisOf(row, length, times?.[n]);
    const own = records("channels", row.channels);
    if (own.length !== channels.length) throw invalidArgument("the captures' channels differ");
    const metadata = metadataOf(row.metadata);
    if (Array.isArray(row.triggerTimes)) {
      rememberTriggers(
        metadata,
        row.triggerTimes.map((time) => requireFinite("a trigger's time", time)),
      );
    }
    const triggerOffset = row.triggerOffset === undefined
      ? offsets?.[n]
      : requireFinite("triggerOffset", row.triggerOffset);
    const waveforms = own.map((channel, i) => waveformOf(axis, channel, samples[i][n]));
    const digital = words && new PackedLines(axis, words[n], lines);
    return Object.assign(
      new CaptureData(axis, waveforms, digital, metadata),
      triggerOffset !== undefined && { triggerOffset },
      femtoseconds && { femtoseconds: femtoseconds[n] },
    );
  });
}

/** Reads all the captures of a .npz. */
export function readNpz(file: InputFile, members: ReadonlyMap<string, Member>): Capture[] {
  const { path } = file;
  const arrays = new Arrays(path, members);
  if (!arrays.has("description")) {
    throw badFile(
      path,
      "This .npz was written by another program, so its scaling and times are unknown. Save it as CSV.",
    );
  }
  const most = Math.min(MOST_DESCRIPTION, Math.max(PACKED_DESCRIPTION, file.size));
  return described(path, arrays.text("description", most), (description) => {
    return capturesOf(file, description, arrays);
  });
}
