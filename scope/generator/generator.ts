/** The signal generator of one scope. */

import { PS2000A_EXTRA_OPERATIONS, PS2000A_WAVE_TYPE } from "../../drivers/mod.ts";
import { checkObject, requireOneOf, SETTINGS } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { apiOnly, msg } from "../../internal/message.ts";
import { Queue } from "../../internal/queue.ts";
import type { Device } from "../device/device.ts";
import { copyArbitraryValues, planShape, type ShapePlan } from "./shape.ts";
import { NO_TIMING, planGeneratorTiming, TIMING_KEYS, type TimingPlan } from "./timing.ts";
import type { GeneratorOutput, GeneratorSettings, GeneratorTiming } from "./types.ts";

/**
 * A scope's signal generator. On most models it can be used while a capture waits for its trigger.
 *
 * @example Play a sine, and change its frequency
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * await scope.generator.start({ shape: "sine", frequency: 1000, peakToPeak: 2 });
 * const { frequency } = await scope.generator.update({ frequency: 2000 });
 * console.log(frequency); // the nearest that the generator can produce
 * await scope.generator.stop();
 * ```
 */
export interface SignalGenerator {
  /**
   * Replaces the whole set-up, and starts the output.
   *
   * @param settings The shape, the levels and the timing.
   * @returns What is really produced.
   * @throws {PicoError} `INVALID_ARGUMENT` for a setting out of range, or `UNSUPPORTED` for one
   * that the model lacks.
   */
  start(settings: GeneratorSettings): Promise<GeneratorOutput>;
  /**
   * Changes some of the timing, and keeps the shape and the levels.
   *
   * @param changes The settings to replace. A key that is `undefined` is removed.
   * @returns What is really produced.
   * @throws {PicoError} As `start` does, and `INVALID_ARGUMENT` if the generator is not running.
   */
  update(changes: GeneratorTiming): Promise<GeneratorOutput>;
  /**
   * Starts an output that waits for a software edge.
   *
   * @returns Resolves once the driver has the trigger.
   * @throws {PicoError} `INVALID_ARGUMENT` if the output has another trigger.
   */
  trigger(): Promise<void>;
  /**
   * Opens or closes the software gate of an output.
   *
   * @param run Whether the output runs.
   * @returns Resolves once the driver has the gate's new state.
   * @throws {PicoError} `INVALID_ARGUMENT` if the output has no software gate.
   */
  gate(run: boolean): Promise<void>;
  /**
   * Sets the output to 0 V.
   *
   * @returns Resolves once the output is off.
   * @throws {PicoError} `CLOSED` or `DISCONNECTED` if the scope cannot be reached.
   */
  stop(): Promise<void>;
}

/** The output that is loaded. */
interface GeneratorState {
  readonly shape: ShapePlan;
  readonly timing: GeneratorTiming;
  /** The device's `reconnectCount` when it was loaded. A reconnection resets the generator. */
  readonly reconnectCount: number;
}

const SETTING_KEYS = ["shape", "peakToPeak", "offset", "indexMode", ...TIMING_KEYS];
const CHANGES = msg`the changes (use start for the shape and the levels)`;

/** Copies settings and the plain objects in them, since a queued call reads them later. */
function copySettings<T extends GeneratorTiming>(settings: T): T {
  const entries = Object.entries(settings).map(([key, value]) => [
    key,
    value?.constructor === Object ? { ...value } : value,
  ]);
  return Object.fromEntries(entries);
}

/** Returns the arguments with which each of the generator's driver calls ends. */
function toTriggerArguments({ burst }: TimingPlan) {
  const { shots, sweeps, triggerType, triggerSource, extThreshold } = burst;
  return [shots, sweeps, triggerType, triggerSource, extThreshold] as const;
}

/** The one implementation of {@linkcode SignalGenerator}. */
export class DeviceGenerator implements SignalGenerator {
  readonly #device: Device;
  readonly #checkOpen: () => void;
  readonly #queue = new Queue();
  #state: GeneratorState | undefined;

  constructor(device: Device, checkOpen: () => void) {
    this.#device = device;
    this.#checkOpen = checkOpen;
  }

  async start(given: GeneratorSettings): Promise<GeneratorOutput> {
    checkObject(SETTINGS, given, SETTING_KEYS);
    const settings = copySettings(given);
    const values = copyArbitraryValues(given.shape);
    return await this.#enqueue(async () => {
      const shape = await planShape(this.#device, settings, values);
      const plan = await planGeneratorTiming(this.#device, shape, settings);
      await this.#load(shape, plan);
      return await this.#activate(shape, settings, plan);
    });
  }

