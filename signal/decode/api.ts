/** The public part of the decoders. */

export { type CanFrame, type CanOptions, decodeCan } from "./can/can.ts";
export type { Decoder, Frame, LineOptions } from "./core/decoder.ts";
export { decodeI2c, type I2cFrame, type I2cOptions } from "./i2c.ts";
export { decodeSpi, type SpiFrame, type SpiOptions } from "./spi/spi.ts";
export { decodeUart, type UartFrame, type UartOptions } from "./uart/uart.ts";
