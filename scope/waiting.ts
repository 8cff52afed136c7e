/** Small tools for waiting in turn, for an event, or for a while. */

/** The longest that one of the runtime's timers waits. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Lets one waiter sleep until something happens. Check the condition again after each wait. */
export class Alarm {
  #wake = () => {};

  ring(): void {
    this.#wake();
  }

  /** Resolves when rung, or after `milliseconds`. Rejects with the reason of an abort. */
  wait(signal?: AbortSignal, milliseconds?: number): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const wake = this.#wake = () => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", wake);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      const timer = milliseconds === undefined ? undefined : setTimeout(wake, milliseconds);
      signal?.addEventListener("abort", wake);
    });
  }
}

/** Resolves after `milliseconds`, or rejects with the reason of an abort. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Alarm().wait(signal, milliseconds);
}
