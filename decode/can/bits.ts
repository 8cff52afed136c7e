/** The bit timing of a CAN receiver. A dominant bit is 0, and a recessive bit is 1. */

/** Filtered edges that go dominant and recessive in turn. Those at even indices go dominant. */
export interface EdgeTrain {
  readonly edges: readonly number[];
  /** The level is not known from this time on. */
  readonly until: number;
}

/** The level that wins on the bus. */
export const DOMINANT = 0;
/** The level of an idle bus. */
export const RECESSIVE = 1;

/** After this many equal bits, the sender inserts a stuff bit of the other level. */
export const MAX_EQUAL_BITS = 5;

/** The sample points that are tried: the usual one, and those for long and short dominant bits. */
export const SAMPLE_POINTS = [0.55, 0.75, 0.38];

/** Samples one bit after another. Each edge to dominant resynchronises the bit clock. */
export class BitSampler {
  /** Whether a sample point lay beyond the known edges. */
  isExhausted = false;
  /** The end of the last bit that could be sampled. */
  end: number;
  /** Whether there was an edge to dominant since the previous sample point. */
  hasResynchronised = false;
  readonly #train: EdgeTrain;
  readonly #bitTime: number;
  readonly #sampleDelay: number;
  #nextEdge: number;
  #bitStart: number;

  /** Starts at the edge with the index `first`. The sample point is a fraction of a bit. */
  constructor(train: EdgeTrain, first: number, bitTime: number, samplePoint: number) {
    this.#train = train;
    this.#bitTime = bitTime;
    this.#sampleDelay = samplePoint * bitTime;
    this.#nextEdge = first;
    this.#bitStart = train.edges[first];
    this.end = this.#bitStart;
  }

  /** Returns the next bit on the wire, which may be a stuff bit. */
  sample(): number {
    const { edges, until } = this.#train;
    this.hasResynchronised = false;
    while (
      this.#nextEdge < edges.length && edges[this.#nextEdge] <= this.#bitStart + this.#sampleDelay
    ) {
      if (this.#nextEdge % 2 === 0) {
        this.#bitStart = edges[this.#nextEdge];
        this.hasResynchronised = true;
      }
      this.#nextEdge++;
    }
    if (this.#bitStart + this.#sampleDelay >= until) this.isExhausted = true;
    else this.end = this.#bitStart + this.#bitTime;
    this.#bitStart += this.#bitTime;
    return this.#nextEdge % 2 === 0 ? RECESSIVE : DOMINANT;
  }
}
