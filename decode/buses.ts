/** The buses that the command line and the viewer offer, in the order of their lists. */

import { requireEntry } from "../internal/check.ts";
import type { BusDefinition } from "./core/definition.ts";

/** A new bus needs its own file, and a row here. Each loads when it is used, for a quick start. */
const BUSES: Readonly<Record<string, () => Promise<BusDefinition>>> = {
  uart: async () => (await import("./uart/uart.ts")).UART,
  i2c: async () => (await import("./i2c.ts")).I2C,
  spi: async () => (await import("./spi/spi.ts")).SPI,
  can: async () => (await import("./can/can.ts")).CAN,
  lin: async () => (await import("./lin/lin.ts")).LIN,
  modbus: async () => (await import("./modbus/modbus.ts")).MODBUS,
  dmx: async () => (await import("./dmx.ts")).DMX,
  onewire: async () => (await import("./one_wire/one_wire.ts")).ONE_WIRE,
  parallel: async () => (await import("./parallel/parallel.ts")).PARALLEL,
};

/** The words that choose a bus. */
export const BUS_NAMES: readonly string[] = Object.keys(BUSES);

/** The bus of a name, which is checked. */
export function loadBus(name: unknown): Promise<BusDefinition> {
  return requireEntry("protocol", name, BUSES)();
}
