/**
 * Captures and waveforms, and their analysis: measurements, spectra, maths and limits.
 *
 * @example Measure your own samples
 * ```ts
 * import { measure, waveformOf } from "@scopekit/ps2000a/signal";
 *
 * const volts = Float32Array.from({ length: 1000 }, (_, i) => Math.sin(2 * Math.PI * i / 100));
 * console.log(measure(waveformOf(volts, { sampleInterval: 1e-5 })).frequency); // About 1000
 * ```
 *
 * @module
 */

export type { Capture, CaptureMetadata } from "./capture.ts";
export type { DigitalWaveform } from "./digital.ts";
export {
  downsample,
  type Downsampled,
  type DownsampleMode,
  type Downsampling,
} from "./downsample.ts";
export { type EtsCapture, type EtsSamples, reassembleEts, type ReassembleOptions } from "./ets.ts";
export { type Cycles, cycles } from "./measure/cycles.ts";
export { type EdgeOptions, edges } from "./measure/edges.ts";
export { measure } from "./measure/measure.ts";
export type { ReasonCode } from "./measure/reasons.ts";
export { type Tone, tone } from "./measure/tone.ts";
export type { Figure, Measurements, MeasureOptions } from "./measure/types.ts";
export {
  type Spectrum,
  spectrum,
  type SpectrumOptions,
  type SpectrumPeak,
} from "./spectrum/spectrum.ts";
export type { Timing } from "./timing.ts";
export type { Scaling, ScopeWaveform, Waveform } from "./waveform.ts";

export { checkLimits } from "./limits/check.ts";
export { maskOf } from "./limits/mask.ts";
export type {
  ChannelLimits,
  Limit,
  LimitReport,
  LimitResult,
  Limits,
  Mask,
  MaskOptions,
} from "./limits/types.ts";
export { captureOf, waveformOf, type WaveformOptions } from "./constructors.ts";
export { calculate, type CalculateOptions } from "./math/calculate.ts";
export { meanOf } from "./math/mean.ts";

export { aggregate, average, decimate } from "../wasm/downsample.ts";
export type { Samples } from "../wasm/samples.ts";
export { type Statistics, statistics } from "./statistics.ts";
export { countsToVolts } from "../wasm/volts.ts";

// What the signatures above refer to, so that this entry point can be used alone.
export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "../internal/errors.ts";
