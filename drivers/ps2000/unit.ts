/** The state of one open scope: the settings from ps2000a calls, and the run in progress. */

import type { Ps2000FunctionName } from "../../ffi/ps2000/symbols.ts";
import { PICO_STATUS } from "../../ffi/ps2000a/status.ts";
import { Queue } from "../../internal/queue.ts";
import { type Capabilities, getCapabilities } from "../capabilities.ts";
import type { StreamingReady } from "../driver.ts";
import type { Model } from "../models.ts";
import { ensure, libraryCallFailed, StatusError } from "./errors.ts";
import type { Arguments, Call, Ps2000Signatures } from "./library.ts";
import type { StoredCapture } from "./samples.ts";
import type { TriggerSettings } from "./trigger/types.ts";

/** The two kinds of run. ETS is a block. */
export type RunKind = "block" | "stream";

/** A block, from `ps2000aRunBlock` until `ps2000aStop` or the next run. */
export interface BlockRun {
  readonly kind: "block";
  /** Checks once whether the block has ended, and if so stores it and calls back. */
  poll(): Promise<boolean>;
  /** Called when the samples have been read. ETS then acquires its next waveform. */
  onSamplesRead(): void;
  /** Stops polling. */
  cancel(): void;
}

/** A stream, from `ps2000aRunStreaming` until `ps2000aStop` or the next run. */
export interface StreamRun {
  readonly kind: "stream";
  /** Writes new samples to the registered buffers, and calls back for them. */
  poll(callback: StreamingReady, context: unknown): Promise<void>;
  /** Stores the newest samples, so that they can be read again. */
  cancel(): void;
}

/** The buffers for one channel and downsampling mode. Only aggregation uses `min`. */
export interface BufferPair {
  readonly max: Int16Array | null;
  readonly min: Int16Array | null;
}

/** The arguments of any of the `ps2000aGetValues` calls. */
export interface GetValuesRequest {
  readonly start: number;
  /** The number of samples to read, before downsampling. */
  readonly samples: number;
  readonly ratio: number;
  /** A combination of `PS2000A_RATIO_MODE` bits. */
  readonly mode: number;
  /** Receives the number of values, after downsampling. */
  readonly countPointer: Uint32Array;
  /** Receives the overflow flags. */
  readonly overflowPointer: Int16Array | null;
}

/** The generator's shape and levels. The library needs them again for each change of frequency. */
export interface LibraryGeneratorSettings {
  readonly offsetMicrovolts: number;
  readonly peakToPeakMicrovolts: number;
  /** A `PS2000_WAVE_TYPE`, or the values of an arbitrary waveform. */
  readonly shape: number | Uint8Array;
}

/** An open unit. The call handlers and the runs read and write its fields directly. */
export class Ps2000Unit {
  readonly handle: number;
  readonly model: Model;
  readonly capabilities: Capabilities;
  readonly callLibrary: Call;
  /** Reads the clock against which samples are produced, in seconds. */
  readonly now: () => number;
  /** Runs the unit's ps2000a calls, and the background polls of its blocks, one at a time. */
  readonly queue: Queue = new Queue();

  /** By channel number. Both channels are on after opening. */
  readonly isChannelEnabled: boolean[] = [true, true];
  isEtsEnabled = false;
  readonly trigger: TriggerSettings = {
    conditions: [],
    properties: [],
    directions: [],
    delay: 0,
    autoTriggerMs: 0,
    waitForEdge: true,
  };
  /** Identifies the trigger that the library has. Undefined if it must be sent again. */
  sentTriggerKey: string | undefined;
  generatorOutput: LibraryGeneratorSettings | undefined;

  readonly #buffers = new Map<string, BufferPair>();
  /** Receives the time of each ETS sample, in femtoseconds. */
  etsTimeBuffer: BigInt64Array | undefined;
  /** The read that `ps2000aGetValuesOverlapped` has scheduled for the end of the next block. */
  overlappedRead: GetValuesRequest | undefined;
  storedCapture: StoredCapture | undefined;

  run: BlockRun | StreamRun | undefined;
  lastRunKind: RunKind | undefined;
  /** What the library is acquiring. It outlasts `run` if `ps2000_stop` fails. */
  acquiring: RunKind | undefined;
  /** Whether the library answered a ping at the start of the current stream. */
  answersPingWhileStreaming = false;
  /** The error behind the last failed call, for `Driver.reason`. */
  lastError: unknown;

  constructor(handle: number, model: Model, callLibrary: Call, now: () => number) {
    this.handle = handle;
    this.model = model;
    this.capabilities = getCapabilities(model);
    this.callLibrary = callLibrary;
    this.now = now;
  }

  /** The numbers of the channels that are on. */
  get enabledChannels(): number[] {
    return this.isChannelEnabled.flatMap((isEnabled, channel) => isEnabled ? [channel] : []);
  }

  /** Returns whether the scope has a channel with this number. */
  hasChannel(channel: number): boolean {
    return channel >= 0 && channel < this.model.analogChannels;
  }

  /** Returns the buffers that are registered for a channel and one downsampling mode. */
  getBuffers(channel: number, mode: number): BufferPair | undefined {
    return this.#buffers.get(`${channel}/${mode}`);
  }

  /** Registers the buffers for a channel and one downsampling mode, in place of any others. */
  setBuffers(channel: number, mode: number, buffers: BufferPair): void {
    this.#buffers.set(`${channel}/${mode}`, buffers);
  }

  /** Calls the library with this unit's handle, and returns the result, whatever it is. */
  tryCall<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    return this.callLibrary(name, ...[this.handle, ...args] as unknown as Ps2000Signatures[N]);
  }

  /** Calls the library with this unit's handle, and throws if the result is 0. */
  async call<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    const result = await this.tryCall(name, ...args);
    if (result === 0) throw libraryCallFailed(name);
    return result;
  }

  /** Keeps an error for `Driver.reason`, and returns the status to report for it. */
  recordError(error: unknown): number {
    const hasStatus = error instanceof StatusError;
    this.lastError = hasStatus ? error.reason : error;
    return hasStatus ? error.status : PICO_STATUS.PICO_OPERATION_FAILED;
  }

  /** Returns whether the library's block is ready. Throws if the scope has been unplugged. */
  async isReady(): Promise<boolean> {
    const result = await this.tryCall("ps2000_ready");
    ensure(result >= 0, "PICO_NOT_RESPONDING");
    return result > 0;
  }

  /**
   * Throws unless the scope is still attached. The result of `ps2000PingUnit` during a run, or
   * without a cable, is undocumented, so `ps2000_ready` is checked as well.
   */
  async ping(): Promise<void> {
    if (this.acquiring && !this.run) {
      // An earlier stop failed. In that state, only another stop shows whether the scope responds.
      ensure(await this.tryCall("ps2000_stop") !== 0, "PICO_NOT_RESPONDING");
      this.acquiring = undefined;
    }
    const canPing = !this.acquiring ||
      (this.acquiring === "stream" && this.answersPingWhileStreaming);
    if (canPing) ensure(await this.tryCall("ps2000PingUnit") !== 0, "PICO_NOT_RESPONDING");
    await this.isReady();
  }

  /** Stops the library's acquisition, so that it accepts generator calls again. Keeps `run`. */
  async stopAcquiring(): Promise<void> {
    if (!this.acquiring) return;
    await this.call("ps2000_stop");
    this.acquiring = undefined;
  }

  /** Ends the run, and stops the library's acquisition. */
  async stop(): Promise<void> {
    this.run?.cancel();
    this.run = undefined;
    await this.stopAcquiring();
  }
}
