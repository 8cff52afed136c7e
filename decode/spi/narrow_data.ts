/**
 * Detects data that is valid only briefly around the sampling edge, as when software sets a line,
 * toggles the clock and clears the line. The glitch filter removes such pulses. Noise seldom covers
 * a sampling edge, so they are taken for data if most of the removed pulses do.
 */

const MIN_COVERING_PULSES = 2;
/** After this many pulses the counts are halved, so that old ones weigh less. */
const MAX_COUNTED_PULSES = 64;

/** Counts the pulses that were removed from SPI's data lines. */
export class NarrowDataDetector {
  /** The union of the latest removed pulse and those that overlap it. */
  #start = 0;
  #end = -Infinity;
  #pulses = 0;
  #coveringPulses = 0;

  addGlitch(start: number, end: number): void {
    if (start < this.#end) this.#start = Math.min(this.#start, start);
    else {
      this.#start = start;
      this.#pulses++;
    }
    this.#end = end;
    if (this.#pulses < MAX_COUNTED_PULSES) return;
    this.#pulses /= 2;
    this.#coveringPulses /= 2;
  }

  /** Takes a sampling edge, and returns whether its bit was probably removed. */
  addSample(time: number): boolean {
    if (time >= this.#end || time < this.#start) return false;
    this.#coveringPulses++;
    return this.#coveringPulses >= MIN_COVERING_PULSES && this.#coveringPulses > this.#pulses / 2;
  }
}
