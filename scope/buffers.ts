/** The arrays that the driver fills, and the captures that are made of them. */

import { checkObject, requireInteger } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { PS2000A_RATIO_MODE } from "../ffi/enums.ts";
import { CaptureData, type CaptureMetadata } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import { type Downsampling, modesOf } from "../signal/downsample.ts";
import { type Axis, Timed } from "../signal/timing.ts";
import { CountsWaveform } from "../signal/waveform.ts";
import { combinePorts } from "../wasm/digital.ts";
import { newArray } from "../wasm/memory/pages.ts";
import { LEAST_RESIDENT_BYTES, sampleArray } from "../wasm/memory/resident.ts";
import type { Inputs } from "./inputs.ts";
import type { Unit } from "./unit.ts";
import { sleep } from "./waiting.ts";

const MODES = {
  aggregate: PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_AGGREGATE,
  average: PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_AVERAGE,
  decimate: PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_DECIMATE,
};

/** What a read gives for each input. */
export interface Reduction {
  readonly ratio: number;
  /** The `PS2000A_RATIO_MODE` bits. */
  readonly mode: number;
  /** Each result, with the mode that fills it. "max" is always followed by "min". */
  readonly parts: readonly (readonly [name: string, mode: number])[];
  /** The names of the downsampled results, if any were asked for. */
  readonly results?: readonly string[];
}

const RAW: Reduction = { ratio: 1, mode: 0, parts: [["raw", 0]] };

/** Checks downsampling against the inputs and, if that is bounded, the number of raw samples. */
export function planReduction(
  downsample: Downsampling | undefined,
  inputs: Inputs,
  samples = 2 ** 32 - 1,
): Reduction {
  if (downsample === undefined) return RAW;
  checkObject("downsample", downsample, ["ratio", "mode"]);
  const ratio = requireInteger("downsample.ratio", downsample.ratio, 1, samples);
  const names = modesOf("downsample.mode", downsample.mode);
  const parts = names.flatMap((name): [string, number][] => {
    const mode = MODES[name];
    return name === "aggregate" ? [["max", mode], ["min", mode]] : [[name, mode]];
  });
  if (names.includes("average") && inputs.ports.length > 0) {
    throw invalidArgument('Digital lines have no average. Use "aggregate" or "decimate".');
  }
  if (names.includes("aggregate") && ratio === samples) {
    throw invalidArgument(
      "Some drivers aggregate wrongly to a single value. Use a downsample.ratio below the " +
        `${samples} samples.`,
    );
  }
  const results = parts.map(([name]) => name);
  // The driver may refuse a mode at ratio 1, where every result is the raw samples anyway.
  if (ratio === 1) return { ...RAW, results };
  return { ratio, mode: parts.reduce((bits, [, mode]) => bits | mode, 0), parts, results };
}

/** All that is needed to turn arrays into a result. */
export interface Layout {
  readonly inputs: Inputs;
  readonly reduction: Reduction;
  readonly metadata: CaptureMetadata;
}

/** For each part of a reduction, an array for each lane. */
export type Arrays = readonly (readonly Int16Array[])[];

/** Memory for some segments. Each lane's segments share one allocation. */
export class Buffers {
  readonly #layout: Layout;
  readonly #length: number;
  readonly #segments: number;
  readonly #pools: Arrays;

  /**
   * `length` is in values, and must be no less than the count that a read is given. The arrays of a
   * `ring` are only ever copied from, so they gain nothing from being where the kernels are.
   */
  constructor(layout: Layout, length: number, { segments = 1, ring = false } = {}) {
    this.#layout = layout;
    this.#length = length;
    this.#segments = segments;
    const { lanes, channels } = layout.inputs;
    const large = !ring && length * Int16Array.BYTES_PER_ELEMENT >= LEAST_RESIDENT_BYTES;
    // A port's array becomes the user's `words`, so it must be an ordinary one.
    const poolOf = (lane: number) =>
      (large && lane < channels.length ? sampleArray : newArray)(Int16Array, length * segments);
    this.#pools = layout.reduction.parts.map(() => lanes.map((_, lane) => poolOf(lane)));
  }

  /** Registers them for the segments from `first` on. */
  async register(unit: Unit, first = 0): Promise<void> {
    const { inputs, reduction } = this.#layout;
    for (let segment = 0; segment < this.#segments; segment++) {
      const arrays = this.view(segment * this.#length, this.#length);
      for (const [part, [name, mode]] of reduction.parts.entries()) {
        if (name === "min") continue;
        for (const [i, lane] of inputs.lanes.entries()) {
          const min = name === "max" ? arrays[part + 1][i] : undefined;
          await unit.register([lane, first + segment, mode], arrays[part][i], min);
        }
      }
      // These calls do not leave the thread, so thousands of them would hold the event loop.
      if (segment % 512 === 511) await sleep(0);
    }
  }

  /** Part of each array, not copied. */
  view(start: number, length: number): Arrays {
    return this.#pools.map((lanes) => lanes.map((pool) => pool.subarray(start, start + length)));
  }

  /** Part of each array, copied. */
  copy(start: number, length: number): Arrays {
    return this.#pools.map((lanes) => lanes.map((pool) => pool.slice(start, start + length)));
  }

  /** The first `length` values of a segment. A much shorter result lets go of the rest. */
  take(segment: number, length: number, copied = false): Arrays {
    const start = segment * this.#length;
    return copied || length * 2 <= this.#length
      ? this.copy(start, length)
      : this.view(start, length);
  }
}

function captureOf(layout: Layout, axis: Axis, arrays: readonly Int16Array[], overflow: number) {
  const { channels, ports } = layout.inputs;
  const waveforms = channels.map((channel, i) =>
    new CountsWaveform(
      axis,
      channel.name,
      channel,
      arrays[i],
      (overflow >> channel.index & 1) === 1,
    )
  );
  if (ports.length === 0) return new CaptureData(axis, waveforms, undefined, layout.metadata);
  const [port0, port1] = [0, 1].map((index) => {
    const at = ports.findIndex((port) => port.index === index);
    return at < 0 ? undefined : arrays[channels.length + at];
  });
  const lines = ports.flatMap(({ index }) =>
    Array.from(
      { length: 8 },
      (_, line) => ({ name: `D${8 * index + line}`, bit: 8 * index + line }),
    )
  );
  const digital = new PackedLines(axis, combinePorts(port0, port1), lines);
  return new CaptureData(axis, waveforms, digital, layout.metadata);
}

/**
 * A capture, or downsampled captures, over arrays that the driver no longer writes to. `first` is the
 * first sample's distance from time 0, in raw samples of `nanoseconds` each.
 */
export function resultOf(
  layout: Layout,
  arrays: Arrays,
  { first, nanoseconds, overflow }: { first: number; nanoseconds: number; overflow: number },
): Timed {
  const { ratio, results } = layout.reduction;
  const axisFrom = (sample: number) => ({
    length: arrays[0][0].length,
    sampleInterval: nanoseconds * ratio / 1e9,
    startTime: sample * nanoseconds / 1e9,
  });
  if (!results) return captureOf(layout, axisFrom(first), arrays[0], overflow);
  const captures = results.map((name, part) => {
    const axis = axisFrom(name === "average" ? first + (ratio - 1) / 2 : first);
    const own = arrays[part] ?? arrays[0].map((raw) => raw.slice());
    return [name, captureOf(layout, axis, own, overflow)];
  });
  return Object.assign(new Timed(axisFrom(first)), { ratio }, Object.fromEntries(captures));
}
