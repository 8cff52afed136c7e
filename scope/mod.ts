/**
 * Opens a scope, captures and streams its samples, and drives its signal generator.
 *
 * This entry point loads no measurement, decoder, file format or simulator. The procedures
 * (`autoSetup`, `dataLog` and `frequencyResponse`) load their code on their first call.
 *
 * @example Capture one channel
 * ```ts
 * import { Scope } from "@scopekit/ps2000a/scope";
 * import { SimulatedDriver } from "@scopekit/ps2000a/sim";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const capture = await scope.capture({
 *   channels: { A: { range: 2 } },
 *   sampleInterval: 1e-6,
 *   samples: 1000,
 * });
 * console.log(capture.channels.A.volts());
 * ```
 *
 * @module
 */

export { Scope } from "./scope.ts";
export type { SignalGenerator } from "./generator/generator.ts";
export type {
  GeneratorOutput,
  GeneratorSettings,
  GeneratorShape,
  GeneratorTiming,
  GeneratorTrigger,
  Sweep,
} from "./generator/types.ts";
export type { ScopeInfo } from "./info.ts";
export type { AttachedScope, DriverOptions, OpenOptions } from "./open.ts";
export type {
  CaptureOf,
  ChannelsOf,
  Chunk,
  Gap,
  RereadOf,
  ResultOf,
  Segment,
  SeriesResultOf,
} from "./results.ts";
export type {
  AutoRanged,
  CaptureRequest,
  CaptureSettings,
  ChannelName,
  ChannelSettings,
  EtsSeriesSettings,
  EtsSettings,
  InputSettings,
  PortSettings,
  RapidSettings,
  RereadSettings,
  SeriesSettings,
  StreamSettings,
} from "./settings.ts";
export type {
  LineName,
  Trigger,
  TriggerCondition,
  TriggerLevel,
  TriggerWidth,
  TriggerWindow,
} from "./trigger/types.ts";
export type { Capabilities, GeneratorCapabilities } from "../drivers/capabilities.ts";
export type { Family } from "../drivers/models.ts";
export { type DdsOptions, deltaPhaseToFrequency, frequencyToDeltaPhase } from "../wasm/dds.ts";

export { autoSetup, dataLog, frequencyResponse } from "../procedures/mod.ts";
export type { AutoSetupOptions, FoundSettings } from "../procedures/auto_setup/options.ts";
export type { LogFigures, LogRow, LogSettings } from "../procedures/log/options.ts";
export type { ResponseOptions } from "../procedures/response/options.ts";

// What the signatures above refer to, so that this entry point can be used alone.
export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "../internal/errors.ts";
export type { Driver } from "../drivers/driver.ts";
export type { ResponsePoint } from "../formats/curves/types.ts";
export type { Capture, CaptureMetadata } from "../signal/capture.ts";
export type { DigitalWaveform } from "../signal/digital.ts";
export type { Timing } from "../signal/timing.ts";
export type { Scaling, ScopeWaveform, Waveform } from "../signal/waveform.ts";
export type { Downsampled, DownsampleMode, Downsampling } from "../signal/downsample.ts";
export type { EtsCapture, EtsSamples } from "../signal/ets.ts";
