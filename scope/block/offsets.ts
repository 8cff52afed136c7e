/** The trigger offsets of stored captures. */

import { PICO_STATUS } from "../../ffi/status.ts";
import type { Unit } from "../unit.ts";

const { PICO_OK } = PICO_STATUS;
/** The `PS2000A_TIME_UNITS` of seconds. Each unit below it is a thousand times finer. */
const SECONDS = 5;

const secondsOf = (time: bigint, units: number) => Number(time) / 1000 ** (SECONDS - units);

async function offsetOf(unit: Unit, segment: number): Promise<number> {
  const [time, units] = [new BigInt64Array(1), new Int32Array(1)];
  const status = await unit.status("ps2000aGetTriggerTimeOffset64", time, units, segment);
  return status === PICO_OK ? secondsOf(time[0], units[0]) : NaN;
}

/**
 * The offset of each of the first `segments` segments, in seconds. The driver may refuse after a good
 * capture, which is then kept with NaN.
 */
export async function triggerOffsets(unit: Unit, segments: number): Promise<number[]> {
  if (segments === 1) return [await offsetOf(unit, 0)];
  const [times, units] = [new BigInt64Array(segments), new Int32Array(segments)];
  const last = segments - 1;
  const status = await unit.status(
    "ps2000aGetValuesTriggerTimeOffsetBulk64",
    times,
    units,
    0,
    last,
  );
  if (status === PICO_OK) return Array.from(times, (time, i) => secondsOf(time, units[i]));
  const offsets = new Array<number>(segments).fill(NaN);
  // One capture without an offset fails the whole query, so each is asked for on its own.
  const present = await unit.ping().then(() => true, () => false);
  for (let i = 0; present && i < segments; i++) offsets[i] = await offsetOf(unit, i);
  return offsets;
}

/** The seconds by which a scope that rounds `preTrigger` has begun its capture later than asked. */
export async function latenessOf(unit: Unit): Promise<number> {
  const [time, units] = [new BigInt64Array(1), new Int32Array(1)];
  await unit.call("ps2000aGetTriggerTimeOffset64", time, units, 0);
  return secondsOf(time[0], units[0]);
}
