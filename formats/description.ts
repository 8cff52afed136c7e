/** Checks the JSON that our own formats carry, since a file may hold anything. */

import {
  checkObject,
  requireBoolean,
  requireFinite,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../internal/check.ts";
import { hasCode, invalidArgument } from "../internal/errors.ts";
import type { CaptureMetadata } from "../signal/capture.ts";
import type { DigitalWaveform } from "../signal/digital.ts";
import type { UnitScaling } from "../signal/waveform.ts";
import { damaged } from "./files.ts";
import { MOST_LINES } from "./given.ts";

/** Parsed JSON, not yet trusted. */
export type Json = Readonly<Record<string, unknown>>;

/** Parses a description and lets `read` check it. What is wrong with it is wrong with the file. */
export function described<T>(path: string, text: string, read: (json: Json) => T): T {
  try {
    return read(record("The description", JSON.parse(text)));
  } catch (error) {
    if (!(error instanceof SyntaxError) && !hasCode(error, "INVALID_ARGUMENT")) throw error;
    throw damaged(path, `Its description is not valid (${error.message.replace(/\.$/, "")})`);
  }
}

/** Requires an object. */
export function record(name: string, value: unknown): Json {
  checkObject(name, value);
  return value as Json;
}

/** Requires an array of objects, and no more of them than `most`. */
export function records(name: string, value: unknown, most = Infinity): Json[] {
  if (!Array.isArray(value)) throw invalidArgument(`${name} must be a list.`);
  if (value.length > most) throw invalidArgument(`${name} must have at most ${most} entries.`);
  return value.map((entry) => record(name, entry));
}

/** Requires text. */
export function text(name: string, value: unknown): string {
  if (typeof value !== "string") throw invalidArgument(`${name} must be text.`);
  return value;
}

/** A channel with counts, as the formats describe it. */
export interface ScaledChannel extends UnitScaling {
  readonly name: string;
  readonly overRange: boolean;
}

/** Checks such a channel. Given a waveform, it picks what describes it. */
export function scaledChannel(given: object): ScaledChannel {
  const channel = given as Json;
  return {
    name: text("name", channel.name),
    range: requirePositive("range", channel.range),
    offset: requireFinite("offset", channel.offset),
    probe: requirePositive("probe", channel.probe),
    coupling: requireOneOf("coupling", channel.coupling, ["AC", "DC"]),
    overRange: requireBoolean("overRange", channel.overRange),
    ...(channel.unit ?? "V") === "V" ? {} : { unit: text("unit", channel.unit) },
  };
}

/** Checks a list of digital lines. */
export function linesOf(value: unknown): DigitalWaveform["lines"] {
  return records("lines", value, MOST_LINES)
    .map(({ name, bit }) => ({
      name: text("name", name),
      bit: requireInteger("bit", bit, 0, MOST_LINES - 1),
    }));
}

const ISO_8601 = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,30})?)?(Z|[+-]\d\d:?\d\d)?$/;

/** The metadata of a capture that was taken at this time. What is no time is left out. */
export function dated(value: unknown): Pick<CaptureMetadata, "acquiredAt"> {
  const isTime = typeof value === "string" && ISO_8601.test(value) && !isNaN(Date.parse(value));
  return isTime ? { acquiredAt: value } : {};
}

/** Checks where a capture came from. */
export function metadataOf(value: unknown): CaptureMetadata {
  const { device, settings, acquiredAt } = record("metadata", value ?? {});
  const field = (key: string) => text(key, record("device", device)[key]);
  return {
    ...device === undefined ? {} : {
      device: {
        model: field("model"),
        serial: field("serial"),
        driverVersion: field("driverVersion"),
      },
    },
    ...dated(acquiredAt),
    ...settings === undefined ? {} : { settings: record("settings", settings) },
  };
}

/** Checks that gaps are in order and within `length` samples. */
export function resumesOf(
  list: readonly Json[],
  length: number,
): { index: number; time: number }[] {
  let last = 0;
  return list.map(({ index, time }) => ({
    index: last = requireInteger("a gap's index", index, last + 1, length - 1),
    time: requireFinite("a gap's time", time),
  }));
}
