/** Runs kernels over the arena on all cores, and returns when they are done. */

import { hostProcess } from "../../internal/host.ts";
import { type Kernels, PAGE_BYTES } from "../instance.ts";
import { type Arena, theArena } from "../memory/arena.ts";
import {
  AREA_BYTES,
  ARGUMENTS,
  COUNT,
  COUNTER_BYTES,
  DONE,
  FAILED,
  KERNEL,
  PAGES,
  POSTED,
  RESULT,
  ROW_LENGTH,
  ROWS,
  TAKEN,
  WORKER_SOURCE,
} from "./protocol.ts";

/** A call of a kernel. The address of the thread's own work area is added as a last argument. */
export type Task = readonly [kernel: keyof Kernels, ...args: number[]];

/** The kernels are bound by the memory's speed well before this many. */
const MOST_THREADS = 16;
/** Workers start once jobs have read this many bytes in all, since starting takes a while. */
const WORTH_STARTING = 60 * 2 ** 20;
/** The last task of another thread is nearly done, so it is watched for a while before sleeping. */
const SPINS = 20_000;

function coreCount(): number {
  const { navigator } = globalThis as { navigator?: { hardwareConcurrency?: number } };
  return navigator?.hardwareConcurrency ??
    hostProcess().getBuiltinModule?.("node:os").availableParallelism() ?? 1;
}

class Pool {
  readonly #arena: Arena;
  readonly #names: string[];
  readonly #counters: Int32Array;
  readonly #rows: Float64Array;
  /** Each thread's work area. The first is the caller's. */
  readonly #areas: number[];
  #bytes = 0;
  #started = false;
  /** How many tasks other threads have done. */
  helped = 0;

  constructor(arena: Arena, at: number, threads: number) {
    this.#arena = arena;
    this.#names = Object.keys(arena.kernels);
    this.#counters = new Int32Array(arena.buffer, at, COUNTER_BYTES / 4).fill(0);
    this.#rows = new Float64Array(arena.buffer, at + COUNTER_BYTES, ROWS * ROW_LENGTH);
    const first = this.#rows.byteOffset + this.#rows.byteLength;
    this.#areas = Array.from({ length: threads }, (_, n) => first + n * AREA_BYTES);
  }

  run(tasks: readonly Task[], bytes: number, alone: boolean): number[] {
    this.#bytes += alone || tasks.length < 2 ? 0 : bytes;
    if (!this.#started && this.#bytes >= WORTH_STARTING) this.#start();
    if (alone || !this.#started || tasks.length < 2) return tasks.map((task) => this.#call(task));
    const results = [];
    for (let first = 0; first < tasks.length; first += ROWS) {
      results.push(...this.#share(tasks.slice(first, first + ROWS)));
    }
    return results;
  }

  #call([name, ...args]: Task): number {
    const kernel = this.#arena.kernels[name] as unknown as (...args: number[]) => number;
    return kernel(...args, this.#areas[0]);
  }

  #start(): void {
    this.#started = true;
    const { module, memory } = this.#arena;
    const areas = this.#areas.slice(1);
    if (areas.length === 0) return;
    // The user's own flags, such as a loader, have no business in these threads.
    const options = { eval: true, execArgv: [], env: {} };
    const at = this.#counters.byteOffset;
    const workerData = {
      source: WORKER_SOURCE,
      options,
      module,
      memory,
      names: this.#names,
      at,
      areas,
    };
    try {
      const { Worker } = hostProcess().getBuiltinModule("node:worker_threads");
      const worker = new Worker(WORKER_SOURCE, { ...options, workerData });
      worker.on("error", () => {});
      worker.unref();
    } catch {
      // The caller's thread does all the tasks.
    }
  }

  #share(tasks: readonly Task[]): number[] {
    const counters = this.#counters;
    const rows = this.#rows;
    const first = counters[POSTED];
    const end = first + tasks.length | 0;
    const rowOf = (ticket: number) => (ticket & ROWS - 1) * ROW_LENGTH;
    tasks.forEach((task, n) => {
      const row = rowOf(first + n);
      rows[row + KERNEL] = this.#names.indexOf(task[0]);
      rows[row + COUNT] = task.length - 1;
      for (let i = 1; i < task.length; i++) rows[row + ARGUMENTS + i - 1] = task[i] as number;
    });
    Atomics.store(counters, PAGES, this.#arena.buffer.byteLength / PAGE_BYTES);
    Atomics.store(counters, POSTED, end);
    Atomics.notify(counters, POSTED);
    this.helped += tasks.length;
    for (let ticket; (ticket = Atomics.load(counters, TAKEN)) !== end;) {
      if (Atomics.compareExchange(counters, TAKEN, ticket, ticket + 1) !== ticket) continue;
      try {
        rows[rowOf(ticket) + RESULT] = this.#call(tasks[ticket - first | 0]);
      } catch {
        Atomics.store(counters, FAILED, 1);
      }
      Atomics.add(counters, DONE, 1);
      this.helped--;
    }
    for (let spins = 0, done; (done = Atomics.load(counters, DONE)) !== end; spins++) {
      if (spins > SPINS) Atomics.wait(counters, DONE, done);
    }
    if (Atomics.exchange(counters, FAILED, 0)) throw new Error(`The kernel ${tasks[0][0]} failed.`);
    return tasks.map((_, n) => rows[rowOf(first + n) + RESULT]);
  }
}

let pool: Pool | undefined;
let alone = false;

/** Whether tasks can run: there is an arena, with room for the threads' own memory. */
export function canRunTasks(): boolean {
  const arena = theArena();
  if (pool || !arena) return pool !== undefined;
  const threads = Math.min(MOST_THREADS, coreCount());
  const block = arena.reserve(COUNTER_BYTES + 8 * ROWS * ROW_LENGTH + threads * AREA_BYTES);
  pool = block && new Pool(arena, block.at, threads);
  return pool !== undefined;
}

/**
 * Runs tasks that do not depend on each other, and gives what each returned. `bytes` is about how
 * much they read. How a job is cut into tasks never depends on the threads, so neither do its results.
 */
export function runTasks(tasks: readonly Task[], bytes: number): number[] {
  return pool!.run(tasks, bytes, alone);
}

/** For tests and benchmarks: keeps tasks on the caller's thread, or shares them again. */
export function useOneThread(on: boolean): void {
  alone = on;
}

/** For tests: how many tasks other threads have done so far. */
export function tasksDoneByWorkers(): number {
  return pool?.helped ?? 0;
}
