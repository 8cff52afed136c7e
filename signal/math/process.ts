/** Checks and applies the functions that need neighbouring samples: calculus, filters and RMS. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { type MessageLike, msg, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { differentiate, integrate } from "../../wasm/calculus.ts";
import { holdsValues } from "../edges/trace.ts";
import { countEmptySamples } from "../scan.ts";
import { BaseTiming, splitIntoSpans, type Timing } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { applyFilter, designFilter } from "./filter.ts";
import { applyMovingRms } from "./moving_rms.ts";
import { EXPRESSION_PATH } from "./parse.ts";
import type { Process } from "./tree.ts";

/** The lowest corner frequency, as a fraction of the sample rate. No capture holds a cycle of it. */
const MIN_CORNER_RATIO = 1e-12;
const NYQUIST_RATIO = 0.5;

function createRefusal(problem: string, remedy?: MessageLike): PicoError {
  return invalidArgument(problem, { path: EXPRESSION_PATH, remedy });
}

/** Returns each sample's time, if the samples are uneven for another reason than gaps. */
function getUnevenTimes(timing: Timing): Float64Array | undefined {
  return timing.even ? undefined : BaseTiming.getAxis(timing).times;
}

function toWindowSamples(windowSeconds: number, timing: Timing): number {
  return Math.round(windowSeconds / timing.sampleInterval);
}

/** Checks that `channel` is not a list of changes, which the function `name` cannot take. */
export function checkSampled(name: string, channel: Waveform): void {
  if (!holdsValues(channel)) return;
  throw createRefusal(
    `${name} needs samples, but ${describeValue(channel.name)} is a list of changes, each of ` +
      "which holds until the next.",
    "Use evenly spaced samples of it.",
  );
}

function checkIntegrable(timing: Timing, channels: readonly Waveform[]): void {
  for (const channel of channels) {
    const empty = countEmptySamples(channel);
    if (empty === 0) continue;
    throw createRefusal(
      `The integral needs every sample, but ${describeValue(channel.name)} has ${empty} empty.`,
      "Take a part without them.",
    );
  }
  if (timing.gaps.length === 0) return;
  const time = formatSi(timing.timeAt(timing.gaps[0] - 1), "s");
  throw createRefusal(
    `The integral is unknown after the gap at ${time}, where samples are missing.`,
    "Take a part without gaps.",
  );
}

function checkEvenlySpaced(name: string, timing: Timing): void {
  if (!getUnevenTimes(timing)) return;
  throw createRefusal(
    `${name} needs evenly spaced samples, and these are not.`,
    "Take an even part, or put ETS captures on an even grid.",
  );
}

function checkCorner(name: string, cornerHz: number, { sampleInterval }: Timing): void {
  const ratio = cornerHz * sampleInterval;
  if (ratio >= MIN_CORNER_RATIO && ratio < NYQUIST_RATIO - MIN_CORNER_RATIO) return;
  const min = formatSi(MIN_CORNER_RATIO / sampleInterval, "Hz");
  const max = formatSi(NYQUIST_RATIO / sampleInterval, "Hz");
  throw createRefusal(
    `The frequency of ${name} must be at least ${min} and below half the sample rate, ${max}, ` +
      `but is ${formatSi(cornerHz, "Hz")}.`,
  );
}

function checkWindow(windowSeconds: number, timing: Timing): void {
  const window = toWindowSamples(windowSeconds, timing);
  const subject = `The window of movingRms is ${formatSi(windowSeconds, "s")}`;
  if (window < 1) {
    const interval = formatSi(timing.sampleInterval, "s");
    throw createRefusal(
      `${subject}, which is less than the sample interval of ${interval}.`,
      "Give a longer window, in seconds.",
    );
  }
  for (const [start, end] of splitIntoSpans(timing, Infinity)) {
    if (end - start >= window) continue;
    const from = formatSi(timing.timeAt(start), "s");
    const duration = formatSi((end - start) * timing.sampleInterval, "s");
    const remedy = timing.gaps.length === 0
      ? "Give a shorter window, in seconds."
      : msg`Give a shorter window, or ${term("takePart")}.`;
    throw createRefusal(`${subject}, but the samples from ${from} last only ${duration}.`, remedy);
  }
}

/** Checks that a process has a right answer on this time axis, for the channels that it reads. */
export function checkProcess(
  process: Process,
  timing: Timing,
  channels: readonly Waveform[],
): void {
  const { name } = process;
  for (const channel of channels) checkSampled(name, channel);
  if (timing.length < 2) {
    throw createRefusal(`${name} needs 2 samples or more, and there are ${timing.length}.`);
  }
  switch (process.name) {
    case "integral":
      return checkIntegrable(timing, channels);
    case "lowPass":
    case "highPass":
      checkEvenlySpaced(name, timing);
      return checkCorner(name, process.cornerHz, timing);
    case "movingRms":
      checkEvenlySpaced(name, timing);
      return checkWindow(process.windowSeconds, timing);
  }
}

/** Takes the slope of the parabola through each sample and its neighbours, as numpy.gradient does. */
function differentiateUneven(values: Float64Array, times: Float64Array): void {
  let slopeBefore = 0;
  let stepBefore = 0;
  for (let i = 0; i < values.length - 1; i++) {
    const step = times[i + 1] - times[i];
    const slope = (values[i + 1] - values[i]) / step;
    values[i] = i === 0 ? slope : (slopeBefore * step + slope * stepBefore) / (step + stepBefore);
    slopeBefore = slope;
    stepBefore = step;
  }
  values[values.length - 1] = slopeBefore;
}

/** Integrates by the trapezoidal rule. */
function integrateUneven(values: Float64Array, times: Float64Array): void {
  let valueBefore = values[0];
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const step = i === 0 ? 0 : times[i] - times[i - 1];
    total += (valueBefore + values[i]) / 2 * step;
    valueBefore = values[i];
    values[i] = total;
  }
}

/** Applies a process in place to samples that have no gap between them. */
function applyToSegment(
  process: Process,
  values: Float64Array,
  timing: Timing,
  hasNan: boolean,
): void {
  const { sampleInterval } = timing;
  const times = getUnevenTimes(timing);
  switch (process.name) {
    case "derivative":
      if (times) differentiateUneven(values, times);
      else differentiate(values, sampleInterval);
      return;
    case "integral": {
      const firstIntegrand = values[0];
      if (times) integrateUneven(values, times);
      else integrate(values, sampleInterval);
      if (process.startsWithIntegrand) values[0] = firstIntegrand;
      return;
    }
    case "lowPass":
    case "highPass": {
      const filter = designFilter(process.cornerHz * sampleInterval, process.name === "highPass");
      return applyFilter(values, filter, hasNan);
    }
    case "movingRms":
      return applyMovingRms(values, toWindowSamples(process.windowSeconds, timing));
  }
}

/** Applies a process in place, to each segment between gaps. A result that needs a NaN is NaN. */
export function applyProcess(
  process: Process,
  values: Float64Array,
  timing: Timing,
  hasNan: boolean,
): void {
  if (getUnevenTimes(timing)) return applyToSegment(process, values, timing, hasNan);
  for (const [start, end] of splitIntoSpans(timing, Infinity)) {
    applyToSegment(process, values.subarray(start, end), timing, hasNan);
  }
}
