/** The buses that the command line and the viewer offer, in the order of their lists. */

import { requireEntry } from "../internal/check.ts";
import type { BusDefinition } from "./core/definition.ts";

/** Each bus is imported only when it is used, which shortens the command's start-up. */
const BUSES: Readonly<Record<string, () => Promise<BusDefinition>>> = {
  uart: async () => (await import("./uart/uart.ts")).UART,
  i2c: async () => (await import("./i2c/i2c.ts")).I2C,
  spi: async () => (await import("./spi/spi.ts")).SPI,
  can: async () => (await import("./can/can.ts")).CAN,
  lin: async () => (await import("./lin/lin.ts")).LIN,
  modbus: async () => (await import("./modbus/modbus.ts")).MODBUS,
  dmx: async () => (await import("./dmx/dmx.ts")).DMX,
  onewire: async () => (await import("./one_wire/one_wire.ts")).ONE_WIRE,
  parallel: async () => (await import("./parallel/parallel.ts")).PARALLEL,
};

/** The name of each bus, as the command line takes it. */
export const BUS_NAMES: readonly string[] = Object.keys(BUSES);

/** Imports the definition of a bus. Throws `INVALID_ARGUMENT` if there is none of that name. */
export function loadBus(name: unknown): Promise<BusDefinition> {
  return requireEntry("protocol", name, BUSES)();
}
