/** The public constructors: `waveformOf` for a user's numbers, and `captureOf` for waveforms. */

import {
  checkObject,
  describeValue,
  mustBe,
  OPTIONS,
  requireFinite,
  requirePositive,
  requireUnit,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { apiOnly, msg, setting } from "../internal/message.ts";
import { allocateSamples } from "../wasm/memory/resident.ts";
import { describeAxisMismatch } from "./axis_mismatch.ts";
import { type Capture, CaptureData, isCapture, listChannelAndLineNames } from "./capture.ts";
import { holdsValues } from "./edges/trace.ts";
import { checkWaveform, requireChannelName } from "./guards.ts";
import type { ValueArray } from "./source.ts";
import { type Axis, BaseTiming, checkFitsInMemory, createRoundedAxis } from "./timing.ts";
import { ValuesWaveform, type Waveform } from "./waveform.ts";

/** Options of {@linkcode waveformOf}. Give either `sampleInterval` or `times`. */
export interface WaveformOptions {
  /** The seconds between samples. */
  readonly sampleInterval?: number;
  /**
   * The time of the first sample in seconds, with `sampleInterval`.
   *
   * @default {0}
   */
  readonly startTime?: number;
  /** The time of each sample in seconds, in order, where they are not evenly spaced. */
  readonly times?: ArrayLike<number>;
  /**
   * The channel's name.
   *
   * @default {"data"}
   */
  readonly name?: string;
  /**
   * The unit of the values, in at most 16 characters. Give "" for a plain number.
   *
   * @default {"V"}
   */
  readonly unit?: string;
}

type NumberList = ArrayLike<number> | ArrayLike<bigint>;

/** An element of the list that `captureOf` takes. */
type Member = Waveform | Capture<unknown>;

/** Integers of up to this size are exact in a float32. */
const MAX_FLOAT32_INTEGER_BYTES = 2;

/** What rapid block and ETS captures add, and stays true when a channel is added to them. */
const TIMING_PROPERTIES = ["triggerOffset", "femtoseconds"];

function checkNumberList(name: "values" | "times", list: NumberList): void {
  if (ArrayBuffer.isView(list) && "length" in list) return;
  if (!Array.isArray(list)) throw mustBe(name, "an array or a typed array of numbers", list);
  const index = list.findIndex((value) => typeof value !== "number");
  if (index < 0) return;
  const remedy = name === "values" ? "Use NaN for a sample that is missing." : undefined;
  throw mustBe([name, index], "a number", list[index], { remedy });
}

function holdsBigInts(list: NumberList): list is ArrayLike<bigint> {
  return typeof list[0] === "bigint";
}

function copyNumbers(list: NumberList, target: ValueArray): void {
  target.set(holdsBigInts(list) ? Float64Array.from(list, Number) : list);
}

/** Copies values into the narrower of the two float types that holds them exactly. */
function copyValues(values: NumberList): ValueArray {
  const { length } = values;
  const isSmallIntegers = ArrayBuffer.isView(values) &&
    values.byteLength <= MAX_FLOAT32_INTEGER_BYTES * length;
  const copy = values instanceof Float32Array || isSmallIntegers
    ? allocateSamples(Float32Array, length)
    : allocateSamples(Float64Array, length);
  copyNumbers(values, copy);
  return copy;
}

function checkTimesAscend(times: Float64Array): void {
  const index = times.findIndex((time, i) => !Number.isFinite(time) || time < times[i - 1]);
  if (index >= 0) {
    const path = ["times", index];
    const time = requireFinite(path, times[index]);
    const previous = times[index - 1];
    throw invalidArgument(
      msg`${setting("times")} must be in order, but ${
        setting(path)
      } is ${time}, after ${previous}.`,
      { path, value: time, allowed: { min: previous } },
    );
  }
  if (times[times.length - 1] === times[0]) {
    throw invalidArgument(msg`${setting("times")} must hold at least two different times.`, {
      path: "times",
      remedy: msg`Otherwise give ${setting("sampleInterval")}.`,
    });
  }
}

function createAxisFromTimes(given: ArrayLike<number>, length: number): Axis {
  checkNumberList("times", given);
  if (given.length !== length) {
    throw invalidArgument(`There are ${length} values but ${given.length} times.`, {
      path: "times",
      remedy: "Give one time for each value.",
    });
  }
  const times = new Float64Array(length);
  copyNumbers(given, times);
  checkTimesAscend(times);
  // Unix times are so large that their rounding to doubles can look like uneven sampling.
  const largestMagnitude = Math.max(-times[0], times[length - 1]);
  return createRoundedAxis(times, 2 * Number.EPSILON * largestMagnitude);
}

function createAxis(length: number, { sampleInterval, startTime, times }: WaveformOptions): Axis {
  if (times !== undefined) {
    if (sampleInterval === undefined && startTime === undefined) {
      return createAxisFromTimes(times, length);
    }
    throw invalidArgument("The samples' times are given twice.", {
      path: sampleInterval === undefined ? "startTime" : "sampleInterval",
      remedy: msg`Give either ${setting("times")}, or ${setting("sampleInterval")} and
        ${setting("startTime")}, but not both.`,
    });
  }
  if (sampleInterval === undefined) {
    throw invalidArgument("waveformOf needs to know when the samples were taken.", {
      path: "sampleInterval",
      remedy: msg`Give the seconds between them, as in ${setting("sampleInterval", 1e-6)}, or each
        one's time as ${setting("times")}.`,
    });
  }
  return {
    length,
    sampleInterval: requirePositive("sampleInterval", sampleInterval),
    startTime: requireFinite("startTime", startTime ?? 0),
  };
}

/**
 * Makes a waveform of your own numbers.
 *
 * @param values An array or any typed array, which is copied. NaN is an empty sample, and an
 * infinity is a sample that is over range on that side.
 * @param options When the samples were taken, and their name and unit.
 * @returns A waveform, which every function that takes one accepts.
 * @throws {PicoError} `INVALID_ARGUMENT` if `values` is empty or holds something other than numbers,
 * or if the times are missing or out of order. `TOO_LARGE` for more than 2^28 values.
 *
 * @example
 * ```ts
 * import { measure, waveformOf } from "@scopekit/ps2000a";
 *
 * const current = waveformOf([0, 1, 0, -1], { sampleInterval: 1e-3, name: "I", unit: "A" });
 * console.log(measure(current).peakToPeak); // 2
 * ```
 */
export function waveformOf(
  values: ArrayLike<number> | ArrayLike<bigint>,
  options: WaveformOptions,
): Waveform {
  checkNumberList("values", values);
  if (values.length === 0) {
    throw invalidArgument(msg`${setting("values")} is empty.`, {
      path: "values",
      remedy: "Give at least one sample.",
    });
  }
  checkFitsInMemory(setting("values"), values.length, "Take a part of them.");
  const given = options ?? {};
  checkObject(OPTIONS, given, ["sampleInterval", "startTime", "times", "name", "unit"]);
  const axis = createAxis(values.length, given);
  const name = requireChannelName(given.name ?? "data");
  const unit = requireUnit("unit", given.unit ?? "V");
  return new ValuesWaveform(axis, name, unit, copyValues(values));
}

function describeMember(member: Member): string {
  if (isCapture(member)) return `the capture of ${listChannelAndLineNames(member).join(", ")}`;
  return describeValue(member.name);
}

function checkSameTimes(members: readonly Member[]): void {
  const [first] = members;
  for (const [index, member] of members.entries()) {
    const mismatch = describeAxisMismatch(member, first);
    if (!mismatch) continue;
    throw invalidArgument(
      msg`The channels of a capture share one time axis, but that of ${describeMember(member)} is
        not that of ${describeMember(first)}: ${mismatch}.`,
      {
        path: ["members", index],
        remedy: apiOnly(
          "Take matching parts with between(), or give waveformOf the same sampleInterval and " +
            "startTime.",
        ),
      },
    );
  }
}

/** Returns the axis for the capture. If one member is a list of changes, all must be. */
function chooseAxis(members: readonly Member[], waveforms: readonly Waveform[]): Axis {
  const held = members.find((member) => BaseTiming.getAxis(member).held);
  if (!held) return BaseTiming.getAxis(members[0]);
  const interpolated = waveforms.find((waveform) => !holdsValues(waveform));
  if (!interpolated) return BaseTiming.getAxis(held);
  throw invalidArgument(
    msg`The values of ${describeMember(held)} hold until the next change, but straight lines join
      those of ${describeMember(interpolated)}, so they cannot share a capture.`,
    { path: "members", remedy: "Keep them in two." },
  );
}

function checkDistinctNames(capture: Capture): void {
  const duplicate = listChannelAndLineNames(capture).find((name, i, names) =>
    names.indexOf(name) < i
  );
  if (duplicate === undefined) return;
  throw invalidArgument(`Two channels are named ${describeValue(duplicate)}.`, {
    path: "members",
    remedy: msg`Give one another name.
      ${apiOnly("Use the name option of waveformOf or calculate.")}`,
  });
}

function pickTimingProperties(capture: object = {}): object {
  const entries = Object.entries(capture).filter(([key]) => TIMING_PROPERTIES.includes(key));
  return Object.fromEntries(entries);
}

/**
 * Makes a capture of waveforms that have the same times, without copying or resampling them.
 *
 * @param members Waveforms with distinct names. A capture in the list brings its channels and its
 * digital lines, so `captureOf([capture, power])` adds a channel to one.
 * @returns A capture, with the metadata of the first capture in the list.
 * @throws {PicoError} `INVALID_ARGUMENT` if the list is empty, the times differ by more than 1% of
 * an interval, two channels have one name, or two captures have digital lines.
 *
 * @example
 * ```ts
 * import { captureOf, waveformOf } from "@scopekit/ps2000a";
 *
 * const V = waveformOf([5, 5], { sampleInterval: 1e-3, name: "V" });
 * const I = waveformOf([1, 2], { sampleInterval: 1e-3, name: "I", unit: "A" });
 * console.log(Object.keys(captureOf([V, I]).channels)); // [ "V", "I" ]
 * ```
 */
export function captureOf(members: readonly (Waveform | Capture<unknown>)[]): Capture {
  if (!Array.isArray(members) || members.length === 0) {
    const given = Array.isArray(members) ? "an empty one" : describeValue(members);
    throw invalidArgument(
      `captureOf takes a list of waveforms, as in captureOf([w]), but got ${given}.`,
      { path: "members", value: members },
    );
  }
  // Array.from turns the holes of a sparse array into elements, which are then refused.
  const waveforms = Array.from<Member>(members).flatMap((member, index) => {
    if (isCapture(member)) return member.waveforms;
    checkWaveform(`Element ${index} of the list`, member, ["members", index]);
    return [member];
  });
  const captures = members.filter(isCapture);
  const lineSets = captures.flatMap((capture) => capture.digital ?? []);
  if (lineSets.length > 1) {
    throw invalidArgument("Only one of the captures can bring digital lines.", {
      path: "members",
      remedy: "Of the others, list the waveforms.",
    });
  }
  checkSameTimes(members);
  const axis = chooseAxis(members, waveforms);
  const capture = new CaptureData(axis, waveforms, lineSets[0], captures[0]?.metadata);
  checkDistinctNames(capture);
  return Object.assign(capture, pickTimingProperties(captures[0]));
}
