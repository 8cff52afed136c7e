/** Reads again what the device or the driver still stores. */

import { checkObject, requireInteger, SETTINGS } from "../../internal/check.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import type { Timed } from "../../signal/timing.ts";
import { readAll, roomFor } from "./read.ts";
import { Readiness } from "./readiness.ts";
import { Buffers, planReduction, resultOf } from "../buffers.ts";
import type { Work } from "../operations.ts";
import type { Plan } from "../plan.ts";
import type { RereadSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";

/** Where a result's raw samples are. */
export interface Stored {
  readonly unit: Unit;
  readonly epoch: number;
  readonly plan: Plan;
  /** Undefined for a stream. */
  readonly segment: number | undefined;
  readonly first: number;
  readonly nanoseconds: number;
}

const places = new WeakMap<object, Stored>();

/** Makes a result one that can be read again. */
export function noteStored(result: object, stored: Stored): void {
  places.set(result, stored);
}

async function storedSamples({ unit, plan, segment }: Stored): Promise<number> {
  if (segment !== undefined) return plan.samples;
  const count = new Uint32Array(1);
  await unit.call("ps2000aNoOfStreamingValues", count);
  return count[0];
}

/** Another window or reduction of the samples behind `result`. */
export function reread(unit: Unit, result: object, settings: RereadSettings): Work<Timed> {
  const stored = places.get(result);
  if (stored?.unit !== unit) {
    throw invalidArgument(
      "reread takes a result of this scope's capture, captureRapid or stream. A series and ETS " +
        "leave nothing to read again.",
    );
  }
  checkObject(SETTINGS, settings, ["start", "samples", "downsample"]);
  const wanted = structuredClone(settings);
  return async () => {
    if (stored.epoch !== unit.epoch) {
      throw new PicoError(
        "DATA_REPLACED",
        "A later acquisition has replaced these samples in the scope. Read them again before " +
          "the next one starts, or capture anew.",
      );
    }
    const total = await storedSamples(stored);
    const start = requireInteger("start", wanted.start ?? 0, 0, total - 1);
    const samples = requireInteger("samples", wanted.samples ?? total - start, 1, total - start);
    const reduction = planReduction(wanted.downsample, stored.plan.inputs, samples);
    const { ratio, mode } = reduction;
    const segment = stored.segment ?? 0;
    const layout = { ...stored.plan, reduction };
    const buffers = new Buffers(layout, roomFor(samples, reduction));
    await buffers.register(unit, segment);

    const readiness = new Readiness(unit);
    let [at, count, overflow] = [0, 0, 0];
    // After streaming, the driver calls back with the count and start in place of status and count.
    const ready = (handle: number, second: number, third: number, flags: number) => {
      const streamed = stored.segment === undefined;
      [at, count, overflow] = streamed ? [third, second, flags] : [0, third, flags];
      readiness.signal(handle, streamed ? 0 : second);
    };
    await readAll(unit, { samples, reduction, segment }, async (wanted) => {
      await unit.call("ps2000aGetValuesAsync", start, wanted, ratio, mode, segment, ready, null);
      // Not even closing cuts this short: the driver's thread is writing to the buffers.
      await readiness.wait("ps2000aDataReady");
      return count;
    });

    const length = Math.min(count, Math.ceil(samples / ratio), samples - at);
    const arrays = at === 0 ? buffers.take(0, length) : buffers.copy(at, length);
    const { first, nanoseconds } = stored;
    const again = resultOf(layout, arrays, { first: first + start, nanoseconds, overflow });
    noteStored(again, stored);
    return again;
  };
}
