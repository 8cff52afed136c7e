/** Waits for a driver callback, while checking that the scope is still connected. */

import { PICO_STATUS } from "../../drivers/mod.ts";
import { Notifier } from "../../internal/wait.ts";
import type { Device } from "../device/device.ts";

const POLL_INTERVAL_MS = 100;

/** Options of a wait. */
export interface WaitOptions {
  readonly signal?: AbortSignal;
  /** Called at intervals, since an unplugged scope may never call back. The default pings it. */
  readonly poll?: () => Promise<void>;
}

/** A callback for the driver, and the means to wait for it. */
export class ReadyCallback {
  /** `Date.now()` at the last callback. */
  calledAt: number | undefined;
  readonly #device: Device;
  readonly #notifier = new Notifier();
  /** The status of the callbacks since the last wait, if there was one. */
  #status: number | undefined;

  constructor(device: Device) {
    this.#device = device;
  }

  /** The function to pass to the driver. */
  readonly callback = (_handle: number, status: number): void => {
    // PICO_OK is 0, so a failure is kept even if a success follows it.
    this.#status ||= status;
    this.calledAt = Date.now();
    this.#notifier.notify();
  };

  /** Waits for at most `seconds` on the scope's clock, and returns whether a callback came. */
  async waitAtMost(seconds: number, options: WaitOptions): Promise<boolean> {
    const { signal, poll = () => this.#device.ping() } = options;
    let hasExpired = false;
    const expire = () => {
      hasExpired = true;
      this.#notifier.notify();
    };
    const cancelTimer = seconds < Infinity ? this.#device.setTimer(seconds, expire) : undefined;
    const isWaiting = () => this.#status === undefined && !hasExpired;
    try {
      while (isWaiting()) {
        await this.#notifier.wait(signal, POLL_INTERVAL_MS);
        if (isWaiting()) await poll();
      }
    } finally {
      cancelTimer?.();
    }
    return this.#status !== undefined;
  }

  /** Waits for the next callback, and throws if it reports a failure of `callbackName`. */
  async wait(callbackName: string, options: WaitOptions = {}): Promise<void> {
    await this.waitAtMost(Infinity, options);
    const status = this.#status!;
    this.#status = undefined;
    if (status !== PICO_STATUS.PICO_OK) {
      throw await this.#device.diagnoseFailure(callbackName, status);
    }
  }
}
