/**
 * The raw, typed binding of the ps2000a driver under the vendor's names, for porting C examples.
 *
 * Pointers are typed arrays, callbacks are plain functions, and every function resolves with its
 * status. Registered buffers and callbacks are kept alive for you.
 *
 * ```ts
 * import { SimulatedDriver } from "@scopekit/ps2000a";
 * import { bind, statusName } from "@scopekit/ps2000a/ffi";
 *
 * const ps = bind(new SimulatedDriver()); // or: bind(await loadDriver())
 * const handle = new Int16Array(1);
 * console.log(statusName(await ps.ps2000aOpenUnit(handle, null)));
 * await ps.ps2000aCloseUnit(handle[0]);
 * ```
 *
 * This entry point sits above drivers/. The other files of this folder sit below it.
 *
 * @module
 */

export { bind } from "../drivers/driver.ts";
export type {
  Binding,
  BlockReady,
  DataReady,
  Driver,
  NativeTypes,
  Signatures,
  StreamingReady,
  TypesOf,
  UsbSurvey,
} from "../drivers/driver.ts";
export {
  PICO_INFO,
  PS2000A_CAPTURE_STATE,
  PS2000A_CHANNEL,
  PS2000A_CHANNEL_BUFFER_INDEX,
  PS2000A_CHANNEL_INFO,
  PS2000A_CONSTANTS,
  PS2000A_COUPLING,
  PS2000A_DIGITAL_CHANNEL,
  PS2000A_DIGITAL_DIRECTION,
  PS2000A_DIGITAL_PORT,
  PS2000A_ETS_MODE,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_HOLDOFF_TYPE,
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
} from "./ps2000a/enums.ts";
export { loadDriver } from "../drivers/loading/load.ts";
export type { Family } from "../drivers/models.ts";
export { fromCString, toCString } from "../drivers/pointers.ts";
export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "../internal/errors.ts";
export { PICO_STATUS, statusName } from "./ps2000a/status.ts";
export {
  packStructs,
  type Struct,
  type StructName,
  STRUCTS,
  unpackStructs,
} from "./ps2000a/structs.ts";
export { type FunctionName, FUNCTIONS } from "./ps2000a/symbols.ts";
