/** The `Driver` interface in TypeScript. */

import type { Driver, Signatures, UsbSurvey } from "../drivers/driver.ts";
import type { FunctionName } from "../ffi/symbols.ts";
import { Bus } from "./bus.ts";
import { parseDevices } from "./device.ts";
import type { SimulatedInput, SimulatorOptions } from "./options.ts";
import type { Ps2000Side } from "./ps2000/side.ts";

/** Loaded by the first call, to keep importing the package quick. */
let calls: typeof import("./calls/mod.ts") | undefined;

const sides = new WeakMap<SimulatedDriver, () => Promise<Ps2000Side>>();

/** The part of a simulator that stands for the ps2000 library, if it has such a scope. */
export function ps2000SideOf(driver: Driver): Promise<Ps2000Side> | undefined {
  return sides.get(driver as SimulatedDriver)?.();
}

/**
 * A stand-in for the vendor's drivers and any of 20 scopes, for running bench scripts in CI.
 *
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const driver = new SimulatedDriver({
 *   model: "2206B",
 *   inputs: { A: { shape: "square", frequency: 50, peakToPeak: 3.3, offset: 1.65 } },
 * });
 * await using scope = await Scope.open({ driver });
 * ```
 */
export class SimulatedDriver implements Driver {
  readonly #bus: Bus;
  /** Present once a call has loaded it, if there is a 2204A or a 2205A. */
  #side: Ps2000Side | undefined;

  /** Sets up a bench with one scope, or with those of `options.scopes`. */
  constructor(options: SimulatorOptions = {}) {
    this.#bus = new Bus(parseDevices(options));
    if (this.#bus.devices.every(({ model }) => model.family === "ps2000a")) return;
    sides.set(this, async () => {
      if (this.#side) return this.#side;
      const { Ps2000Side } = await import("./ps2000/side.ts");
      return this.#side ??= new Ps2000Side(
        this.#bus,
        this,
        (name, ...args) => this.#call(name, args),
      );
    });
  }

  /** Calls a driver function by the vendor's name, and resolves with its status. */
  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    return ps2000SideOf(this)?.then((side) => side.call(name, args)) ?? this.#call(name, args);
  }

  /** For a 2204A or a 2205A, a `call` that also describes the calls of the ps2000 library. */
  tracing(write: (line: string) => void): Driver["call"] | undefined {
    const side = sides.get(this);
    return side && (async (name, ...args) => (await side()).call(name, args, write));
  }

  /** For a 2204A or a 2205A, the error behind its last failed call. */
  reason(handle: number): unknown {
    return this.#side?.adapter.reason(handle);
  }

  async #call<N extends FunctionName>(name: N, args: Signatures[N]): Promise<number> {
    calls ??= await import("./calls/mod.ts");
    return await calls.answer(this.#bus, name, args);
  }

  /** The time that paces the samples. Without `realTime` it stands still, as nothing can be late. */
  now(): number {
    return this.#bus.devices[0]?.realTime ? performance.now() / 1000 : 0;
  }

  /** Without `realTime`, a run's timer follows the samples and not the computer's clock. */
  timer(handle: number, seconds: number, ring: () => void): (() => void) | undefined {
    const unit = this.#bus.units.get(handle);
    return unit && !unit.clock.realTime ? unit.clock.timer(seconds, ring) : undefined;
  }

  /** Tells how many simulated scopes are attached. */
  survey(): Promise<UsbSurvey> {
    const attached = this.#bus.attached.length;
    return Promise.resolve({ needsOtherDriver: false, forbidden: [], attached });
  }

  /**
   * Connects another signal to an input of the scope with this serial, or of all, from this instant
   * on. Earlier samples keep the old one. Call it in `onArmed` to cause a trigger.
   */
  setInput(name: string, input: SimulatedInput, serial?: string): void {
    this.#bus.setInput(name, input, serial);
  }

  /** Pulls the cable of the scope with this serial, or of all. An open handle stays dead. */
  unplug(serial?: string): void {
    this.#bus.setAttached(serial, false);
  }

  /** Plugs the scope with this serial in again, or all. */
  plugIn(serial?: string): void {
    this.#bus.setAttached(serial, true);
  }
}
