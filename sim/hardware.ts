/** The figures of each model's hardware, and how the simulated driver refuses a call. */

import type { Model } from "../drivers/models.ts";
import { PICO_STATUS } from "../ffi/status.ts";

/** Ends a simulated call with a status. It never leaves the simulator. */
export class Refusal extends Error {
  readonly status: number;

  constructor(name: keyof typeof PICO_STATUS) {
    super(name);
    this.status = PICO_STATUS[name];
  }
}

/** Ends the call with `status` unless the condition holds. */
export function need(condition: unknown, status: keyof typeof PICO_STATUS): asserts condition {
  if (!condition) throw new Refusal(status);
}

/** Whether a value is from `min` to `max`. */
export function within(value: number, min: number, max: number): boolean {
  return value >= min && value <= max;
}

/** Writes a result through a pointer that may be NULL. */
export function put<T>(pointer: { [index: number]: T } | null, value: T): void {
  if (pointer) pointer[0] = value;
}

/** The volts of each `PS2000A_RANGE`, up to the highest that any model has. */
export const RANGE_VOLTS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];

/** The largest analog offset in a range. The header has none for 20 mV, so it is taken as 50 mV. */
export function offsetLimit(model: Model, range: number): number {
  if (!model.analogOffset) return 0;
  return RANGE_VOLTS[range] <= 0.2 ? 0.25 : RANGE_VOLTS[range] <= 2 ? 2.5 : 20;
}

/** A timebase's sample interval in nanoseconds. */
export function nanosecondsOf(model: Model, timebase: number): number {
  if (model.timebaseFamily === "100MS/s") return 10 * 2 ** timebase;
  if (model.timebaseFamily === "200MS/s") return 5 * 2 ** timebase;
  if (model.timebaseFamily === "2205MSO") return timebase === 0 ? 5 : 10 * timebase;
  const fastest = model.timebaseFamily === "1GS/s" ? 1 : 2;
  return fastest * (timebase < 3 ? 2 ** timebase : 8 * (timebase - 2));
}

/** Whether timebase 0 works with these channels (0 to 3) and this many digital ports. */
export function allowsFastest(model: Model, channels: number[], ports: number): boolean {
  if (model.timebaseFamily !== "2205MSO") return channels.length + ports <= 1;
  return !channels.includes(1) && !(channels.includes(0) && ports === 2);
}

/** Into how many parts the memory is divided. */
export function memoryParts(channels: number, ports: number): number {
  return (channels > 0 && ports > 0) || channels > 2 ? 4 : Math.max(1, channels + ports);
}

/** The samples that sharing the memory costs: a 2204A has 8064 for one input, and 3968 for two. */
export function sharingCost(model: Model, parts: number): number {
  return model.family === "ps2000" && parts > 1 ? 128 : 0;
}

/** No source gives the real limit, so the simulator allows segments down to 256 samples. */
export function maxSegments(model: Model): number {
  return model.bufferSamples / 256;
}

/** A well-mixed 32-bit number from a seed and an index, so that a sample can be computed again. */
export function hash(seed: number, index: number): number {
  let x = Math.imul(index | 0, 0x9e3779b1) ^ Math.imul((seed | 0) + index / 2 ** 32, 0x85ebca6b);
  x = Math.imul(x ^ x >>> 16, 0x21f0aaad);
  x = Math.imul(x ^ x >>> 15, 0x735a2d97);
  return (x ^ x >>> 15) >>> 0;
}
