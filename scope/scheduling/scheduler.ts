/** Runs the acquisitions of one scope one at a time, and ends them on abort, timeout or close. */

import { checkOptionalSignal, requirePositive } from "../../internal/check.ts";
import { createError, hasCode } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { Queue } from "../../internal/queue.ts";
import type { Device } from "../device/device.ts";
import { closedError } from "../device/errors.ts";
import { Deadline, type WaitDescription } from "./deadline.ts";
import { ResultQueue } from "./result_queue.ts";

/** The settings that end an acquisition early. */
export interface Cancellation {
  readonly signal?: AbortSignal;
  readonly timeout?: number;
  /** Whether results that were complete before an abort are still delivered. */
  readonly keepOnAbort?: boolean;
}

/** What an acquisition gets once it has exclusive use of the scope. */
export interface TaskContext {
  /** Aborted by the user's signal, by the deadline, and by closing the scope. */
  readonly signal: AbortSignal;
  readonly deadline: Deadline;
}

/** An acquisition with one result. */
export type Task<T> = (context: TaskContext) => Promise<T>;

/** An acquisition that pushes many results. */
export type Producer<T> = (results: ResultQueue<T>, context: TaskContext) => Promise<void>;

const CONFIGURATION: WaitDescription = {
  event: "the scope to be set up.",
  remedy: msg`Use a longer ${setting("timeout")}.`,
};

/** The acquisitions of one scope. */
export class Scheduler {
  readonly #device: Device;
  readonly #queue = new Queue();
  /** One for each acquisition that is running or queued. */
  readonly #controllers = new Set<AbortController>();
  /** The series or stream whose loop has not been left yet. */
  #activeLoop: { readonly name: string } | undefined;
  #closing: Promise<void> | undefined;

  constructor(device: Device) {
    this.#device = device;
  }

  /** Throws `CLOSED` once `close` has been called. */
  checkOpen(): void {
    if (this.#closing) throw closedError();
  }

  /** Runs `task` after all earlier ones. However it ends, the scope is idle afterwards. */
  async run<T>(
    { signal, timeout = Infinity }: Cancellation,
    task: Task<T>,
    controller: AbortController = new AbortController(),
  ): Promise<T> {
    this.#checkAvailable(signal);
    if (timeout !== Infinity) requirePositive("timeout", timeout);
    const deadline = new Deadline(timeout, (error) => controller.abort(error));
    deadline.restart();
    const forwardAbort = () => controller.abort(signal!.reason);
    signal?.addEventListener("abort", forwardAbort);
    this.#controllers.add(controller);
    try {
      return await this.#enqueue(task, { signal: controller.signal, deadline });
    } finally {
      deadline.stop();
      signal?.removeEventListener("abort", forwardAbort);
      this.#controllers.delete(controller);
    }
  }

  /**
   * Runs `produce` independently of the consumer, and yields what it pushes. After a failure, the
   * results that are already queued are yielded first.
   *
   * @param name The acquisition in words, such as "a stream", for the `BUSY` error.
   */
  async *iterate<T>(
    name: string,
    cancellation: Cancellation,
    produce: Producer<T>,
  ): AsyncGenerator<T, void, undefined> {
    const { signal, keepOnAbort } = cancellation;
    this.#checkAvailable(signal);
    const results = new ResultQueue<T>();
    const controller = new AbortController();
    const loop = { name };
    const releaseScope = () => {
      if (this.#activeLoop === loop) this.#activeLoop = undefined;
    };
    let outcome: { error?: unknown } | undefined;
    const onSuccess = () => {
      outcome = {};
    };
    const onFailure = (error: unknown) => {
      releaseScope();
      outcome = { error };
    };
    const producing = this.run(cancellation, (context) => produce(results, context), controller)
      .then(onSuccess, onFailure)
      .finally(() => results.pushed.notify());
    // The scope stays busy after the last result is queued, so that BUSY does not depend on timing.
    this.#activeLoop = loop;
    try {
      while (true) {
        if (!keepOnAbort) signal?.throwIfAborted();
        const drainsQueue = hasCode(controller.signal.reason, "TIMEOUT") || signal?.aborted;
        if (!drainsQueue) controller.signal.throwIfAborted();
        if (!results.isEmpty) yield results.shift();
        else if (!outcome) await results.pushed.wait();
        else if ("error" in outcome) throw outcome.error;
        else return;
      }
    } finally {
      controller.abort();
      await producing;
      releaseScope();
    }
  }

  /** Aborts every acquisition with `CLOSED`, waits for them, and closes the device. */
  close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = this.#queue.run(() => this.#device.close());
      for (const controller of this.#controllers) controller.abort(closedError());
    }
    return this.#closing;
  }

  #enqueue<T>(task: Task<T>, context: TaskContext): Promise<T> {
    const { signal, deadline } = context;
    return new Promise<T>((resolve, reject) => {
      // A task that is still queued has nothing to clean up, so it rejects at once.
      const rejectWhileQueued = () => reject(signal.reason);
      signal.addEventListener("abort", rejectWhileQueued);
      this.#queue.run(async () => {
        signal.removeEventListener("abort", rejectWhileQueued);
        signal.throwIfAborted();
        deadline.describeWait = () => CONFIGURATION;
        try {
          await this.#device.makeIdle();
          return await task(context);
        } finally {
          // The task's result or error matters more. The next task retries the clean-up.
          await this.#device.makeIdle().catch(() => {});
        }
      }).then(resolve, reject);
    });
  }

  #checkAvailable(signal: AbortSignal | undefined): void {
    checkOptionalSignal(signal);
    this.checkOpen();
    signal?.throwIfAborted();
    // Queueing instead would deadlock a call that is made inside the loop.
    if (this.#activeLoop) {
      throw createError("BUSY", `The scope is in ${this.#activeLoop.name}.`, {
        remedy: "Leave that loop first.",
      });
    }
  }
}
