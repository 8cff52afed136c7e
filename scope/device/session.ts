/** The state that all scopes on one driver share. */

import { type Driver, type FunctionName, PICO_STATUS, type Signatures } from "../../drivers/mod.ts";
import { Queue } from "../../internal/queue.ts";
import { sleep } from "../../internal/wait.ts";

const MAX_RETRIES = 20;

const sessions = new WeakMap<Driver, DriverSession>();

/**
 * Makes the calls of every scope on one driver. The driver refuses a call that overlaps another
 * call or a callback, and it is not documented whether its lock is per unit or global. Calls to
 * different units therefore run concurrently until one is refused, and one at a time from then on.
 */
export class DriverSession {
  /** Serializes opening and enumeration, since the driver opens one unit at a time. */
  readonly openQueue: Queue = new Queue();
  /** The serial numbers of the units that this process has open. */
  readonly openSerials: Set<string> = new Set();
  /** Present once the driver has shown that its lock is global. */
  #globalQueue: Queue | undefined;
  readonly #pendingCalls = new Set<Promise<number>>();

  /** Returns the one session of a driver. */
  static for(driver: Driver): DriverSession {
    if (!sessions.has(driver)) sessions.set(driver, new DriverSession());
    return sessions.get(driver)!;
  }

  /**
   * Calls a driver function and returns its status, retrying while the driver is locked.
   *
   * @param driver The session's driver, or a tracing wrapper around it.
   */
  async call<N extends FunctionName>(
    driver: Driver,
    name: N,
    args: Signatures[N],
  ): Promise<number> {
    const attempt = () => {
      const call = driver.call(name, ...args);
      this.#pendingCalls.add(call);
      return call.finally(() => this.#pendingCalls.delete(call));
    };
    for (let retries = 0;; retries++) {
      const status = await (this.#globalQueue ? this.#globalQueue.run(attempt) : attempt());
      const overlapsCall = status === PICO_STATUS.PICO_DRIVER_FUNCTION;
      const overlapsCallback = status === PICO_STATUS.PICO_USER_CALLBACK;
      if (!(overlapsCall || overlapsCallback) || retries === MAX_RETRIES) return status;
      if (overlapsCall && this.#pendingCalls.size > 0) {
        this.#globalQueue ??= new Queue();
        await Promise.allSettled(this.#pendingCalls);
      } else {
        // Linear back-off: one more millisecond for each retry.
        await sleep(retries);
      }
    }
  }
}
