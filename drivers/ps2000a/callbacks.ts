/**
 * Routes the ps2000a library's callbacks to JavaScript functions.
 *
 * The library may call back after `ps2000aStop`, and a call to a freed callback kills the process.
 * So one native callback of each type lives as long as the library. Its `pParameter` carries a
 * token that identifies the JavaScript function, and a call with an unknown token is dropped.
 */

import type { Backend, NativeCallback } from "../../ffi/backend_types.ts";
import { getParameterTypes } from "../../ffi/signature.ts";
import { type CallbackName, CALLBACKS } from "../../ffi/ps2000a/symbols.ts";
import { runUserCallback } from "../user_callback.ts";

/** A JavaScript function that the library may call. */
export interface Subscription {
  /** The value to pass as `pParameter`. */
  readonly token: number;
  readonly handle: number;
  readonly type: CallbackName;
  readonly callback: (...args: unknown[]) => void;
  /** The caller's own `pParameter`, which replaces the token when the function is called. */
  readonly context: unknown;
  /** Whether the first call is still expected, so that the process must stay alive. */
  isPending: boolean;
}

/** The callbacks of one loaded library. */
export class CallbackRouter {
  readonly #nativeCallbacks: Record<CallbackName, NativeCallback>;
  readonly #subscriptions = new Map<number, Subscription>();
  #lastToken = 0;

  constructor(backend: Backend) {
    const create = (type: CallbackName) =>
      backend.callback(getParameterTypes(CALLBACKS[type]), (...args) => this.#dispatch(args));
    this.#nativeCallbacks = {
      BlockReady: create("BlockReady"),
      StreamingReady: create("StreamingReady"),
      DataReady: create("DataReady"),
    };
  }

  /** Returns the function pointer to pass to the library. */
  getPointer(type: CallbackName): unknown {
    return this.#nativeCallbacks[type].pointer;
  }

  /** Starts routing calls to a function. Repeated streaming polls reuse one subscription. */
  subscribe(request: Omit<Subscription, "token">): Subscription {
    const existing = request.isPending ? undefined : this.#findSame(request);
    if (existing) return existing;
    this.#lastToken++;
    const subscription = { ...request, token: this.#lastToken };
    this.#subscriptions.set(subscription.token, subscription);
    this.#updateKeepAlive();
    return subscription;
  }

  /** Stops routing calls to the subscriptions that match. */
  unsubscribe(matches: (subscription: Subscription) => boolean): void {
    for (const subscription of this.#subscriptions.values()) {
      if (matches(subscription)) this.#subscriptions.delete(subscription.token);
    }
    this.#updateKeepAlive();
  }

  #findSame({ handle, callback, context }: Omit<Subscription, "token">): Subscription | undefined {
    return [...this.#subscriptions.values()].find((other) =>
      other.handle === handle && other.callback === callback && other.context === context
    );
  }

  #dispatch(args: (number | bigint)[]): void {
    const token = Number(args.pop());
    const subscription = this.#subscriptions.get(token);
    if (!subscription) return;
    if (subscription.isPending) {
      // The subscription is kept, because an ETS run calls back for every waveform.
      subscription.isPending = false;
      this.#updateKeepAlive();
    }
    runUserCallback(() => subscription.callback(...args, subscription.context));
  }

  #updateKeepAlive(): void {
    const pending = [...this.#subscriptions.values()].filter(({ isPending }) => isPending);
    for (const [type, nativeCallback] of Object.entries(this.#nativeCallbacks)) {
      nativeCallback.keepAlive(pending.some((subscription) => subscription.type === type));
    }
  }
}
