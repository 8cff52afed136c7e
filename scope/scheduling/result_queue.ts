/** The queue between an acquisition and the loop that consumes its results. */

import { Notifier } from "../../internal/wait.ts";

/** A FIFO with back-pressure, for one producer and one consumer. */
export class ResultQueue<T> {
  /** Notified by each push. The consumer waits on it. */
  readonly pushed: Notifier = new Notifier();
  readonly #shifted = new Notifier();
  readonly #entries: { item: T; size: number }[] = [];
  #totalSize = 0;

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  /** Appends an item, which counts as `size` toward the producer's limit. */
  push(item: T, size = 1): void {
    this.#entries.push({ item, size });
    this.#totalSize += size;
    this.pushed.notify();
  }

  /** Removes and returns the oldest item. The queue must not be empty. */
  shift(): T {
    const { item, size } = this.#entries.shift()!;
    this.#totalSize -= size;
    this.#shifted.notify();
    return item;
  }

  /** Returns whether the total size is `limit` or more. */
  isFull(limit: number): boolean {
    return this.#totalSize >= limit;
  }

  /** Waits until the total size is below `limit`. It sets no timer, so a script can still exit. */
  async waitForSpace(limit: number, signal: AbortSignal): Promise<void> {
    while (this.isFull(limit)) await this.#shifted.wait(signal);
  }
}
