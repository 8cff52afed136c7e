/**
 * Remembers which arrays hold the counts of a clipped waveform. Their values cannot show this,
 * because 32512 is the ADC's limit in counts but an ordinary sample in other 16-bit data.
 */

/** Keyed by buffer, so that a `subarray` of the counts is recognised too. */
const clippedBuffers = new WeakSet<ArrayBufferLike>();

/** Records that `counts` belong to a waveform that is over range. */
export function registerClippedCounts(counts: ArrayBufferView): void {
  clippedBuffers.add(counts.buffer);
}

/** Returns whether `samples` are the counts of a waveform that is over range, or a view of them. */
export function areClippedCounts(samples: unknown): boolean {
  return samples instanceof Int16Array && clippedBuffers.has(samples.buffer);
}
