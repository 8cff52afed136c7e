/** Acquires a block that exceeds the scope's memory, by extracting it from a stream. */

import { msg, term } from "../../../internal/message.ts";
import { ensure, incompleteBlock, type StatusError } from "../errors.ts";
import { sliceChunk, type StoredCapture, type StreamPart } from "../samples.ts";
import { SampleHistory } from "../stream/history.ts";
import { StreamReader } from "../stream/reader.ts";
import { queryTimebase } from "../timebase.ts";
import { SoftwareTrigger } from "../trigger/software.ts";
import { translateTrigger } from "../trigger/translate.ts";
import type { LibraryTrigger } from "../trigger/types.ts";
import type { Ps2000Unit } from "../unit.ts";
import type { BlockPoller, BlockRequest } from "./types.ts";

/** The longest that samples may lag, and that a complete block waits for a lag to clear. */
const MAX_LAG_SECONDS = 0.5;
/** A block fails once this many consecutive polls have exceeded that limit. */
const MAX_LATE_POLLS = 3;

function createOverrunError(problem: string): StatusError {
  return incompleteBlock(
    `${problem} It is too long for the scope's memory, so it was streamed.`,
    msg`Use ${term("longerInterval")} or fewer samples, or ${term("consumeFaster")}.`,
  );
}

/** Collects the samples around a trigger. Indexes count from the start of the stream. */
class BlockExtractor {
  readonly #request: BlockRequest;
  readonly #delay: number;
  readonly #history: SampleHistory;
  /** Undefined once the trigger has fired, or if there is none. */
  #trigger: SoftwareTrigger | undefined;
  /** The index of the next sample, counting lost ones. */
  #nextIndex = 0;
  /** The index just after the block's last sample. Infinity until the trigger has fired. */
  #endIndex: number;

  constructor(request: BlockRequest, trigger: LibraryTrigger | undefined, intervalNs: number) {
    this.#request = request;
    this.#delay = trigger?.delay ?? 0;
    this.#history = new SampleHistory(request.samples);
    this.#trigger = trigger && new SoftwareTrigger(trigger, request.preTrigger, intervalNs);
    this.#endIndex = trigger ? Infinity : request.samples;
  }

  /** Takes the next part of the stream. Returns the block once it is complete. */
  add(part: StreamPart): StoredCapture | undefined {
    const { preTrigger, samples } = this.#request;
    const startIndex = this.#nextIndex;
    this.#nextIndex += part.length;
    if (!part.channels) {
      this.#checkGapIsOutsideBlock(startIndex, this.#nextIndex);
      this.#history.add(part);
      // The pre-trigger samples must be collected again after the gap.
      this.#trigger?.reset(this.#nextIndex + preTrigger);
      return undefined;
    }
    const triggerIndex = this.#trigger?.scan(part, startIndex);
    if (triggerIndex !== undefined) {
      this.#trigger = undefined;
      this.#endIndex = triggerIndex + this.#delay - preTrigger + samples;
    }
    const lengthToKeep = Math.min(part.length, this.#endIndex - startIndex);
    if (lengthToKeep > 0) this.#history.add(sliceChunk(part, 0, lengthToKeep));
    return this.#nextIndex >= this.#endIndex ? this.#history.toCapture() : undefined;
  }

  #checkGapIsOutsideBlock(gapStart: number, gapEnd: number): void {
    const blockStart = this.#endIndex - this.#request.samples;
    const overlap = Math.min(gapEnd, this.#endIndex) - Math.max(gapStart, blockStart);
    if (overlap > 0) {
      throw createOverrunError(`The driver lost ${overlap} of the capture's samples.`);
    }
  }
}

/**
 * Starts a stream that ends with the block.
 *
 * The library may lose samples without marking them, and the stream then lags the clock for good.
 * A delay over USB looks the same, but clears. So a block is returned only while there is no lag.
 */
export async function startStreamedBlock(
  unit: Ps2000Unit,
  request: BlockRequest,
): Promise<BlockPoller> {
  const timebase = await queryTimebase(unit, request.timebase);
  ensure(timebase, "PICO_INVALID_TIMEBASE");
  ensure(request.samples <= timebase.maxSamples, "PICO_TOO_MANY_SAMPLES");
  const extractor = new BlockExtractor(request, translateTrigger(unit), timebase.intervalNs);
  const reader = await StreamReader.start(unit, timebase.intervalNs);
  const { rate } = reader;

  let block: StoredCapture | undefined;
  let completionTime = Infinity;
  let latePolls = 0;
  return async () => {
    for (const part of await reader.poll()) block ??= extractor.add(part);
    if (block) completionTime = Math.min(completionTime, reader.elapsedSeconds);

    const isFarBehind = !rate.hasBacklog && rate.lagSeconds > MAX_LAG_SECONDS;
    if (!isFarBehind && !rate.isBehind) {
      latePolls = 0;
      return block;
    }
    const hasWaitedTooLong = reader.elapsedSeconds > completionTime + MAX_LAG_SECONDS;
    latePolls = isFarBehind || hasWaitedTooLong ? latePolls + 1 : 0;
    if (latePolls >= MAX_LATE_POLLS) {
      throw createOverrunError("Fewer samples came than the capture's time implies.");
    }
    return undefined;
  };
}
