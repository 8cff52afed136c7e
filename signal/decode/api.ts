/** The public part of the decoders. */

export { type CanFrame, type CanOptions, decodeCan } from "./can/can.ts";
export type { Decoder, Frame, LineOptions } from "./core/decoder.ts";
export { decodeDmx, type DmxFrame, type DmxOptions } from "./dmx.ts";
export { decodeI2c, type I2cFrame, type I2cOptions } from "./i2c.ts";
export { decodeLin, type LinFrame, type LinOptions } from "./lin/lin.ts";
export { decodeModbus, type ModbusFrame, type ModbusOptions } from "./modbus/modbus.ts";
export { decodeSpi, type SpiFrame, type SpiOptions } from "./spi/spi.ts";
export { decodeUart, type UartFrame, type UartOptions } from "./uart/uart.ts";
