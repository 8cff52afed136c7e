/**
 * Why a result has no value: the stable codes, and the one table of their texts.
 *
 * Scripts, the command and the viewer all show these texts unchanged, so a text names no function,
 * option or flag. Code compares entries or their codes, and never a text.
 */

/**
 * Why a measurement has no value, or why a limit could not be shown to hold. Branch on the code:
 * the text beside it is more specific, and its wording may change.
 *
 * - `NO_SAMPLES`: no sample has a value.
 * - `MISSING_SAMPLES`: a gap or empty samples could hide a fault.
 * - `INVALID_SAMPLES`: some results of maths are undefined.
 * - `OVER_RANGE`: the signal is clipped.
 * - `TOO_SHORT`: the capture does not span enough time, or enough cycles.
 * - `TOO_LONG`: the capture has more cycles than can be analysed.
 * - `UNDERSAMPLED`: the samples do not resolve the feature.
 * - `TOO_NOISY`: noise, quantization or a spike makes the value uncertain.
 * - `NO_SIGNAL`: no edge or tone stands out from the noise.
 * - `NO_EDGE`: the edge or pulse to be measured does not occur.
 * - `NO_STATE_LEVEL`: the signal does not settle at one base and one top.
 * - `NOT_MONOTONIC`: the edges pause or reverse between base and top.
 * - `NOT_PERIODIC`: the signal does not repeat regularly.
 * - `NOT_STATIONARY`: the value changes during the capture.
 * - `MULTIPLE_FREQUENCIES`: the signal has more than one candidate frequency.
 * - `DISTORTED`: the circuit under test is not linear.
 * - `NO_REFERENCE`: there is no reference channel.
 * - `REFERENCE_MISMATCH`: the signal cannot be compared with its reference channel or mask.
 */
export type ReasonCode =
  | "NO_SAMPLES"
  | "MISSING_SAMPLES"
  | "INVALID_SAMPLES"
  | "OVER_RANGE"
  | "TOO_SHORT"
  | "TOO_LONG"
  | "UNDERSAMPLED"
  | "TOO_NOISY"
  | "NO_SIGNAL"
  | "NO_EDGE"
  | "NO_STATE_LEVEL"
  | "NOT_MONOTONIC"
  | "NOT_PERIODIC"
  | "NOT_STATIONARY"
  | "MULTIPLE_FREQUENCIES"
  | "DISTORTED"
  | "NO_REFERENCE"
  | "REFERENCE_MISMATCH";

/** A stable code with its explanation for people. */
export class Reason {
  readonly code: ReasonCode;
  readonly text: string;

  constructor(code: ReasonCode, text: string) {
    this.code = code;
    this.text = text;
  }
}

