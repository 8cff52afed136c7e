/** The signal generator of one scope. */

import { checkObject, requireBoolean, SETTINGS } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { Queue } from "../../internal/queue.ts";
import type { Unit } from "../unit.ts";
import { planTiming, type Timing, TIMING_KEYS } from "./timing.ts";
import type { GeneratorOutput, GeneratorSettings, GeneratorTiming } from "./types.ts";
import { planWave, valuesOf, type Wave } from "./wave.ts";

/** A scope's signal generator. It can be used while a capture waits for its trigger. */
export interface SignalGenerator {
  /** Replaces the whole set-up, and resolves with what is really produced. */
  start(settings: GeneratorSettings): Promise<GeneratorOutput>;
  /** Changes some of the timing and keeps the rest. A key that is `undefined` is removed. */
  update(changes: GeneratorTiming): Promise<GeneratorOutput>;
  /** Starts an output that waits for a software edge. */
  trigger(): Promise<void>;
  /** Lets an output with a software gate run, or holds it. */
  gate(run: boolean): Promise<void>;
  /** Sets the output to 0 V. */
  stop(): Promise<void>;
}

/** A copy, since the call may wait for its turn while the caller changes the original. */
function snapshot<T extends GeneratorTiming>(settings: T): T {
  const copy = ([key, value]: [string, unknown]) =>
    [key, value?.constructor === Object ? { ...value as object } : value] as const;
  return Object.fromEntries(Object.entries(settings).map(copy)) as unknown as T;
}

/** The generator over a unit's calls. */
export class UnitGenerator implements SignalGenerator {
  readonly #unit: Unit;
  readonly #checkOpen: () => void;
  readonly #turns = new Queue();
  #current: { wave: Wave; timing: GeneratorTiming; reopened: number } | undefined;

  constructor(unit: Unit, checkOpen: () => void) {
    this.#unit = unit;
    this.#checkOpen = checkOpen;
  }

  async start(given: GeneratorSettings): Promise<GeneratorOutput> {
    checkObject(SETTINGS, given, [
      "shape",
      "peakToPeak",
      "offset",
      "indexMode",
      ...TIMING_KEYS,
    ]);
    const [settings, values] = [snapshot(given), valuesOf(given.shape)];
    return await this.#inTurn(async (unit) => {
      const wave = await planWave(unit, settings, values);
      const timing = await planTiming(unit, wave, settings);
      const { offset, peakToPeak, table, operation } = wave;
      const { steps, sweepType, tail } = timing;
      if (table) {
        const mode = Number(wave.indexMode === "dual");
        const shape = [table, table.length, sweepType, operation, mode] as const;
        await unit.call(
          "ps2000aSetSigGenArbitrary",
          offset,
          peakToPeak,
          ...steps,
          ...shape,
          ...tail,
        );
      } else {
        const shape = [wave.type, ...steps, sweepType, operation] as const;
        await unit.call("ps2000aSetSigGenBuiltInV2", offset, peakToPeak, ...shape, ...tail);
      }
      return this.#loaded(wave, settings, timing);
    });
  }

  async update(given: GeneratorTiming): Promise<GeneratorOutput> {
    checkObject("the changes (use start for the shape and the levels)", given, TIMING_KEYS);
    const changes = snapshot(given);
    return await this.#inTurn(async (unit) => {
      const { wave, timing: before } = this.#running();
      const settings = { ...before, ...changes };
      const timing = await planTiming(unit, wave, settings);
      await unit.call(
        wave.table ? "ps2000aSetSigGenPropertiesArbitrary" : "ps2000aSetSigGenPropertiesBuiltIn",
        ...timing.steps,
        timing.sweepType,
        ...timing.tail,
      );
      return this.#loaded(wave, settings, timing);
    });
  }

  trigger(): Promise<void> {
    return this.#inTurn((unit) => {
      this.#software("trigger", ["rising", "falling"]);
      return unit.call("ps2000aSigGenSoftwareControl", 1);
    });
  }

  gate(run: boolean): Promise<void> {
    return this.#inTurn((unit) => {
      const high = this.#software("gate", ["high", "low"]) === "high";
      return unit.call(
        "ps2000aSigGenSoftwareControl",
        Number(requireBoolean("run", run ?? "") === high),
      );
    });
  }

  stop(): Promise<void> {
    // The driver has no call that switches the output off.
    return this.#inTurn(async (unit) => {
      await unit.call("ps2000aSetSigGenBuiltInV2", 0, 0, 8, 1000, 1000, 0, 0, 0, 0, 0, 0, 0, 0, 0);
      this.#current = undefined;
    });
  }

  #inTurn<T>(task: (unit: Unit) => Promise<T>): Promise<T> {
    return this.#turns.run(() => {
      this.#checkOpen();
      return task(this.#unit);
    });
  }

  async #loaded(
    wave: Wave,
    timing: GeneratorTiming,
    { output, fires }: Timing,
  ): Promise<GeneratorOutput> {
    this.#current = { wave, timing, reopened: this.#unit.reopened };
    if (fires) await this.#unit.call("ps2000aSigGenSoftwareControl", 1);
    return wave.table ? { ...output, waveformLength: wave.table.length } : output;
  }

  #running(): { wave: Wave; timing: GeneratorTiming } {
    if (this.#current?.reopened === this.#unit.reopened) return this.#current;
    throw invalidArgument("The generator is not running. Call generator.start() first.");
  }

  #software(method: string, ons: string[]): string {
    const { source, on = "rising" } = this.#running().timing.trigger ?? {};
    if (source === "software" && ons.includes(on)) return on;
    throw invalidArgument(
      `generator.${method}() needs an output that was started with trigger: ` +
        `{ source: "software", on: "${ons[0]}" }.`,
    );
  }
}
