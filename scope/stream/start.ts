/** Configures the scope for a stream, and starts the driver. */

import { PICO_STATUS, PS2000A_TIME_UNITS } from "../../drivers/mod.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { DataBuffers } from "../acquisition/buffers.ts";
import { configureDevice } from "../acquisition/configure.ts";
import { MAX_TIMEBASE_INDEX } from "../acquisition/timebase.ts";
import type { Device } from "../device/device.ts";
import { applyTrigger } from "../trigger/apply.ts";
import type { StreamPlan } from "./plan.ts";

/** A stream that the driver has started. */
export interface StartedStream {
  /** The ring buffers that the driver copies into. */
  readonly buffers: DataBuffers;
  /** The length of each, in values after downsampling. */
  readonly capacity: number;
  /** The raw sample interval that the driver chose. */
  readonly intervalNs: number;
  /** A time on the driver's clock, in seconds, no later than the first sample. */
  readonly driverStartTime: number;
  /** `Date.now()` once the driver had started. */
  readonly startedAt: number;
}

/** The sizes that `ps2000aRunStreaming` takes. */
interface BufferSizes {
  readonly capacity: number;
  /** The raw samples that the driver keeps for `reread`. */
  readonly storedSamples: number;
}

const MIN_CAPACITY = 1024;
const MAX_CAPACITY = 2 ** 29;
const MAX_STORED_SAMPLES = 2 ** 24;
/** The driver returns the interval as an integer, so the finest unit that fits 31 bits is used. */
const TIME_UNITS = [
  { code: PS2000A_TIME_UNITS.PS2000A_PS, picoseconds: 1, maxIntervalNs: 2e6 },
  { code: PS2000A_TIME_UNITS.PS2000A_NS, picoseconds: 1e3, maxIntervalNs: 2e9 },
  { code: PS2000A_TIME_UNITS.PS2000A_US, picoseconds: 1e6, maxIntervalNs: Infinity },
];
/** The relative difference between intervals that rounding to their unit explains. */
const INTERVAL_TOLERANCE = 1e-6;
/** Samples per second over all inputs: the vendor's best result on USB 2.0. */
const MAX_USB2_RATE = 31.25e6;
/** The same for USB 1.1: its 12 Mbit/s with no overhead. */
const MAX_USB1_RATE = 1.5e6;

function computeBufferSizes(plan: StreamPlan, intervalNs: number): BufferSizes {
  const { bufferDuration, sampleInterval, downsampling: { ratio } } = plan;
  const rawSamples = bufferDuration * 1e9 / intervalNs;
  const capacity = Math.max(MIN_CAPACITY, Math.ceil(rawSamples / ratio));
  if (capacity > MAX_CAPACITY) {
    throw invalidArgument(
      msg`${setting("bufferDuration")} is ${bufferDuration} s, which at
        ${formatSi(sampleInterval, "s")} a sample needs more than ${MAX_CAPACITY} samples.`,
      {
        path: "bufferDuration",
        value: bufferDuration,
        allowed: { above: 0, max: MAX_CAPACITY * ratio * intervalNs / 1e9 },
        remedy: msg`Use a shorter one, or ${term("longerInterval")}: USB typically carries 1 to
          10 MS/s.`,
      },
    );
  }
  const wanted = Math.min(MAX_STORED_SAMPLES, plan.samples, Math.ceil(rawSamples));
  return { capacity, storedSamples: Math.max(ratio, wanted) };
}