/** Every reason. One that quotes times or units is a function of them, already formatted. */
export const REASONS = {
  // Samples
  noSamples: new Reason("NO_SAMPLES", "There are no samples with a value."),
  clipped: new Reason("OVER_RANGE", "The signal left the range. Capture it in a larger one."),
  invalidSamples: new Reason(
    "INVALID_SAMPLES",
    "Some samples could be anything: they were calculated from clipped ones, or are undefined, " +
      "as in a division by zero.",
  ),
  emptySamples: new Reason("MISSING_SAMPLES", "Some samples have no value."),
  emptySampleAt: (time: string) =>
    new Reason("MISSING_SAMPLES", `The sample at ${time} has no value.`),
  emptySamplesBetween: (from: string, to: string) =>
    new Reason("MISSING_SAMPLES", `The samples from ${from} to ${to} have no value.`),
  gapBetween: (from: string, to: string) =>
    new Reason("MISSING_SAMPLES", `Samples are missing from ${from} to ${to}.`),
  noisy: new Reason("TOO_NOISY", "The noise or the ADC's steps are too large for this signal."),
  changesInRecording: new Reason(
    "NOT_STATIONARY",
    "The value changes during the recording. Measure a part of it.",
  ),

  // State levels and overshoot
  noStates: new Reason("NO_STATE_LEVEL", "The signal neither repeats nor settles at a level."),
  severalLevels: new Reason(
    "NO_STATE_LEVEL",
    "The signal settles at more than two levels, or its levels slope.",
  ),
  droop: new Reason("NO_STATE_LEVEL", "The levels droop, as with AC coupling."),
  noFlatTop: new Reason("NO_STATE_LEVEL", "The signal has no flat top."),
  topStillSettling: new Reason("NO_STATE_LEVEL", "The top is still settling, so it is not flat."),
  noEdgeWithFlatTop: new Reason("NO_STATE_LEVEL", "No rising edge is followed by a flat top."),
  endsBeforeSettling: new Reason(
    "TOO_SHORT",
    "The capture ends before the signal reaches its level. Capture for longer.",
  ),
  unequalHeights: new Reason(
    "NOT_STATIONARY",
    "The pulses differ in height, as in ringing, modulation or a beat.",
  ),
  unresolvedRinging: new Reason(
    "UNDERSAMPLED",
    "The ringing is too fast for the sample rate, or differs from edge to edge.",
  ),

  // Edges and pulses
  noEdges: new Reason("NO_SIGNAL", "The signal has no edges that stand out from its noise."),
  noEdgeInDirection: new Reason("NO_EDGE", "There is no edge in that direction."),
  noWholePulse: new Reason(
    "NO_EDGE",
    "There is no whole pulse of that polarity, unless it is as short as a glitch.",
  ),
  noEdgeShape: new Reason(
    "UNDERSAMPLED",
    "A logic line or a list of changes does not show the shape of its edges.",
  ),
  nonMonotonicEdges: new Reason(
    "NOT_MONOTONIC",
    "The edges pause or turn back between the two levels.",
  ),
  slowSettling: new Reason(
    "NO_STATE_LEVEL",
    "The edges approach their levels so slowly that a small change of level would alter the value.",
  ),
  unequalEdges: new Reason("NOT_STATIONARY", "The edges differ too much from each other."),
  unequalWidths: new Reason("NOT_STATIONARY", "The pulses differ in width."),
  displacedEdge: new Reason("TOO_NOISY", "A spike or noise has moved an edge."),
  pulsesLikeNoise: new Reason(
    "UNDERSAMPLED",
    "The pulses are too short to distinguish from noise. Sample faster.",
  ),
  oneSamplePulses: new Reason(
    "UNDERSAMPLED",
    "The pulses are one sample wide, so some may be missed. Sample faster.",
  ),

  // Frequency
  fewCycles: new Reason("TOO_SHORT", "There are too few whole cycles. Capture for longer."),
  irregular: new Reason("NOT_PERIODIC", "The edges do not come at regular times."),
  clusteredEdges: new Reason(
    "NOT_PERIODIC",
    "The edges come in clusters between longer states, as in ringing or bounce.",
  ),
  wanderingEdges: new Reason(
    "TOO_NOISY",
    "The edges wander too much to give the frequency to 1%. Capture for longer.",
  ),
  frequencyChanges: new Reason("NOT_STATIONARY", "The frequency changes during the capture."),
  pulsePairs: new Reason(
    "MULTIPLE_FREQUENCIES",
    "The pulses come in pairs, so there is more than one frequency.",
  ),
  pulsePattern: new Reason(
    "MULTIPLE_FREQUENCIES",
    "The pulses repeat as a pattern, so there is more than one frequency.",
  ),
  beat: new Reason("MULTIPLE_FREQUENCIES", "Two tones beat, so there is more than one frequency."),
  spikesAtOtherRate: new Reason(
    "MULTIPLE_FREQUENCIES",
    "Spikes and the signal under them repeat at different rates.",
  ),

  // Delay and phase
  noReference: new Reason("NO_REFERENCE", "No reference channel was given."),
  inReference: ({ code, text }: Reason) => new Reason(code, `Of the reference channel: ${text}`),
  phaseNeedsPeriod: new Reason("NOT_PERIODIC", "A phase needs two signals that repeat."),
  differentFrequencies: new Reason(
    "REFERENCE_MISMATCH",
    "The two signals have different frequencies.",
  ),
  unpairedEdges: new Reason(
    "REFERENCE_MISMATCH",
    "The rising edges of the two signals do not pair up with one delay.",
  ),

  // The sine fit at a known frequency
  underOneCycle: new Reason("TOO_SHORT", "There is less than one cycle. Capture for longer."),
  tooManyCycles: new Reason("TOO_LONG", "There are too many cycles. Measure a part."),
  fitNearNyquist: new Reason(
    "UNDERSAMPLED",
    "The frequency is too near half the sample rate. Sample faster.",
  ),

  // Spectrum
  noTone: new Reason("NO_SIGNAL", "No tone stands out from the noise."),
  toneNearDc: new Reason(
    "TOO_SHORT",
    "The strongest tone has fewer than 4 cycles. Capture for longer.",
  ),
  toneNearNyquist: new Reason(
    "UNDERSAMPLED",
    "The strongest tone is too near half the sample rate. Sample faster.",
  ),
  mergedTones: new Reason(
    "MULTIPLE_FREQUENCIES",
    "The peak is not one steady tone. Capture for longer, to separate the tones.",
  ),
  adjacentTone: new Reason(
    "MULTIPLE_FREQUENCIES",
    "Another tone is too near the strongest for the ratios. Capture for longer.",
  ),
  fewCyclesForRatios: new Reason(
    "TOO_SHORT",
    "The ratios need 8 cycles of the strongest tone. Capture for longer.",
  ),
  clippingAddsHarmonics: new Reason(
    "OVER_RANGE",
    "The signal left the range, which adds harmonics. Capture it in a larger one.",
  ),

  // Limits and masks
  belowResolution: new Reason(
    "UNDERSAMPLED",
    "The samples are too far apart to resolve it. Sample faster.",
  ),
  withPartialValue: ({ code, text }: Reason, value: string) =>
    new Reason(code, `${text} The others give ${value}.`),
  maskUnitDiffers: (maskUnit: string, unit: string) =>
    new Reason("REFERENCE_MISMATCH", `The mask is in ${maskUnit}, but the channel is in ${unit}.`),
  shorterThanMask: (captureSpan: string, maskSpan: string) =>
    new Reason(
      "TOO_SHORT",
      `The capture runs ${captureSpan}, and so does not cover the mask, which runs ${maskSpan}. ` +
        "Capture all of that time, or make the mask of a part.",
    ),
  fewSamplesInMask: new Reason(
    "UNDERSAMPLED",
    "Fewer than two samples lie within the mask's time. Sample faster.",
  ),
  pulseBetweenSamples: (time: string) =>
    new Reason(
      "UNDERSAMPLED",
      `The mask's pulse at ${time} falls between two samples. Sample faster.`,
    ),
} as const;
