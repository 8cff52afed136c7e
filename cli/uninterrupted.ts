/** Protects short work that holds a unit open from being cut off by a signal. */

import { withCleanup } from "./shutdown/shutdown.ts";

/** Runs `work`, which releases what it opens. If the command is ended, the exit waits for it. */
export function finishBeforeExit<T>(work: () => Promise<T>): Promise<T> {
  let running: Promise<T> | undefined;
  return withCleanup(() => running?.catch(() => {}), () => {
    running = work();
    return running;
  });
}
