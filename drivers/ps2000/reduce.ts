/** Downsampling on the host, into the buffers that the A API's calls have registered. */

import { PS2000A_RATIO_MODE } from "../../ffi/enums.ts";
import { check } from "./failure.ts";
import type { Request, Stored } from "./state.ts";
import type { Unit } from "./unit.ts";

const {
  PS2000A_RATIO_MODE_NONE: NONE,
  PS2000A_RATIO_MODE_AGGREGATE: AGGREGATE,
  PS2000A_RATIO_MODE_DECIMATE: DECIMATE,
  PS2000A_RATIO_MODE_AVERAGE: AVERAGE,
} = PS2000A_RATIO_MODE;

/** The ratio that a mode really uses. */
export function ratioOf(ratio: number, mode: number): number {
  check(mode >= 0 && mode <= (AGGREGATE | DECIMATE | AVERAGE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  check(mode === NONE || ratio >= 1, "PICO_INVALID_SAMPLERATIO");
  return mode === NONE ? 1 : ratio;
}

/** Gathers the samples of one channel's next value, and puts it into that channel's buffers. */
export class Reducer {
  readonly channel: number;
  /** The length of the shortest buffer. */
  readonly room: number;
  readonly #buffers: Record<"first" | "mean" | "max" | "min", Int16Array | null | undefined>;
  #count = 0;
  #first = 0;
  #sum = 0;
  #min = Infinity;
  #max = -Infinity;

  constructor({ buffers }: Unit, channel: number, mode: number) {
    const of = (bit: number) =>
      mode === bit || mode & bit ? buffers.get(`${channel}/${bit}`) : undefined;
    this.channel = channel;
    this.#buffers = {
      first: (of(NONE) ?? of(DECIMATE))?.max,
      mean: of(AVERAGE)?.max,
      max: of(AGGREGATE)?.max,
      min: of(AGGREGATE)?.min,
    };
    const lengths = Object.values(this.#buffers).map((buffer) => buffer?.length ?? Infinity);
    this.room = Math.min(...lengths);
  }

  /** Adds the samples from `start` up to `end` to the value. */
  add(counts: Int16Array, start: number, end: number): void {
    if (this.#count === 0) this.#first = counts[start];
    this.#count += end - start;
    for (let i = start; i < end; i++) {
      const count = counts[i];
      this.#sum += count;
      if (count < this.#min) this.#min = count;
      if (count > this.#max) this.#max = count;
    }
  }

  /** Ends the value, and stores it at `index`. A `mark` is stored in its place. */
  put(index: number, mark?: number): void {
    const { first, mean, max, min } = this.#buffers;
    if (first) first[index] = mark ?? this.#first;
    if (mean) mean[index] = mark ?? Math.round(this.#sum / this.#count);
    if (max) max[index] = mark ?? this.#max;
    if (min) min[index] = mark ?? this.#min;
    this.#count = 0;
    this.#sum = 0;
    this.#min = Infinity;
    this.#max = -Infinity;
  }
}

/** A reducer for each of the channels that has a buffer for the mode. */
export function reducersOf(unit: Unit, channels: Iterable<number>, mode: number): Reducer[] {
  const reducers = [...channels].map((channel) => new Reducer(unit, channel, mode))
    .filter(({ room }) => room < Infinity);
  check(reducers.length > 0, "PICO_BUFFERS_NOT_SET");
  return reducers;
}

function putTimes({ etsTimes }: Unit, { picoseconds }: Stored, start: number, count: number): void {
  if (!etsTimes || !picoseconds) return;
  const length = Math.min(count, etsTimes.length);
  for (let i = 0; i < length; i++) etsTimes[i] = BigInt(picoseconds[start + i]) * 1000n;
}

/** Reads the stored capture into the registered buffers. */
export function readStored(unit: Unit, request: Request): void {
  const { stored } = unit;
  const { start, mode } = request;
  const ratio = ratioOf(request.ratio, mode);
  check(stored, "PICO_NO_SAMPLES_AVAILABLE");
  check(start < stored.length, "PICO_STARTINDEX_INVALID");
  check(!stored.picoseconds || mode === NONE, "PICO_RATIO_MODE_NOT_SUPPORTED");
  const reducers = reducersOf(unit, stored.lanes.keys(), mode);
  const room = Math.min(...reducers.map((reducer) => reducer.room));
  const end = Math.min(stored.length, start + request.samples, start + room * ratio);
  for (const reducer of reducers) {
    const counts = stored.lanes.get(reducer.channel)!;
    for (let from = start, index = 0; from < end; from += ratio) {
      reducer.add(counts, from, Math.min(end, from + ratio));
      reducer.put(index++);
    }
  }
  request.count[0] = Math.ceil((end - start) / ratio);
  if (request.overflow) request.overflow[0] = stored.overflow;
  putTimes(unit, stored, start, end - start);
}
