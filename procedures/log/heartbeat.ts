/** Lets a loop go on while its stream is silent, as it is while the scope is unplugged. */

import { Notifier } from "../../internal/wait.ts";

/** Yields the items of the stream that `open` starts, and `undefined` after `seconds` with none. */
export async function* withHeartbeat<T>(
  open: (signal: AbortSignal) => AsyncIterable<T>,
  seconds: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<T | undefined, void> {
  const onExit = new AbortController();
  const combinedSignal = signal ? AbortSignal.any([signal, onExit.signal]) : onExit.signal;
  const iterator = open(combinedSignal)[Symbol.asyncIterator]();
  const notifier = new Notifier();
  try {
    while (true) {
      let isSettled = false;
      const onSettled = () => {
        isSettled = true;
        notifier.notify();
      };
      const next = iterator.next();
      next.then(onSettled, onSettled);
      while (!isSettled) {
        await notifier.wait(undefined, 1000 * seconds);
        if (!isSettled) yield undefined;
      }
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    // `return` alone would queue behind a `next` that is waiting for the scope.
    onExit.abort();
    await iterator.return?.();
  }
}
