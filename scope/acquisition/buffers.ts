/** The arrays that the driver writes samples to. */

import { sleep } from "../../internal/wait.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { allocateSamples, MIN_RESIDENT_BYTES } from "../../wasm/memory/resident.ts";
import type { Device } from "../device/device.ts";
import type { ResultLayout, SampleArrays } from "./build_result.ts";

/** Registering does not leave the thread, so the event loop gets a turn after this many segments. */
const SEGMENTS_PER_YIELD = 512;

/**
 * The data buffers of one or more memory segments. Every array has an ArrayBuffer of its own, so
 * that transferring one capture's counts to a worker leaves all others intact.
 */
export class DataBuffers {
  readonly #layout: ResultLayout;
  readonly #length: number;
  readonly #segments: readonly SampleArrays[];

  /**
   * @param length The values in each array. It must be at least the count that a read passes.
   * @param options With `isRing` the arrays are only copied from, as in a stream.
   */
  constructor(layout: ResultLayout, length: number, { segments = 1, isRing = false } = {}) {
    this.#layout = layout;
    this.#length = length;
    const { sources, channels } = layout.inputs;
    const isLarge = length * Int16Array.BYTES_PER_ELEMENT >= MIN_RESIDENT_BYTES;
    // Large channels go straight into WASM memory. A port's array becomes the user's `words`.
    const allocate = (position: number) => {
      const isResident = isLarge && !isRing && position < channels.length;
      return isResident ? allocateSamples(Int16Array, length) : allocateArray(Int16Array, length);
    };
    const allocateSegment = () =>
      layout.downsampling.outputs.map(() => sources.map((_, position) => allocate(position)));
    this.#segments = Array.from({ length: segments }, allocateSegment);
  }

  /** Registers the buffers with the driver, for the segments from `firstSegment` on. */
  async register(device: Device, firstSegment = 0): Promise<void> {
    for (const [index, arrays] of this.#segments.entries()) {
      await this.#registerSegment(device, firstSegment + index, arrays);
      if ((index + 1) % SEGMENTS_PER_YIELD === 0) await sleep(0);
    }
  }

  /** Returns a part of each array of a segment, without copying. */
  view(start: number, length: number, segment = 0): SampleArrays {
    return this.#mapArrays(segment, (array) => array.subarray(start, start + length));
  }

  /** Returns a copy of a part of each array of a segment. */
  copy(start: number, length: number, segment = 0): SampleArrays {
    return this.#mapArrays(segment, (array) => array.slice(start, start + length));
  }

  /**
   * Returns the first `length` values of a segment, which the driver must not write to again. They
   * are copied only if that frees half of the memory.
   */
  take(length: number, segment = 0): SampleArrays {
    const isMostlyUnused = 2 * length <= this.#length;
    return isMostlyUnused ? this.copy(0, length, segment) : this.view(0, length, segment);
  }

  #mapArrays(segment: number, transform: (array: Int16Array) => Int16Array): SampleArrays {
    return this.#segments[segment].map((arrays) => arrays.map(transform));
  }

  async #registerSegment(device: Device, segment: number, arrays: SampleArrays): Promise<void> {
    const { inputs, downsampling } = this.#layout;
    for (const [output, { name, mode }] of downsampling.outputs.entries()) {
      // The minima are registered in the same call as the maxima.
      if (name === "min") continue;
      for (const [position, source] of inputs.sources.entries()) {
        const minima = name === "max" ? arrays[output + 1][position] : undefined;
        await device.registerBuffer({ source, segment, mode }, arrays[output][position], minima);
      }
    }
  }
}
