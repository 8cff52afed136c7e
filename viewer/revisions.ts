/** The counter on which the page's long polling waits. */

/** Counts the changes to anything that the page shows. */
export class RevisionCounter {
  current = 0;
  readonly #waiters = new Set<() => void>();

  /** Records a change, and wakes every waiter. */
  advance(): void {
    this.current++;
    for (const wake of this.#waiters) wake();
  }

  /** Resolves at the next change, or after `timeoutMs`. */
  waitForNext(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, timeoutMs);
      this.#waiters.add(wake);
    });
  }
}
