/** Mutual exclusion for asynchronous tasks. */

/** Runs tasks one at a time, in the order in which they were given. */
export class Queue {
  #tail: Promise<unknown> = Promise.resolve();

  /** Runs `task` once all earlier tasks have settled, and returns its result. */
  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.#tail.then(task);
    this.#tail = result.then(() => {}, () => {});
    return result;
  }
}
