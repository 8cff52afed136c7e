/**
 * `SimulatedDriver`, a model of the vendor's libraries and scopes behind the `Driver` interface.
 *
 * Every input is a function of time (inputs/, generator/). A run searches those functions for the
 * trigger (trigger/), and stores only which samples each capture covers (acquisition/). The samples
 * are computed when they are read (frontend.ts), with noise that depends only on the seed and the
 * sample's number. So a capture takes no memory, and reading it again gives the same values. The
 * libraries' functions are in calls/ and ps2000/, which are loaded by the first call.
 */

import type { Driver, FunctionName, Signatures, UsbSurvey } from "../drivers/mod.ts";
import { Bus } from "./bus.ts";
import { parseDevices } from "./device.ts";
import type { SimulatedInput, SimulatorOptions } from "./options.ts";
import type { LibraryRouter } from "./ps2000/router.ts";

/** Loaded on first use, to keep importing the package quick. */
let ps2000aLibrary: typeof import("./calls/mod.ts") | undefined;

/** For each simulator that has a 2204A or 2205A. This keeps the router out of the public API. */
const routerLoaders = new WeakMap<Driver, () => Promise<LibraryRouter>>();

/** Loads the router, and with it the ps2000 adapter, of a simulator that has a 2204A or 2205A. */
export function loadLibraryRouter(driver: Driver): Promise<LibraryRouter> | undefined {
  return routerLoaders.get(driver)?.();
}

/**
 * Simulates the vendor's drivers and any of the 20 supported models, so that a program can run
 * without a scope. Pass it to `Scope.open` as `driver`.
 *
 * @example Capture a simulated square wave
 * ```ts
 * import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const driver = new SimulatedDriver({
 *   model: "2206B",
 *   realTime: false,
 *   inputs: { A: { shape: "square", frequency: 50, peakToPeak: 3.3, offset: 1.65 } },
 * });
 * await using scope = await Scope.open({ driver });
 * const capture = await scope.capture({ channels: { A: { range: 5 } }, duration: 0.1 });
 * console.log(measure(capture.channels.A).frequency); // About 50
 * ```
 */
export class SimulatedDriver implements Driver {
  readonly #bus: Bus;
  #router: LibraryRouter | undefined;

  /**
   * Creates a simulator with one scope, or with those of `options.scopes`.
   *
   * @param options The scopes, their signals, and how time passes.
   * @throws {PicoError} `INVALID_ARGUMENT` if an option is unknown or wrong, or if the model lacks
   * an input. The error's `path` locates the option.
   */
  constructor(options: SimulatorOptions = {}) {
    this.#bus = new Bus(parseDevices(options));
    if (this.#bus.devices.some(({ model }) => model.family === "ps2000")) {
      routerLoaders.set(this, () => this.#loadRouter());
    }
  }

  /**
   * Calls a function of the vendor's ps2000a API.
   *
   * @example Open and close a unit
   * ```ts
   * import { SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver();
   * const handle = new Int16Array(1);
   * console.log(await driver.call("ps2000aOpenUnit", handle, null)); // 0, which is PICO_OK
   * await driver.call("ps2000aCloseUnit", handle[0]);
   * ```
   *
   * @param name The vendor's name of the function.
   * @param args Its arguments, in the order of the C declaration.
   * @returns Its `PICO_STATUS`. A status other than `PICO_OK` is not thrown.
   * @throws {PicoError} `INVALID_ARGUMENT` if an argument has the wrong type, an array is too
   * short, or an input function returns something other than a number.
   */
  call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    const router = loadLibraryRouter(this);
    if (!router) return this.#callPs2000a(name, args);
    return router.then((loaded) => loaded.call(name, args));
  }

  /**
   * Traces the simulated ps2000 library. `Scope.open` uses it for its `trace` option.
   *
   * @example Print the calls that open a 2204A
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver({ model: "2204A" });
   * await using scope = await Scope.open({ driver, trace: console.log });
   * ```
   *
   * @param write Receives one line for each call of that library.
   * @returns A replacement for `call` that writes those lines, or undefined if no scope is a 2204A
   * or 2205A.
   */
  tracing(write: (line: string) => void): Driver["call"] | undefined {
    if (!routerLoaders.has(this)) return undefined;
    return async (name, ...args) => {
      const router = await this.#loadRouter();
      return router.call(name, args, write);
    };
  }

