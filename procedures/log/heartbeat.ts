/** Tells when a stream has gone quiet, as it does while its scope is unplugged. */

/** The items of the stream that `open` starts, and `undefined` after each `seconds` without one. */
export async function* withSilences<T>(
  open: (signal: AbortSignal) => AsyncIterable<T>,
  seconds: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<T | undefined, void> {
  const leaving = new AbortController();
  const both = signal ? AbortSignal.any([signal, leaving.signal]) : leaving.signal;
  const iterator = open(both)[Symbol.asyncIterator]();
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    while (true) {
      let wake = () => {};
      let isSettled = false;
      const settle = () => {
        isSettled = true;
        wake();
      };
      const next = iterator.next();
      next.then(settle, settle);
      while (!isSettled) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          timer = setTimeout(resolve, 1000 * seconds);
        });
        clearTimeout(timer);
        if (!isSettled) yield undefined;
      }
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    // A stream that waits for its scope cannot be left in any other way.
    leaving.abort();
    await iterator.return?.();
  }
}
