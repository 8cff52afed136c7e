/** Builds one waveform from many passes over a repetitive signal. */

import {
  checkObject,
  describeValue,
  OPTIONS,
  requireFinite,
  requirePositive,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { mergePasses, type Pass } from "../wasm/ets.ts";
import { newArray } from "../wasm/memory/pages.ts";
import { type Capture, CaptureData, type CaptureMetadata } from "./capture.ts";
import { unevenAxis } from "./timing.ts";
import {
  CountsWaveform,
  hasCounts,
  rawSamples,
  type ScopeWaveform,
  type UnitScaling,
} from "./waveform.ts";

/** A capture whose samples are in time order and each have an exact time. */
export interface EtsCapture<Channels = Readonly<Record<string, ScopeWaveform>>>
  extends Capture<Channels, undefined> {
  /** Each sample's time from the trigger, exactly. */
  readonly femtoseconds: BigInt64Array;
}

/** One channel's counts with their times, in any order, as the driver gives them. */
export interface EtsSamples {
  /** Each sample's time from the trigger. */
  readonly femtoseconds: BigInt64Array;
  /** The samples. */
  readonly counts: Int16Array;
}

/** Options of {@linkcode reassembleEts}. */
export interface ReassembleOptions {
  /** Interpolate linearly at each multiple of this many seconds. By default every sample is kept. */
  readonly sampleInterval?: number;
}

/** Leaves room in 64 bits for the difference of two times. */
const MAX_SECONDS = 4000;

function toFemtoseconds(name: string, seconds: number): bigint {
  if (Math.abs(requireFinite(name, seconds)) > MAX_SECONDS) {
    throw invalidArgument(
      `${name} is ${seconds} s, but femtosecond times reach only ${MAX_SECONDS} s.`,
    );
  }
  return BigInt(Math.round(seconds * 1e15));
}

/** Orders passes of the same channels into a capture. */
export function assembleCapture(
  passes: readonly Pass[],
  channels: readonly (UnitScaling & { name: string; overRange: boolean })[],
  metadata: CaptureMetadata,
  step?: bigint,
): EtsCapture {
  const { times, channels: counts } = mergePasses(passes, step);
  const seconds = newArray(Float64Array, times.length);
  for (let i = 0; i < seconds.length; i++) seconds[i] = Number(times[i]) / 1e15;
  const axis = step
    ? { length: seconds.length, startTime: seconds[0] ?? 0, sampleInterval: Number(step) / 1e15 }
    : unevenAxis(seconds);
  const waveforms = channels.map((channel, i) =>
    new CountsWaveform(axis, channel.name, channel, counts[i], channel.overRange)
  );
  return Object.assign(new CaptureData(axis, waveforms, undefined, metadata), {
    femtoseconds: times,
  }) as unknown as EtsCapture;
}

type AnyCapture = Capture<unknown> & { femtoseconds?: BigInt64Array; triggerOffset?: number };

function passOf(capture: AnyCapture, index: number, model: readonly ScopeWaveform[]): Pass {
  const channels = model.map(({ name, range, offset }) => {
    const waveform = capture?.waveforms?.find((waveform) => waveform.name === name);
    if (waveform && hasCounts(waveform) && waveform.range === range && waveform.offset === offset) {
      return rawSamples(waveform).read(0, waveform.length) as Int16Array;
    }
    throw invalidArgument(
      `Pass ${index} has no channel ${name} with the range and offset of pass 0. Capture every pass with the same settings.`,
    );
  });
  if (capture.femtoseconds) return { times: capture.femtoseconds, channels };
  if (capture.triggerOffset === undefined) {
    throw invalidArgument(
      `Pass ${index} has no sample times and no triggerOffset. Take passes from captureEts or captureRapid.`,
    );
  }
  if (Number.isNaN(capture.triggerOffset)) {
    throw invalidArgument(
      `The driver gave no triggerOffset for pass ${index}, so it cannot be lined up. Capture with ` +
        "a preTrigger and without autoAfter, or leave that pass out.",
    );
  }
  toFemtoseconds("The capture's duration", capture.length * capture.sampleInterval);
  const step = toFemtoseconds("sampleInterval", capture.sampleInterval);
  // Counted in half steps, so that no time is rounded: an average lies midway along its block.
  const halves = Math.round(2 * capture.startTime / capture.sampleInterval);
  const rest = capture.startTime - halves * capture.sampleInterval / 2;
  const start = BigInt(halves) * step / 2n +
    toFemtoseconds("triggerOffset", capture.triggerOffset + rest);
  return { times: { start, step }, channels };
}

/**
 * Merges ETS captures, or rapid-block captures shifted by their trigger offsets, into one capture in
 * time order. Digital lines are left out.
 */
export function reassembleEts<Channels>(
  passes: readonly Capture<Channels>[],
  options?: ReassembleOptions,
): EtsCapture<Channels>;
/** Merges one channel's raw counts and driver times into time order. Equal times keep their order. */
export function reassembleEts(
  passes: readonly EtsSamples[],
  options?: ReassembleOptions,
): EtsSamples;
export function reassembleEts(
  passes: readonly (AnyCapture | EtsSamples)[],
  options: ReassembleOptions = {},
): EtsCapture<unknown> | EtsSamples {
  if (!Array.isArray(passes) || passes.length === 0) {
    throw invalidArgument(
      `passes must be an array of at least one capture, but is ${
        Array.isArray(passes) ? "empty" : describeValue(passes)
      }.`,
    );
  }
  checkObject(OPTIONS, options, ["sampleInterval"]);
  const step = options.sampleInterval === undefined
    ? undefined
    : toFemtoseconds("sampleInterval", requirePositive("sampleInterval", options.sampleInterval));
  if (step === 0n) throw invalidArgument("sampleInterval must be at least one femtosecond.");
  checkObject("Pass 0", passes[0]);

  if (!("waveforms" in passes[0])) {
    const raw = (passes as EtsSamples[]).map((pass, index) => {
      const { femtoseconds, counts } = pass ?? {};
      if (
        femtoseconds instanceof BigInt64Array && counts instanceof Int16Array &&
        counts.length === femtoseconds.length
      ) {
        return { times: femtoseconds, channels: [counts] };
      }
      throw invalidArgument(
        `Pass ${index} must have femtoseconds (BigInt64Array) and counts (Int16Array) of the same length.`,
      );
    });
    const { times, channels } = mergePasses(raw, step);
    return { femtoseconds: times, counts: channels[0] };
  }

  const captures = passes as AnyCapture[];
  const model = captures[0].waveforms.filter(hasCounts);
  if (model.length === 0) {
    throw invalidArgument("The passes have no analog channel with ADC counts.");
  }
  const all = captures.map((capture, index) => passOf(capture, index, model));
  const channels = model.map(({ name, unit, range, offset, probe, coupling }) => ({
    ...{ name, unit, range, offset, probe, coupling },
    overRange: captures.some(({ waveforms }) =>
      waveforms.some((other) => other.name === name && other.overRange)
    ),
  }));
  return assembleCapture(all, channels, captures[0].metadata, step);
}
