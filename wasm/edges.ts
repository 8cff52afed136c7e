/** Finds the edges of analog samples, piece after piece. Measurements and decoders both use it. */

import { laneOf, type Samples, workspace } from "./instance.ts";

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
/** The places in the kernel's state, whose first three are the band. */
const SIDE = 3, BEGAN = 4, STATE_LENGTH = 8;
const UNKNOWN = -1;

function makeMemory() {
  const list = 8 * PIECE;
  const { kernels, buffer, at } = workspace([list, 8 * STATE_LENGTH, list, list, list, PIECE]);
  const [input, state, middles, centres, transits, kinds] = at;
  return {
    kernels,
    i16: new Int16Array(buffer, input, PIECE),
    f64: new Float64Array(buffer, input, PIECE),
    state: new Float64Array(buffer, state, STATE_LENGTH),
    middles: new Float64Array(buffer, middles, PIECE),
    centres: new Float64Array(buffer, centres, PIECE),
    transits: new Float64Array(buffer, transits, PIECE),
    kinds: new Uint8Array(buffer, kinds, PIECE),
  };
}

let memory: ReturnType<typeof makeMemory> | undefined;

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
    const { kernels, state, middles, centres, transits, kinds, ...inputs } = memory ??=
      makeMemory();
    const lane = laneOf("samples", samples);
    const input = inputs[lane];
    const kernel = lane === "i16" ? kernels.scanEdgesI16 : kernels.scanEdgesF64;
    if (this.#last === undefined) this.#state[BEGAN] = first;
    state.set(this.#state);
    for (let start = 0; start < samples.length;) {
      const carried = this.#last === undefined ? 0 : 1;
      const piece = samples.subarray(start, start + PIECE - carried);
      input[0] = this.#last ?? 0;
      input.set(piece, carried);
      const count = kernel(
        input.byteOffset,
        piece.length + carried,
        first + start - carried,
        state.byteOffset,
        middles.byteOffset,
        centres.byteOffset,
        transits.byteOffset,
        kinds.byteOffset,
      );
      start += piece.length;
      this.#last = samples[start - 1];
      if (count === 0) continue;
      take({
        kinds: kinds.subarray(0, count),
        middles: middles.subarray(0, count),
        centres: centres.subarray(0, count),
        transits: transits.subarray(0, count),
      });
    }
    this.#state.set(state);
  }
}
