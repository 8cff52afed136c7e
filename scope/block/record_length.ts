/** Chooses a block's timebase and length from any two of its duration, samples and interval. */

import { requirePositive } from "../../internal/check.ts";
import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { joinMessages, type MessageLike, msg, setting, term } from "../../internal/message.ts";
import { formatDuration, formatSi } from "../../internal/units.ts";
import { type AcquisitionPlan, withSamples } from "../acquisition/plan.ts";
import { TIME_TOLERANCE, type Timebase, type TimebaseTable } from "../acquisition/timebase.ts";

/** The requested times, in seconds. With neither, as in ETS, the fastest timebase is used. */
export interface TimingRequest {
  readonly sampleInterval?: number;
  readonly duration?: number;
}

/** The samples for a duration that is given alone, if the sample rate and the memory allow. */
const DEFAULT_SAMPLES = 10_000;

/** Validates that the settings determine the block's length, and do not over-determine it. */
export function planTiming(settings: TimingRequest & { readonly samples?: number }): TimingRequest {
  const { sampleInterval, duration, samples } = settings;
  if (duration !== undefined && sampleInterval !== undefined && samples !== undefined) {
    throw invalidArgument(
      msg`${setting("duration")} replaces ${setting("samples")} or ${setting("sampleInterval")}.`,
      { path: "duration", value: duration, remedy: "Leave one of the three out." },
    );
  }
  if (duration !== undefined) requirePositive("duration", duration);
  if (duration === undefined || sampleInterval !== undefined) {
    requirePositive("sampleInterval", sampleInterval);
  }
  return { sampleInterval, duration };
}

/** Returns the samples that cover a duration, or 0 if there is none. */
function countSamples(duration: number | undefined, { intervalNs }: Timebase): number {
  return Math.ceil((duration ?? 0) * 1e9 / intervalNs * (1 - TIME_TOLERANCE));
}

/** Chooses among the timebases that capture into the scope's memory. */
async function chooseMemoryTimebase(
  samples: number,
  { sampleInterval, duration }: TimingRequest,
  timebases: TimebaseTable,
): Promise<Timebase> {
  if (sampleInterval !== undefined) return await timebases.findAtMost(sampleInterval);
  if (duration === undefined) return timebases.fastest;
  if (samples < Infinity) return await timebases.findAtLeast(duration / samples);
  const interval = Math.max(duration / DEFAULT_SAMPLES, timebases.fastest.intervalNs / 1e9);
  const timebase = await timebases.findAtMost(interval);
  if (countSamples(duration, timebase) <= timebase.maxSamples) return timebase;
  return await timebases.findAtLeast(duration / timebase.maxSamples);
}

/** Chooses a timebase of the memory if the block fits, and otherwise a streamed one if any. */
async function chooseTimebase(
  samples: number,
  request: TimingRequest,
  timebases: TimebaseTable,
): Promise<Timebase> {
  const { sampleInterval, duration } = request;
  const timebase = await chooseMemoryTimebase(samples, request, timebases);
  const neededSamples = countSamples(duration, timebase);
  const length = samples < Infinity ? samples : neededSamples;
  if (neededSamples <= length && length <= timebase.maxSamples) return timebase;
  if (sampleInterval !== undefined) {
    return await timebases.findStreamed(sampleInterval, Math.floor) ?? timebase;
  }
  if (duration === undefined) return timebase;
  const interval = duration / (samples < Infinity ? samples : DEFAULT_SAMPLES);
  return await timebases.findStreamed(interval, Math.ceil) ?? timebase;
}

/** Suggests how to take more samples than the memory holds. */
function suggestStreaming(
  { inputs }: AcquisitionPlan,
  { sampleInterval, duration }: TimingRequest,
  samples: number,
): MessageLike {
  const { streamedCaptureSamples, minStreamInterval } = inputs.info.capabilities;
  const isEts = sampleInterval === undefined && duration === undefined;
  if (isEts || samples > streamedCaptureSamples) return term("streaming");
  const interval = formatSi(minStreamInterval!, "s");
  const suggestion = `an interval of ${interval} or more, at which it is streamed`;
  if (sampleInterval !== undefined) return suggestion;
  const maxSamples = Math.floor(duration! / minStreamInterval! * (1 + TIME_TOLERANCE));
  return `${suggestion}: ${formatSi(duration!, "s")} then has up to ${maxSamples} samples`;
}

function memoryExceededError(
  plan: AcquisitionPlan,
  request: TimingRequest,
  { timebase, samples, segments }: { timebase: Timebase; samples: number; segments: number },
): PicoError {
  const { info, summary } = plan.inputs;
  const { maxSamples, intervalNs } = timebase;
  const isDuration = plan.samples === Infinity;
  const subject = isDuration
    ? msg`${setting("duration")} is ${formatDuration(request.duration!, 6)}, which is ${samples}
        samples of ${formatSi(intervalNs / 1e9, "s")}`
    : msg`${setting("samples")} is ${samples}`;
  const isStreamed = maxSamples === info.capabilities.streamedCaptureSamples;
  const store = isStreamed ? "a streamed capture" : "the memory";
  const perSegment = segments > 1 ? ` in each of ${segments} captures` : "";
  const remedies = [
    isDuration ? term("longerInterval") : "fewer samples",
    ...segments > 1 ? ["fewer captures"] : [],
    "fewer channels",
  ];
  const alternative = segments > 1
    ? term("smallerBatches")
    : suggestStreaming(plan, request, samples);
  return invalidArgument(
    msg`${subject}, but ${store} of the ${info.model} holds ${maxSamples}${perSegment} with
      ${summary}.`,
    {
      path: isDuration ? "duration" : "samples",
      value: isDuration ? request.duration : samples,
      allowed: { max: isDuration ? maxSamples * intervalNs / 1e9 : maxSamples },
      remedy: msg`Use ${joinMessages(remedies, ", ")}, or ${alternative}.`,
    },
  );
}

/** Chooses the timebase, and with it the samples of a duration. The memory must hold them. */
export async function resolveRecordLength(
  plan: AcquisitionPlan,
  request: TimingRequest,
  timebases: TimebaseTable,
  segments: number,
): Promise<{ plan: AcquisitionPlan; timebase: Timebase }> {
  const timebase = await chooseTimebase(plan.samples, request, timebases);
  const { duration } = request;
  const neededSamples = countSamples(duration, timebase);
  if (neededSamples > plan.samples) {
    throw invalidArgument(
      msg`${setting("duration")} is ${formatSi(duration!, "s")}, but the longest interval of the
        ${plan.inputs.info.model} is ${formatSi(timebase.intervalNs / 1e9, "s")}.`,
      {
        path: "duration",
        value: duration,
        allowed: { max: plan.samples * timebase.intervalNs / 1e9 },
        remedy: msg`Raise ${setting("samples")} to ${neededSamples} or more.`,
      },
    );
  }
  const samples = plan.samples < Infinity ? plan.samples : neededSamples;
  if (samples > timebase.maxSamples) {
    throw memoryExceededError(plan, request, { timebase, samples, segments });
  }
  return { plan: withSamples(plan, samples), timebase };
}
