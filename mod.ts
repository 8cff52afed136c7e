/**
 * Programs PicoScope 2000 Series oscilloscopes, in volts and seconds.
 *
 * This module exports everything. `/scope`, `/signal`, `/decode`, `/formats` and `/sim` each export
 * one subject and load less. `/ffi` has the vendor's functions under their own names.
 *
 * @example Capture and measure
 * ```ts
 * import { measure, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * // Without `driver`, the vendor's driver and a real scope are used.
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const capture = await scope.capture({
 *   channels: { A: { range: 2 } },
 *   sampleInterval: 1e-6,
 *   samples: 10_000,
 *   trigger: { source: "A", level: 0.5 },
 * });
 * console.log(measure(capture.channels.A));
 * ```
 *
 * @module
 */

export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "./internal/errors.ts";

export {
  type AttachedScope,
  type AutoRanged,
  autoSetup,
  type AutoSetupOptions,
  type Capabilities,
  type CaptureOf,
  type CaptureRequest,
  type CaptureSettings,
  type ChannelName,
  type ChannelSettings,
  type ChannelsOf,
  type Chunk,
  dataLog,
  type DdsOptions,
  deltaPhaseToFrequency,
  type Driver,
  type DriverOptions,
  type EtsSeriesSettings,
  type EtsSettings,
  type Family,
  type FoundSettings,
  frequencyResponse,
  frequencyToDeltaPhase,
  type Gap,
  type GeneratorCapabilities,
  type GeneratorOutput,
  type GeneratorSettings,
  type GeneratorShape,
  type GeneratorTiming,
  type GeneratorTrigger,
  type InputSettings,
  type LineName,
  type LogFigures,
  type LogRow,
  type LogSettings,
  type OpenOptions,
  type PortSettings,
  type RapidSettings,
  type RereadOf,
  type RereadSettings,
  type ResponseOptions,
  type ResultOf,
  Scope,
  type ScopeInfo,
  type Segment,
  type SeriesResultOf,
  type SeriesSettings,
  type SignalGenerator,
  type StreamSettings,
  type Sweep,
  type Trigger,
  type TriggerCondition,
  type TriggerLevel,
  type TriggerWidth,
  type TriggerWindow,
} from "./scope/mod.ts";

export {
  aggregate,
  average,
  calculate,
  type CalculateOptions,
  type Capture,
  type CaptureMetadata,
  captureOf,
  type ChannelLimits,
  checkLimits,
  countsToVolts,
  type Cycles,
  cycles,
  decimate,
  type DigitalWaveform,
  downsample,
  type Downsampled,
  type DownsampleMode,
  type Downsampling,
  type EdgeOptions,
  edges,
  type EtsCapture,
  type EtsSamples,
  type Figure,
  type Limit,
  type LimitReport,
  type LimitResult,
  type Limits,
  type Mask,
  maskOf,
  type MaskOptions,
  meanOf,
  measure,
  type Measurements,
  type MeasureOptions,
  reassembleEts,
  type ReassembleOptions,
  type Samples,
  type Scaling,
  type ScopeWaveform,
  type Spectrum,
  spectrum,
  type SpectrumOptions,
  type SpectrumPeak,
  type Statistics,
  statistics,
  type Timing,
  type Tone,
  tone,
  type Waveform,
  waveformOf,
  type WaveformOptions,
} from "./signal/mod.ts";

export {
  type CanFrame,
  type CanOptions,
  decodeCan,
  decodeDmx,
  decodeI2c,
  decodeLin,
  decodeModbus,
  decodeOneWire,
  decodeParallel,
  type Decoder,
  decodeSpi,
  decodeUart,
  type DmxFrame,
  type DmxOptions,
  type Frame,
  type I2cFrame,
  type I2cOptions,
  type LineOptions,
  type LinFrame,
  type LinOptions,
  type ModbusFrame,
  type ModbusOptions,
  type OneWireFrame,
  type OneWireOptions,
  type ParallelFrame,
  type ParallelOptions,
  type SpiFrame,
  type SpiOptions,
  type UartFrame,
  type UartOptions,
} from "./decode/mod.ts";

export { readAwgCsv, readCapture, readCaptures, record, writeCapture } from "./formats/mod.ts";
export type {
  ReadOptions,
  RecordOptions,
  RecordProgress,
  WriteOptions,
} from "./formats/options.ts";
export { writeResponse, writeSpectrum } from "./formats/curves/mod.ts";
export type {
  ResponsePoint,
  WriteResponseOptions,
  WriteSpectrumOptions,
} from "./formats/curves/types.ts";

export {
  type ReplayedWaveform,
  SimulatedDriver,
  type SimulatedFilter,
  type SimulatedInput,
  type SimulatedScope,
  type SimulatedWave,
  type SimulatorOptions,
  type SimulatorQuirks,
} from "./sim/mod.ts";
