/**
 * Learns the typical setup and hold of a parallel bus, so that a word which departs from it is
 * flagged.
 */

/** The most data lines that a parallel bus can have. */
export const MAX_DATA_LINES = 16;
/** After this many words the counts are halved, so that old words weigh less. */
const MAX_COUNTED_WORDS = 256;
/**
 * A timing is typical once it has come this often, and this many times as often as its opposite.
 */
const MIN_TYPICAL_WORDS = 2;
const MIN_TYPICAL_RATIO = 3;
/** By chance, a line's glitches cover the edges of at most this fraction of words, or this many. */
const MAX_CHANCE_GLITCH_FRACTION = 0.25;
const MAX_CHANCE_GLITCHES = 3;

/**
 * A word that has been sampled but not yet judged. Sets of data lines are masks, like its value.
 */
export interface SampledWord {
  /** The time of the sampling edge. */
  readonly time: number;
  readonly end: number;
  /** The data just before that edge. */
  readonly value: number;
  /** The lines that changed on the same sample as the edge. */
  readonly tiedLines: number;
  /** The width of the glitch filter at the edge. */
  readonly glitchWidth: number;
  /** Whether the data changed within that width before the edge, and after it. */
  readonly hasShortSetup: boolean;
  hasShortHold: boolean;
  /** The lines from which a pulse was removed that ended within that width after the edge. */
  readonly glitchedLines: number;
  /** Whether such a pulse covered the edge, and lasted for more than one sample. */
  readonly isCoveredByGlitch: boolean;
  /** Whether a real strobe may have been removed since the previous word. */
  readonly mayFollowLostWord: boolean;
}

function isTypical(count: number, oppositeCount: number): boolean {
  return count >= MIN_TYPICAL_WORDS && count >= MIN_TYPICAL_RATIO * oppositeCount;
}

/** Statistics of when the data changes, relative to the sampling edges. */
export class DataTiming {
  /** The lines that have ever changed on the sample before an edge, and on the sample after one. */
  leadingLines = 0;
  trailingLines = 0;
  #words = 0;
  #shortSetups = 0;
  #shortHolds = 0;
  #glitchesByLine = new Float64Array(MAX_DATA_LINES);

  /** The lines on which a tie is known to be a change after the edge. */
  get linesFollowingClock(): number {
    return this.trailingLines & ~this.leadingLines;
  }

  add({ hasShortSetup, hasShortHold, glitchedLines, tiedLines }: SampledWord): void {
    this.#words++;
    if (hasShortSetup) this.#shortSetups++;
    if (hasShortHold || tiedLines !== 0) this.#shortHolds++;
    for (let line = 0; glitchedLines >> line !== 0; line++) {
      this.#glitchesByLine[line] += (glitchedLines >> line) & 1;
    }
    if (this.#words < MAX_COUNTED_WORDS) return;
    this.#words /= 2;
    this.#shortSetups /= 2;
    this.#shortHolds /= 2;
    this.#glitchesByLine = this.#glitchesByLine.map((count) => count / 2);
  }

  /** Whether the data changed on the unusual side of the edge, where a glitch may have moved it. */
  isAtypical({ hasShortSetup, hasShortHold }: SampledWord): boolean {
    return (hasShortSetup && isTypical(this.#shortHolds, this.#shortSetups)) ||
      (hasShortHold && isTypical(this.#shortSetups, this.#shortHolds));
  }

  /**
   * Whether a pulse that was removed at the edge may have been the data. It may if that happens to
   * its line too often for noise, or if other lines changed unusually near the edge too.
   */
  mayHaveRemovedData(word: SampledWord): boolean {
    const { glitchedLines, isCoveredByGlitch, hasShortSetup, hasShortHold } = word;
    if (glitchedLines === 0) return false;
    const maxByChance = Math.max(MAX_CHANCE_GLITCHES, MAX_CHANCE_GLITCH_FRACTION * this.#words);
    const hasUnusualChange = (hasShortSetup && this.#shortSetups <= maxByChance) ||
      (hasShortHold && this.#shortHolds <= maxByChance);
    if (isCoveredByGlitch && hasUnusualChange) return true;
    return this.#glitchesByLine.some((count, line) =>
      count > maxByChance && ((glitchedLines >> line) & 1) === 1
    );
  }
}