/** Starts the driver at about `intervalNs`, and returns the interval that it chose. */
async function runStreaming(
  device: Device,
  plan: StreamPlan,
  intervalNs: number,
  { capacity, storedSamples }: BufferSizes,
): Promise<number> {
  const { inputs, sampleInterval, preTrigger, downsampling: { ratio, mode } } = plan;
  const unit = TIME_UNITS.find(({ maxIntervalNs }) => intervalNs < maxIntervalNs)!;
  const interval = Uint32Array.of(Math.round(intervalNs * 1000 / unit.picoseconds));
  // The SDK counts the samples itself, since the meaning of `autoStop` is ambiguous.
  const autoStop = 0;
  const request = [preTrigger, storedSamples, autoStop, ratio, mode, capacity] as const;
  const status = await device.tryCall("ps2000aRunStreaming", interval, unit.code, ...request);
  if (status === PICO_STATUS.PICO_OK) return interval[0] * unit.picoseconds / 1000;
  if (status !== PICO_STATUS.PICO_INVALID_SAMPLE_INTERVAL) {
    throw await device.diagnoseFailure("ps2000aRunStreaming", status);
  }
  throw invalidArgument(
    msg`The ${device.info.model} cannot stream ${inputs.summary} at
      ${formatSi(sampleInterval, "s")} a sample (${formatSi(1 / sampleInterval, "S/s", 4)}). USB
      typically carries 1 to 10 MS/s, shared among the channels.`,
    {
      path: "sampleInterval",
      value: sampleInterval,
      remedy: msg`Use ${term("longerInterval")}, fewer channels, or ${term("blockCapture")}.`,
      status: "PICO_INVALID_SAMPLE_INTERVAL",
      functionName: "ps2000aRunStreaming",
    },
  );
}

/** Warns, once for each set-up, of a rate that the driver accepts but USB cannot carry. */
async function warnIfTooFast(device: Device, plan: StreamPlan, intervalNs: number): Promise<void> {
  const { sources, summary } = plan.inputs;
  const maxRate = device.info.details.usbVersion === "1.1" ? MAX_USB1_RATE : MAX_USB2_RATE;
  const rate = sources.length * 1e9 / intervalNs;
  if (rate <= maxRate) return;
  const warning = `Warning: streaming ${summary} at ${formatSi(intervalNs / 1e9, "s")} a sample ` +
    `needs ${formatSi(rate, "S/s", 4)}, but USB carries at most ${formatSi(maxRate, "S/s", 4)}. ` +
    "Expect gaps. Use a longer interval or fewer channels; `ps2000a doctor` measures what arrives.";
  await device.cached(`warned/${summary}/${intervalNs}`, () => {
    console.warn(warning);
    return Promise.resolve();
  });
}

/** Configures the scope, and starts streaming. */
export async function startStream(device: Device, plan: StreamPlan): Promise<StartedStream> {
  const { inputs, sampleInterval, trigger } = plan;
  const timebases = await configureDevice(device, inputs, 1);
  const streamedTimebase = await timebases.findStreamed(sampleInterval, Math.round);
  const timebase = streamedTimebase ?? await timebases.findAtMost(sampleInterval);
  await applyTrigger(device, trigger, timebase.intervalNs / 1e9);

  const sizes = computeBufferSizes(plan, timebase.intervalNs);
  const buffers = new DataBuffers(plan, sizes.capacity, { isRing: true });
  await buffers.register(device);

  // The driver rounds to its nearest timebase. Pulse widths were counted in `timebase`, so a timed
  // trigger needs that exact interval, as do streamed timebases and the slowest one.
  const needsExactInterval = streamedTimebase !== undefined || trigger.isTimed ||
    timebase.index === MAX_TIMEBASE_INDEX;
  const requestedNs = needsExactInterval ? timebase.intervalNs : sampleInterval * 1e9;
  let driverStartTime = device.driver.now();
  let intervalNs = await runStreaming(device, plan, requestedNs, sizes);
  if (trigger.isTimed && Math.abs(intervalNs / timebase.intervalNs - 1) > INTERVAL_TOLERANCE) {
    // The driver chose another interval all the same, so the widths are counted again in that.
    await device.stop();
    await applyTrigger(device, trigger, intervalNs / 1e9);
    driverStartTime = device.driver.now();
    intervalNs = await runStreaming(device, plan, intervalNs, sizes);
  }
  const startedAt = Date.now();
  await warnIfTooFast(device, plan, intervalNs);
  return { buffers, capacity: sizes.capacity, intervalNs, driverStartTime, startedAt };
}
