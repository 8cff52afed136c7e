/** How long a block is: any two of its duration, its samples and their interval. */

import { requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { formatSi } from "../../internal/units.ts";
import { type Plan, withSamples } from "../plan.ts";
import { ROUNDING, type Timebase, type Timebases } from "../timebase.ts";

/** The times that were asked for, in seconds. With neither, the fastest timebase is taken. */
export interface Extent {
  readonly sampleInterval?: number;
  readonly duration?: number;
}

/** The samples of a duration that stands alone, if the scope is fast and deep enough. */
const USUAL_SAMPLES = 10_000;

/** Checks that the settings say how long a block is, and say it once. */
export function extentOf(settings: Extent & { readonly samples?: number }): Extent {
  const { sampleInterval, duration, samples } = settings;
  if (duration === undefined) {
    return { sampleInterval: requirePositive("sampleInterval", sampleInterval) };
  }
  if (sampleInterval !== undefined && samples !== undefined) {
    throw invalidArgument(
      "duration stands in for samples or sampleInterval. Leave one of the three out.",
    );
  }
  return {
    duration: requirePositive("duration", duration),
    sampleInterval: sampleInterval === undefined
      ? undefined
      : requirePositive("sampleInterval", sampleInterval),
  };
}

function samplesIn(duration: number, { nanoseconds }: Timebase): number {
  return Math.ceil(duration * 1e9 / nanoseconds * (1 - ROUNDING));
}

async function inMemory(plan: Plan, extent: Extent, timebases: Timebases): Promise<Timebase> {
  const { sampleInterval, duration } = extent;
  const { fastest } = timebases;
  if (sampleInterval !== undefined) return await timebases.atMost(sampleInterval);
  if (duration === undefined) return fastest;
  if (plan.samples < Infinity) return await timebases.atLeast(duration / plan.samples);
  const usual = Math.max(duration / USUAL_SAMPLES, fastest.nanoseconds / 1e9);
  const timebase = await timebases.atMost(usual);
  if (samplesIn(duration, timebase) <= timebase.maxSamples) return timebase;
  return await timebases.atLeast(duration / timebase.maxSamples);
}

/** A timebase of the scope's memory, or a streamed one for what only that can take. */
async function timebaseFor(plan: Plan, extent: Extent, timebases: Timebases): Promise<Timebase> {
  const { sampleInterval, duration } = extent;
  const timebase = await inMemory(plan, extent, timebases);
  if (sampleInterval === undefined && duration === undefined) return timebase;
  const needed = duration === undefined ? 0 : samplesIn(duration, timebase);
  const isOpen = plan.samples === Infinity;
  const samples = isOpen ? needed : plan.samples;
  if (needed <= samples && samples <= timebase.maxSamples) return timebase;
  const streamed = sampleInterval === undefined
    ? await timebases.streamed(duration! / (isOpen ? USUAL_SAMPLES : samples), Math.ceil)
    : await timebases.streamed(sampleInterval, Math.floor);
  return streamed ?? timebase;
}

/** How to take more samples than a timebase of the memory holds. */
function beyondMemory({ inputs: { info } }: Plan, extent: Extent, samples: number): string {
  const { streamedCaptureSamples, minStreamInterval } = info.capabilities;
  const { sampleInterval, duration } = extent;
  const isEts = sampleInterval === undefined && duration === undefined;
  if (isEts || samples > streamedCaptureSamples) return "stream";
  const streamed = `an interval of ${
    formatSi(minStreamInterval!, "s")
  } or more, at which it is streamed`;
  if (sampleInterval !== undefined) return streamed;
  const most = Math.floor(duration! / minStreamInterval! * (1 + ROUNDING));
  return `${streamed}: ${formatSi(duration!, "s")} then has up to ${most} samples`;
}

/** Chooses the timebase, and with it the samples of a duration. The memory must hold them. */
export async function fitExtent(
  asked: Plan,
  extent: Extent,
  timebases: Timebases,
  segments: number,
): Promise<{ plan: Plan; timebase: Timebase }> {
  const timebase = await timebaseFor(asked, extent, timebases);
  const { duration } = extent;
  const { info: { model, capabilities }, summary } = asked.inputs;
  const interval = () => formatSi(timebase.nanoseconds / 1e9, "s");
  const needed = duration === undefined ? 0 : samplesIn(duration, timebase);
  if (needed > asked.samples) {
    throw invalidArgument(
      `duration is ${formatSi(duration!, "s")}, but the longest interval of the ${model} is ` +
        `${interval()}. Raise samples to ${needed} or more.`,
    );
  }
  const isOpen = asked.samples === Infinity;
  const samples = isOpen ? needed : asked.samples;
  if (samples > timebase.maxSamples) {
    const each = segments > 1 ? ` in each of ${segments} captures` : "";
    const what = isOpen
      ? `duration is ${formatSi(duration!, "s")}, which is ${samples} samples of ${interval()}`
      : `samples is ${samples}`;
    const fewer = isOpen ? "a longer sampleInterval, fewer " : "fewer samples, ";
    const more = isOpen && segments === 1 ? "" : `${segments > 1 ? "captures " : ""}or `;
    const isStreamed = timebase.maxSamples === capabilities.streamedCaptureSamples;
    const holder = isStreamed ? "a streamed capture" : "the memory";
    throw invalidArgument(
      `${what}, but ${holder} of the ${model} holds ${timebase.maxSamples}${each} with ` +
        `${summary}. Use ${fewer}${more}channels, or ${beyondMemory(asked, extent, samples)}.`,
    );
  }
  return { plan: withSamples(asked, samples), timebase };
}
