/**
 * Equivalent-time sampling (ETS): builds one waveform from many passes over a repetitive signal.
 * Each sample gets an exact time from its trigger, in femtoseconds, and the passes are merged in
 * time order.
 */

import {
  checkObject,
  describeValue,
  mustBe,
  OPTIONS,
  requireFinite,
  requirePositive,
  type Subject,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { apiOnly, msg, setting } from "../internal/message.ts";
import { type EtsPass, mergePasses } from "../wasm/ets.ts";
import { allocateArray } from "../wasm/memory/pages.ts";
import { type Capture, CaptureData, type CaptureMetadata } from "./capture.ts";
import { getSource, hasCounts } from "./source.ts";
import { type Axis, createUnevenAxis } from "./timing.ts";
import { CountsWaveform, type ScopeWaveform, type UnitScaling } from "./waveform.ts";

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
  /**
   * Interpolate linearly at each multiple of this many seconds.
   *
   * @default {undefined} Every sample is kept, at its own time.
   */
  readonly sampleInterval?: number;
}

/** What the merged capture needs to know of each channel. */
type ChannelDescription = UnitScaling & { readonly name: string; readonly overRange: boolean };

/** An ETS capture, or a capture of a rapid block. */
type PassCapture = Capture<unknown> & { femtoseconds?: BigInt64Array; triggerOffset?: number };

const FEMTOSECONDS_PER_SECOND = 1e15;

/** The difference of two times of up to this size fits in a signed 64-bit count of femtoseconds. */
const MAX_TIME_SECONDS = 4000;

function toFemtoseconds(subject: Subject, seconds: number): bigint {
  if (Math.abs(requireFinite(subject, seconds)) > MAX_TIME_SECONDS) {
    const requirement = `at most ${MAX_TIME_SECONDS} s, the limit of femtosecond times`;
    throw mustBe(subject, requirement, seconds, { allowed: { max: MAX_TIME_SECONDS } });
  }
  return BigInt(Math.round(seconds * FEMTOSECONDS_PER_SECOND));
}

function toSeconds(femtoseconds: bigint): number {
  return Number(femtoseconds) / FEMTOSECONDS_PER_SECOND;
}

function createMergedAxis(times: BigInt64Array, gridStep: bigint | undefined): Axis {
  const { length } = times;
  if (gridStep) {
    return { length, startTime: toSeconds(times[0] ?? 0n), sampleInterval: toSeconds(gridStep) };
  }
  const seconds = allocateArray(Float64Array, length);
  for (let i = 0; i < length; i++) seconds[i] = toSeconds(times[i]);
  return createUnevenAxis(seconds);
}

/** Merges passes into a capture. With `gridStep`, in femtoseconds, it is resampled evenly. */
export function assembleEtsCapture(
  passes: readonly EtsPass[],
  channels: readonly ChannelDescription[],
  metadata: CaptureMetadata,
  gridStep?: bigint,
): EtsCapture {
  const merged = mergePasses(passes, gridStep);
  const axis = createMergedAxis(merged.times, gridStep);
  const waveforms = channels.map((channel, i) =>
    new CountsWaveform(axis, channel.name, channel, merged.channels[i], channel.overRange)
  );
  const capture = new CaptureData(axis, waveforms, undefined, metadata);
  return Object.assign(capture, { femtoseconds: merged.times }) as unknown as EtsCapture;
}

/** Reads the channel of pass `index` that matches `model`, a channel of the first pass. */
function readMatchingCounts(capture: PassCapture, index: number, model: ScopeWaveform): Int16Array {
  const { name, range, offset } = model;
  const waveform = capture?.waveforms?.find((candidate) => candidate.name === name);
  if (waveform && hasCounts(waveform) && waveform.range === range && waveform.offset === offset) {
    return getSource(waveform).read(0, waveform.length) as Int16Array;
  }
  throw invalidArgument(
    `Pass ${index} has no channel ${name} with the range and offset of pass 0.`,
    { path: ["passes", index], remedy: "Capture every pass with the same settings." },
  );
}

/** Returns the times of a pass's samples from its trigger. */
function getPassTimes(capture: PassCapture, index: number): EtsPass["times"] {
  const { femtoseconds, triggerOffset, length, sampleInterval, startTime } = capture;
  if (femtoseconds) return femtoseconds;
  const path = ["passes", index];
  if (triggerOffset === undefined) {
    throw invalidArgument(`Pass ${index} has no sample times and no triggerOffset.`, {
      path,
      remedy: apiOnly("Take passes from captureEts or captureRapid."),
    });
  }
  if (Number.isNaN(triggerOffset)) {
    throw invalidArgument(
      `The driver gave no triggerOffset for pass ${index}, so it cannot be aligned.`,
      {
        path,
        remedy: msg`Capture with ${setting("preTrigger")} and without
          ${setting("trigger.autoAfter")}, or leave that pass out.`,
      },
    );
  }
  // The conversion checks that the last sample's time fits too.
  toFemtoseconds(msg`The capture's duration`, length * sampleInterval);
  const step = toFemtoseconds(msg`The capture's sample interval`, sampleInterval);
  // The start is a whole number of half intervals, since an average lies midway along its block.
  // Converting that number exactly keeps the rounding of `startTime` out of the result.
  const halfSteps = Math.round(2 * startTime / sampleInterval);
  const remainder = startTime - halfSteps * sampleInterval / 2;
  const offset = toFemtoseconds([...path, "triggerOffset"], triggerOffset + remainder);
  return { start: BigInt(halfSteps) * step / 2n + offset, step };
}

