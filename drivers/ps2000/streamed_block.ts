/** A block that is too long for the scope's memory, and is cut from a stream instead. */

import { capabilitiesOf } from "../capabilities.ts";
import { check, Failure } from "./failure.ts";
import { Feed } from "./feed.ts";
import { nanosecondsOf } from "./intervals.ts";
import { type BlockArguments, incomplete, type Start } from "./memory_block.ts";
import { History, partOf, type Piece } from "./pieces.ts";
import { type Recipe, recipeOf } from "./recipe.ts";
import { TriggerSearch } from "./search.ts";
import type { Stored } from "./state.ts";

const ADVICE = "It is too long for the scope's memory, so it was streamed. Use a longer " +
  "sampleInterval or fewer samples, or block the event loop less.";
/** How late samples may be, and how long a whole block waits to see them catch up. */
const LATE_SECONDS = 0.5;
/** One empty poll proves little. */
const DRY_POLLS = 3;

/** Cuts the samples around a trigger from the pieces of a stream. */
class Cutter {
  readonly #args: BlockArguments;
  readonly #delay: number;
  readonly #history: History;
  /** Present until the trigger has been found. */
  #search: TriggerSearch | undefined;
  /** The samples so far, lost ones included, and the one before which the block ends. */
  #position = 0;
  #end: number;

  constructor(args: BlockArguments, recipe: Recipe | undefined, nanoseconds: number) {
    this.#args = args;
    this.#delay = recipe?.delay ?? 0;
    this.#history = new History(args.samples);
    this.#search = recipe && new TriggerSearch(recipe, args.pre, nanoseconds);
    this.#end = recipe ? Infinity : args.samples;
  }

  /** Takes the next piece, and gives the block once it is whole. */
  add(piece: Piece): Stored | undefined {
    const { pre, samples } = this.#args;
    const start = this.#position;
    this.#position += piece.length;
    if (!piece.lanes) {
      const missing = Math.min(this.#position, this.#end) - Math.max(start, this.#end - samples);
      if (missing > 0) throw incomplete(missing, ADVICE);
      this.#history.add(piece);
      this.#search?.forget(this.#position + pre);
      return undefined;
    }
    const trigger = this.#search?.scan(piece, start);
    if (trigger !== undefined) {
      this.#search = undefined;
      this.#end = trigger + this.#delay + samples - pre;
    }
    const needed = Math.min(piece.length, this.#end - start);
    if (needed > 0) this.#history.add(partOf(piece, 0, needed));
    return this.#position >= this.#end ? this.#history.join() : undefined;
  }
}

function tooFew(): Failure {
  const message = `Fewer samples came than the capture's time implies. ${ADVICE}`;
  return new Failure("PICO_DATA_NOT_AVAILABLE", "OVERRUN", message);
}

/** Starts a stream that ends with the block. */
export const startStreamed: Start = async (unit, args) => {
  const nanoseconds = nanosecondsOf(args.timebase);
  check(nanoseconds, "PICO_INVALID_TIMEBASE");
  check(args.samples <= capabilitiesOf(unit.model).streamedCaptureSamples, "PICO_TOO_MANY_SAMPLES");
  const cutter = new Cutter(args, recipeOf(unit), nanoseconds);
  const feed = await Feed.start(unit, nanoseconds);
  const { pace } = feed;
  let block: Stored | undefined;
  let wholeAt = Infinity;
  let dryPolls = 0;
  return async () => {
    for (const piece of await feed.poll()) block ??= cutter.add(piece);
    if (block) wholeAt = Math.min(wholeAt, feed.elapsed);
    // Samples that are late have their right times only if the stream then catches up.
    const isMissing = !pace.hasBacklog && pace.overdue > LATE_SECONDS;
    if (!isMissing && !pace.isLate) {
      dryPolls = 0;
      return block;
    }
    if (isMissing || feed.elapsed > wholeAt + LATE_SECONDS) dryPolls++;
    else dryPolls = 0;
    if (dryPolls >= DRY_POLLS) throw tooFew();
    return undefined;
  };
};
