/** Counts the changes to what is shown, and lets requests wait for the next. */
export class Revisions {
  current = 0;
  readonly #waiting = new Set<() => void>();

  advance(): void {
    this.current++;
    for (const done of this.#waiting) done();
  }

  /** Resolves at the next change, or after `milliseconds`. */
  next(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(timer);
        this.#waiting.delete(done);
        resolve();
      };
      const timer = setTimeout(done, milliseconds);
      this.#waiting.add(done);
    });
  }
}
