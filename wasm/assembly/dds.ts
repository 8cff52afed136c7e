// The signal generator adds deltaPhase to a 32-bit phase accumulator at ddsFrequency, and the
// accumulator's range spans the whole buffer. `period` is the number of samples in one period of
// the output.

/** 2^32. */
const ACCUMULATOR_RANGE: f64 = 4294967296.0;

/** Returns the nearest integer deltaPhase, which may not fit in 32 bits. */
export function frequencyToDeltaPhase(
  frequency: f64,
  period: f64,
  ddsFrequency: f64,
  bufferSize: f64,
): f64 {
  return Math.floor(frequency * period * ACCUMULATOR_RANGE / (ddsFrequency * bufferSize) + 0.5);
}

/** Returns the output frequency for a deltaPhase. */
export function deltaPhaseToFrequency(
  deltaPhase: f64,
  period: f64,
  ddsFrequency: f64,
  bufferSize: f64,
): f64 {
  return deltaPhase * ddsFrequency * bufferSize / (period * ACCUMULATOR_RANGE);
}
