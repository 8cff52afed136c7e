/** Evaluates an expression, compiled for the stack machine of opcodes.ts, at every sample. */

import type { KernelSamples } from "./samples.ts";
import type { Address } from "./kernels.ts";
import { padRegion, type Workspace } from "./memory/layout.ts";
import { canProcessInPlace, getArrayType } from "./memory/resident.ts";
import { withWorkspace } from "./memory/workspace.ts";
import {
  CONSTANT,
  INSTRUCTION_LENGTH,
  LOAD_F32,
  LOAD_F64,
  LOAD_I16,
  POWER,
  STACK_ENTRY_BYTES,
} from "./opcodes.ts";
import { tryOverwritingJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";
import { SCRATCH_BYTES } from "./threads/protocol.ts";
import type { Conversion } from "./volts.ts";

/** An input of an expression. The conversion applies only if the samples are int16 counts. */
export interface Operand extends Conversion {
  readonly read: (start: number, end: number) => KernelSamples;
}

/** One instruction: either push an operand's samples, or another code of opcodes.ts. */
export type Instruction =
  | { readonly load: Operand }
  | { readonly code: number; readonly operand?: number };

/** Where and how the kernel runs: in a workspace on this thread, or in the arena on all cores. */
interface Executor {
  readonly workspace: Workspace<"program" | "results" | "operands">;
  readonly chunkSamples: number;
  /** Whether the kernel can address these samples without a copy. */
  canAddress(samples: KernelSamples): boolean;
  /** Evaluates `length` samples into `dst`, and returns whether any result is NaN. */
  run(length: number, dst: Address): boolean;
}

const DOUBLE_BYTES = 8;
/** On one thread, a chunk fits the nearest caches. */
const SERIAL_CHUNK_SAMPLES = 2 ** 13;
/** In the arena, a chunk has a task for every core. */
const PARALLEL_CHUNK_SAMPLES = 2 ** 20;
const TASK_SAMPLES = 2 ** 16;
const MIN_PARALLEL_SAMPLES = 2 * TASK_SAMPLES;

function chooseLoadOpcode(samples: KernelSamples): number {
  if (samples instanceof Int16Array) return LOAD_I16;
  return samples instanceof Float32Array ? LOAD_F32 : LOAD_F64;
}

/** Returns the bytes that a program's stack occupies at its deepest. */
function measureStack(program: readonly Instruction[]): number {
  let depth = 0;
  let maxDepth = 0;
  for (const instruction of program) {
    if ("load" in instruction || instruction.code === CONSTANT) depth++;
    else if (instruction.code <= POWER) depth--;
    maxDepth = Math.max(maxDepth, depth);
  }
  return maxDepth * STACK_ENTRY_BYTES;
}

/** One evaluation of a program into an array. */
class ProgramEvaluator {
  readonly #program: readonly Instruction[];
  /** The distinct operands. Each has a region for its copy of a chunk. */
  readonly #operands: readonly Operand[];
  readonly #stackBytes: number;
  readonly #out: Float64Array;

  constructor(program: readonly Instruction[], out: Float64Array) {
    const loads = program.filter((instruction) => "load" in instruction);
    this.#program = program;
    this.#operands = [...new Set(loads.map((instruction) => instruction.load))];
    this.#stackBytes = measureStack(program);
    this.#out = out;
  }

  tryRunInParallel(): boolean | undefined {
    // A task's stack is its thread's scratch memory.
    if (this.#out.length < MIN_PARALLEL_SAMPLES || this.#stackBytes > SCRATCH_BYTES) {
      return undefined;
    }
    const count = this.#program.length;
    return tryOverwritingJob(this.#getSizes(PARALLEL_CHUNK_SAMPLES), (job) =>
      this.#runChunks({
        workspace: job,
        chunkSamples: PARALLEL_CHUNK_SAMPLES,
        canAddress: canProcessInPlace,
        run(length, dst) {
          const tasks: KernelTask[] = [];
          for (let first = 0; first < length; first += TASK_SAMPLES) {
            const samples = Math.min(TASK_SAMPLES, length - first);
            tasks.push({ kernel: "evaluate", args: [job.at.program, count, first, samples, dst] });
          }
          return job.runTasks(tasks, length * count * DOUBLE_BYTES).some(Boolean);
        },
      }));
  }

  runSerially(): boolean {
    const count = this.#program.length;
    const sizes = { ...this.#getSizes(SERIAL_CHUNK_SAMPLES), stack: this.#stackBytes };
    return withWorkspace(sizes, (workspace) => {
      const { kernels, at } = workspace;
      return this.#runChunks({
        workspace,
        chunkSamples: SERIAL_CHUNK_SAMPLES,
        canAddress: () => false,
        run: (length, dst) => kernels.evaluate(at.program, count, 0, length, dst, at.stack) !== 0,
      });
    });
  }

  #getSizes(chunkSamples: number) {
    return {
      program: this.#program.length * INSTRUCTION_LENGTH * DOUBLE_BYTES,
      results: chunkSamples * DOUBLE_BYTES,
      operands: this.#operands.length * padRegion(chunkSamples * DOUBLE_BYTES),
    };
  }

  #runChunks(executor: Executor): boolean {
    const { buffer, at } = executor.workspace;
    let hasNaN = false;
    for (let start = 0; start < this.#out.length; start += executor.chunkSamples) {
      const chunk = this.#out.subarray(start, start + executor.chunkSamples);
      const inputs = this.#readOperands(executor, start, start + chunk.length);
      this.#writeProgram(executor, inputs);
      const isInPlace = executor.canAddress(chunk);
      const chunkHasNaN = executor.run(chunk.length, isInPlace ? chunk.byteOffset : at.results);
      hasNaN ||= chunkHasNaN;
      if (!isInPlace) chunk.set(new Float64Array(buffer, at.results, chunk.length));
    }
    return hasNaN;
  }

  /** Reads a chunk of each operand, and copies those that the kernel cannot address. */
  #readOperands(executor: Executor, start: number, end: number): Map<Operand, KernelSamples> {
    const { buffer, at } = executor.workspace;
    const stride = padRegion(executor.chunkSamples * DOUBLE_BYTES);
    const inputs = new Map<Operand, KernelSamples>();
    for (const [index, operand] of this.#operands.entries()) {
      let samples = operand.read(start, end);
      if (!executor.canAddress(samples)) {
        const copy = new (getArrayType(samples))(
          buffer,
          at.operands + index * stride,
          samples.length,
        );
        copy.set(samples);
        samples = copy;
      }
      inputs.set(operand, samples);
    }
    return inputs;
  }

  /** Encodes the program. Its loads contain the addresses of the present chunk's inputs. */
  #writeProgram({ workspace }: Executor, inputs: ReadonlyMap<Operand, KernelSamples>): void {
    const length = this.#program.length * INSTRUCTION_LENGTH;
    const encoded = new Float64Array(workspace.buffer, workspace.at.program, length);
    for (const [index, instruction] of this.#program.entries()) {
      const position = index * INSTRUCTION_LENGTH;
      if ("load" in instruction) {
        const { scale, offset, rail } = instruction.load;
        const samples = inputs.get(instruction.load)!;
        encoded.set([chooseLoadOpcode(samples), samples.byteOffset, scale, offset, rail], position);
      } else {
        encoded.set([instruction.code, instruction.operand ?? 0], position);
      }
    }
  }
}

/**
 * Fills `out`, which may be one of the operands, with the program's results. A result that is not
 * finite, or that depends on an over-range or missing sample, is NaN. Returns whether any is.
 */
export function evaluate(program: readonly Instruction[], out: Float64Array): boolean {
  const evaluation = new ProgramEvaluator(program, out);
  return evaluation.tryRunInParallel() ?? evaluation.runSerially();
}
