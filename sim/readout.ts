/** Moves stored samples into the user's buffers, downsampled if asked. */

import { PS2000A_RATIO_MODE } from "../ffi/enums.ts";
import { breathe, sliceUsed } from "./clock.ts";
import { PORT0 } from "./frontend.ts";
import { need } from "./hardware.ts";
import type { Lane, Request, Trace } from "./state.ts";
import type { Unit } from "./unit.ts";

const {
  PS2000A_RATIO_MODE_NONE: NONE,
  PS2000A_RATIO_MODE_AGGREGATE: AGGREGATE,
  PS2000A_RATIO_MODE_DECIMATE: DECIMATE,
  PS2000A_RATIO_MODE_AVERAGE: AVERAGE,
} = PS2000A_RATIO_MODE;

/** The key of a registration. */
export function bufferKey(lane: number, segment: number, mode: number): string {
  return `${lane}/${segment}/${mode}`;
}

/** One lane with the buffers that it fills. */
export interface Target {
  readonly id: number;
  readonly lane: Lane;
  readonly first?: Int16Array | null;
  readonly mean?: Int16Array | null;
  readonly max?: Int16Array | null;
  readonly min?: Int16Array | null;
  /** The length of the shortest of them. */
  readonly room: number;
}

/** The ratio that a mode really uses. */
export function checkRatio(ratio: number, mode: number): number {
  need(mode >= 0 && mode <= (AGGREGATE | DECIMATE | AVERAGE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  need(mode === NONE || ratio >= 1, "PICO_INVALID_SAMPLERATIO");
  return mode === NONE ? 1 : ratio;
}

/** Every lane that has a buffer for a mode, as a read fills all of them. */
export function targetsOf(
  unit: Unit,
  lanes: Trace["lanes"],
  segment: number,
  mode: number,
): Target[] {
  return [...lanes].flatMap(([id, lane]) => {
    const of = (bit: number) =>
      mode === bit || mode & bit ? unit.buffers.get(bufferKey(id, segment, bit)) : undefined;
    const buffers = {
      first: (of(NONE) ?? of(DECIMATE))?.max,
      mean: of(AVERAGE)?.max,
      max: of(AGGREGATE)?.max,
      min: of(AGGREGATE)?.min,
    };
    const room = Math.min(...Object.values(buffers).map((buffer) => buffer?.length ?? Infinity));
    return room < Infinity ? [{ id, lane, room, ...buffers }] : [];
  });
}

/** Fills the targets from `at` on with `samples` samples from `start`, and gives the overflow flags. */
export async function fill(
  trace: Pick<Trace, "first" | "interval" | "ets">,
  targets: readonly Target[],
  { start, samples, ratio, at }: { start: number; samples: number; ratio: number; at: number },
): Promise<number> {
  const { first, interval } = trace;
  const times = trace.ets?.times;
  let overflow = 0;
  for (const target of targets) {
    const { lane } = target;
    const digital = target.id >= PORT0;
    let [out, taken, sum, low, high, clipped] = [at, 0, 0, 0, 0, false];
    for (let i = start, end = start + samples; i < end;) {
      lane.clipped = false;
      for (const pause = Math.min(end, i + 8192); i < pause; i++) {
        const value = lane.sample(times ? times[i] : (first + i) * interval, first + i);
        if (taken++ === 0) {
          sum = low = high = value;
          if (target.first) target.first[out] = value;
        } else {
          sum += value;
          // Digital lines are aggregated each on its own.
          low = digital ? low & value : Math.min(low, value);
          high = digital ? high | value : Math.max(high, value);
        }
        if (taken < ratio && i < end - 1) continue;
        if (target.mean) target.mean[out] = Math.round(sum / taken);
        if (target.min) target.min[out] = low;
        if (target.max) target.max[out] = high;
        out++;
        taken = 0;
      }
      clipped ||= lane.clipped;
      if (sliceUsed()) await breathe();
    }
    if (clipped) overflow |= 1 << target.id;
  }
  return overflow;
}

/** Refuses a request that cannot be met from these lanes and this many samples. */
export function checkRequest(
  unit: Unit,
  request: Request,
  segment: number,
  { lanes, length }: Pick<Trace, "lanes" | "length">,
): Target[] {
  const ratio = checkRatio(request.ratio, request.mode);
  need(!(unit.ets && request.mode & AGGREGATE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  need(request.start < length, "PICO_STARTINDEX_INVALID");
  need(request.wanted > 0, "PICO_INVALID_PARAMETER");
  need(ratio <= length, "PICO_INVALID_SAMPLERATIO");
  const targets = targetsOf(unit, lanes, segment, request.mode);
  need(targets.length > 0, "PICO_BUFFERS_NOT_SET");
  return targets;
}

/** Checks a request against the stored data, and gives the function that carries it out. */
export function prepareRead(unit: Unit, request: Request): () => Promise<void> {
  const reads = unit.segmentRange(request.from, request.to).map((segment) => {
    const trace = unit.stored.get(segment);
    need(trace, "PICO_NO_SAMPLES_AVAILABLE");
    return { trace, targets: checkRequest(unit, request, segment, trace) };
  });
  const { start } = request;
  const ratio = checkRatio(request.ratio, request.mode);
  const countsValues = !request.deferred && unit.device.quirks.downsampleCount === "values";
  // The driver multiplies in 32 bits.
  const wanted = countsValues ? Math.imul(request.wanted, ratio) >>> 0 : request.wanted;
  return async () => {
    for (const [index, { trace, targets }] of reads.entries()) {
      const room = Math.min(...targets.map((target) => target.room));
      const samples = Math.min(wanted, trace.length - start, room * ratio);
      const overflow = await fill(trace, targets, { start, samples, ratio, at: 0 });
      request.count[0] = Math.ceil(samples / ratio);
      if (request.overflow) request.overflow[index] = overflow;
      for (let i = 0; trace.ets && i < request.count[0]; i++) {
        unit.putEtsTime?.(i, trace.ets.femtoseconds[start + i * ratio]);
      }
    }
  };
}
