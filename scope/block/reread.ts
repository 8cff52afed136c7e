/** Reads again the samples that the scope or its driver still stores. */

import { PICO_STATUS } from "../../drivers/mod.ts";
import { checkObject, requireInteger, SETTINGS } from "../../internal/check.ts";
import { createError, invalidArgument } from "../../internal/errors.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { DataBuffers } from "../acquisition/buffers.ts";
import { buildResult } from "../acquisition/build_result.ts";
import { planDownsampling } from "../acquisition/downsampling.ts";
import type { AcquisitionPlan } from "../acquisition/plan.ts";
import type { Device } from "../device/device.ts";
import type { Task } from "../scheduling/scheduler.ts";
import type { RereadSettings } from "../settings.ts";
import { computeBufferLength, readAllValues } from "./read.ts";
import { ReadyCallback } from "./ready_callback.ts";

/** Where the raw samples of a result are stored. */
export interface StoredSamples {
  readonly device: Device;
  /** The device's `memoryGeneration` when they were taken. */
  readonly generation: number;
  readonly plan: AcquisitionPlan;
  /** Undefined for a stream, whose samples the driver stores. */
  readonly segment: number | undefined;
  /** The position of the first sample relative to time 0. */
  readonly startSample: number;
  readonly intervalNs: number;
}

const storageOfResult = new WeakMap<object, StoredSamples>();

/** Lets `reread` accept a result. */
export function allowReread(result: object, stored: StoredSamples): void {
  storageOfResult.set(result, stored);
}

async function countStoredSamples({ device, plan, segment }: StoredSamples): Promise<number> {
  if (segment !== undefined) return plan.samples;
  const count = new Uint32Array(1);
  await device.call("ps2000aNoOfStreamingValues", count);
  return count[0];
}

async function readStored(stored: StoredSamples, settings: RereadSettings): Promise<BaseTiming> {
  const { device, intervalNs } = stored;
  const total = await countStoredSamples(stored);
  const start = requireInteger("start", settings.start ?? 0, 0, total - 1);
  const samples = requireInteger("samples", settings.samples ?? total - start, 1, total - start);
  const downsampling = planDownsampling(settings.downsample, stored.plan.inputs, samples);
  const { ratio, mode } = downsampling;
  const segment = stored.segment ?? 0;
  const layout = { ...stored.plan, downsampling };
  const buffers = new DataBuffers(layout, computeBufferLength(samples, downsampling));
  await buffers.register(device, segment);

  const ready = new ReadyCallback(device);
  let delivered = { index: 0, count: 0, overflow: 0 };
  const onBlockData = (handle: number, status: number, count: number, overflow: number) => {
    delivered = { index: 0, count, overflow };
    ready.callback(handle, status);
  };
  // After a stream, the driver calls back with the signature of `ps2000aStreamingReady`.
  const onStreamData = (handle: number, count: number, index: number, overflow: number) => {
    delivered = { index, count, overflow };
    ready.callback(handle, PICO_STATUS.PICO_OK);
  };
  const onData = stored.segment === undefined ? onStreamData : onBlockData;
  await readAllValues(device, { samples, downsampling, segment }, async (count) => {
    await device.call("ps2000aGetValuesAsync", start, count, ratio, mode, segment, onData, null);
    // This wait cannot be aborted, even by closing: the driver's thread is writing to the buffers.
    await ready.wait("ps2000aDataReady");
    return delivered.count;
  });

  const { index, count, overflow } = delivered;
  const length = Math.min(count, Math.ceil(samples / ratio), samples - index);
  const arrays = index === 0 ? buffers.take(length) : buffers.copy(index, length);
  const startSample = stored.startSample + start;
  return buildResult(layout, arrays, { startSample, intervalNs, overflow });
}

/** Returns the task that reads another window or downsampling of the samples behind `result`. */
export function planReread(
  device: Device,
  result: object,
  settings: RereadSettings,
): Task<BaseTiming> {
  const stored = storageOfResult.get(result);
  if (stored?.device !== device) {
    throw invalidArgument(
      "reread takes a result of this scope's capture, captureRapid or stream. A series and ETS " +
        "leave nothing to read again.",
      { path: "result" },
    );
  }
  checkObject(SETTINGS, settings, ["start", "samples", "downsample"]);
  const settingsCopy = structuredClone(settings);
  return async () => {
    if (stored.generation !== device.memoryGeneration) {
      throw createError(
        "DATA_REPLACED",
        "A later acquisition has replaced these samples in the scope.",
        { remedy: "Read them again before the next one starts, or take a new capture." },
      );
    }
    const newResult = await readStored(stored, settingsCopy);
    allowReread(newResult, stored);
    return newResult;
  };
}
