/** Validates the JSON descriptions in our own formats, since a file may hold anything. */

import {
  checkObject,
  mustBe,
  requireBoolean,
  requireFinite,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../internal/check.ts";
import { amendError, createError, hasCode, invalidArgument } from "../internal/errors.ts";
import { msg } from "../internal/message.ts";
import type { CaptureMetadata } from "../signal/capture.ts";
import type { DigitalWaveform } from "../signal/digital.ts";
import type { TimeGap } from "../signal/gap.ts";
import type { UnitScaling } from "../signal/waveform.ts";
import { MAX_DIGITAL_LINES } from "./read_options.ts";
import { toPrintable } from "./names.ts";

/** A parsed JSON object whose values have not been checked. */
export type Json = Readonly<Record<string, unknown>>;

const ISO_8601 = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,30})?)?(Z|[+-]\d\d:?\d\d)?$/;

/**
 * Parses a description and passes it to `interpret`. That function can use the checks for
 * arguments: an `INVALID_ARGUMENT` error from it is reported as `BAD_FILE`.
 */
export function parseDescription<T>(
  path: string,
  json: string,
  interpret: (description: Json) => T,
): T {
  const context = `${path}: Its description is not valid: `;
  const remedy = "Copy or save the file again.";
  try {
    return interpret(requireObject("the description", JSON.parse(json)));
  } catch (error) {
    if (error instanceof SyntaxError) {
      // The parser quotes the file, which may hold line breaks and control characters.
      const problem = `${context}${toPrintable(error.message)}.`;
      throw createError("BAD_FILE", problem, { remedy, cause: error });
    }
    if (!hasCode(error, "INVALID_ARGUMENT")) throw error;
    // The file is at fault, so the error must not point at an argument.
    const noArgument = { path: undefined, value: undefined, allowed: undefined };
    throw amendError(error, { code: "BAD_FILE", context, remedy, ...noArgument });
  }
}

/** Returns `value` if it is an object. */
export function requireObject(key: string, value: unknown): Json {
  checkObject(msg`${key}`, value);
  return value as Json;
}

/** Returns `value` if it is a list of at most `maxLength` objects. */
export function requireObjectList(key: string, value: unknown, maxLength = Infinity): Json[] {
  if (!Array.isArray(value)) throw mustBe(msg`${key}`, "a list", value);
  if (value.length > maxLength) {
    throw invalidArgument(`${key} must have at most ${maxLength} entries.`);
  }
  return value.map((entry) => requireObject(key, entry));
}

/** Returns `value` if it is a string. */
export function requireString(key: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw mustBe(msg`${key}`, "text", value);
}

/** Returns `value` if it is a string or absent. */
export function requireOptionalString(key: string, value: unknown): string | undefined {
  return value === undefined ? undefined : requireString(key, value);
}

/** The description of a channel of ADC counts. */
export interface CountsChannel extends UnitScaling {
  readonly name: string;
  readonly overRange: boolean;
}

/** Picks and checks the fields of a channel of counts, from a description or from a waveform. */
export function toCountsChannel(source: object): CountsChannel {
  const channel = source as Json;
  const unit = requireString("unit", channel.unit ?? "V");
  return {
    name: requireString("name", channel.name),
    range: requirePositive("range", channel.range),
    offset: requireFinite("offset", channel.offset),
    probe: requirePositive("probe", channel.probe),
    coupling: requireOneOf("coupling", channel.coupling, ["AC", "DC"]),
    overRange: requireBoolean("overRange", channel.overRange),
    ...(unit !== "V" && { unit }),
  };
}

/** Checks a list of digital lines. */
export function parseLines(value: unknown): DigitalWaveform["lines"] {
  return requireObjectList("lines", value, MAX_DIGITAL_LINES).map(({ name, bit }) => ({
    name: requireString("name", name),
    bit: requireInteger("bit", bit, 0, MAX_DIGITAL_LINES - 1),
  }));
}

/** Returns metadata with `value` as the time of acquisition, or none if it is no ISO 8601 time. */
export function parseAcquiredAt(value: unknown): Pick<CaptureMetadata, "acquiredAt"> {
  const isTime = typeof value === "string" && ISO_8601.test(value) && !isNaN(Date.parse(value));
  return isTime ? { acquiredAt: value } : {};
}

function parseDevice(value: unknown): NonNullable<CaptureMetadata["device"]> {
  const { model, serial, driverVersion } = requireObject("device", value);
  return {
    model: requireString("model", model),
    serial: requireString("serial", serial),
    driverVersion: requireString("driverVersion", driverVersion),
  };
}

/** Checks a capture's metadata. */
export function parseMetadata(value: unknown): CaptureMetadata {
  const { device, settings, acquiredAt } = requireObject("metadata", value ?? {});
  return {
    ...(device !== undefined && { device: parseDevice(device) }),
    ...parseAcquiredAt(acquiredAt),
    ...(settings !== undefined && { settings: requireObject("settings", settings) }),
  };
}

/** Checks that gaps are in order, and lie between two of `length` samples. */
export function parseGaps(list: readonly Json[], length: number): TimeGap[] {
  const gaps: TimeGap[] = [];
  for (const { index, time } of list) {
    const previousIndex = gaps.at(-1)?.index ?? 0;
    gaps.push({
      index: requireInteger(msg`a gap's index`, index, previousIndex + 1, length - 1),
      time: requireFinite(msg`a gap's time`, time),
    });
  }
  return gaps;
}
