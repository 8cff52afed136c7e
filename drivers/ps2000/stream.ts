/**
 * A stream of the A API over the library's. One poll may call back many times. The values of one
 * callback are either all good or all lost, and a value is lost if any of its samples is.
 */

import type { StreamingReady } from "../driver.ts";
import { LOST } from "./counts.ts";
import { Feed } from "./feed.ts";
import { History, type Piece } from "./pieces.ts";
import { recipeOf } from "./recipe.ts";
import { ratioOf, type Reducer, reducersOf } from "./reduce.ts";
import { TriggerSearch } from "./search.ts";
import type { StreamRun } from "./state.ts";
import type { Unit } from "./unit.ts";

/** The arguments of `ps2000aRunStreaming`, with the interval that will be used. */
export interface StreamArguments {
  readonly nanoseconds: number;
  readonly pre: number;
  /** How many samples are kept to be read again. */
  readonly kept: number;
  readonly ratio: number;
  readonly mode: number;
}

/** Values in the user's ring that have not been told of yet. */
interface Batch {
  readonly start: number;
  readonly isLost: boolean;
  count: number;
  overflow: number;
  triggerAt: number | undefined;
}

/** One run from `RunStreaming` to `Stop`. */
export class Stream implements StreamRun {
  readonly kind = "stream";
  readonly #unit: Unit;
  readonly #feed: Feed;
  readonly #reducers: readonly Reducer[];
  readonly #ratio: number;
  readonly #room: number;
  readonly #history: History;
  /** Present until the trigger has been found, at the sample `#trigger`. */
  #search: TriggerSearch | undefined;
  #trigger: number | undefined;
  /** The samples so far, lost ones included. */
  #position = 0;
  /** What is known of the value that is being gathered, and its place in the ring. */
  #isLost = false;
  #overflow = 0;
  #ring = 0;
  #batch: Batch | undefined;
  #tell: (batch: Batch) => void = () => {};

  private constructor(unit: Unit, feed: Feed, reducers: Reducer[], args: StreamArguments) {
    this.#unit = unit;
    this.#feed = feed;
    this.#reducers = reducers;
    this.#ratio = args.ratio;
    this.#room = Math.min(...reducers.map(({ room }) => room));
    this.#history = new History(Math.max(1, args.kept));
  }

  /** Starts the library, which must be stopped. */
  static async start(unit: Unit, args: StreamArguments): Promise<Stream> {
    const { nanoseconds, pre, mode } = args;
    const ratio = ratioOf(args.ratio, mode);
    const recipe = recipeOf(unit);
    const reducers = reducersOf(unit, unit.channels, mode);
    const feed = await Feed.start(unit, nanoseconds);
    const stream = new Stream(unit, feed, reducers, { ...args, ratio });
    stream.#search = recipe && new TriggerSearch(recipe, pre, nanoseconds);
    return stream;
  }

  async poll(callback: StreamingReady, context: unknown): Promise<void> {
    const { handle } = this.#unit;
    this.#tell = ({ count, start, overflow, triggerAt }) => {
      const triggered = Number(triggerAt !== undefined);
      callback(handle, count, start, overflow, triggerAt ?? 0, triggered, 0, context);
    };
    for (const piece of await this.#feed.poll()) {
      this.#history.add(piece);
      this.#look(piece);
      this.#reduce(piece);
    }
    this.#flush();
  }

  cancel(): void {
    this.#unit.stored = this.#history.join();
  }

  #look(piece: Piece): void {
    if (!this.#search) return;
    if (!piece.lanes) return this.#search.forget();
    this.#trigger = this.#search.scan(piece, this.#position);
    if (this.#trigger !== undefined) this.#search = undefined;
  }

  #reduce(piece: Piece): void {
    const ratio = this.#ratio;
    const reducers = this.#reducers;
    const lanes = piece.lanes && reducers.map(({ channel }) => piece.lanes.get(channel)!);
    for (let start = 0; start < piece.length;) {
      const end = Math.min(piece.length, start + ratio - this.#position % ratio);
      for (let i = 0; lanes && i < lanes.length; i++) reducers[i].add(lanes[i], start, end);
      if (piece.lanes) this.#overflow |= piece.overflow;
      else this.#isLost = true;
      this.#position += end - start;
      if (this.#position % ratio === 0) this.#endValue();
      start = end;
    }
  }

  #endValue(): void {
    const isLost = this.#isLost;
    if (this.#batch?.isLost !== isLost) this.#flush();
    this.#batch ??= { start: this.#ring, isLost, count: 0, overflow: 0, triggerAt: undefined };
    const batch = this.#batch;
    for (const reducer of this.#reducers) reducer.put(this.#ring, isLost ? LOST : undefined);
    if (this.#trigger !== undefined && this.#trigger < this.#position) {
      batch.triggerAt = batch.count;
      this.#trigger = undefined;
    }
    batch.count++;
    batch.overflow |= this.#overflow;
    this.#isLost = false;
    this.#overflow = 0;
    this.#ring = (this.#ring + 1) % this.#room;
    if (this.#ring === 0) this.#flush();
  }

  #flush(): void {
    const batch = this.#batch;
    this.#batch = undefined;
    if (batch) this.#tell(batch);
  }
}
