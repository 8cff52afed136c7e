/** One open scope at the level of driver calls. */

import {
  type Driver,
  type Family,
  type FunctionName,
  PICO_STATUS,
  PS2000A_RATIO_MODE,
  type Signatures,
  toCString,
} from "../../drivers/mod.ts";
import { type PicoError, unsupported } from "../../internal/errors.ts";
import { Queue } from "../../internal/queue.ts";
import { MAX_TIMER_MS } from "../../internal/wait.ts";
import type { ScopeInfo } from "../info.ts";
import { closedError, disconnectedError, driverError } from "./errors.ts";
import type { DriverSession } from "./session.ts";

/** The arguments of a driver function after the handle. */
export type Arguments<N extends FunctionName> = Signatures[N] extends [number, ...infer Rest] ? Rest
  : never;

/** The key under which the driver stores a data buffer. */
export interface BufferKey {
  /** A `PS2000A_CHANNEL` or a `PS2000A_DIGITAL_PORT`. */
  readonly source: number;
  readonly segment: number;
  /** A `PS2000A_RATIO_MODE`. */
  readonly mode: number;
}

const { PICO_OK, PICO_BUSY, PICO_DRIVER_FUNCTION, PICO_NOT_RESPONDING } = PICO_STATUS;

/** What a connected scope may answer to `ps2000aPingUnit`. */
const CONNECTED_PING_STATUSES: readonly number[] = [PICO_OK, PICO_BUSY, PICO_DRIVER_FUNCTION];
/** What a connected scope may answer to `ps2000aIsReady`. */
const CONNECTED_READY_STATUSES: readonly number[] = [
  ...CONNECTED_PING_STATUSES,
  PICO_STATUS.PICO_CANCELLED,
  PICO_STATUS.PICO_NO_SAMPLES_AVAILABLE,
];
/** Functions that may be called during an acquisition, whose failure must not stop it. */
const CONCURRENT_FUNCTIONS = /SigGen|FlashLed/;
/** Bounds the query cache, which a sweep through many timebases would otherwise grow for ever. */
const MAX_CACHED_QUERIES = 1000;
const NO_HANDLE = 0;

/**
 * A driver handle. It serializes the calls, and mirrors the driver's state: the settings that were
 * sent, the registered buffers, and whether an acquisition is running.
 */
export class Device {
  /** Set by the code that opens the device. */
  info!: ScopeInfo;
  /** The driver, which may be wrapped for tracing. */
  readonly driver: Driver;
  /** Incremented whenever the samples in the scope's memory are replaced. */
  memoryGeneration = 0;
  /** Incremented by each reconnection, which resets the signal generator. */
  reconnectCount = 0;
  readonly #session: DriverSession;
  readonly #callQueue = new Queue();
  /** {@linkcode NO_HANDLE} while the scope is unplugged or closed. */
  #handle: number;
  #isClosed = false;
  #runningMode: "block" | "stream" | undefined;
  readonly #sentSettings = new Map<string, string>();
  readonly #calledFunctions = new Set<FunctionName>();
  readonly #queryCache = new Map<string, unknown>();
  readonly #registeredBuffers = new Map<string, BufferKey>();

  constructor(session: DriverSession, driver: Driver, handle: number) {
    this.#session = session;
    this.driver = driver;
    this.#handle = handle;
  }

  /** Calls a driver function after all earlier calls, and returns its status. */
  tryCall<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    return this.#callQueue.run(async () => {
      if (this.#isClosed) throw closedError();
      if (this.#handle === NO_HANDLE) throw disconnectedError(this.info.serial);
      if (name.startsWith("ps2000aSetSigGen")) this.#checkGeneratorCanChange();
      if (name === "ps2000aRunBlock") this.#runningMode = "block";
      if (name === "ps2000aRunStreaming") this.#runningMode = "stream";
      const allArgs = [this.#handle, ...args] as unknown as Signatures[N];
      const status = await this.#session.call(this.driver, name, allArgs);
      this.#calledFunctions.add(name);
      return status;
    });
  }

  /** Calls a driver function after all earlier calls, and throws unless it succeeds. */
  async call<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<void> {
    const status = await this.tryCall(name, ...args);
    if (status !== PICO_OK) throw await this.diagnoseFailure(name, status);
  }

