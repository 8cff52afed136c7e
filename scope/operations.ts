/** Gives the scope to one acquisition at a time, and ends each on abort or close. */

import { checkOptionalSignal, requirePositive } from "../internal/check.ts";
import { hasCode, PicoError } from "../internal/errors.ts";
import { Queue } from "../internal/queue.ts";
import { Deadline } from "./deadline.ts";
import { closed, type Unit } from "./unit.ts";
import { Alarm } from "./waiting.ts";

/** What ends an acquisition early, as its settings give it. */
export interface Limits {
  readonly signal?: AbortSignal;
  readonly timeout?: number;
  /** What was taken before the abort is still handed over. */
  readonly keepOnAbort?: boolean;
}

/** An acquisition's time with the scope. The signal also tells of its deadline, and of closing. */
export interface Turn {
  readonly signal: AbortSignal;
  readonly deadline: Deadline;
}

/** The work of an acquisition, to be done once it has the scope. */
export type Work<T> = (turn: Turn) => Promise<T>;

/** The work of an acquisition that gives many results. */
export type Producer<T> = (pipe: Pipe<T>, turn: Turn) => Promise<void>;

/** Carries items from an acquisition to its consumer, which may be slower. */
export class Pipe<T> {
  readonly #items: { item: T; weight: number }[] = [];
  #weight = 0;
  readonly filled: Alarm = new Alarm();
  readonly #drained = new Alarm();

  get empty(): boolean {
    return this.#items.length === 0;
  }

  push(item: T, weight = 1): void {
    this.#items.push({ item, weight });
    this.#weight += weight;
    this.filled.ring();
  }

  shift(): T {
    const { item, weight } = this.#items.shift()!;
    this.#weight -= weight;
    this.#drained.ring();
    return item;
  }

  /** Whether `limit` or more is queued. */
  holds(limit: number): boolean {
    return this.#weight >= limit;
  }

  /** Waits until less than `limit` is queued. It holds no timer, so a script can still end. */
  async room(limit: number, signal: AbortSignal): Promise<void> {
    while (this.holds(limit)) await this.#drained.wait(signal);
  }
}

/** The acquisitions of one scope. */
export class Operations {
  readonly #unit: Unit;
  readonly #turns = new Queue();
  readonly #active = new Set<AbortController>();
  #iterating: { what: string } | undefined;
  #closing: Promise<void> | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  /** Throws once `close` has been called. */
  checkOpen(): void {
    if (this.#closing) throw closed();
  }

  /** Runs `work` in its turn. Whatever happens, the scope is stopped and holds no buffer after. */
  async run<T>(
    { signal, timeout = Infinity }: Limits,
    work: Work<T>,
    controller: AbortController = new AbortController(),
  ): Promise<T> {
    this.#checkFree(signal);
    const seconds = timeout === Infinity ? timeout : requirePositive("timeout", timeout);
    const deadline = new Deadline(seconds, (error) => controller.abort(error));
    deadline.start();
    const abort = () => controller.abort(signal!.reason);
    signal?.addEventListener("abort", abort);
    this.#active.add(controller);
    try {
      return await new Promise<T>((resolve, reject) => {
        // A call that is still waiting for its turn has nothing to clean up.
        const leave = () => reject(controller.signal.reason);
        controller.signal.addEventListener("abort", leave);
        this.#turns.run(async () => {
          controller.signal.removeEventListener("abort", leave);
          controller.signal.throwIfAborted();
          deadline.awaited = () => "the scope to be set up. Use a longer timeout.";
          try {
            await this.#unit.settle();
            return await work({ signal: controller.signal, deadline });
          } finally {
            // Data in hand, or the first error, matters more; the next run settles again.
            await this.#unit.settle().catch(() => {});
          }
        }).then(resolve, reject);
      });
    } finally {
      deadline.stop();
      signal?.removeEventListener("abort", abort);
      this.#active.delete(controller);
    }
  }

  /**
   * Runs `produce` in its turn, independently of the consumer, and yields what it pushes. After a
   * failure the items that are already queued come first.
   */
  async *iterate<T>(
    what: string,
    limits: Limits,
    produce: Producer<T>,
  ): AsyncGenerator<T, void, undefined> {
    const { signal, keepOnAbort } = limits;
    this.#checkFree(signal);
    const pipe = new Pipe<T>();
    const controller = new AbortController();
    let end: { error?: unknown } | undefined;
    const done = this.run(limits, (turn) => produce(pipe, turn), controller)
      .then(() => end = {}, (error) => (release(), end = { error }))
      .finally(() => pipe.filled.ring());
    const claim = this.#iterating = { what };
    // Until the loop is left, even if all has arrived, so that BUSY does not depend on timing.
    const release = () => void (this.#iterating === claim && (this.#iterating = undefined));
    try {
      while (true) {
        if (!keepOnAbort) signal?.throwIfAborted();
        // What was taken before a timeout is still handed over.
        const hands = hasCode(controller.signal.reason, "TIMEOUT") || signal?.aborted;
        if (!hands) controller.signal.throwIfAborted();
        if (!pipe.empty) yield pipe.shift();
        else if (!end) await pipe.filled.wait();
        else if ("error" in end) throw end.error;
        else return;
      }
    } finally {
      controller.abort();
      await done;
      release();
    }
  }

  /** Ends every acquisition with CLOSED, waits for them, and closes the unit. */
  close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = this.#turns.run(() => this.#unit.close());
      for (const controller of this.#active) controller.abort(closed());
    }
    return this.#closing;
  }

  #checkFree(signal: AbortSignal | undefined): void {
    checkOptionalSignal(signal);
    this.checkOpen();
    signal?.throwIfAborted();
    // Waiting instead would deadlock a call that is made inside the loop.
    if (this.#iterating) {
      throw new PicoError(
        "BUSY",
        `The scope is in ${this.#iterating.what}. Leave that loop first.`,
      );
    }
  }
}
