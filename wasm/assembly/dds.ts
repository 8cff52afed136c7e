// The generator adds deltaPhase to a 32-bit accumulator at ddsFrequency, and the accumulator's full
// turn spans the whole buffer. `period` is the samples played in one period of the output.

const TURN: f64 = 4294967296.0;

/** The nearest whole deltaPhase, which may lie outside 32 bits. */
export function frequencyToDeltaPhase(
  frequency: f64,
  period: f64,
  ddsFrequency: f64,
  bufferSize: f64,
): f64 {
  return Math.floor(frequency * period * TURN / (ddsFrequency * bufferSize) + 0.5);
}

/** The output frequency for a deltaPhase. */
export function deltaPhaseToFrequency(
  deltaPhase: f64,
  period: f64,
  ddsFrequency: f64,
  bufferSize: f64,
): f64 {
  return deltaPhase * ddsFrequency * bufferSize / (period * TURN);
}
