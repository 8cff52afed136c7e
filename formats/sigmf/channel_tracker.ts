/** Accumulates the status of one channel over the chunks of a recording. */

import { getSource } from "../../signal/source.ts";
import { type IndexRange, IndexSet } from "../../signal/validity.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { formatUnknownSamples } from "../validity.ts";
import type { ChannelStatus } from "./metadata.ts";

/** Tracks whether a channel has been over range, and which of its samples are unknown. */
export class ChannelTracker {
  readonly name: string;
  overRange = false;
  readonly #maxRanges: number;
  /** The ranges of unknown samples, or undefined once there are too many to list. */
  #unknown: IndexRange[] | undefined = [];
  #hasUnlocated = false;

  constructor(name: string, maxRanges: number) {
    this.name = name;
    this.#maxRanges = maxRanges;
  }

  /** Adds a chunk's waveform, whose first sample has the index `offset` in the recording. */
  add(waveform: Waveform, offset: number): void {
    const { unknown, hasUnlocated } = getSource(waveform).validity;
    this.overRange ||= waveform.overRange;
    this.#hasUnlocated ||= hasUnlocated;
    for (const { start, end } of unknown) {
      if (this.#unknown && this.#unknown.length >= this.#maxRanges) this.#unknown = undefined;
      this.#unknown?.push({ start: offset + start, end: offset + end });
    }
  }

  /**
   * The status while recording. It calls every infinity unknown if any is, because listing the
   * ranges would need a new metadata file for each chunk.
   */
  get liveStatus(): ChannelStatus {
    return this.#toStatus(this.#unknown?.length === 0 ? [] : undefined);
  }

  /** The exact status, for the end of the recording. */
  get finalStatus(): ChannelStatus {
    return this.#toStatus(this.#unknown && [...new IndexSet(this.#unknown)]);
  }

  #toStatus(unknown: readonly IndexRange[] | undefined): ChannelStatus {
    return {
      overRange: this.overRange,
      unknown: formatUnknownSamples(unknown, this.#hasUnlocated),
    };
  }
}
