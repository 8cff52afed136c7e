/** Finds a bus's lines in a capture, and the thresholds of those that are analog. */

import { describeValue, requireFinite, requireNonNegative } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { type Capture, namesOf } from "../../signal/capture.ts";
import { WHY } from "../../signal/measure/answer.ts";
import { hasUnknowns } from "../../signal/unknown.ts";
import { hasCounts, type Waveform } from "../../signal/waveform.ts";
import type { Bus, LineOptions, Parting } from "./bus.ts";
import { type Swing, swingOf } from "./levels.ts";

/** A line that is a bit of the digital words. */
export interface DigitalTap {
  readonly bit: number;
}

/** A line that is an analog channel. Both figures are in volts. */
export interface AnalogTap {
  readonly channel: number;
  readonly threshold: number;
  readonly hysteresis: number;
}

/** How each line is read. One that is not given reads as low. */
export type Taps = readonly (DigitalTap | AnalogTap | undefined)[];

const HYSTERESIS_SHARE = 0.2;
/** A line that swings by less than this share of the widest shows only noise or crosstalk. */
const IDLE_SHARE = 0.25;
/** Four steps of the 8-bit converter, as a share of its range. */
const NOISE_SHARE = 4 / 127;

function locate(
  capture: Capture<unknown>,
  role: string,
  name: string,
): DigitalTap | { channel: number } {
  const line = capture.digital?.lines.find((line) => line.name === name);
  if (line) return { bit: line.bit };
  const channel = capture.waveforms.indexOf((capture.channels as Record<string, Waveform>)[name]);
  if (channel >= 0 && hasUnknowns(capture.waveforms[channel])) {
    throw invalidArgument(
      `${role} is ${describeValue(name)}, which cannot be decoded. ${WHY.unknown}`,
    );
  }
  if (channel >= 0) return { channel };
  const names = namesOf(capture).map(describeValue);
  throw invalidArgument(
    `${role} is ${describeValue(name)}, but the capture has only ${names.join(", ")}.`,
  );
}

function widthOf(swing: Swing | undefined): number {
  return swing ? swing.levels[swing.levels.length - 1] - swing.levels[0] : 0;
}

/** The threshold, unless it is `given`, and a hysteresis that stays clear of the levels. */
function part(swing: Swing, { pivot, lowest = 0, highest = 1 }: Parting, given?: number) {
  const { levels } = swing;
  const at = (share: number) => levels[0] + share * widthOf(swing);
  const next = levels.findIndex((level) => level > (given ?? at(pivot)));
  if (next < 1) return { threshold: given ?? at(pivot), hysteresis: 0 };
  const below = levels[next - 1], above = levels[next];
  const threshold = given ?? Math.min(at(highest), Math.max(at(lowest), (below + above) / 2));
  const room = Math.min(above - threshold, threshold - below);
  return { threshold, hysteresis: Math.min(HYSTERESIS_SHARE * (above - below), room) };
}

/**
 * Works out how to read a bus's lines. It gives nothing if a threshold must be found and no line
 * has been seen to swing. Unless the samples are `final`, a swing must be proven.
 */
export function tapsOf(
  capture: Capture<unknown>,
  bus: Bus<unknown>,
  { threshold, hysteresis }: LineOptions,
  final: boolean,
): Taps | undefined {
  if (threshold !== undefined) requireFinite("threshold", threshold);
  if (hysteresis !== undefined) requireNonNegative("hysteresis", hysteresis);
  const places = Object.entries(bus.lines).map(([role, name]) =>
    name === undefined ? undefined : locate(capture, role, name)
  );
  const channels = places.map((place) => place && "channel" in place ? place.channel : undefined);
  const swings = channels.map((channel) =>
    channel === undefined || (threshold !== undefined && hysteresis !== undefined)
      ? undefined
      : swingOf(capture.waveforms[channel])
  );
  const trusted = swings.filter((swing) => final || swing?.proven);
  const widest = trusted.reduce((a, b) => widthOf(b) > widthOf(a) ? b : a, undefined);
  const isAnalog = channels.some((channel) => channel !== undefined);
  if (isAnalog && !widest && threshold === undefined) return undefined;
  const parting = bus.parting?.(final) ?? { pivot: 0.5 };
  return places.map((place, i) => {
    if (!place || "bit" in place) return place;
    // A line that stays idle borrows the levels of a busy one.
    const swing = widest && widthOf(swings[i]) > IDLE_SHARE * widthOf(widest) ? swings[i] : widest;
    const waveform = capture.waveforms[place.channel];
    const found = swing ? part(swing, parting, threshold) : {
      threshold: threshold!,
      hysteresis: hasCounts(waveform) ? NOISE_SHARE * waveform.range : 0,
    };
    return { ...place, threshold: found.threshold, hysteresis: hysteresis ?? found.hysteresis };
  });
}
