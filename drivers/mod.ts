/**
 * The `Driver` interface, and the vocabulary of its calls. This is the entry to drivers/ for
 * scope/ and sim/. It is not a public export.
 *
 * Every driver speaks the vendor's ps2000a API: the ps2000a library itself (ps2000a/), the adapter
 * of the ps2000 library (ps2000/) and the simulator. Differences between models are data, in
 * `Capabilities`. This module holds only types, tables and pure functions. Loading a library and
 * tracing are in load.ts, which callers import on demand.
 */

export {
  PICO_INFO,
  PS2000A_CHANNEL,
  PS2000A_CONSTANTS,
  PS2000A_COUPLING,
  PS2000A_DIGITAL_DIRECTION,
  PS2000A_DIGITAL_PORT,
  PS2000A_ETS_MODE,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_INDEX_MODE,
  PS2000A_PULSE_WIDTH_TYPE,
  PS2000A_RANGE,
  PS2000A_RATIO_MODE,
  PS2000A_SIGGEN_TRIG_SOURCE,
  PS2000A_SIGGEN_TRIG_TYPE,
  PS2000A_SWEEP_TYPE,
  PS2000A_THRESHOLD_DIRECTION,
  PS2000A_THRESHOLD_MODE,
  PS2000A_TIME_UNITS,
  PS2000A_TRIGGER_OPERAND,
  PS2000A_TRIGGER_STATE,
  PS2000A_WAVE_TYPE,
} from "../ffi/ps2000a/enums.ts";
export { PICO_STATUS, type StatusName, statusName } from "../ffi/ps2000a/status.ts";
export { packStructs, type Struct, type StructName } from "../ffi/ps2000a/structs.ts";
export type { FunctionName } from "../ffi/ps2000a/symbols.ts";
export { describeFailedCall } from "./call_failure.ts";
export { type Capabilities, type GeneratorCapabilities, getCapabilities } from "./capabilities.ts";
export type {
  BlockReady,
  DataReady,
  Driver,
  Signatures,
  StreamingReady,
  UsbSurvey,
} from "./driver.ts";
export { type Family, findModel, type MissingLibrary, type Model } from "./models.ts";
export { fromCString, readStructs, toCString, writeResult } from "./pointers.ts";
export { LOST_SAMPLE, MAX_CLOCK_DRIFT, OVERRUN_FLAG } from "./streaming.ts";
export { findStreamedTimebase, type StreamedTimebase } from "./streamed_timebases.ts";
export {
  checkTriggerSupport,
  type ConditionSummary,
  supportsCondition,
} from "./trigger_support.ts";
