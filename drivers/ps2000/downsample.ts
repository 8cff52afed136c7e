/** Downsamples on the host, into the buffers that `ps2000aSetDataBuffers` has registered. */

import { PS2000A_RATIO_MODE } from "../../ffi/ps2000a/enums.ts";
import { writeResult } from "../pointers.ts";
import { ensure } from "./errors.ts";
import type { GetValuesRequest, Ps2000Unit } from "./unit.ts";
import { LOST_SAMPLE } from "../streaming.ts";

const {
  PS2000A_RATIO_MODE_NONE: NONE,
  PS2000A_RATIO_MODE_AGGREGATE: AGGREGATE,
  PS2000A_RATIO_MODE_DECIMATE: DECIMATE,
  PS2000A_RATIO_MODE_AVERAGE: AVERAGE,
} = PS2000A_RATIO_MODE;

const ALL_MODES = AGGREGATE | DECIMATE | AVERAGE;
const FEMTOSECONDS_PER_PICOSECOND = 1000n;

/** The buffer that receives each statistic of a group of samples, if it is wanted. */
type OutputBuffers = Record<"first" | "mean" | "max" | "min", Int16Array | null | undefined>;

/** Checks a ratio and a mode, and returns the ratio to use: 1 if there is no downsampling. */
export function getEffectiveRatio(ratio: number, mode: number): number {
  ensure(mode >= 0 && mode <= ALL_MODES, "PICO_RATIO_MODE_NOT_SUPPORTED");
  if (mode === NONE) return 1;
  ensure(ratio >= 1, "PICO_INVALID_SAMPLERATIO");
  return ratio;
}

function findOutputBuffers(unit: Ps2000Unit, channel: number, mode: number): OutputBuffers {
  const find = (bit: number) => (mode & bit) === 0 ? undefined : unit.getBuffers(channel, bit);
  const rawOrDecimated = mode === NONE ? unit.getBuffers(channel, NONE) : find(DECIMATE);
  return {
    first: rawOrDecimated?.max,
    mean: find(AVERAGE)?.max,
    max: find(AGGREGATE)?.max,
    min: find(AGGREGATE)?.min,
  };
}

/** Accumulates one channel's samples into a group, and writes each group as one value. */
export class Downsampler {
  readonly channel: number;
  /** The length of the shortest output buffer, or Infinity if there is none. */
  readonly capacity: number;
  readonly #buffers: OutputBuffers;
  #count = 0;
  #first = 0;
  #sum = 0;
  #min = Infinity;
  #max = -Infinity;

  constructor(unit: Ps2000Unit, channel: number, mode: number) {
    this.channel = channel;
    this.#buffers = findOutputBuffers(unit, channel, mode);
    const lengths = Object.values(this.#buffers).map((buffer) => buffer?.length ?? Infinity);
    this.capacity = Math.min(...lengths);
  }

  /** Adds the samples from `start` up to `end` to the group. */
  add(samples: Int16Array, start: number, end: number): void {
    if (this.#count === 0) this.#first = samples[start];
    this.#count += end - start;
    for (let i = start; i < end; i++) {
      const sample = samples[i];
      this.#sum += sample;
      if (sample < this.#min) this.#min = sample;
      if (sample > this.#max) this.#max = sample;
    }
  }

  /** Writes the group's value, or the lost-sample marker, at `index`, and starts a new group. */
  writeValue(index: number, isLost = false): void {
    const { first, mean, max, min } = this.#buffers;
    if (first) first[index] = isLost ? LOST_SAMPLE : this.#first;
    if (mean) mean[index] = isLost ? LOST_SAMPLE : Math.round(this.#sum / this.#count);
    if (max) max[index] = isLost ? LOST_SAMPLE : this.#max;
    if (min) min[index] = isLost ? LOST_SAMPLE : this.#min;
    this.#count = 0;
    this.#sum = 0;
    this.#min = Infinity;
    this.#max = -Infinity;
  }
}

/** Creates a downsampler for each of the channels that has a buffer for the mode. */
export function createDownsamplers(
  unit: Ps2000Unit,
  channels: Iterable<number>,
  mode: number,
): Downsampler[] {
  const downsamplers = Array.from(channels, (channel) => new Downsampler(unit, channel, mode))
    .filter(({ capacity }) => capacity < Infinity);
  ensure(downsamplers.length > 0, "PICO_BUFFERS_NOT_SET");
  return downsamplers;
}

/** Returns the number of values that fit in the buffers of all the downsamplers. */
export function getCommonCapacity(downsamplers: readonly Downsampler[]): number {
  return Math.min(...downsamplers.map(({ capacity }) => capacity));
}

function writeEtsTimes(timesPs: Int32Array, buffer: BigInt64Array): void {
  const length = Math.min(timesPs.length, buffer.length);
  for (let i = 0; i < length; i++) buffer[i] = BigInt(timesPs[i]) * FEMTOSECONDS_PER_PICOSECOND;
}

/** Reads the unit's stored capture into the registered buffers, as `ps2000aGetValues` does. */
export function readStoredCapture(unit: Ps2000Unit, request: GetValuesRequest): void {
  const { storedCapture: capture, etsTimeBuffer } = unit;
  const { start, mode } = request;
  const ratio = getEffectiveRatio(request.ratio, mode);
  ensure(capture, "PICO_NO_SAMPLES_AVAILABLE");
  ensure(start < capture.length, "PICO_STARTINDEX_INVALID");
  ensure(!capture.etsTimesPs || mode === NONE, "PICO_RATIO_MODE_NOT_SUPPORTED");

  const downsamplers = createDownsamplers(unit, capture.channels.keys(), mode);
  const maxSamples = Math.min(request.samples, getCommonCapacity(downsamplers) * ratio);
  const end = Math.min(capture.length, start + maxSamples);
  const valueCount = Math.ceil((end - start) / ratio);
  for (const downsampler of downsamplers) {
    const samples = capture.channels.get(downsampler.channel)!;
    for (let index = 0; index < valueCount; index++) {
      const groupStart = start + index * ratio;
      downsampler.add(samples, groupStart, Math.min(end, groupStart + ratio));
      downsampler.writeValue(index);
    }
  }
  writeResult(request.countPointer, valueCount);
  writeResult(request.overflowPointer, capture.overflow);
  if (capture.etsTimesPs && etsTimeBuffer) {
    writeEtsTimes(capture.etsTimesPs.subarray(start, end), etsTimeBuffer);
  }
}
