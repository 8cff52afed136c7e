/** Locates a bus's lines in a capture, and chooses the thresholds of those that are analog. */

import { describeValue, requireFinite, requireNonNegative } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { Path } from "../../internal/path.ts";
import { type Capture, listChannelAndLineNames } from "../../signal/capture.ts";
import { REASONS } from "../../signal/measure/reasons.ts";
import { getSource, hasUnknownSamples } from "../../signal/source.ts";
import type { Waveform } from "../../signal/types.ts";
import type { Bus, LineOptions, ThresholdPolicy } from "./bus.ts";
import { findLogicLevels, type LogicLevels } from "./levels.ts";

/** A line that is one bit of the digital words. */
export interface DigitalInput {
  readonly kind: "digital";
  readonly bit: number;
}

interface AnalogLocation {
  readonly kind: "analog";
  /** The index into the capture's waveforms. */
  readonly channel: number;
}

/** The settings of a comparator, in the unit of its channel. */
interface Comparator {
  readonly threshold: number;
  readonly hysteresis: number;
}

/** A line that is an analog channel. */
export type AnalogInput = AnalogLocation & Comparator;

/** How each line of a bus is read. An optional line that was left out is `undefined`. */
export type LineInputs = readonly (DigitalInput | AnalogInput | undefined)[];

/** The default hysteresis, as a fraction of the distance between the levels on either side. */
const HYSTERESIS_FRACTION = 0.2;
/** A line with less than this fraction of the widest swing shows only noise or crosstalk. */
const MIN_ACTIVE_SWING_FRACTION = 0.25;
/** The hysteresis where no levels are known. It covers the ADC's noise. */
const FALLBACK_HYSTERESIS_LSB = 4;

function locateLine(
  capture: Capture<unknown>,
  path: Path,
  name: string,
): DigitalInput | AnalogLocation {
  const digitalLine = capture.digital?.lines.find((line) => line.name === name);
  if (digitalLine) return { kind: "digital", bit: digitalLine.bit };
  const channel = capture.waveforms.indexOf((capture.channels as Record<string, Waveform>)[name]);
  const subject = msg`${setting(path)} is ${describeValue(name)}`;
  if (channel < 0) {
    const choices = listChannelAndLineNames(capture);
    const list = choices.map(describeValue).join(", ");
    throw invalidArgument(msg`${subject}, but the capture has only ${list}.`, {
      path,
      value: name,
      allowed: { choices },
    });
  }
  if (hasUnknownSamples(capture.waveforms[channel])) {
    const reason = REASONS.invalidSamples.text;
    throw invalidArgument(msg`${subject}, which cannot be decoded. ${reason}`, {
      path,
      value: name,
    });
  }
  return { kind: "analog", channel };
}

function getSwing(found: LogicLevels | undefined): number {
  return found ? found.levels[found.levels.length - 1] - found.levels[0] : 0;
}

/** Chooses a threshold, unless it is `given`, and a hysteresis that stays clear of the levels. */
function chooseComparator(found: LogicLevels, policy: ThresholdPolicy, given?: number): Comparator {
  const { levels } = found;
  const { pivot, min = 0, max = 1 } = policy;
  const toVolts = (fraction: number) => levels[0] + fraction * getSwing(found);
  const boundary = given ?? toVolts(pivot);
  const firstHigh = levels.findIndex((level) => level > boundary);
  if (firstHigh < 1) return { threshold: boundary, hysteresis: 0 };
  const low = levels[firstHigh - 1];
  const high = levels[firstHigh];
  const threshold = given ?? Math.min(toVolts(max), Math.max(toVolts(min), (low + high) / 2));
  const clearance = Math.min(high - threshold, threshold - low);
  return { threshold, hysteresis: Math.min(HYSTERESIS_FRACTION * (high - low), clearance) };
}

function getFallbackHysteresis(waveform: Waveform): number {
  const { lsb = 0, scale } = getSource(waveform);
  return FALLBACK_HYSTERESIS_LSB * lsb * scale;
}

/**
 * Decides how to read each line of a bus. Returns `undefined` if a threshold is needed and no line
 * swings. Unless `isFinal`, only confirmed levels count.
 */
export function resolveInputs(
  capture: Capture<unknown>,
  bus: Bus<unknown>,
  { threshold, hysteresis }: LineOptions,
  isFinal: boolean,
): LineInputs | undefined {
  if (threshold !== undefined) requireFinite("threshold", threshold);
  if (hysteresis !== undefined) requireNonNegative("hysteresis", hysteresis);
  const locations = bus.lines.map(({ path, name }) =>
    name === undefined ? undefined : locateLine(capture, path, name)
  );
  const needsLevels = threshold === undefined || hysteresis === undefined;
  const levelsByLine = locations.map((location) => {
    if (location?.kind !== "analog" || !needsLevels) return undefined;
    return findLogicLevels(capture.waveforms[location.channel]);
  });
  const widest = levelsByLine
    .filter((levels) => isFinal || levels?.isConfirmed)
    .reduce((best, levels) => getSwing(levels) > getSwing(best) ? levels : best, undefined);
  const hasAnalogLine = locations.some((location) => location?.kind === "analog");
  if (hasAnalogLine && !widest && threshold === undefined) return undefined;

  const policy = bus.thresholdPolicy?.(isFinal) ?? { pivot: 0.5 };
  return locations.map((location, line) => {
    if (location?.kind !== "analog") return location;
    // A line that stays idle borrows the levels of the most active one.
    const own = levelsByLine[line];
    const levels = widest && getSwing(own) > MIN_ACTIVE_SWING_FRACTION * getSwing(widest)
      ? own
      : widest;
    const comparator = levels ? chooseComparator(levels, policy, threshold) : {
      threshold: threshold!,
      hysteresis: getFallbackHysteresis(capture.waveforms[location.channel]),
    };
    return { ...location, ...comparator, hysteresis: hysteresis ?? comparator.hysteresis };
  });
}
