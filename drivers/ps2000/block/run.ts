/** Implements `ps2000aRunBlock` and its callback by polling the library in the background. */

import { PICO_STATUS } from "../../../ffi/ps2000a/status.ts";
import { runUserCallback } from "../../user_callback.ts";
import { readStoredCapture } from "../downsample.ts";
import { isStreamedTimebase } from "../timebase.ts";
import type { BlockRun, Ps2000Unit } from "../unit.ts";
import { startEtsBlock, startMemoryBlock } from "./memory.ts";
import { startStreamedBlock } from "./streamed.ts";
import type { BlockPoller, BlockRequest } from "./types.ts";

/** The pause between polls is this fraction of the time waited so far, within the limits below. */
const POLL_PAUSE_FRACTION = 0.1;
const MIN_POLL_PAUSE_MS = 1;
const MAX_POLL_PAUSE_MS = 10;

function startBlock(unit: Ps2000Unit, request: BlockRequest): Promise<BlockPoller> {
  if (isStreamedTimebase(request.timebase)) return startStreamedBlock(unit, request);
  return unit.isEtsEnabled ? startEtsBlock(unit, request) : startMemoryBlock(unit, request);
}

/** A block that is polled until it is complete or fails, and then calls back with its status. */
export class PolledBlock implements BlockRun {
  readonly kind = "block";
  readonly #unit: Ps2000Unit;
  readonly #request: BlockRequest;
  readonly #onEnd: (status: number) => void;
  /** Undefined once the block has ended or been cancelled. */
  #poller: BlockPoller | undefined;
  #startMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(unit: Ps2000Unit, request: BlockRequest, onEnd: (status: number) => void) {
    this.#unit = unit;
    this.#request = request;
    this.#onEnd = onEnd;
  }

  /** Starts the acquisition. The library must be stopped. */
  async start(): Promise<void> {
    this.#startPolling(await startBlock(this.#unit, this.#request));
  }

  async poll(): Promise<boolean> {
    if (!this.#poller) return true;
    const unit = this.#unit;
    let status: number = PICO_STATUS.PICO_OK;
    try {
      const capture = await this.#poller();
      if (!capture) return false;
      unit.storedCapture = capture;
      // A failure to stop does not affect the stored samples, and `ps2000aStop` will try again.
      await unit.stopAcquiring().catch(() => {});
      if (unit.overlappedRead) readStoredCapture(unit, unit.overlappedRead);
    } catch (error) {
      status = unit.recordError(error);
    }
    unit.overlappedRead = undefined;
    this.cancel();
    runUserCallback(() => this.#onEnd(status));
    return true;
  }

  onSamplesRead(): void {
    if (!this.#unit.isEtsEnabled || this.#poller) return;
    // The restart waits for the first poll, so a caller that wants one waveform can stop before it.
    this.#startPolling(async () => {
      await this.#unit.stopAcquiring();
      this.#poller = await startBlock(this.#unit, this.#request);
      return undefined;
    });
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#poller = undefined;
  }

  #startPolling(poller: BlockPoller): void {
    this.#poller = poller;
    this.#startMs = performance.now();
    this.#schedulePoll();
  }

  #schedulePoll(): void {
    const pollAndReschedule = async () => {
      const hasEnded = await this.poll();
      if (!hasEnded) this.#schedulePoll();
    };
    const proportionalMs = (performance.now() - this.#startMs) * POLL_PAUSE_FRACTION;
    const pauseMs = Math.max(MIN_POLL_PAUSE_MS, Math.min(MAX_POLL_PAUSE_MS, proportionalMs));
    this.#timer = setTimeout(() => this.#unit.queue.run(pollAndReschedule), pauseMs);
  }
}
