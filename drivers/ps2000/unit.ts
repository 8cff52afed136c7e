/** One open scope of the ps2000 library, and what the A API's calls have told it. */

import { Queue } from "../../internal/queue.ts";
import type { Model } from "../models.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import { check, Failure, refused } from "./failure.ts";
import type { Arguments, Call, Signatures } from "./library.ts";
import type { BlockRun, Request, Stored, StreamRun, TriggerSetup } from "./state.ts";
import type { FunctionName } from "../../ffi/ps2000/symbols.ts";

/** The generator's shape and levels, which the library needs again with each change of timing. */
export interface Wave {
  readonly offset: number;
  readonly peakToPeak: number;
  /** A `PS2000_WAVE_TYPE`, or the user's values. */
  readonly shape: number | Uint8Array;
}

/** An open unit. The call handlers read and write it directly. */
export class Unit {
  readonly handle: number;
  readonly model: Model;
  readonly call: Call;
  /** The time on the clock that paces the samples. */
  readonly now: () => number;
  /** Each call of the A API, and each look at a run, is made whole before the next. */
  readonly turns: Queue = new Queue();
  /** Both channels are on after opening. */
  readonly enabled: boolean[] = [true, true];
  readonly trigger: TriggerSetup = {
    conditions: [],
    properties: [],
    directions: [],
    delay: 0,
    autoMilliseconds: 0,
    edgeDetect: true,
  };
  /** The trigger that the library is known to have. */
  sentTrigger: string | undefined;
  ets = false;
  readonly buffers = new Map<string, { max: Int16Array | null; min: Int16Array | null }>();
  etsTimes: BigInt64Array | undefined;
  /** The read that the next run makes by itself. */
  deferred: Request | undefined;
  stored: Stored | undefined;
  run: BlockRun | StreamRun | undefined;
  lastRun: "block" | "stream" | undefined;
  /** What the library has been told to do, until it is stopped. */
  acquiring: "block" | "stream" | undefined;
  /** Whether a ping is answered during a stream, as the start of that stream showed. */
  pingsInStream = false;
  wave: Wave | undefined;
  /** The error behind the last failed call. */
  reason: unknown;

  constructor(handle: number, model: Model, call: Call, now: () => number) {
    this.handle = handle;
    this.model = model;
    this.call = call;
    this.now = now;
  }

  /** The channels that are on. */
  get channels(): number[] {
    return this.enabled.flatMap((on, channel) => on ? [channel] : []);
  }

  /** Calls the library, and gives its result. */
  ask<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    return this.call(name, ...[this.handle, ...args] as unknown as Signatures[N]);
  }

  /** The same for a call whose 0 means failure. */
  async tell<N extends FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    const result = await this.ask(name, ...args);
    if (result === 0) throw refused(name);
    return result;
  }

  /** The status for an error, whose reason is kept. */
  statusOf(error: unknown): number {
    this.reason = error instanceof Failure ? error.reason : error;
    return error instanceof Failure ? error.status : PICO_STATUS.PICO_OPERATION_FAILED;
  }

  /** Whether the library's block is ready. It throws for a scope that is gone. */
  async isReady(): Promise<boolean> {
    const ready = await this.ask("ps2000_ready");
    check(ready >= 0, "PICO_NOT_RESPONDING");
    return ready > 0;
  }

  /** No source says what a ping gives during a run or without a cable, so it is never alone. */
  async ping(): Promise<void> {
    if (this.acquiring && !this.run) {
      // It has refused to stop, and in that state nothing else tells whether it is there.
      check(await this.ask("ps2000_stop") !== 0, "PICO_NOT_RESPONDING");
      this.acquiring = undefined;
    }
    const mayAsk = !this.acquiring || (this.acquiring === "stream" && this.pingsInStream);
    if (mayAsk) check(await this.ask("ps2000PingUnit") !== 0, "PICO_NOT_RESPONDING");
    await this.isReady();
  }

  /** Stops the library, which then takes the generator's calls again. */
  async halt(): Promise<void> {
    if (!this.acquiring) return;
    await this.tell("ps2000_stop");
    this.acquiring = undefined;
  }

  /** Ends the run, and stops the library. */
  async stop(): Promise<void> {
    this.run?.cancel();
    this.run = undefined;
    await this.halt();
  }
}