  /** Calls a setter, unless its last call had the same arguments. */
  async set<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<void> {
    const isPerInput = name === "ps2000aSetChannel" || name === "ps2000aSetDigitalPort";
    const key = isPerInput ? `${name}/${args[0]}` : name;
    // An Int32Array is an output parameter, not a setting.
    const value = args.map((arg) => arg instanceof Int32Array ? null : arg).join(";");
    if (this.#sentSettings.get(key) === value) return;
    this.#sentSettings.delete(key);
    await this.call(name, ...args);
    this.#sentSettings.set(key, value);
  }

  /** Returns whether a function has been called on the current handle. */
  hasCalled(name: FunctionName): boolean {
    return this.#calledFunctions.has(name);
  }

  /** Returns the result of a query that is constant for this scope, running it only once. */
  async cached<T>(key: string, query: () => Promise<T>): Promise<T> {
    if (!this.#queryCache.has(key)) {
      if (this.#queryCache.size > MAX_CACHED_QUERIES) this.#queryCache.clear();
      this.#queryCache.set(key, await query());
    }
    return this.#queryCache.get(key) as T;
  }

  /**
   * Throws `DISCONNECTED` unless the scope answers. The status of an unplugged scope is not
   * documented, so every status that a connected one cannot give counts.
   */
  async ping(): Promise<void> {
    const status = await this.tryCall("ps2000aPingUnit");
    if (!CONNECTED_PING_STATUSES.includes(status)) {
      throw this.#disconnectedBy("ps2000aPingUnit", status);
    }
    if (status !== PICO_BUSY || this.#runningMode !== "block") return;
    // During a block capture the driver answers "busy" without contacting the scope.
    const readyStatus = await this.tryCall("ps2000aIsReady", new Int16Array(1));
    if (!CONNECTED_READY_STATUSES.includes(readyStatus)) {
      throw this.#disconnectedBy("ps2000aIsReady", readyStatus);
    }
  }

  /**
   * Calls `callback` after `seconds` on the scope's clock, which a simulator may run faster than
   * real time. Returns a function that cancels the call.
   */
  setTimer(seconds: number, callback: () => void): () => void {
    const cancel = this.driver.timer?.(this.#handle, seconds, callback);
    if (cancel) return cancel;
    const timer = setTimeout(callback, Math.min(MAX_TIMER_MS, Math.ceil(seconds * 1000)));
    return () => clearTimeout(timer);
  }

  /** Returns the error for a failed call, after testing whether the scope is still connected. */
  async diagnoseFailure(name: string, status: number): Promise<unknown> {
    // The driver's state is now uncertain, so every setting must be sent again.
    this.#sentSettings.clear();
    const driverReason = this.driver.reason?.(this.#handle);
    const mayStop = !CONCURRENT_FUNCTIONS.test(name);
    if (status === PICO_NOT_RESPONDING || await this.#isDisconnected(mayStop)) {
      return this.#disconnectedBy(name, status);
    }
    return driverReason ?? driverError(this.#family, name, status);
  }

  /** Registers a buffer until {@linkcode Device.makeIdle}. Aggregation needs `minima` too. */
  registerBuffer(key: BufferKey, buffer: Int16Array, minima?: Int16Array): Promise<void> {
    const { source, segment, mode } = key;
    this.#registeredBuffers.set(`${source}/${segment}/${mode}`, key);
    return minima
      ? this.call("ps2000aSetDataBuffers", source, buffer, minima, buffer.length, segment, mode)
      : this.call("ps2000aSetDataBuffer", source, buffer, buffer.length, segment, mode);
  }

  /** Stops the acquisition, and returns whether one was running. */
  async stop(): Promise<boolean> {
    if (!this.#runningMode) return false;
    await this.call("ps2000aStop");
    this.#runningMode = undefined;
    return true;
  }

  /** Stops the acquisition and unregisters every buffer. The next call retries what fails. */
  async makeIdle(): Promise<void> {
    await this.stop();
    for (const [id, { source, segment, mode }] of this.#registeredBuffers) {
      if (mode === PS2000A_RATIO_MODE.PS2000A_RATIO_MODE_AGGREGATE) {
        await this.call("ps2000aSetDataBuffers", source, null, null, 0, segment, mode);
      } else {
        await this.call("ps2000aSetDataBuffer", source, null, 0, segment, mode);
      }
      this.#registeredBuffers.delete(id);
    }
  }

  /** Closes the handle, tries once to open the same scope, and returns whether that succeeded. */
  async reopen(): Promise<boolean> {
    await this.#closeHandle({ isFinal: false });
    const handle = new Int16Array(1);
    const status = await this.#session.openQueue.run(() =>
      this.#session.call(this.driver, "ps2000aOpenUnit", [handle, toCString(this.info.serial)])
    );
    if (status !== PICO_OK || handle[0] <= 0) return false;
    this.#handle = handle[0];
    this.reconnectCount++;
    return true;
  }

  /** Closes the scope, whatever state it is in. */
  async close(): Promise<void> {
    await this.#closeHandle({ isFinal: true });
    this.#session.openSerials.delete(this.info?.serial);
  }

  get #family(): Family | undefined {
    return this.info?.family ?? this.driver.family;
  }

  #disconnectedBy(functionName: string, status: number): PicoError {
    const serial = this.info?.serial ?? "that was being opened";
    return disconnectedError(serial, { family: this.#family, functionName, status });
  }

  #checkGeneratorCanChange(): void {
    if (!this.#runningMode || this.info.capabilities.generator.duringRun) return;
    throw unsupported(
      `The ${this.info.model} cannot change its generator during a capture or a stream.`,
      { remedy: "Set it before that starts, or after it has ended. A sweep continues by itself." },
    );
  }

  /** A ping reaches the scope only while no acquisition is running, so that is stopped first. */
  async #isDisconnected(mayStop: boolean): Promise<boolean> {
    try {
      if (mayStop && this.#runningMode) await this.tryCall("ps2000aStop");
      await this.ping();
      return false;
    } catch {
      return true;
    }
  }

  #closeHandle({ isFinal }: { isFinal: boolean }): Promise<void> {
    return this.#callQueue.run(async () => {
      const handle = this.#handle;
      this.#handle = NO_HANDLE;
      this.#isClosed = isFinal;
      this.#runningMode = undefined;
      this.#sentSettings.clear();
      this.#calledFunctions.clear();
      this.#registeredBuffers.clear();
      if (handle === NO_HANDLE) return;
      // The status is ignored: an unplugged scope may refuse, and nothing more can be done.
      await this.#session.call(this.driver, "ps2000aCloseUnit", [handle]);
    });
  }
}