function mergeCaptures(captures: readonly PassCapture[], gridStep?: bigint): EtsCapture {
  const models = captures[0].waveforms.filter(hasCounts);
  if (models.length === 0) {
    throw invalidArgument("The passes have no analog channel with ADC counts.", { path: "passes" });
  }
  const passes = captures.map((capture, index) => ({
    channels: models.map((model) => readMatchingCounts(capture, index, model)),
    times: getPassTimes(capture, index),
  }));
  const channels = models.map(({ name, unit, range, offset, probe, coupling }) => {
    const overRange = captures.some(({ waveforms }) =>
      waveforms.some((waveform) => waveform.name === name && waveform.overRange)
    );
    return { name, unit, range, offset, probe, coupling, overRange };
  });
  return assembleEtsCapture(passes, channels, captures[0].metadata, gridStep);
}

function toRawPass(samples: EtsSamples, index: number): EtsPass {
  const { femtoseconds, counts } = samples ?? {};
  const hasArrays = femtoseconds instanceof BigInt64Array && counts instanceof Int16Array;
  if (hasArrays && counts.length === femtoseconds.length) {
    return { times: femtoseconds, channels: [counts] };
  }
  throw invalidArgument(
    msg`Pass ${index} must have femtoseconds (BigInt64Array) and counts (Int16Array) of the same
      length.`,
    { path: ["passes", index] },
  );
}

function requireGridStep(sampleInterval: number): bigint {
  const step = toFemtoseconds("sampleInterval", requirePositive("sampleInterval", sampleInterval));
  if (step > 0n) return step;
  throw mustBe("sampleInterval", "at least one femtosecond", sampleInterval, {
    allowed: { min: 1 / FEMTOSECONDS_PER_SECOND },
  });
}

/**
 * Merges captures of a repetitive signal into one capture in time order, with a finer resolution.
 *
 * @param passes ETS captures, or captures of a rapid block, which are shifted by their trigger
 * offsets. All need the same channels, ranges and offsets. Digital lines are left out.
 * @param options Whether to resample the result evenly.
 * @returns The merged capture, with each sample's exact time in `femtoseconds`.
 * @throws {PicoError} `INVALID_ARGUMENT` if there are no passes, if they do not match, or if one has
 * neither sample times nor a trigger offset.
 *
 * @example
 * ```ts
 * import { reassembleEts, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const passes = await scope.captureRapid({
 *   channels: { A: { range: 2 } },
 *   sampleInterval: 1e-6,
 *   samples: 100,
 *   preTrigger: 10,
 *   trigger: { source: "A", level: 0 },
 *   count: 8,
 * });
 * console.log(reassembleEts(passes).length); // 800
 * ```
 */
export function reassembleEts<Channels>(
  passes: readonly Capture<Channels>[],
  options?: ReassembleOptions,
): EtsCapture<Channels>;
/**
 * Merges one channel's raw counts and driver times into time order. Equal times keep their order.
 *
 * @param passes The counts and times of each pass.
 * @param options Whether to resample the result evenly.
 * @returns The merged counts and times.
 * @throws {PicoError} `INVALID_ARGUMENT` if there are no passes, or if a pass's arrays have the wrong
 * types or unequal lengths.
 *
 * @example
 * ```ts
 * import { reassembleEts } from "@scopekit/ps2000a";
 *
 * const pass = { femtoseconds: BigInt64Array.of(20n, 10n), counts: Int16Array.of(512, 256) };
 * console.log(reassembleEts([pass]).counts); // 256, 512
 * ```
 */
export function reassembleEts(
  passes: readonly EtsSamples[],
  options?: ReassembleOptions,
): EtsSamples;
export function reassembleEts(
  passes: readonly (PassCapture | EtsSamples)[],
  options: ReassembleOptions = {},
): EtsCapture<unknown> | EtsSamples {
  if (!Array.isArray(passes) || passes.length === 0) {
    const given = Array.isArray(passes) ? "empty" : describeValue(passes);
    throw invalidArgument(
      msg`${setting("passes")} must be an array of at least one capture, but is ${given}.`,
      { path: "passes", value: passes },
    );
  }
  checkObject(OPTIONS, options, ["sampleInterval"]);
  const { sampleInterval } = options;
  const gridStep = sampleInterval === undefined ? undefined : requireGridStep(sampleInterval);
  checkObject(["passes", 0], passes[0]);
  if ("waveforms" in passes[0]) return mergeCaptures(passes as PassCapture[], gridStep);
  const merged = mergePasses((passes as EtsSamples[]).map(toRawPass), gridStep);
  return { femtoseconds: merged.times, counts: merged.channels[0] };
}
