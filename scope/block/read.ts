/**
 * Reads stored samples, whichever way the driver interprets the count of a downsampled read. Some
 * drivers take it as downsampled values, and multiply it by the ratio in 32 bits. Others take it as
 * raw samples. Several counts are therefore tried until a read covers the whole capture.
 */

import { PICO_STATUS } from "../../drivers/mod.ts";
import { createError, invalidArgument, PicoError } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { type DownsamplingPlan, NO_DOWNSAMPLING } from "../acquisition/downsampling.ts";
import type { Device } from "../device/device.ts";

/** The stored samples to read. */
interface ReadRequest {
  /** The number of raw samples. */
  readonly samples: number;
  readonly downsampling: DownsamplingPlan;
  readonly segment: number;
}

/** The statuses with which a driver may refuse a count that it interprets the other way. */
const WRONG_COUNT_STATUSES = ["PICO_TOO_MANY_SAMPLES", "PICO_INVALID_PARAMETER"];

/** Returns the counts to try, in order. */
function listCounts(samples: number, ratio: number): number[] {
  if (ratio === 1) return [samples];
  const allValues = Math.ceil(samples / ratio);
  // Leaves out a partial last block, for a driver that refuses it.
  const wholeValues = Math.floor(samples / ratio);
  // A driver that counts raw samples reveals itself by returning too few values.
  const isShortReadDetectable = Math.ceil(allValues / ratio) < wholeValues;
  if (isShortReadDetectable) return [...new Set([allValues, samples, wholeValues])];
  // Otherwise the first count must be enough in both interpretations, despite the 32-bit overflow.
  let safeCount = samples;
  while (Math.imul(safeCount, ratio) >>> 0 < samples) safeCount++;
  return [...new Set([safeCount, samples, allValues, wholeValues])];
}

/** Returns the buffer length that suffices for every count that a read may try. */
export function computeBufferLength(samples: number, { ratio }: DownsamplingPlan): number {
  return Math.max(...listCounts(samples, ratio));
}

/** Returns whether `values` cover every whole block of `samples`. A raw read is never retried. */
export function isReadComplete(
  values: number,
  samples: number,
  { ratio }: DownsamplingPlan,
): boolean {
  return ratio === 1 || values >= Math.floor(samples / ratio);
}

/** Refuses a ratio that the driver cannot apply to the stored samples. */
async function checkRatio(device: Device, request: ReadRequest): Promise<void> {
  const { samples, segment, downsampling: { ratio, mode } } = request;
  if (mode === NO_DOWNSAMPLING.mode) return;
  const max = new Uint32Array(1);
  const status = await device.tryCall("ps2000aGetMaxDownSampleRatio", samples, max, mode, segment);
  // If the query fails, the read itself decides.
  if (status !== PICO_STATUS.PICO_OK || ratio <= max[0]) return;
  const path = "downsample.ratio";
  throw invalidArgument(
    msg`${setting(path)} is ${ratio}, but ${samples} samples allow at most ${max[0]}.`,
    { path, value: ratio, allowed: { min: 1, max: max[0] } },
  );
}

/** Calls `read` with one count after another, until the values that it returns are complete. */
export async function readAllValues(
  device: Device,
  request: ReadRequest,
  read: (count: number) => Promise<number>,
): Promise<void> {
  await checkRatio(device, request);
  const { samples, downsampling } = request;
  let firstFailure: unknown;
  let maxValues = 0;
  for (const count of listCounts(samples, downsampling.ratio)) {
    try {
      const values = await read(count);
      if (isReadComplete(values, samples, downsampling)) return;
      maxValues = Math.max(maxValues, values);
    } catch (error) {
      const status = error instanceof PicoError ? error.status : undefined;
      if (!status || !WRONG_COUNT_STATUSES.includes(status)) throw error;
      firstFailure ??= error;
    }
  }
  if (firstFailure) throw firstFailure;
  const expected = Math.floor(samples / downsampling.ratio);
  throw createError(
    "DRIVER_ERROR",
    `The driver gave only ${maxValues} of the ${expected} downsampled values.`,
    { remedy: msg`Change ${setting("downsample.ratio")}, or capture without downsampling.` },
  );
}
