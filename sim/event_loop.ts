/**
 * Cooperative scheduling. The real driver works on its own thread. The simulator shares the
 * program's event loop, so it computes in short time slices and yields between them.
 */

const TIME_SLICE_MS = 4;
const MAX_SLEEP_SECONDS = 1;

let sliceEndMs = 0;
/** Loaded on first use, to keep importing the package quick. */
let nodeTimers: Promise<typeof import("node:timers")> | undefined;

/** Returns whether it is time to call {@linkcode yieldToEventLoop}. */
export function isTimeSliceOver(): boolean {
  return performance.now() > sliceEndMs;
}

/** Lets timers and I/O run, and starts a new time slice. */
export async function yieldToEventLoop(): Promise<void> {
  nodeTimers ??= import("node:timers");
  const { setImmediate } = await nodeTimers;
  await new Promise((resolve) => setImmediate(resolve));
  sliceEndMs = performance.now() + TIME_SLICE_MS;
}

/** Work that continues in the background, and can sleep until it is woken or cancelled. */
export class BackgroundTask {
  isCancelled = false;
  #wake = () => {};

  /**
   * Waits until the task is woken or cancelled, or for about `seconds`. It may return early, so
   * call it in a loop. Without `seconds` it sets no timer, and so does not keep the process alive.
   */
  sleep(seconds?: number): Promise<void> {
    if (this.isCancelled) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = seconds === undefined
        ? undefined
        : setTimeout(resolve, Math.min(seconds, MAX_SLEEP_SECONDS) * 1000);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Ends the current sleep. */
  wake(): void {
    this.#wake();
  }

  /** Ends the current sleep and all later ones. */
  cancel(): void {
    this.isCancelled = true;
    this.#wake();
  }
}
