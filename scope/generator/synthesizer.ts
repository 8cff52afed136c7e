/**
 * The frequencies that the generator can produce. It is a DDS: each clock tick adds a phase step to
 * a 32-bit accumulator, so every frequency is a whole multiple of the one for a step of 1.
 */

import { requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { type DdsOptions, deltaPhaseToFrequency, frequencyToDeltaPhase } from "../../wasm/dds.ts";
import type { Device } from "../device/device.ts";
import type { ShapePlan } from "./shape.ts";

/** Converts between hertz and phase steps, for one shape. */
export class Synthesizer {
  /** The frequency for a phase step of 1. */
  readonly resolution: number;
  readonly minFrequency: number;
  readonly maxFrequency: number;
  readonly #device: Device;
  readonly #shape: ShapePlan;
  readonly #dds: DdsOptions;

  constructor(device: Device, shape: ShapePlan) {
    const { table, indexMode, ddsFrequency, bufferSize } = shape;
    const { minFrequency, maxFrequency, fasterArbitrary } = device.info.capabilities.generator;
    this.#device = device;
    this.#shape = shape;
    this.#dds = {
      waveformLength: table?.length ?? bufferSize,
      indexMode,
      ddsFrequency,
      bufferSize,
    };
    this.resolution = this.toFrequency(1);
    this.minFrequency = table ? this.resolution : minFrequency;
    this.maxFrequency = table && fasterArbitrary ? ddsFrequency / 2 : maxFrequency;
  }

  /** Returns the frequency of a phase step. */
  toFrequency(deltaPhase: number): number {
    return deltaPhaseToFrequency({ ...this.#dds, deltaPhase });
  }

  /** Returns whether a phase step is within the generator's range. */
  canProduce(deltaPhase: number): boolean {
    const minStep = Math.max(1, Math.floor(this.minFrequency / this.resolution));
    return deltaPhase >= minStep && deltaPhase * this.resolution <= this.maxFrequency;
  }

  /** Validates the frequency at `path`, and returns the nearest phase step. */
  async toPhaseStep(path: string, value: unknown): Promise<number> {
    const frequency = requirePositive(path, value);
    const { minFrequency: min, maxFrequency: max } = this;
    if (frequency < min || frequency > max) {
      throw invalidArgument(
        msg`${setting(path)} is ${formatSi(frequency, "Hz")}, but the ${this.#device.info.model}
          plays this shape from ${formatSi(min, "Hz", 3)} to ${formatSi(max, "Hz")}.`,
        { path, value, allowed: { min, max } },
      );
    }
    const step = Uint32Array.of(frequencyToDeltaPhase({ ...this.#dds, frequency }));
    const { table, indexMode } = this.#shape;
    if (table) {
      // This step is sent to the driver, whose constants take precedence over the model table.
      const mode = Number(indexMode === "dual");
      await this.#device.call("ps2000aSigGenFrequencyToPhase", frequency, mode, table.length, step);
    }
    return step[0];
  }
}
