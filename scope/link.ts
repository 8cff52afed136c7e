/** What all scopes on one driver share. */

import type { Driver, Signatures } from "../drivers/driver.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import type { FunctionName } from "../ffi/symbols.ts";
import { Queue } from "../internal/queue.ts";
import { sleep } from "./waiting.ts";

const RETRIES = 20;
const links = new WeakMap<Driver, Link>();

/** One for each driver, with the retries that make "one call at a time" hold however it locks. */
export class Link {
  /** The driver opens one unit at a time. */
  readonly opening: Queue = new Queue();
  /** The serials of the units that this process holds. */
  readonly open: Set<string> = new Set();
  /** Present once the driver has shown that its lock spans all units. */
  #shared: Queue | undefined;
  readonly #inFlight = new Set<Promise<number>>();

  static of(driver: Driver): Link {
    if (!links.has(driver)) links.set(driver, new Link());
    return links.get(driver)!;
  }

  /** Makes a call, and again for a while if another call or a callback is in its way. */
  async call<N extends FunctionName>(
    through: Driver,
    name: N,
    args: Signatures[N],
  ): Promise<number> {
    const attempt = () => {
      const call = through.call(name, ...args);
      this.#inFlight.add(call);
      return call.finally(() => this.#inFlight.delete(call));
    };
    for (let tries = 0;; tries++) {
      const status = await (this.#shared ? this.#shared.run(attempt) : attempt());
      const overlapped = status === PICO_STATUS.PICO_DRIVER_FUNCTION;
      if ((!overlapped && status !== PICO_STATUS.PICO_USER_CALLBACK) || tries === RETRIES) {
        return status;
      }
      if (overlapped && this.#inFlight.size > 0) {
        this.#shared ??= new Queue();
        await Promise.allSettled(this.#inFlight);
      } else await sleep(tries);
    }
  }
}
