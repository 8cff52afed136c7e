/**
 * Pass/fail testing of a capture: validates the limits, then tests each measurement and each mask.
 * A result passes only if its value is known to be within the limit.
 */

import {
  checkObject,
  definedEntries,
  describeValue,
  mustBe,
  requireFinite,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { apiOnly, msg } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import {
  type Capture,
  checkCapture,
  findChannel,
  listChannelAndLineNames,
  resolveName,
} from "../capture.ts";
import { measureSelected } from "../measure/measure.ts";
import { refuseOptions } from "../measure/no_options.ts";
import { MEASUREMENT_LABELS } from "../measure/format.ts";
import type { Figure } from "../measure/types.ts";
import { GoldenMask } from "./mask.ts";
import { checkMask } from "./mask_check.ts";
import { checkMeasurement, isFraction } from "./measurement_check.ts";
import type { ChannelLimits, Limit, LimitReport, LimitResult, Limits } from "./types.ts";

const CHANNEL_KEYS = [...Object.keys(MEASUREMENT_LABELS), "mask", "reference"];

/** An upper limit on a fraction that lies between these was meant as a percentage. */
const MIN_LIKELY_PERCENT = 2;
const MAX_LIKELY_PERCENT = 100;

function isMeasurement(key: string): key is Figure {
  return Object.hasOwn(MEASUREMENT_LABELS, key);
}

function listMeasurements(limits: ChannelLimits): Figure[] {
  return Object.keys(limits).filter(isMeasurement).filter((name) => limits[name] !== undefined);
}

function needsReference(measurement: Figure): boolean {
  return measurement === "delay" || measurement === "phase";
}

function validateLimit(channel: string, measurement: Figure, limit: Limit): void {
  const path = [channel, measurement];
  const name = `${channel}.${measurement}`;
  checkObject(path, limit, ["min", "max"]);
  if (limit.min === undefined && limit.max === undefined) {
    throw invalidArgument(`The limit of ${name} is empty.`, {
      path,
      remedy: "Give it a min, a max or both.",
    });
  }
  const min = limit.min === undefined ? -Infinity : requireFinite([...path, "min"], limit.min);
  const max = limit.max === undefined ? Infinity : requireFinite([...path, "max"], limit.max);
  if (min > max) {
    throw invalidArgument(
      `Nothing can meet the limit of ${name}: its min, ${min}, is above its max, ${max}.`,
      { path: [...path, "min"], value: min, allowed: { max } },
    );
  }
  // A negative lower limit marks a range that is wide on purpose.
  const hasNegativeMin = limit.min !== undefined && limit.min < 0;
  const looksLikePercent = max > MIN_LIKELY_PERCENT && max < MAX_LIKELY_PERCENT && !hasNegativeMin;
  if (isFraction(measurement) && looksLikePercent) {
    throw invalidArgument(`${name} is a fraction, so a max of ${max} would pass anything.`, {
      path: [...path, "max"],
      value: max,
      remedy: `For ${max}%, give ${formatSi(max / 100, "")}.`,
    });
  }
}

function validateReference(channel: string, limits: ChannelLimits, names: readonly string[]): void {
  const { reference } = limits;
  const path = [channel, "reference"];
  if (reference === undefined) {
    const measurement = listMeasurements(limits).find(needsReference);
    if (!measurement) return;
    const example = apiOnly(`, as in { reference: "A", ${measurement}: { max: ... } }`);
    throw invalidArgument(`${channel}.${measurement} is measured against another channel.`, {
      path,
      remedy: msg`Name that channel as the reference${example}.`,
    });
  }
  if (typeof reference !== "string") throw mustBe(path, "a channel's name", reference);
  if (resolveName(names, reference) === resolveName(names, channel)) {
    throw invalidArgument(`${channel} cannot be its own reference.`, {
      path,
      value: reference,
      allowed: { choices: names.filter((name) => name !== resolveName(names, channel)) },
      remedy: "Name another channel.",
    });
  }
}

function validateChannel(channel: string, limits: ChannelLimits, names: readonly string[]): void {
  // Throws if the capture has no such channel.
  resolveName(names, channel);
  checkObject([channel], limits, CHANNEL_KEYS);
  const measurements = listMeasurements(limits);
  if (measurements.length === 0 && limits.mask === undefined) {
    throw invalidArgument(`The limits of ${describeValue(channel)} are empty.`, {
      path: [channel],
      remedy: "Give a limit on a measurement, or a mask.",
    });
  }
  for (const name of measurements) validateLimit(channel, name, limits[name]!);
  if (limits.mask !== undefined && !(limits.mask instanceof GoldenMask)) {
    throw mustBe([channel, "mask"], "a result of maskOf", limits.mask, {
      remedy: "To store a mask, store its golden waveform and its tolerances.",
    });
  }
  validateReference(channel, limits, names);
}

/** Throws the errors that `checkLimits` would for a capture with these channel and line names. */
export function validateLimits(limits: Limits, names: readonly string[]): void {
  checkObject("limits", limits);
  const channels = definedEntries(limits);
  if (channels.length === 0) {
    throw invalidArgument("There are no limits to check.", {
      path: "limits",
      remedy: apiOnly("Give some, as in { A: { max: { max: 3.6 } } }."),
    });
  }
  for (const [channel, channelLimits] of channels) validateChannel(channel, channelLimits, names);
}

function checkChannel(
  capture: Capture<unknown>,
  channel: string,
  limits: ChannelLimits,
): LimitResult[] {
  const waveform = findChannel(capture, channel);
  const measurements = listMeasurements(limits);
  const reference = measurements.some(needsReference)
    ? findChannel(capture, limits.reference!)
    : undefined;
  const answers = measureSelected(waveform, measurements, reference);
  const results: LimitResult[] = [];
  for (const key of Object.keys(limits)) {
    if (key === "mask" && limits.mask instanceof GoldenMask) {
      results.push(checkMask(channel, waveform, limits.mask));
    } else if (isMeasurement(key) && limits[key]) {
      const criterion = { channel, measurement: key, limit: { ...limits[key] } };
      results.push(checkMeasurement(criterion, answers[key]!, waveform));
    }
  }
  return results;
}

/**
 * Tests a capture against limits and masks. A measurement that has no value, or is clipped, fails
 * with a reason.
 *
 * @example Check a supply rail
 * ```ts
 * import { captureOf, checkLimits, waveformOf } from "@scopekit/ps2000a";
 *
 * const rail = waveformOf([3.29, 3.31, 3.3], { sampleInterval: 1e-3, name: "rail" });
 * const { passed, results } = checkLimits(captureOf([rail]), {
 *   rail: { mean: { min: 3.2, max: 3.4 }, peakToPeak: { max: 0.06 } },
 * });
 * console.log(passed); // true
 * console.log(results[0].message); // rail mean is 3.3 V, which meets the limit of 3.2 V to 3.4 V.
 * ```
 *
 * @param capture The capture to test.
 * @param limits The limits and the mask of each channel or digital line, by its name.
 * @returns One result for each limit and mask, and whether all of them passed.
 * @throws {PicoError} `INVALID_ARGUMENT` if a channel or a measurement is unknown, or a limit is
 * empty, cannot be met, or is a percentage where a fraction is needed.
 */
export function checkLimits(capture: Capture<unknown>, limits: Limits): LimitReport;
export function checkLimits(
  capture: Capture<unknown>,
  limits: Limits,
  options?: unknown,
): LimitReport {
  checkCapture(capture);
  validateLimits(limits, listChannelAndLineNames(capture));
  refuseOptions("checkLimits", options);
  const results = definedEntries(limits).flatMap(([channel, channelLimits]) =>
    checkChannel(capture, channel, channelLimits)
  );
  return { passed: results.every(({ passed }) => passed), results };
}
