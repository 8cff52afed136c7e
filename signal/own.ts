/** Waveforms and captures of the user's own making. */

import {
  checkObject,
  describeValue,
  OPTIONS,
  requireFinite,
  requirePositive,
  requireUnit,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { sampleArray } from "../wasm/memory/resident.ts";
import { axisDifference } from "./axes.ts";
import { type Capture, CaptureData, isCapture, namesOf } from "./capture.ts";
import { holdsValues } from "./edges/trace.ts";
import { type Axis, checkFits, fileAxis, Timed } from "./timing.ts";
import { checkWaveform, ValuesWaveform, type Waveform } from "./waveform.ts";

/** Options of {@linkcode waveformOf}. Give either `sampleInterval` or `times`. */
export interface WaveformOptions {
  /** The seconds between samples. */
  readonly sampleInterval?: number;
  /** The time of the first sample in seconds, with `sampleInterval`. The default is 0. */
  readonly startTime?: number;
  /** The time of each sample in seconds, in order, where they are not equally far apart. */
  readonly times?: ArrayLike<number>;
  /** The default is "data". */
  readonly name?: string;
  /** The default is "V". Give "" for a plain number. */
  readonly unit?: string;
}

type Numbers = ArrayLike<number> | ArrayLike<bigint>;

/** Requires the name of a channel. */
export function channelName(value: unknown): string {
  if (typeof value === "string" && value.trim() !== "" && !/\p{Cc}/u.test(value)) return value;
  throw invalidArgument(
    `name must be one line of text, such as "current", but is ${describeValue(value)}.`,
  );
}

function checkNumbers(name: string, numbers: Numbers): void {
  if (ArrayBuffer.isView(numbers) && "length" in numbers) return;
  if (!Array.isArray(numbers)) {
    throw invalidArgument(
      `${name} must be an array or a typed array of numbers, but is ${describeValue(numbers)}.`,
    );
  }
  const wrong = numbers.findIndex((value) => typeof value !== "number");
  if (wrong < 0) return;
  const hint = name === "values" ? " Use NaN for a sample that is missing." : "";
  throw invalidArgument(
    `${name}[${wrong}] must be a number, but is ${describeValue(numbers[wrong])}.${hint}`,
  );
}

function holdsBigInts(numbers: Numbers): numbers is ArrayLike<bigint> {
  return typeof numbers[0] === "bigint";
}

function copied<T extends Float32Array | Float64Array>(numbers: Numbers, copy: T): T {
  copy.set(holdsBigInts(numbers) ? Float64Array.from(numbers, Number) : numbers);
  return copy;
}

/** A copy in the narrower of the two float types that holds every value exactly. */
function samplesOf(values: Numbers): Float32Array | Float64Array {
  const narrow = values instanceof Float32Array ||
    (ArrayBuffer.isView(values) && values.byteLength <= 2 * values.length);
  const { length } = values;
  return copied(
    values,
    narrow ? sampleArray(Float32Array, length) : sampleArray(Float64Array, length),
  );
}

function axisOfTimes(given: ArrayLike<number>, length: number): Axis {
  checkNumbers("times", given);
  if (given.length !== length) {
    throw invalidArgument(
      `There are ${length} values but ${given.length} times. Give one for each.`,
    );
  }
  const times = copied(given, new Float64Array(length));
  const wrong = times.findIndex((time, i) => !Number.isFinite(time) || time < times[i - 1]);
  if (wrong >= 0) {
    const time = requireFinite(`times[${wrong}]`, times[wrong]);
    throw invalidArgument(
      `times must be in order, but times[${wrong}] is ${time}, after ${times[wrong - 1]}.`,
    );
  }
  if (times[length - 1] === times[0]) {
    throw invalidArgument(
      "times must hold at least two different times. Otherwise give sampleInterval.",
    );
  }
  // Clock times are so large that a double rounds them visibly.
  const latest = Math.max(-times[0], times[length - 1]);
  return fileAxis(times, 2 * Number.EPSILON * latest);
}

function axisFor(length: number, { sampleInterval, startTime, times }: WaveformOptions): Axis {
  if (times !== undefined) {
    if (sampleInterval === undefined && startTime === undefined) return axisOfTimes(times, length);
    throw invalidArgument("Give either times, or sampleInterval and startTime, but not both.");
  }
  if (sampleInterval === undefined) {
    throw invalidArgument(
      "waveformOf needs to know when the samples were taken. Give the seconds between them, as " +
        "in { sampleInterval: 1e-6 }, or each one's time as { times }.",
    );
  }
  return {
    length,
    sampleInterval: requirePositive("sampleInterval", sampleInterval),
    startTime: requireFinite("startTime", startTime ?? 0),
  };
}

/**
 * Makes a waveform of your own numbers, which are copied. NaN is a missing sample, as an empty cell
 * of a file is. An infinity is a sample that is over range on that side.
 *
 * ```ts
 * import { measure, waveformOf } from "@scopekit/ps2000a";
 *
 * const current = waveformOf([0, 1, 0, -1], { sampleInterval: 1e-3, name: "I", unit: "A" });
 * console.log(measure(current).rms);
 * ```
 */
export function waveformOf(
  values: ArrayLike<number> | ArrayLike<bigint>,
  options: WaveformOptions,
): Waveform {
  checkNumbers("values", values);
  if (values.length === 0) {
    throw invalidArgument("values is empty. A waveform needs at least one sample.");
  }
  checkFits("values", values.length, "Take a part of them.");
  checkObject(OPTIONS, options ?? {}, ["sampleInterval", "startTime", "times", "name", "unit"]);
  const axis = axisFor(values.length, options ?? {});
  const name = channelName(options.name ?? "data");
  return new ValuesWaveform(
    axis,
    name,
    requireUnit("unit", options.unit ?? "V"),
    samplesOf(values),
  );
}

type Member = Waveform | Capture<unknown>;

function labelOf(member: Member): string {
  return isCapture(member)
    ? `the capture of ${namesOf(member).join(", ")}`
    : describeValue(member.name);
}

/** The axis that all members have. */
function commonAxis(members: readonly Member[], waveforms: readonly Waveform[]): Axis {
  const [first] = members;
  for (const member of members) {
    const difference = axisDifference(member, first);
    if (!difference) continue;
    throw invalidArgument(
      `The channels of a capture share one time axis, but that of ${labelOf(member)} is not that ` +
        `of ${labelOf(first)}: ${difference}. Take matching parts with between(), or give ` +
        "waveformOf the same sampleInterval and startTime.",
    );
  }
  const held = members.find((member) => Timed.axisOf(member).held);
  const joined = held && waveforms.find((waveform) => !holdsValues(waveform));
  if (!held || !joined) return Timed.axisOf(held ?? first);
  throw invalidArgument(
    `The values of ${labelOf(held)} hold until the next change, but straight lines join those of ` +
      `${labelOf(joined)}, so they cannot share a capture. Keep them in two.`,
  );
}

/** What a rapid block and ETS add to a capture, which stays true of the same times. */
function extrasOf(capture: object = {}): object {
  const kept = ["triggerOffset", "femtoseconds"];
  return Object.fromEntries(Object.entries(capture).filter(([key]) => kept.includes(key)));
}

/**
 * Makes a capture of waveforms that have the same times, without copying them. A capture in the
 * list brings its channels, its digital lines and its metadata, so `captureOf([capture, power])`
 * adds a channel to one.
 */
export function captureOf(members: readonly (Waveform | Capture<unknown>)[]): Capture {
  if (!Array.isArray(members) || members.length === 0) {
    const given = Array.isArray(members) ? "an empty one" : describeValue(members);
    throw invalidArgument(
      `captureOf takes a list of waveforms, as in captureOf([w]), but got ${given}.`,
    );
  }
  const captures = members.filter(isCapture);
  const waveforms = Array.from<Member>(members).flatMap((member, index) => {
    if (isCapture(member)) return member.waveforms;
    checkWaveform(`Element ${index} of the list`, member);
    return [member];
  });
  const [digital, ...more] = captures.flatMap((capture) => capture.digital ?? []);
  if (more.length > 0) {
    throw invalidArgument(
      "Only one of the captures can bring digital lines. Of the others, list the waveforms.",
    );
  }
  const axis = commonAxis(members, waveforms);
  const capture = new CaptureData(axis, waveforms, digital, captures[0]?.metadata);
  const twice = namesOf(capture).find((name, i, names) => names.indexOf(name) < i);
  if (twice !== undefined) {
    throw invalidArgument(
      `Two channels are named ${
        describeValue(twice)
      }. Give one another name, with the name option of ` +
        "waveformOf or calculate.",
    );
  }
  return Object.assign(capture, extrasOf(captures[0]));
}
