/**
 * Jobs: operations that run in the arena, on all cores. A job is divided into tasks by its size
 * alone, so its result does not depend on the number of threads.
 */

import { createError } from "../../internal/errors.ts";
import { placeRegions, type RegionSizes, sumRegions, type Workspace } from "../memory/layout.ts";
import { getPool, type KernelTask, WorkerFailure } from "./pool.ts";

/** A job's temporary regions in the arena, which have arbitrary contents, and its task runner. */
export interface Job<Name extends string> extends Workspace<Name> {
  /**
   * Runs independent tasks, and returns their results. `workBytes` is roughly how much they read.
   */
  runTasks(tasks: readonly KernelTask[], workBytes: number): number[];
}

/** The body of a job. It returns a value, so that undefined can mean that the job did not run. */
type JobBody<Name extends string, T extends NonNullable<unknown>> = (job: Job<Name>) => T;

function runIfRoom<Name extends string, T extends NonNullable<unknown>>(
  sizes: RegionSizes<Name>,
  body: JobBody<Name, T>,
): T | undefined {
  const pool = getPool();
  const block = pool?.arena.allocator.reserve(sumRegions(sizes));
  if (!pool || !block) return undefined;
  const { kernels, buffer, allocator } = pool.arena;
  try {
    const at = placeRegions(sizes, block.at);
    return body({ kernels, buffer, at, runTasks: pool.run.bind(pool) });
  } finally {
    allocator.release(block);
  }
}

/**
 * Runs a job whose tasks write only to its regions, or to arrays that its body allocates. Returns
 * undefined if the arena has no room or a worker failed, and the caller then does the same work in
 * a workspace. The body must therefore have no outside effect before its last `runTasks` returns.
 */
export function tryJob<Name extends string, T extends NonNullable<unknown>>(
  sizes: RegionSizes<Name>,
  body: JobBody<Name, T>,
): T | undefined {
  try {
    return runIfRoom(sizes, body);
  } catch (error) {
    if (error instanceof WorkerFailure) return undefined;
    throw error;
  }
}

/**
 * Runs a job that overwrites one of the caller's arrays. Returns undefined if the arena has no
 * room. If a worker fails, the array is partly overwritten and the work cannot be repeated, so this
 * throws.
 */
export function tryOverwritingJob<Name extends string, T extends NonNullable<unknown>>(
  sizes: RegionSizes<Name>,
  body: JobBody<Name, T>,
): T | undefined {
  try {
    return runIfRoom(sizes, body);
  } catch (cause) {
    if (!(cause instanceof WorkerFailure)) throw cause;
    throw createError("WORKER_FAILED", `${cause.message} during the calculation.`, {
      remedy: "The input is unchanged. Repeat the calculation, which will then run on one thread.",
      cause,
    });
  }
}
