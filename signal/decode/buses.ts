/** The buses that the command line and the viewer offer, in the order of their lists. */

import { CAN } from "./can/can.ts";
import type { BusDefinition } from "./core/definition.ts";
import { DMX } from "./dmx.ts";
import { I2C } from "./i2c.ts";
import { LIN } from "./lin/lin.ts";
import { MODBUS } from "./modbus/modbus.ts";
import { ONE_WIRE } from "./one_wire/one_wire.ts";
import { PARALLEL } from "./parallel.ts";
import { SPI } from "./spi/spi.ts";
import { UART } from "./uart/uart.ts";

/** A new bus needs its own file, and a row here. */
export const BUSES: readonly BusDefinition[] = [
  UART,
  I2C,
  SPI,
  CAN,
  LIN,
  MODBUS,
  DMX,
  ONE_WIRE,
  PARALLEL,
];
