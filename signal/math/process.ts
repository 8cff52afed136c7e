/** The functions that need the samples around each one: slopes, areas and filters. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { formatSi } from "../../internal/units.ts";
import { differentiate, integrate } from "../../wasm/calculus.ts";
import { holdsValues } from "../edges/trace.ts";
import { spansOf, Timed, type Timing } from "../timing.ts";
import { emptiesIn, type Waveform } from "../waveform.ts";
import { applyFilter, filterAt } from "./filter.ts";
import type { Process } from "./tree.ts";

/** The lowest corner, as a share of the sample rate. No capture holds a cycle of it. */
const LEAST_RATIO = 1e-12;

/** Each sample's time, where those are uneven other than by gaps. */
function unevenTimes(timing: Timing): Float64Array | undefined {
  return timing.even ? undefined : Timed.axisOf(timing).times;
}

function checkChannel({ name }: Process, channel: Waveform): void {
  if (holdsValues(channel)) {
    throw invalidArgument(
      `${name} needs samples, but ${
        describeValue(channel.name)
      } is a list of changes, each of which ` +
        "holds until the next. Use evenly spaced samples of it.",
    );
  }
  const empties = name === "integral" ? emptiesIn(channel) : 0;
  if (empties === 0) return;
  throw invalidArgument(
    `The integral needs every sample, but ${
      describeValue(channel.name)
    } has ${empties} empty. Take a part ` +
      "without them.",
  );
}

/** Requires channels and times on which a process has a right answer. */
export function checkProcess(
  process: Process,
  timing: Timing,
  channels: readonly Waveform[],
): void {
  const { name } = process;
  for (const channel of channels) checkChannel(process, channel);
  if (timing.length < 2) {
    throw invalidArgument(`${name} needs 2 samples or more, and there are ${timing.length}.`);
  }
  if (name === "integral" && timing.gaps.length > 0) {
    const time = formatSi(timing.timeAt(timing.gaps[0] - 1), "s");
    throw invalidArgument(
      `The integral is unknown after the gap at ${time}, where samples are missing. Take a part ` +
        "without gaps.",
    );
  }
  if (!("corner" in process)) return;
  if (unevenTimes(timing)) {
    throw invalidArgument(
      `${name} needs evenly spaced samples, and these are not. Take an even part, or put ETS ` +
        "captures on an even grid.",
    );
  }
  const ratio = process.corner * timing.sampleInterval;
  if (ratio >= LEAST_RATIO && ratio < 0.5 - LEAST_RATIO) return;
  const hertz = (share: number) => formatSi(share / timing.sampleInterval, "Hz");
  throw invalidArgument(
    `The frequency of ${name} must be at least ${hertz(LEAST_RATIO)} and below half the sample ` +
      `rate, ${hertz(0.5)}, but is ${hertz(ratio)}.`,
  );
}

/** The slope of the parabola through each sample and its neighbours. A jump in no time has none. */
function differentiateAt(values: Float64Array, times: Float64Array): void {
  let before = { slope: 0, step: 0 };
  for (let i = 0; i < values.length - 1; i++) {
    const step = times[i + 1] - times[i];
    const slope = (values[i + 1] - values[i]) / step;
    values[i] = i === 0
      ? slope
      : (before.slope * step + slope * before.step) / (step + before.step);
    before = { slope, step };
  }
  values[values.length - 1] = before.slope;
}

function integrateAt(values: Float64Array, times: Float64Array): void {
  let before = values[0];
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    total += (before + values[i]) / 2 * (times[i] - times[Math.max(0, i - 1)]);
    before = values[i];
    values[i] = total;
  }
}

/** Replaces values with what a process makes of them. With `holed`, some of them are NaN. */
export function applyProcess(
  process: Process,
  values: Float64Array,
  timing: Timing,
  holed: boolean,
): void {
  const times = unevenTimes(timing);
  if (times) return (process.name === "integral" ? integrateAt : differentiateAt)(values, times);
  const step = timing.sampleInterval;
  for (const [start, end] of spansOf(timing, Infinity)) {
    const part = values.subarray(start, end);
    if ("corner" in process) {
      applyFilter(part, filterAt(process.corner * step, process.name === "highPass"), holed);
    } else if (process.name === "integral") integrate(part, step);
    else differentiate(part, step);
  }
}
