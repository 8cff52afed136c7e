/**
 * Programs PicoScope 2000 Series oscilloscopes, in volts and seconds.
 *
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

export { Scope } from "./scope/scope.ts";
export type { SignalGenerator } from "./scope/generator/generator.ts";
export type * from "./scope/generator/types.ts";
export type { Capabilities, GeneratorCapabilities } from "./drivers/capabilities.ts";
export type { Family } from "./drivers/models.ts";
export type { ScopeInfo } from "./scope/info.ts";
export type { AttachedScope, DriverOptions, OpenOptions } from "./scope/open.ts";
export type * from "./scope/results.ts";
export type * from "./scope/settings.ts";
export type * from "./scope/trigger/types.ts";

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

export { SimulatedDriver } from "./sim/driver.ts";
export type {
  ReplayedWaveform,
  SimulatedFilter,
  SimulatedInput,
  SimulatedScope,
  SimulatedWave,
  SimulatorOptions,
  SimulatorQuirks,
} from "./sim/options.ts";

export type { Capture, CaptureMetadata } from "./signal/capture.ts";
export type { DigitalWaveform } from "./signal/digital.ts";
export {
  downsample,
  type Downsampled,
  type DownsampleMode,
  type Downsampling,
} from "./signal/downsample.ts";
export {
  type EtsCapture,
  type EtsSamples,
  reassembleEts,
  type ReassembleOptions,
} from "./signal/ets.ts";
export { type Cycles, cycles } from "./signal/measure/cycles.ts";
export { type EdgeOptions, edges } from "./signal/measure/edges.ts";
export { measure } from "./signal/measure/measure.ts";
export { type Tone, tone } from "./signal/measure/tone.ts";
export type { Measurements, MeasureOptions } from "./signal/measure/types.ts";
export {
  type Spectrum,
  spectrum,
  type SpectrumOptions,
  type SpectrumPeak,
} from "./signal/spectrum/spectrum.ts";
export type { Timing } from "./signal/timing.ts";
export type { Scaling, ScopeWaveform, Waveform } from "./signal/waveform.ts";

export { checkLimits } from "./signal/limits/check.ts";
export { maskOf } from "./signal/limits/mask.ts";
export type * from "./signal/limits/types.ts";
export type { Figure } from "./signal/measure/types.ts";
export { captureOf, waveformOf, type WaveformOptions } from "./signal/own.ts";
export { calculate, type CalculateOptions } from "./signal/math/calculate.ts";
export { meanOf } from "./signal/math/mean.ts";

export { type CanFrame, type CanOptions, decodeCan } from "./decode/can/can.ts";
export type { Decoder, Frame, LineOptions } from "./decode/core/decoder.ts";
export { decodeDmx, type DmxFrame, type DmxOptions } from "./decode/dmx.ts";
export { decodeI2c, type I2cFrame, type I2cOptions } from "./decode/i2c.ts";
export { decodeLin, type LinFrame, type LinOptions } from "./decode/lin/lin.ts";
export { decodeModbus, type ModbusFrame, type ModbusOptions } from "./decode/modbus/modbus.ts";
export { decodeSpi, type SpiFrame, type SpiOptions } from "./decode/spi/spi.ts";
export { decodeUart, type UartFrame, type UartOptions } from "./decode/uart/uart.ts";
export {
  decodeOneWire,
  type OneWireFrame,
  type OneWireOptions,
} from "./decode/one_wire/one_wire.ts";
export {
  decodeParallel,
  type ParallelFrame,
  type ParallelOptions,
} from "./decode/parallel/parallel.ts";

export { type DdsOptions, deltaPhaseToFrequency, frequencyToDeltaPhase } from "./wasm/dds.ts";
export { aggregate, average, decimate } from "./wasm/downsample.ts";
export type { Samples } from "./wasm/instance.ts";
export { type Statistics, statistics } from "./wasm/statistics.ts";
export { countsToVolts } from "./wasm/volts.ts";

export { autoSetup, dataLog, frequencyResponse } from "./procedures/mod.ts";
export type { AutoSetupOptions, FoundSettings } from "./procedures/auto_setup/options.ts";
export type { LogFigures, LogRow, LogSettings } from "./procedures/log/options.ts";
export type { ResponseOptions } from "./procedures/response/options.ts";
