/**
 * The thread pool, which runs a list of kernel calls on all cores and returns when they are done.
 *
 * The caller blocks, so it receives no event when a worker dies, and cannot distinguish a dead
 * worker from a suspended one. After a time without progress it assumes the worst of both: that the
 * task will never finish, and that the worker may yet resume and write. It quarantines the memory
 * that the task could reach, and reports the failure. After any failure the pool uses no workers.
 */

import { hostProcess } from "../../internal/host.ts";
import { type Address, type Kernels, PAGE_BYTES } from "../kernels.ts";
import { type Arena, getArena } from "../memory/arena.ts";
import { placeRegions, sumRegions } from "../memory/layout.ts";
import {
  Counter,
  COUNTERS_LENGTH,
  Field,
  ROW_COUNT,
  ROW_LENGTH,
  SCRATCH_BYTES,
  WORKER_SOURCE,
} from "./protocol.ts";
import { countAffordableWorkers, startWorker, WORKER_OPTIONS } from "./worker.ts";

/** One call of a kernel. The address of the thread's scratch memory is appended to `args`. */
export interface KernelTask {
  readonly kernel: keyof Kernels;
  readonly args: readonly number[];
}

/**
 * Thrown by {@linkcode Pool.run} when a worker left a task incomplete. threads/job.ts handles it.
 */
export class WorkerFailure extends Error {}

/** Memory bandwidth limits the kernels well before this many threads. */
const MAX_THREADS = 16;
/** Starting workers takes time, so they start only once jobs have read this much in total. */
const MIN_BYTES_TO_START_WORKERS = 60 * 2 ** 20;
/** A worker's last task is usually almost done, so the caller polls this often before it sleeps. */
const MAX_SPINS = 20_000;
/**
 * A worker is abandoned after 10 s in which no task finished. The time is counted in short waits
 * instead of by a clock, so that a suspension of the whole process counts as a single wait.
 */
const WAIT_MS = 100;
const MAX_WAITS_WITHOUT_PROGRESS = 100;

function countCores(): number {
  const { navigator } = globalThis as { navigator?: { hardwareConcurrency?: number } };
  return navigator?.hardwareConcurrency ??
    hostProcess()?.getBuiltinModule?.("node:os").availableParallelism() ?? 1;
}

function getRowOffset(ticket: number): number {
  return (ticket & (ROW_COUNT - 1)) * ROW_LENGTH;
}

let isForcedSerial = false;

/** The calling thread's end of the task queue that protocol.ts describes. */
export class Pool {
  readonly arena: Arena;
  /** The number of tasks that workers have claimed. */
  workerTaskCount = 0;
  readonly #kernelNames: string[];
  readonly #counters: Int32Array;
  readonly #rows: Float64Array;
  /** The address of each thread's scratch memory. The first is the caller's. */
  readonly #scratchAddresses: Address[];
  #workers: "notStarted" | "running" | "unavailable" = "notStarted";
  #parallelizableBytes = 0;

