/** One open unit: its calls in order, what it has been told, and the memory that it holds. */

import { PicoError, unsupported } from "../internal/errors.ts";
import { type Driver, type Signatures, toCString } from "../drivers/driver.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import type { FunctionName } from "../ffi/symbols.ts";
import { Queue } from "../internal/queue.ts";
import { disconnected, driverError } from "./failures.ts";
import type { ScopeInfo } from "./info.ts";
import type { Link } from "./link.ts";
import { MAX_TIMER_MS } from "./waiting.ts";

/** A function's arguments after the handle. */
export type Arguments<N extends FunctionName> = Signatures[N] extends [number, ...infer Rest] ? Rest
  : never;

/** Where a buffer is registered. */
export type Slot = [lane: number, segment: number, mode: number];

const { PICO_OK, PICO_BUSY, PICO_DRIVER_FUNCTION, PICO_NOT_RESPONDING } = PICO_STATUS;
/** What a unit that is still there may answer to a ping, and to the question whether it is ready. */
const PRESENT: readonly number[] = [PICO_OK, PICO_BUSY, PICO_DRIVER_FUNCTION];
const WAITING = [...PRESENT, PICO_STATUS.PICO_CANCELLED, PICO_STATUS.PICO_NO_SAMPLES_AVAILABLE];
/** Calls that a program makes beside a run, whose failure must not end it. */
const BESIDE_RUN = /SigGen|FlashLed/;

/** The error for any use of a closed scope. */
export function closed(): PicoError {
  return new PicoError("CLOSED", "The scope has been closed. Open it again with Scope.open().");
}

/** A handle, and everything that the driver remembers about it. */
export class Unit {
  /** Set once the unit has been asked. */
  info!: ScopeInfo;
  /** The driver, which may be wrapped for tracing. */
  readonly driver: Driver;
  /** Counts the acquisitions, each of which replaces the stored data. */
  epoch = 0;
  /** Counts the times that the unit was opened again, each of which resets its generator. */
  reopened = 0;
  readonly #link: Link;
  readonly #calls = new Queue();
  /** Zero while a lost unit is awaited. */
  #handle: number;
  #closed = false;
  #running: "block" | "stream" | undefined;
  readonly #sent = new Map<string, string>();
  readonly #called = new Set<FunctionName>();
  readonly #answers = new Map<string, unknown>();
  readonly #registered = new Map<string, Slot>();

  constructor(link: Link, driver: Driver, handle: number) {
    this.#link = link;
    this.driver = driver;
    this.#handle = handle;
  }

