/** A block of the A API, which calls back, over a library that must be polled. */

import { PICO_STATUS } from "../../ffi/status.ts";
import { FIRST_STREAMED } from "./intervals.ts";
import { type BlockArguments, type Start, startInMemory } from "./memory_block.ts";
import { readStored } from "./reduce.ts";
import type { BlockRun, Stored } from "./state.ts";
import { startStreamed } from "./streamed_block.ts";
import type { Unit } from "./unit.ts";

/** Polls come a tenth of the time so far apart, within these milliseconds. */
const SOONEST_MS = 1, LATEST_MS = 10, PAUSE_SHARE = 0.1;

/** One run from `RunBlock` to its end. */
export class Block implements BlockRun {
  readonly kind = "block";
  readonly #unit: Unit;
  readonly #args: BlockArguments;
  readonly #callBack: (status: number) => void;
  /** Present while the block is awaited. */
  #next: (() => Promise<Stored | undefined>) | undefined;
  #began = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(unit: Unit, args: BlockArguments, callBack: (status: number) => void) {
    this.#unit = unit;
    this.#args = args;
    this.#callBack = callBack;
  }

  /** Starts the library, which must be stopped. */
  async start(): Promise<void> {
    const start: Start = this.#args.timebase < FIRST_STREAMED ? startInMemory : startStreamed;
    this.#next = await start(this.#unit, this.#args);
    this.#began = performance.now();
    this.#lookLater();
  }

  async look(): Promise<boolean> {
    if (!this.#next) return true;
    const unit = this.#unit;
    let status: number = PICO_STATUS.PICO_OK;
    try {
      const stored = await this.#next();
      if (!stored) return false;
      unit.stored = stored;
      // The samples are safe, and a later `Stop` tries again.
      await unit.halt().catch(() => {});
      if (unit.deferred) readStored(unit, unit.deferred);
    } catch (error) {
      status = unit.statusOf(error);
    }
    unit.deferred = undefined;
    this.cancel();
    this.#tell(status);
    return true;
  }

  collected(): void {
    if (!this.#unit.ets || this.#next) return;
    // A program that wants one waveform stops the run before this is tried.
    this.#next = async () => {
      await this.#unit.halt();
      this.#next = await startInMemory(this.#unit, this.#args);
      return undefined;
    };
    this.#began = performance.now();
    this.#lookLater();
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#next = undefined;
  }

  #lookLater(): void {
    const pause = (performance.now() - this.#began) * PAUSE_SHARE;
    const look = async () => {
      if (!await this.look()) this.#lookLater();
    };
    const milliseconds = Math.max(SOONEST_MS, Math.min(LATEST_MS, pause));
    this.#timer = setTimeout(() => this.#unit.turns.run(look), milliseconds);
  }

  #tell(status: number): void {
    try {
      this.#callBack(status);
    } catch (error) {
      // As with the ps2000a driver, the exception does not unwind through a call.
      setTimeout(() => {
        throw error;
      });
    }
  }
}
