/** Finds the edges of analog samples, piece after piece. Measurements and decoders both use it. */

import { type Lane, laneOf, Region, type Samples, workspace } from "./instance.ts";
import { withBlock } from "./memory/arena.ts";
import { isResident } from "./memory/resident.ts";
import { runTasks, type Task } from "./threads/pool.ts";

/** An edge goes from `low` or below to `high` or above, or back. `low < middle < high`. */
export interface Band {
  readonly low: number;
  readonly middle: number;
  readonly high: number;
}

/** The kinds of entry: an edge to either side, or a NaN, after which the side is unknown. */
export const FALLING = 0, RISING = 1, BREAK = 2;

/** Edges in order. Positions count samples, and are interpolated. */
export interface Found {
  readonly kinds: Uint8Array;
  /** Where it crossed the middle. After several crossings, the time on each side is kept. */
  readonly middles: Float64Array;
  /** Where a sharp edge of the same area within the band would be, which noise moves less. */
  readonly centres: Float64Array;
  /** For how long it was within the band. */
  readonly transits: Float64Array;
}

/** The samples of one call. Their edges, one for each at most, stay in the cache with them. */
const PIECE = 2 ** 14;
/** Of resident samples: those of a task, the edges that it has room for, and the tasks of a round. */
const CHUNK = 2 ** 18, CHUNK_EDGES = CHUNK / 4, ROUND = 16;
/** The places in the kernel's state, whose first three are the band. */
const SIDE = 3, BEGAN = 4, ENTERED = 8, STATE_LENGTH = 16;
const UNKNOWN = -1;
/** Three doubles and a byte. */
const EDGE_BYTES = 25;
const TASK_BYTES = 8 * STATE_LENGTH + EDGE_BYTES * CHUNK_EDGES;

/** The first `count` edges of the kernel's lists. */
function foundAt(buffer: ArrayBufferLike, lists: number, capacity: number, count: number): Found {
  const list = (n: number) => new Float64Array(buffer, lists + 8 * n * capacity, count);
  const kinds = new Uint8Array(buffer, lists + 24 * capacity, count);
  return { kinds, middles: list(0), centres: list(1), transits: list(2) };
}

function makeWindow() {
  const inputBytes = 8 * (PIECE + 1);
  const { kernels, buffer, at } = workspace([inputBytes, 8 * STATE_LENGTH, EDGE_BYTES * PIECE]);
  const state = new Float64Array(buffer, at[1], STATE_LENGTH);
  return { kernels, buffer, input: new Region(buffer, at[0], inputBytes), state, lists: at[2] };
}

let copies: ReturnType<typeof makeWindow> | undefined;

/** One signal's scan. */
export class EdgeScanner {
  readonly #state = new Float64Array(STATE_LENGTH);
  /** The last sample so far, with which the next piece begins. */
  #last: number | undefined;

  constructor({ low, middle, high }: Band) {
    this.#state.set([low, middle, high, UNKNOWN]);
  }

  /** The side that the signal was last on, once that is known. */
  get side(): number | undefined {
    return this.#state[SIDE] === UNKNOWN ? undefined : this.#state[SIDE];
  }

  /** The position after which every edge that is yet to be told lies. */
  get settled(): number {
    return this.#state[BEGAN];
  }

  /** Forgets the samples so far. The next one counts as coming from `side`, if that is given. */
  restart(side = UNKNOWN): void {
    this.#state.fill(0, SIDE);
    this.#state[SIDE] = side;
    this.#last = undefined;
  }

  /**
   * Goes on with `samples`, of which the first has the position `first`. `take` gets the edges in
   * batches, which are good until it returns, and must not scan. An edge is told once it has reached
   * the far side, so its position may lie before `first`.
   */
  scan(samples: Samples, first: number, take: (found: Found) => void): void {
    const lane = laneOf("samples", samples);
    const inPlace = samples.length > PIECE && isResident(samples) &&
      withBlock(ROUND * TASK_BYTES, (at, { buffer }) => {
        for (let start = 0; start < samples.length; start += ROUND * CHUNK) {
          const round = samples.subarray(start, start + ROUND * CHUNK);
          this.#scanInPlace(round, first + start, take, { buffer, at });
        }
      });
    if (!inPlace) this.#scanCopies(samples, lane, first, take);
  }

  /**
   * Scans chunks at once, each from its first sample outside the band. What comes before that depends
   * on the chunk before, and is scanned afterwards.
   */
  #scanInPlace(
    samples: Samples,
    first: number,
    take: (found: Found) => void,
    { buffer, at }: { buffer: ArrayBufferLike; at: number },
  ): void {
    const lane = laneOf("samples", samples);
    const chunks = Array.from({ length: Math.ceil(samples.length / CHUNK) }, (_, n) => {
      const state = new Float64Array(buffer, at + n * TASK_BYTES, STATE_LENGTH).fill(0);
      state.set(this.#state.subarray(0, SIDE));
      state[SIDE] = UNKNOWN;
      state[ENTERED] = UNKNOWN;
      const own = samples.subarray(n * CHUNK, (n + 1) * CHUNK);
      return { own, origin: first + n * CHUNK, state, lists: state.byteOffset + state.byteLength };
    });
    const tasks = chunks.map(({ own, origin, state, lists }): Task => [
      `scanEdges${lane}`,
      ...[own.byteOffset, own.length, origin, state.byteOffset, lists, CHUNK_EDGES],
    ]);
    const counts = runTasks(tasks, samples.byteLength);
    chunks.forEach(({ own, origin, state, lists }, n) => {
      const usable = counts[n] >= 0 && state[ENTERED] >= 0;
      this.#scanCopies(usable ? own.subarray(0, state[ENTERED] + 1) : own, lane, origin, take);
      if (!usable) return;
      if (counts[n] > 0) take(foundAt(buffer, lists, CHUNK_EDGES, counts[n]));
      this.#state.set(state);
      this.#last = own[own.length - 1];
    });
  }

  #scanCopies(samples: Samples, lane: Lane, first: number, take: (found: Found) => void): void {
    copies ??= makeWindow();
    const { kernels, buffer, state, lists } = copies;
    const input = copies.input.of(lane);
    const size = input.BYTES_PER_ELEMENT;
    if (this.#last === undefined) this.#state[BEGAN] = first;
    state.set(this.#state);
    for (let start = 0; start < samples.length;) {
      const carried = this.#last === undefined ? 0 : 1;
      const piece = samples.subarray(start, start + PIECE - 1);
      // A copy from shared memory is quick only between addresses that are aligned alike.
      const place = Math.floor((8 + piece.byteOffset % 8) / size);
      input[place - 1] = this.#last ?? 0;
      input.set(piece, place);
      const count = kernels[`scanEdges${lane}`](
        input.byteOffset + (place - carried) * size,
        piece.length + carried,
        first + start - carried,
        state.byteOffset,
        lists,
        PIECE,
      );
      start += piece.length;
      this.#last = samples[start - 1];
      if (count > 0) take(foundAt(buffer, lists, PIECE, count));
    }
    this.#state.set(state);
  }
}
