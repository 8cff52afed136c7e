/**
 * Reads stored samples. A downsampled read takes a count, which drivers understand either as values
 * or as raw samples, and which the first kind multiplies by the ratio in 32 bits.
 */

import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Reduction } from "../buffers.ts";
import type { Unit } from "../unit.ts";

/** How a driver may refuse a count that it understands the other way. */
const WRONG_COUNT = ["PICO_TOO_MANY_SAMPLES", "PICO_INVALID_PARAMETER"];

/** The counts to try, in order, so that a driver of either kind ends up reading all `samples`. */
function countsFor(samples: number, ratio: number): number[] {
  if (ratio === 1) return [samples];
  const values = Math.ceil(samples / ratio);
  const whole = Math.floor(samples / ratio);
  // A driver that counts raw samples shows that by a short answer. The last count leaves out a
  // partial block, for a driver that refuses it.
  if (Math.ceil(values / ratio) < whole) return [...new Set([values, samples, whole])];
  // With so few values the answer shows nothing, so the count must be enough in both readings.
  let count = samples;
  while (Math.imul(count, ratio) >>> 0 < samples) count++;
  // The others are for a driver that refuses it. One that counts raw samples takes the second.
  return [...new Set([count, samples, values, whole])];
}

/** How many values a buffer must hold for any count that {@linkcode readAll} passes. */
export function roomFor(samples: number, { ratio }: Reduction): number {
  return Math.max(...countsFor(samples, ratio));
}

/** Whether `count` values cover every whole block of `samples`. A raw read tells its own length. */
export function isWhole(count: number, samples: number, { ratio }: Reduction): boolean {
  return ratio === 1 || count >= Math.floor(samples / ratio);
}

/** Calls `read` with a count until the number of values that it gives back covers `samples`. */
export async function readAll(
  unit: Unit,
  { samples, reduction, segment }: { samples: number; reduction: Reduction; segment: number },
  read: (count: number) => Promise<number>,
): Promise<void> {
  await checkRatio(unit, samples, reduction, segment);
  let failure: unknown;
  let most = 0;
  for (const count of countsFor(samples, reduction.ratio)) {
    try {
      const values = await read(count);
      if (isWhole(values, samples, reduction)) return;
      most = Math.max(most, values);
    } catch (error) {
      if (!(error instanceof PicoError && WRONG_COUNT.includes(error.status ?? ""))) throw error;
      failure ??= error;
    }
  }
  throw failure ?? new PicoError(
    "DRIVER_ERROR",
    `The driver gave only ${most} of the ${Math.floor(samples / reduction.ratio)} downsampled ` +
      "values. Use another downsample.ratio, or capture without it.",
  );
}

/** Refuses a ratio that the driver cannot apply to stored data. */
async function checkRatio(
  unit: Unit,
  samples: number,
  { ratio, mode }: Reduction,
  segment: number,
): Promise<void> {
  if (mode === 0) return;
  const most = new Uint32Array(1);
  const status = await unit.status("ps2000aGetMaxDownSampleRatio", samples, most, mode, segment);
  // Where the driver will not say, the read itself decides.
  if (status === PICO_STATUS.PICO_OK && ratio > most[0]) {
    throw invalidArgument(
      `downsample.ratio is ${ratio}, but ${samples} samples allow at most ${most[0]}.`,
    );
  }
}
