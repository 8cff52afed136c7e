/** Runs a program of the stack machine: in place and on all cores, where the samples are many. */

import { type Workspace, workspace } from "./instance.ts";
import { withRegions } from "./memory/arena.ts";
import { isResident, typeOf } from "./memory/resident.ts";
import { INSTRUCTION_LENGTH, LOAD_F32, LOAD_F64, LOAD_I16, PLACE_BYTES } from "./opcodes.ts";
import { canRunTasks, runTasks, type Task } from "./threads/pool.ts";
import type { Conversion } from "./volts.ts";

type Column = Int16Array | Float32Array | Float64Array;

/** Samples to work on. Only counts are converted. */
export interface Operand extends Conversion {
  readonly read: (start: number, end: number) => Column;
}

/** One step of a program: push some samples, or one of the other codes of opcodes.ts. */
export type Instruction =
  | { readonly load: Operand }
  | { readonly code: number; readonly operand?: number };

/** The memory to work in, and how the kernel is run there. */
interface Site {
  readonly buffer: ArrayBufferLike;
  /** The regions for the program, the results and each operand. */
  readonly at: readonly number[];
  readonly span: number;
  /** Whether the kernel reaches these samples where they are. */
  reaches(samples: Column): boolean;
  /** Works out `length` samples, and tells if any is NaN. */
  run(length: number, dst: number): boolean;
}

/** The samples at a time: few enough for the nearest caches, or enough for every core. */
const SHORT_SPAN = 2 ** 13, LONG_SPAN = 2 ** 20;
/** The samples of one task. Less than two tasks are not worth the arena. */
const TASK = 2 ** 16;

let kept: Workspace | undefined;

function loadCode(samples: Column): number {
  if (samples instanceof Int16Array) return LOAD_I16;
  return samples instanceof Float32Array ? LOAD_F32 : LOAD_F64;
}

class Job {
  readonly #program: readonly Instruction[];
  readonly #operands: readonly Operand[];
  readonly #out: Float64Array;

  constructor(program: readonly Instruction[], out: Float64Array) {
    this.#program = program;
    this.#operands = [...new Set(program.flatMap((step) => "load" in step ? [step.load] : []))];
    this.#out = out;
  }

  inArena(): { result: boolean } | undefined {
    const count = this.#program.length;
    return withRegions(this.#sizes(LONG_SPAN), (at, { buffer }) => {
      const run = (length: number, dst: number) => {
        const tasks: Task[] = [];
        for (let first = 0; first < length; first += TASK) {
          tasks.push(["evaluate", at[0], count, first, Math.min(TASK, length - first), dst]);
        }
        return runTasks(tasks, 8 * length * count).some(Boolean);
      };
      return this.#runAt({ buffer, at, span: LONG_SPAN, reaches: isResident, run });
    });
  }

  inWorkspace(): boolean {
    const count = this.#program.length;
    kept = workspace([...this.#sizes(SHORT_SPAN), count * PLACE_BYTES], kept);
    const { kernels, buffer, at } = kept;
    const stack = at[at.length - 1];
    const run = (length: number, dst: number) =>
      kernels.evaluate(at[0], count, 0, length, dst, stack) !== 0;
    return this.#runAt({ buffer, at, span: SHORT_SPAN, reaches: () => false, run });
  }

  #sizes(span: number): number[] {
    const programBytes = 8 * INSTRUCTION_LENGTH * this.#program.length;
    return [programBytes, 8 * span, ...this.#operands.map(() => 8 * span)];
  }

  #runAt(site: Site): boolean {
    const [, resultsAt] = site.at;
    let lost = false;
    for (let start = 0; start < this.#out.length; start += site.span) {
      const out = this.#out.subarray(start, start + site.span);
      this.#prepare(site, start, start + out.length);
      const inPlace = site.reaches(out);
      if (site.run(out.length, inPlace ? out.byteOffset : resultsAt)) lost = true;
      if (!inPlace) out.set(new Float64Array(site.buffer, resultsAt, out.length));
    }
    return lost;
  }

  /** Brings a span of each operand within the kernel's reach, and writes the program for them. */
  #prepare({ buffer, at, reaches }: Site, start: number, end: number): void {
    const [programAt, , ...regions] = at;
    const placed = this.#operands.map(({ read }, n) => {
      const samples = read(start, end);
      if (reaches(samples)) return samples;
      const copy = new (typeOf(samples))(buffer as ArrayBuffer, regions[n], samples.length);
      copy.set(samples);
      return copy;
    });
    const encoded = (step: Instruction) => {
      if (!("load" in step)) return [step.code, step.operand ?? 0];
      const { scale, offset, rail } = step.load;
      const samples = placed[this.#operands.indexOf(step.load)];
      return [loadCode(samples), samples.byteOffset, scale, offset, rail];
    };
    const program = new Float64Array(buffer, programAt, INSTRUCTION_LENGTH * this.#program.length);
    this.#program.forEach((step, n) => program.set(encoded(step), INSTRUCTION_LENGTH * n));
  }
}

/**
 * Fills `out`, which may be an operand, with a program's results. One that is not finite, or that
 * comes from a clipped or empty sample, is NaN. Tells if there is any such.
 */
export function evaluate(program: readonly Instruction[], out: Float64Array): boolean {
  const job = new Job(program, out);
  const shared = out.length >= 2 * TASK && canRunTasks() ? job.inArena() : undefined;
  return shared ? shared.result : job.inWorkspace();
}
