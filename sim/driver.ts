/** The `Driver` interface in TypeScript. */

import { checkArguments } from "../ffi/arguments.ts";
import type { Driver, Signatures, UsbSurvey } from "../ffi/driver.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { type FunctionName, FUNCTIONS } from "../ffi/symbols.ts";
import { Bus } from "./bus.ts";
import type { GlobalName, Handlers } from "./calls/handlers.ts";
import { breathe, sliceUsed } from "./clock.ts";
import { devicesOf } from "./device.ts";
import { need, Refusal } from "./hardware.ts";
import type { SimulatedInput, SimulatorOptions } from "./options.ts";
import type { Ps2000Side } from "./ps2000/side.ts";
import type { Unit } from "./unit.ts";

/** Loaded by the first call, to keep importing the package quick. */
let calls: Promise<typeof import("./calls/mod.ts")> | undefined;

/** The calls that the driver refuses from inside a callback. */
const CONTROL =
  /^ps2000a(Stop|CloseUnit|Run|SetChannel|SetEts$|MemorySegments|SetSimpleTrigger|SetTrigger(Channel|Delay)|SetPulseWidthQualifier)/;

type Loose = (...args: unknown[]) => void | Promise<void>;

const sides = new WeakMap<SimulatedDriver, () => Promise<Ps2000Side>>();

/** The part of a simulator that stands for the ps2000 library, if it has such a scope. */
export function ps2000SideOf(driver: Driver): Promise<Ps2000Side> | undefined {
  return sides.get(driver as SimulatedDriver)?.();
}

/** Whether a ping is answered without asking the scope, which may be gone. */
function answersBusy(unit: Unit): boolean {
  const running = unit.unplugged ? unit.lostInRun : unit.sampling;
  return running && !unit.fault && unit.device.quirks.pingInRun === "busy";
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
  /** The locks that calls hold: handles, or 0 for the whole driver. */
  readonly #locked = new Set<number>();
  /** Present once a call has loaded it, if there is a 2204A or a 2205A. */
  #side: Ps2000Side | undefined;

  /** Sets up a bench with one scope, or with those of `options.scopes`. */
  constructor(options: SimulatorOptions = {}) {
    this.#bus = new Bus(devicesOf(options));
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
    checkArguments(name, args);
    const handle = FUNCTIONS[name][0] === "i16 handle" ? args[0] as number : 0;
    const unit = this.#bus.units.get(handle);
    if (unit?.inCallback && CONTROL.test(name)) return PICO_STATUS.PICO_USER_CALLBACK;
    const lock = this.#bus.devices[0]?.quirks.lock === "process" ? 0 : handle;
    // A read from inside a callback is allowed, and waits for the call that made the callback.
    if (unit?.inCallback) await breathe();
    if (this.#locked.has(lock)) return PICO_STATUS.PICO_DRIVER_FUNCTION;
    this.#locked.add(lock);
    if (unit) unit.inCall = true;
    try {
      const { HANDLERS, UNITS, unitInfo } = await (calls ??= import("./calls/mod.ts"));
      if (sliceUsed()) await breathe();
      if (!(name in HANDLERS)) (UNITS[name as GlobalName] as Loose)(this.#bus, ...args);
      else if (!unit) {
        need(name === "ps2000aGetUnitInfo", "PICO_INVALID_HANDLE");
        (unitInfo as Loose)(undefined, ...args.slice(1));
      } else if (name === "ps2000aPingUnit" && answersBusy(unit)) return PICO_STATUS.PICO_BUSY;
      else if (unit.unplugged) {
        if (name === "ps2000aStop") unit.lostInRun = false;
        return Bus.unplugStatus(unit);
      } else if (unit.fault && name !== "ps2000aStop") {
        const { error } = unit.fault;
        unit.fault = undefined;
        throw error;
      } else await (HANDLERS[name as keyof Handlers] as Loose)(unit, ...args.slice(1));
      return PICO_STATUS.PICO_OK;
    } catch (error) {
      if (error instanceof Refusal) return error.status;
      throw error;
    } finally {
      this.#locked.delete(lock);
      if (unit) unit.inCall = false;
    }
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
