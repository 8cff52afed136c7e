/**
 * Routes the driver's callbacks to JavaScript functions.
 *
 * The driver may call after `Stop`, and a call to a freed callback kills the process. So there is
 * one native callback of each type for the library's life, and `pParameter` carries a token that
 * tells runs apart. A call with a token that is no longer known is dropped.
 */

import type { Backend, NativeCallback } from "./runtime.ts";
import { type CallbackName, CALLBACKS, parameter } from "./symbols.ts";

/** One JavaScript function that the driver may call. */
export interface Subscription {
  readonly token: number;
  readonly handle: number;
  readonly type: CallbackName;
  readonly fn: (...args: unknown[]) => void;
  readonly context: unknown;
  /** A call is still owed, so the process must stay alive. */
  waiting: boolean;
}

/** The callbacks of one loaded library. */
export class Callbacks {
  readonly #native: Record<CallbackName, NativeCallback>;
  readonly #subscriptions = new Map<number, Subscription>();
  #lastToken = 0;

  constructor(backend: Backend) {
    const make = (type: CallbackName) =>
      backend.callback(
        CALLBACKS[type].map((entry) => parameter(entry).type),
        (...args) => this.#dispatch(args),
      );
    this.#native = {
      BlockReady: make("BlockReady"),
      StreamingReady: make("StreamingReady"),
      DataReady: make("DataReady"),
    };
  }

  /** The function pointer to give the driver. */
  pointer(type: CallbackName): unknown {
    return this.#native[type].pointer;
  }

  /** Starts routing to a function. Polls that pass the same function share one token. */
  add(wanted: Omit<Subscription, "token">): Subscription {
    if (!wanted.waiting) {
      for (const known of this.#subscriptions.values()) {
        if (
          known.handle === wanted.handle && known.fn === wanted.fn &&
          known.context === wanted.context
        ) {
          return known;
        }
      }
    }
    const subscription = { ...wanted, token: ++this.#lastToken };
    this.#subscriptions.set(subscription.token, subscription);
    this.#updateKeepAlive();
    return subscription;
  }

  /** Stops routing to the matching functions. */
  remove(matches: (subscription: Subscription) => boolean): void {
    for (const subscription of this.#subscriptions.values()) {
      if (matches(subscription)) this.#subscriptions.delete(subscription.token);
    }
    this.#updateKeepAlive();
  }

  #dispatch(args: (number | bigint)[]): void {
    const subscription = this.#subscriptions.get(Number(args.pop()));
    if (!subscription) return;
    if (subscription.waiting) {
      // The subscription stays: an ETS run calls back for every waveform.
      subscription.waiting = false;
      this.#updateKeepAlive();
    }
    try {
      subscription.fn(...args, subscription.context);
    } catch (error) {
      // An exception must not unwind through the driver.
      setTimeout(() => {
        throw error;
      });
    }
  }

  #updateKeepAlive(): void {
    const waiting = [...this.#subscriptions.values()].filter((entry) => entry.waiting);
    for (const [type, native] of Object.entries(this.#native)) {
      native.keepAlive(waiting.some((entry) => entry.type === type));
    }
  }
}