  /** Makes a call in its turn, and gives its status. */
  status<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    return this.#calls.run(async () => {
      if (this.#closed) throw closed();
      if (this.#handle === 0) throw disconnected(this.info.serial);
      if (this.#running && name.startsWith("ps2000aSetSigGen")) this.#checkGeneratorInRun();
      if (name === "ps2000aRunBlock") this.#running = "block";
      if (name === "ps2000aRunStreaming") this.#running = "stream";
      const all = [this.#handle, ...args] as unknown as Signatures[N];
      const status = await this.#link.call(this.driver, name, all);
      this.#called.add(name);
      return status;
    });
  }

  /** Makes a call in its turn, and throws unless it succeeds. */
  async call<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<void> {
    const status = await this.status(name, ...args);
    if (status !== PICO_OK) throw await this.failure(name, status);
  }

  /** Makes a call that sets something, unless the driver has already been told the same. */
  async set<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<void> {
    const perInput = name === "ps2000aSetChannel" || name === "ps2000aSetDigitalPort";
    const key = perInput ? `${name}/${args[0]}` : name;
    // An Int32Array is a result, not a setting.
    const value = args.map((arg) => arg instanceof Int32Array ? null : arg).join(";");
    if (this.#sent.get(key) === value) return;
    this.#sent.delete(key);
    await this.call(name, ...args);
    this.#sent.set(key, value);
  }

  /** Whether the driver has seen this function on this handle. */
  hasCalled(name: FunctionName): boolean {
    return this.#called.has(name);
  }

  /** Asks the driver something that never changes, once. */
  async remember<T>(key: string, ask: () => Promise<T>): Promise<T> {
    if (!this.#answers.has(key)) {
      // A sweep through many timebases must not grow without bound.
      if (this.#answers.size > 1000) this.#answers.clear();
      this.#answers.set(key, await ask());
    }
    return this.#answers.get(key) as T;
  }

  /** Throws unless the unit answers. No source settles what an unplugged one returns. */
  async ping(): Promise<void> {
    const status = await this.status("ps2000aPingUnit");
    if (!PRESENT.includes(status)) throw disconnected(this.#serial, "ps2000aPingUnit", status);
    if (status !== PICO_BUSY || this.#running !== "block") return;
    // During a run the driver says "busy" without asking the unit.
    const ready = await this.status("ps2000aIsReady", new Int16Array(1));
    if (!WAITING.includes(ready)) throw disconnected(this.#serial, "ps2000aIsReady", ready);
  }

  /** Calls `ring` after `seconds` of the unit's time, and gives the function that cancels that. */
  timer(seconds: number, ring: () => void): () => void {
    const cancel = this.driver.timer?.(this.#handle, seconds, ring);
    if (cancel) return cancel;
    const timer = setTimeout(ring, Math.min(MAX_TIMER_MS, Math.ceil(seconds * 1000)));
    return () => clearTimeout(timer);
  }

  /** The error for a failed call. What the driver was told is no longer trusted. */
  async failure(name: string, status: number): Promise<unknown> {
    this.#sent.clear();
    const reason = this.driver.reason?.(this.#handle);
    const gone = status === PICO_NOT_RESPONDING || await this.#isGone(!BESIDE_RUN.test(name));
    if (gone) return disconnected(this.#serial, name, status);
    return reason ?? driverError(name, status);
  }

  /** Registers one buffer, or a maximum and a minimum, until {@linkcode Unit.settle}. */
  register([lane, segment, mode]: Slot, max: Int16Array, min?: Int16Array): Promise<void> {
    this.#registered.set(`${lane}/${segment}/${mode}`, [lane, segment, mode]);
    return min
      ? this.call("ps2000aSetDataBuffers", lane, max, min, max.length, segment, mode)
      : this.call("ps2000aSetDataBuffer", lane, max, max.length, segment, mode);
  }

  /** Stops the run, and tells whether there was one. */
  async stop(): Promise<boolean> {
    if (!this.#running) return false;
    await this.call("ps2000aStop");
    this.#running = undefined;
    return true;
  }

  /** Stops the run and takes back every buffer. What fails here is tried again next time. */
  async settle(): Promise<void> {
    await this.stop();
    for (const [key, [lane, segment, mode]] of this.#registered) {
      if (mode === 1) await this.call("ps2000aSetDataBuffers", lane, null, null, 0, segment, mode);
      else await this.call("ps2000aSetDataBuffer", lane, null, 0, segment, mode);
      this.#registered.delete(key);
    }
  }

  /** Lets go of the handle, and tries once to open the same scope again. */
  async reopen(): Promise<boolean> {
    await this.#release();
    const handle = new Int16Array(1);
    const status = await this.#link.opening.run(() =>
      this.#link.call(this.driver, "ps2000aOpenUnit", [handle, toCString(this.info.serial)])
    );
    if (status !== PICO_OK || handle[0] <= 0) return false;
    this.#handle = handle[0];
    this.reopened++;
    return true;
  }

  /** Closes the unit, whatever state it is in. */
  async close(): Promise<void> {
    await this.#release(true);
    this.#link.open.delete(this.info?.serial);
  }

  get #serial(): string {
    return this.info?.serial ?? "that was being opened";
  }

  #checkGeneratorInRun(): void {
    if (this.info.capabilities.generator.duringRun) return;
    throw unsupported(
      `The ${this.info.model} cannot change its generator during a capture or a stream. Set it ` +
        "before that starts, or after it has ended. A sweep goes on by itself.",
    );
  }

  /** Only a ping outside a run reaches the unit. */
  async #isGone(mayStop: boolean): Promise<boolean> {
    try {
      if (mayStop && this.#running) await this.status("ps2000aStop");
      await this.ping();
      return false;
    } catch {
      return true;
    }
  }

  #release(final = false): Promise<void> {
    return this.#calls.run(async () => {
      const handle = this.#handle;
      [this.#handle, this.#closed, this.#running] = [0, final, undefined];
      for (const memory of [this.#sent, this.#called, this.#registered]) memory.clear();
      // An unplugged unit may refuse, and there is nothing more to do about that.
      if (handle > 0) await this.#link.call(this.driver, "ps2000aCloseUnit", [handle]);
    });
  }
}