  private constructor(
    arena: Arena,
    at: Record<"counters" | "rows" | "scratch", Address>,
    threads: number,
  ) {
    this.arena = arena;
    this.#kernelNames = Object.keys(arena.kernels);
    this.#counters = new Int32Array(arena.buffer, at.counters, COUNTERS_LENGTH).fill(0);
    this.#rows = new Float64Array(arena.buffer, at.rows, ROW_COUNT * ROW_LENGTH);
    this.#scratchAddresses = Array.from(
      { length: threads },
      (_, thread) => at.scratch + thread * SCRATCH_BYTES,
    );
  }

  /** Creates a pool, unless the arena has no room for the queue and the scratch memory. */
  static create(arena: Arena): Pool | undefined {
    const threads = Math.min(MAX_THREADS, countCores());
    const sizes = {
      counters: COUNTERS_LENGTH * Int32Array.BYTES_PER_ELEMENT,
      rows: ROW_COUNT * ROW_LENGTH * Float64Array.BYTES_PER_ELEMENT,
      scratch: threads * SCRATCH_BYTES,
    };
    const block = arena.allocator.reserve(sumRegions(sizes));
    return block && new Pool(arena, placeRegions(sizes, block.at), threads);
  }

  /**
   * Runs independent tasks, and returns the result of each. `workBytes` is roughly how much they
   * read, which decides when starting the workers pays.
   */
  run(tasks: readonly KernelTask[], workBytes: number): number[] {
    const canShare = tasks.length > 1 && !isForcedSerial;
    if (canShare && this.#workers === "notStarted") {
      this.#parallelizableBytes += workBytes;
      if (this.#parallelizableBytes >= MIN_BYTES_TO_START_WORKERS) this.#startWorkers();
    }
    if (!canShare || this.#workers !== "running") return tasks.map((task) => this.#runHere(task));
    const results = [];
    for (let first = 0; first < tasks.length; first += ROW_COUNT) {
      results.push(...this.#runShared(tasks.slice(first, first + ROW_COUNT)));
    }
    return results;
  }

  #runHere({ kernel, args }: KernelTask): number {
    const call = this.arena.kernels[kernel] as unknown as (...args: number[]) => number;
    return call(...args, this.#scratchAddresses[0]);
  }

  #startWorkers(): void {
    const scratchAddresses = this.#scratchAddresses.slice(1, 1 + countAffordableWorkers());
    const hasStarted = scratchAddresses.length > 0 && startWorker(WORKER_SOURCE, {
      source: WORKER_SOURCE,
      options: WORKER_OPTIONS,
      module: this.arena.module,
      memory: this.arena.memory,
      kernelNames: this.#kernelNames,
      countersAt: this.#counters.byteOffset,
      rowsAt: this.#rows.byteOffset,
      scratchAddresses,
    });
    this.#workers = hasStarted ? "running" : "unavailable";
  }

  /** Stops using the queue for good, so that a late worker finds its row as it was. */
  #stopWorkers(): void {
    this.#workers = "unavailable";
    Atomics.store(this.#counters, Counter.STOPPED, 1);
    Atomics.notify(this.#counters, Counter.POSTED);
  }

  /** Runs at most `ROW_COUNT` tasks through the queue. */
  #runShared(tasks: readonly KernelTask[]): number[] {
    const firstTicket = this.#counters[Counter.POSTED];
    const endTicket = (firstTicket + tasks.length) | 0;
    this.#post(tasks, firstTicket, endTicket);
    try {
      this.#runUnclaimed(tasks, firstTicket, endTicket);
      this.#waitUntilFinished(endTicket);
    } catch (error) {
      // Workers may still be running tasks of this job.
      this.#stopWorkers();
      this.arena.allocator.quarantineReservedBlocks();
      throw error;
    }
    if (Atomics.load(this.#counters, Counter.FAILED) !== 0) {
      this.#stopWorkers();
      throw new WorkerFailure("A worker thread failed");
    }
    return tasks.map((_, index) => this.#rows[getRowOffset(firstTicket + index) + Field.RESULT]);
  }

  #post(tasks: readonly KernelTask[], firstTicket: number, endTicket: number): void {
    for (const [index, { kernel, args }] of tasks.entries()) {
      const row = getRowOffset(firstTicket + index);
      this.#rows[row + Field.KERNEL] = this.#kernelNames.indexOf(kernel);
      this.#rows[row + Field.ARGUMENT_COUNT] = args.length;
      for (let i = 0; i < args.length; i++) this.#rows[row + Field.ARGUMENTS + i] = args[i];
    }
    Atomics.store(this.#counters, Counter.PAGES, this.arena.buffer.byteLength / PAGE_BYTES);
    Atomics.store(this.#counters, Counter.POSTED, endTicket);
    Atomics.notify(this.#counters, Counter.POSTED);
  }

  /** Claims and runs tasks on the calling thread until every task has been claimed. */
  #runUnclaimed(tasks: readonly KernelTask[], firstTicket: number, endTicket: number): void {
    const counters = this.#counters;
    let ownTaskCount = 0;
    while (true) {
      const ticket = Atomics.load(counters, Counter.CLAIMED);
      if (ticket === endTicket) break;
      const claimed = Atomics.compareExchange(counters, Counter.CLAIMED, ticket, ticket + 1);
      if (claimed !== ticket) continue;
      const task = tasks[(ticket - firstTicket) | 0];
      this.#rows[getRowOffset(ticket) + Field.RESULT] = this.#runHere(task);
      Atomics.add(counters, Counter.FINISHED, 1);
      ownTaskCount++;
    }
    this.workerTaskCount += tasks.length - ownTaskCount;
  }

  #waitUntilFinished(endTicket: number): void {
    for (let spins = 0; spins < MAX_SPINS; spins++) {
      if (Atomics.load(this.#counters, Counter.FINISHED) === endTicket) return;
    }
    let waitsWithoutProgress = 0;
    while (true) {
      const finished = Atomics.load(this.#counters, Counter.FINISHED);
      if (finished === endTicket) return;
      if (waitsWithoutProgress === MAX_WAITS_WITHOUT_PROGRESS) {
        throw new WorkerFailure("A worker thread stopped responding");
      }
      const outcome = Atomics.wait(this.#counters, Counter.FINISHED, finished, WAIT_MS);
      waitsWithoutProgress = outcome === "timed-out" ? waitsWithoutProgress + 1 : 0;
    }
  }
}

let pool: Pool | undefined;

/** Returns the pool, which is created on first use, or undefined if there is no arena for it. */
export function getPool(): Pool | undefined {
  const arena = getArena();
  if (arena) pool ??= Pool.create(arena);
  return pool;
}

/** For tests and benchmarks: keeps all tasks on the calling thread, or shares them again. */
export function useOneThread(isEnabled: boolean): void {
  isForcedSerial = isEnabled;
}

/** For tests: returns the number of tasks that workers have taken so far. */
export function countWorkerTasks(): number {
  return pool?.workerTaskCount ?? 0;
}
