/**
 * Decodes serial and parallel buses from captures, recordings and streams.
 *
 * @example Decode a UART from a file
 * ```ts no-run
 * import { decodeUart } from "@scopekit/ps2000a/decode";
 * import { readCapture } from "@scopekit/ps2000a/formats";
 *
 * const capture = await readCapture("bus.sr");
 * for (const frame of decodeUart(capture, { rx: "D0" })) console.log(frame);
 * ```
 *
 * @module
 */

export { type CanFrame, type CanOptions, decodeCan } from "./can/can.ts";
export type { Decoder, Frame, LineOptions } from "./core/decoder.ts";
export { decodeDmx, type DmxFrame, type DmxOptions } from "./dmx/dmx.ts";
export { decodeI2c, type I2cFrame, type I2cOptions } from "./i2c/i2c.ts";
export { decodeLin, type LinFrame, type LinOptions } from "./lin/lin.ts";
export { decodeModbus, type ModbusFrame, type ModbusOptions } from "./modbus/modbus.ts";
export { decodeSpi, type SpiFrame, type SpiOptions } from "./spi/spi.ts";
export { decodeUart, type UartFrame, type UartOptions } from "./uart/uart.ts";
export { decodeOneWire, type OneWireFrame, type OneWireOptions } from "./one_wire/one_wire.ts";
export { decodeParallel, type ParallelFrame, type ParallelOptions } from "./parallel/parallel.ts";

// What the signatures above refer to, so that this entry point can be used alone.
export {
  type AllowedValues,
  PicoError,
  type PicoErrorCode,
  type PicoErrorDetails,
} from "../internal/errors.ts";
export type { Capture, CaptureMetadata } from "../signal/capture.ts";
export type { DigitalWaveform } from "../signal/digital.ts";
export type { Timing } from "../signal/timing.ts";
export type { Scaling, ScopeWaveform, Waveform } from "../signal/waveform.ts";
