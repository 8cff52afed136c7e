/**
 * Finds the edges of an analog signal with a hysteresis comparator. Measurements and decoders both
 * use it. The scan keeps its state between calls, so its result does not depend on how the samples
 * are divided into arrays.
 */

import { ARRAY_TYPES, type ElementType, getElementType, type Samples } from "./samples.ts";
import type { Address } from "./kernels.ts";
import { canProcessInPlace } from "./memory/resident.ts";
import { withWorkspace } from "./memory/workspace.ts";
import { tryJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";

/** An edge goes from `low` or below to `high` or above, or back. `low < middle < high`. */
export interface HysteresisBand {
  readonly low: number;
  readonly middle: number;
  readonly high: number;
}

/** The kind of a falling edge, and the side below the band. */
export const FALLING = 0;
/** The kind of a rising edge, and the side above the band. */
export const RISING = 1;
/** The kind of an entry that marks a NaN sample, after which the side is unknown. */
export const BREAK = 2;

/** Edges in time order. Positions and durations are in samples, and are interpolated. */
export interface EdgeBatch {
  /** `FALLING`, `RISING` or `BREAK`. */
  readonly kinds: Uint8Array;
  /**
   * Where each edge crosses the middle. Several crossings become one with equal time on each side.
   */
  readonly middles: Float64Array;
  /** Where an ideal step with the same area within the band would be. Noise moves this less. */
  readonly centres: Float64Array;
  /** The time that each edge spends within the band. */
  readonly transits: Float64Array;
}

/** Receives edges. The arrays are views of memory that is lent until it returns. */
type EdgeConsumer = (edges: EdgeBatch) => void;

const KERNELS = { I16: "scanEdgesI16", F32: "scanEdgesF32", F64: "scanEdgesF64" } as const;
const DOUBLE_BYTES = 8;

/** The indices of the doubles in the kernel's state. It begins with the band's three levels. */
const State = { SIDE: 3, TRANSITION_START: 4, FIRST_OUTSIDE_BAND: 8 } as const;
const STATE_LENGTH = 16;
const STATE_BYTES = STATE_LENGTH * DOUBLE_BYTES;
const UNKNOWN = -1;
/** An edge is three doubles and a byte, each in its own list. */
const EDGE_BYTES = 3 * DOUBLE_BYTES + 1;

/** The samples that are copied at a time. They and their edges, at most one each, fit the cache. */
const CHUNK_SAMPLES = 2 ** 14;
const WORKSPACE_SIZES = {
  input: (CHUNK_SAMPLES + 1) * DOUBLE_BYTES,
  state: STATE_BYTES,
  lists: CHUNK_SAMPLES * EDGE_BYTES,
};

/**
 * The resident samples of one task. If they have too many edges, they are scanned again as copies.
 */
const TASK_SAMPLES = 2 ** 18;
const MAX_TASK_EDGES = TASK_SAMPLES / 4;
const TASK_BYTES = STATE_BYTES + MAX_TASK_EDGES * EDGE_BYTES;
/** A job has at most 16 tasks, which bounds the memory for their edges. */
const JOB_SAMPLES = 16 * TASK_SAMPLES;

/** Returns views of the first `count` edges in the kernel's lists. */
function viewEdges(
  buffer: ArrayBuffer,
  lists: Address,
  capacity: number,
  count: number,
): EdgeBatch {
  const listBytes = capacity * DOUBLE_BYTES;
  return {
    kinds: new Uint8Array(buffer, lists + 3 * listBytes, count),
    middles: new Float64Array(buffer, lists, count),
    centres: new Float64Array(buffer, lists + listBytes, count),
    transits: new Float64Array(buffer, lists + 2 * listBytes, count),
  };
}

/** Scans one signal for the edges that cross a band. */
export class EdgeScanner {
  readonly #state = new Float64Array(STATE_LENGTH);
  /** The last sample so far. The kernel needs it again, to interpolate up to the next one. */
  #lastSample: number | undefined;

  constructor({ low, middle, high }: HysteresisBand) {
    this.#state.set([low, middle, high, UNKNOWN]);
  }

  /** The side of the band that the signal was last on, once that is known. */
  get side(): number | undefined {
    const side = this.#state[State.SIDE];
    return side === UNKNOWN ? undefined : side;
  }

  /** Every edge before this position has been reported. */
  get reportedUntil(): number {
    return this.#state[State.TRANSITION_START];
  }

  /** Forgets the samples so far. If `side` is given, the signal starts on that side. */
  restart(side = UNKNOWN): void {
    this.#state.fill(0, State.SIDE);
    this.#state[State.SIDE] = side;
    this.#lastSample = undefined;
  }

  /**
   * Continues the scan with `samples`, of which the first has the position `origin`, and passes the
   * edges to `consume` in batches. An edge is reported once it reaches the far side of the band, so
   * its position may be before `origin`.
   */
  scan(samples: Samples, origin: number, consume: EdgeConsumer): void {
    const type = getElementType("samples", samples);
    if (samples.length <= CHUNK_SAMPLES || !canProcessInPlace(samples)) {
      return this.#scanCopies(samples, type, origin, consume);
    }
    for (let start = 0; start < samples.length; start += JOB_SAMPLES) {
      const part = samples.subarray(start, start + JOB_SAMPLES);
      const isDone = this.#tryScanInPlace(part, type, origin + start, consume);
      if (!isDone) this.#scanCopies(part, type, origin + start, consume);
    }
  }

  /**
   * Scans segments in parallel. A task cannot know its starting side, so it begins at its first
   * sample outside the band. The samples up to that one are scanned afterwards, in order.
   */
  #tryScanInPlace(samples: Samples, type: ElementType, origin: number, consume: EdgeConsumer) {
    const taskCount = Math.ceil(samples.length / TASK_SAMPLES);
    return tryJob({ tasks: taskCount * TASK_BYTES }, ({ buffer, at, runTasks }) => {
      const segments = Array.from({ length: taskCount }, (_, index) => {
        const start = index * TASK_SAMPLES;
        const state = new Float64Array(buffer, at.tasks + index * TASK_BYTES, STATE_LENGTH).fill(0);
        state.set(this.#state.subarray(0, State.SIDE));
        state[State.SIDE] = UNKNOWN;
        state[State.FIRST_OUTSIDE_BAND] = UNKNOWN;
        const input = samples.subarray(start, start + TASK_SAMPLES);
        return { input, position: origin + start, state, lists: state.byteOffset + STATE_BYTES };
      });
      const tasks = segments.map(({ input, position, state, lists }): KernelTask => ({
        kernel: KERNELS[type],
        args: [input.byteOffset, input.length, position, state.byteOffset, lists, MAX_TASK_EDGES],
      }));
      const edgeCounts = runTasks(tasks, samples.byteLength);

      for (const [index, { input, position, state, lists }] of segments.entries()) {
        const count = edgeCounts[index];
        const firstOutside = state[State.FIRST_OUTSIDE_BAND];
        const hasOverflowed = count < 0;
        if (hasOverflowed || firstOutside === UNKNOWN) {
          this.#scanCopies(input, type, position, consume);
          continue;
        }
        this.#scanCopies(input.subarray(0, firstOutside + 1), type, position, consume);
        if (count > 0) consume(viewEdges(buffer, lists, MAX_TASK_EDGES, count));
        this.#state.set(state);
        this.#lastSample = input[input.length - 1];
      }
      return true;
    });
  }

  #scanCopies(samples: Samples, type: ElementType, origin: number, consume: EdgeConsumer): void {
    withWorkspace(WORKSPACE_SIZES, ({ kernels, buffer, at }) => {
      const kernel = kernels[KERNELS[type]];
      const sampleBytes = ARRAY_TYPES[type].BYTES_PER_ELEMENT;
      const input = new ARRAY_TYPES[type](buffer, at.input, WORKSPACE_SIZES.input / sampleBytes);
      const state = new Float64Array(buffer, at.state, STATE_LENGTH);
      if (this.#lastSample === undefined) this.#state[State.TRANSITION_START] = origin;
      state.set(this.#state);
      for (let start = 0; start < samples.length; start += CHUNK_SAMPLES - 1) {
        const chunk = samples.subarray(start, start + CHUNK_SAMPLES - 1);
        // A copy from shared memory is quick only if both addresses are equal modulo 8.
        const chunkIndex = Math.floor((DOUBLE_BYTES + chunk.byteOffset % 8) / sampleBytes);
        const overlap = this.#lastSample === undefined ? 0 : 1;
        input[chunkIndex - 1] = this.#lastSample ?? 0;
        input.set(chunk, chunkIndex);
        const src = at.input + (chunkIndex - overlap) * sampleBytes;
        const position = origin + start - overlap;
        const length = chunk.length + overlap;
        const count = kernel(src, length, position, at.state, at.lists, CHUNK_SAMPLES);
        this.#lastSample = chunk[chunk.length - 1];
        if (count > 0) consume(viewEdges(buffer, at.lists, CHUNK_SAMPLES, count));
      }
      this.#state.set(state);
    });
  }
}
