/** Waits for the driver's callback, for a time, or for the scope to vanish. */

import { PICO_STATUS } from "../../ffi/status.ts";
import type { Unit } from "../unit.ts";
import { Alarm } from "../waiting.ts";

/** How often a waiting scope is asked whether it is still there. */
const WATCHDOG_MS = 100;

/** How to wait. */
export interface Watch {
  readonly signal?: AbortSignal;
  /** Asks the scope something at intervals, since an unplugged one may never call back. */
  readonly check?: () => Promise<void>;
}

/** Notes a driver's callbacks, and waits for them. */
export class Readiness {
  /** The computer's clock at the last callback. */
  calledAt: number | undefined;
  readonly #unit: Unit;
  readonly #alarm = new Alarm();
  #status: number | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  /** The callback. A failure is kept even if a success follows it. */
  readonly signal = (_handle: number, status: number): void => {
    this.#status ||= status;
    this.calledAt = Date.now();
    this.#alarm.ring();
  };

  /** Waits for a callback for at most `seconds` of the scope's time, and tells whether it came. */
  async within(seconds: number, watch: Watch): Promise<boolean> {
    const { signal, check = () => this.#unit.ping() } = watch;
    let expired = false;
    const expire = () => {
      expired = true;
      this.#alarm.ring();
    };
    const cancel = seconds < Infinity ? this.#unit.timer(seconds, expire) : undefined;
    const waiting = () => this.#status === undefined && !expired;
    try {
      while (waiting()) {
        await this.#alarm.wait(signal, WATCHDOG_MS);
        if (waiting()) await check();
      }
    } finally {
      cancel?.();
    }
    return this.#status !== undefined;
  }

  /** Waits for a callback since the last wait, and throws if it tells of a failure. */
  async wait(name: string, watch: Watch = {}): Promise<void> {
    await this.within(Infinity, watch);
    const status = this.#status!;
    this.#status = undefined;
    if (status !== PICO_STATUS.PICO_OK) throw await this.#unit.failure(name, status);
  }
}