  async update(given: GeneratorTiming): Promise<GeneratorOutput> {
    checkObject(CHANGES, given, TIMING_KEYS);
    const changes = copySettings(given);
    return await this.#enqueue(async () => {
      const { shape, timing: previous } = this.#requireState();
      const timing = { ...previous, ...changes };
      const plan = await planGeneratorTiming(this.#device, shape, timing);
      await this.#device.call(
        shape.table ? "ps2000aSetSigGenPropertiesArbitrary" : "ps2000aSetSigGenPropertiesBuiltIn",
        ...plan.sweepArguments,
        plan.sweepType,
        ...toTriggerArguments(plan),
      );
      return await this.#activate(shape, timing, plan);
    });
  }

  trigger(): Promise<void> {
    return this.#enqueue(async () => {
      this.#requireSoftwareTrigger("trigger", ["rising", "falling"]);
      await this.#device.call("ps2000aSigGenSoftwareControl", 1);
    });
  }

  gate(run: boolean): Promise<void> {
    return this.#enqueue(async () => {
      const isActiveHigh = this.#requireSoftwareTrigger("gate", ["high", "low"]) === "high";
      const isHigh = requireOneOf("run", run, [true, false]) === isActiveHigh;
      await this.#device.call("ps2000aSigGenSoftwareControl", Number(isHigh));
    });
  }

  stop(): Promise<void> {
    return this.#enqueue(async () => {
      // The driver has no call that switches the output off, so it is set to 0 V DC.
      await this.#device.call(
        "ps2000aSetSigGenBuiltInV2",
        0,
        0,
        PS2000A_WAVE_TYPE.PS2000A_DC_VOLTAGE,
        ...NO_TIMING.sweepArguments,
        NO_TIMING.sweepType,
        PS2000A_EXTRA_OPERATIONS.PS2000A_ES_OFF,
        ...toTriggerArguments(NO_TIMING),
      );
      this.#state = undefined;
    });
  }

  #enqueue<T>(task: () => Promise<T>): Promise<T> {
    return this.#queue.run(() => {
      this.#checkOpen();
      return task();
    });
  }

  async #load(shape: ShapePlan, plan: TimingPlan): Promise<void> {
    const { table, waveType, operation } = shape;
    const { sweepArguments, sweepType } = plan;
    const levels = [shape.offsetMicrovolts, shape.peakToPeakMicrovolts] as const;
    const trigger = toTriggerArguments(plan);
    if (table) {
      const indexMode = Number(shape.indexMode === "dual");
      const wave = [
        ...sweepArguments,
        table,
        table.length,
        sweepType,
        operation,
        indexMode,
      ] as const;
      await this.#device.call("ps2000aSetSigGenArbitrary", ...levels, ...wave, ...trigger);
    } else {
      const wave = [waveType, ...sweepArguments, sweepType, operation] as const;
      await this.#device.call("ps2000aSetSigGenBuiltInV2", ...levels, ...wave, ...trigger);
    }
  }

  /** Records what was loaded, starts a burst that has no trigger, and returns the output. */
  async #activate(
    shape: ShapePlan,
    timing: GeneratorTiming,
    { output, burst }: TimingPlan,
  ): Promise<GeneratorOutput> {
    this.#state = { shape, timing, reconnectCount: this.#device.reconnectCount };
    if (burst.needsSoftwareStart) await this.#device.call("ps2000aSigGenSoftwareControl", 1);
    return shape.table ? { ...output, waveformLength: shape.table.length } : { ...output };
  }

  #requireState(): GeneratorState {
    if (this.#state?.reconnectCount === this.#device.reconnectCount) return this.#state;
    throw invalidArgument("The generator is not running.", {
      remedy: apiOnly("Call generator.start() first."),
    });
  }

  /** Returns the type of the output's software trigger, which must be one of `types`. */
  #requireSoftwareTrigger(method: string, types: readonly string[]): string {
    const { source, on = "rising" } = this.#requireState().timing.trigger ?? {};
    if (source === "software" && types.includes(on)) return on;
    throw invalidArgument(
      `generator.${method}() needs an output that was started with trigger: ` +
        `{ source: "software", on: "${types[0]}" }.`,
    );
  }
}