  /**
   * Explains the last failed call of a 2204A or 2205A. `Scope` uses it for its errors.
   *
   * @param handle The unit.
   * @returns The error to throw, or undefined if nothing is known beyond the status.
   */
  reason(handle: number): unknown {
    return this.#router?.adapter.reason(handle);
  }

  /**
   * Reads the clock against which `Scope` checks a stream for lost samples.
   *
   * @returns The time in seconds. Without `realTime` it is always 0, since no sample can be late.
   */
  now(): number {
    return this.#bus.devices[0]?.realTime ? performance.now() / 1000 : 0;
  }

  /**
   * Starts a timer in a unit's virtual time. `Scope` uses it for a trigger's `autoAfter`.
   *
   * @param handle The unit.
   * @param seconds How much longer the unit must sample before the timer expires.
   * @param ring Called when the timer expires.
   * @returns A function that cancels the timer, or undefined with `realTime` or an unknown handle.
   */
  timer(handle: number, seconds: number, ring: () => void): (() => void) | undefined {
    const clock = this.#bus.units.get(handle)?.clock;
    return clock && !clock.realTime ? clock.startTimer(seconds, ring) : undefined;
  }

  /**
   * Counts the simulated scopes that are plugged in.
   *
   * @example Count two scopes
   * ```ts
   * import { SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver({ scopes: [{ model: "2204A" }, { model: "2408B" }] });
   * console.log((await driver.survey()).attached); // 2
   * ```
   *
   * @returns The count as `attached`. The simulator has no problems of USB access to report.
   */
  survey(): Promise<UsbSurvey> {
    const attached = this.#bus.attached.length;
    return Promise.resolve({ needsOtherDriver: false, forbidden: [], attached });
  }

  /**
   * Connects another signal to an input, from the present time on. Earlier samples keep the old
   * one.
   *
   * @example Cause a trigger once the scope is armed
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver({ realTime: false, inputs: { A: 0 } });
   * await using scope = await Scope.open({ driver });
   * await scope.capture({
   *   channels: { A: { range: 5 } },
   *   duration: 0.001,
   *   trigger: { source: "A", level: 1 },
   *   onArmed: () => driver.setInput("A", 3.3),
   * });
   * ```
   *
   * @param name "A" to "D", "EXT", or "D0" to "D15".
   * @param input The signal.
   * @param serial The serial number of the scope. By default, every scope is changed.
   * @throws {PicoError} `INVALID_ARGUMENT` if a scope lacks the input, the signal is wrong, or no
   * scope has the serial number.
   */
  setInput(name: string, input: SimulatedInput, serial?: string): void {
    this.#bus.setInput(name, input, serial);
  }

  /**
   * Unplugs a scope. If it is open, its calls fail from then on, even after {@linkcode plugIn}.
   *
   * @example Test how a program handles a lost scope
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver();
   * await using scope = await Scope.open({ driver });
   * driver.unplug();
   * await scope.capture({ channels: { A: { range: 2 } }, duration: 0.001 })
   *   .catch((error) => console.log(error.code)); // DISCONNECTED
   * ```
   *
   * @param serial The serial number of the scope. By default, every scope is unplugged.
   * @throws {PicoError} `INVALID_ARGUMENT` if no scope has the serial number.
   */
  unplug(serial?: string): void {
    this.#bus.unplug(serial);
  }

  /**
   * Plugs a scope in again, so that it can be opened.
   *
   * @example Open a scope that was unplugged
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * const driver = new SimulatedDriver();
   * driver.unplug();
   * driver.plugIn();
   * await using scope = await Scope.open({ driver });
   * ```
   *
   * @param serial The serial number of the scope. By default, every scope is plugged in.
   * @throws {PicoError} `INVALID_ARGUMENT` if no scope has the serial number.
   */
  plugIn(serial?: string): void {
    this.#bus.plugIn(serial);
  }

  async #callPs2000a<N extends FunctionName>(name: N, args: Signatures[N]): Promise<number> {
    ps2000aLibrary ??= await import("./calls/mod.ts");
    return await ps2000aLibrary.dispatch(this.#bus, name, args);
  }

  async #loadRouter(): Promise<LibraryRouter> {
    if (this.#router) return this.#router;
    const { LibraryRouter } = await import("./ps2000/router.ts");
    // Another call may have created the router during the import.
    this.#router ??= new LibraryRouter(this.#bus, () => this.now());
    return this.#router;
  }
}
