/** What the words of a parallel bus show of its timing, by which each of them is judged. */

/** The data lines that a bus can have. */
export const MOST_LINES = 16;
/** After this many words, the counts so far are halved. */
const MEMORY = 256;
/** A habit is seen this often, and this many times as often as its opposite. */
const LEAST_SEEN = 2, HABIT_RATIO = 3;
/** By chance, a line's glitches fall on the edge of at most this share of the words, or this many. */
const MOST_BRUSHED = 0.25, LEAST_BRUSHED = 3;

/** A word that waits to be judged. Sets of lines are masks like its value. */
export interface Word {
  readonly time: number;
  readonly end: number;
  /** The lines just before the edge, and those that changed on its sample. */
  readonly value: number;
  readonly tied: number;
  /** The seconds below which a pulse was a glitch. */
  readonly glitchWidth: number;
  /** Whether data changed within that time before the edge, or after it. */
  readonly isEarly: boolean;
  isLate: boolean;
  /** The lines on which a pulse that was taken for a glitch ended within that time after it. */
  readonly brushed: number;
  /** Whether, since the last word, the data changed both before and after a glitch of the clock. */
  readonly followsLoss: boolean;
  /** How often the data changed since the last word, where changes on adjacent samples are one. */
  readonly moves: number;
}

/** When a bus's data changes, as seen from the edges on which it is read. */
export class Habits {
  /** The lines that have changed on the sample before an edge, and on the one after. */
  leading = 0;
  trailing = 0;
  /** Of the words so far, with older ones counting less: all, and those with each trait. */
  #words = 0;
  #early = 0;
  #late = 0;
  #losses = 0;
  #brushed = new Float64Array(MOST_LINES);

  add({ isEarly, isLate, brushed, tied, followsLoss }: Word): void {
    this.#words++;
    this.#losses += Number(followsLoss);
    this.#early += Number(isEarly);
    this.#late += Number(isLate || tied !== 0);
    for (let line = 0; brushed >> line !== 0; line++) this.#brushed[line] += brushed >> line & 1;
    if (this.#words < MEMORY) return;
    this.#words /= 2;
    this.#early /= 2;
    this.#late /= 2;
    this.#losses /= 2;
    this.#brushed = this.#brushed.map((count) => count / 2);
  }

  /** Whether a glitch may have moved a change across the edge, or may have been the data itself. */
  isOdd({ isEarly, isLate, brushed }: Word): boolean {
    const most = Math.max(LEAST_BRUSHED, MOST_BRUSHED * this.#words);
    const prevails = (count: number, other: number) =>
      count >= LEAST_SEEN && count >= HABIT_RATIO * other;
    return (isEarly && prevails(this.#late, this.#early)) ||
      (isLate && prevails(this.#early, this.#late)) ||
      (brushed !== 0 && this.#brushed.some((count, line) => count > most && brushed >> line & 1));
  }

  /** Whether what were taken for glitches of the clock may be true strobes, with their own words. */
  get losesWords(): boolean {
    return this.#losses >= LEAST_SEEN;
  }

  /** The lines whose change on an edge's sample is known to come after the edge. */
  get following(): number {
    return this.trailing & ~this.leading;
  }
}
