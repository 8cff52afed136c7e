/** Waiting for an event or for a time, with support for an AbortSignal. */

/** The longest delay that `setTimeout` accepts. A longer one would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * A condition variable for one waiter. A notification with no waiter is dropped, so test the
 * condition in a loop around `wait`.
 */
export class Notifier {
  #wake = () => {};

  /** Ends the current wait, if there is one. */
  notify(): void {
    this.#wake();
  }

  /** Resolves when notified, or after `milliseconds`. Rejects with the reason of an abort. */
  wait(signal?: AbortSignal, milliseconds?: number): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const wake = () => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", wake);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      this.#wake = wake;
      const timer = milliseconds === undefined ? undefined : setTimeout(wake, milliseconds);
      signal?.addEventListener("abort", wake);
    });
  }
}

/** Resolves after `milliseconds`, or rejects with the reason of an abort. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Notifier().wait(signal, milliseconds);
}

/** Calls `callback` after a delay of any length. Returns a function that cancels the call. */
export function setLongTimeout(callback: () => void, milliseconds: number): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const schedule = (remaining: number) => {
    const isLast = remaining <= MAX_TIMER_MS;
    const next = isLast ? callback : () => schedule(remaining - MAX_TIMER_MS);
    timer = setTimeout(next, Math.min(remaining, MAX_TIMER_MS));
  };
  schedule(milliseconds);
  return () => clearTimeout(timer);
}

/** Calls and awaits a user's callback, but rejects as soon as `signal` is aborted. */
export async function awaitUnlessAborted(
  callback: () => unknown,
  signal: AbortSignal | undefined,
): Promise<void> {
  const notifier = new Notifier();
  const aborted = notifier.wait(signal);
  const finished = (async () => await callback())();
  try {
    await Promise.race([aborted, finished]);
  } finally {
    notifier.notify();
  }
}
