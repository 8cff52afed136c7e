/** The calls that find, open and close scopes. */

import { fromCString, type Signatures } from "../../drivers/driver.ts";
import type { Bus } from "../bus.ts";
import { Clock } from "../clock.ts";
import type { Device } from "../device.ts";
import { need, put } from "../hardware.ts";
import { Unit } from "../unit.ts";
import type { GlobalName } from "./handlers.ts";

/** The most units that either library holds. */
export const MAX_UNITS = 64;

/** Opens a free scope. No two units share a handle, whichever library has them. */
export function openDevice(bus: Bus, device: Device): Unit {
  do bus.lastHandle = bus.lastHandle % 32767 + 1; while (bus.units.has(bus.lastHandle));
  const clock = bus.clocks.get(device) ?? new Clock(device.realTime);
  bus.clocks.set(device, clock);
  const unit = new Unit(device, bus.lastHandle, clock);
  bus.units.set(unit.handle, unit);
  return unit;
}

/** The handlers of those calls, which take the bus before their own arguments. */
export const UNITS: { [N in GlobalName]: (bus: Bus, ...args: Signatures[N]) => void } = {
  ps2000aEnumerateUnits(bus, count, serials, length) {
    need(count && (!serials || length), "PICO_NULL_PARAMETER");
    const free = bus.free("ps2000a");
    count[0] = free.length;
    need(free.length > 0, "PICO_NOT_FOUND");
    const verbose = serials && fromCString(serials) === "-v";
    const text = free.map(({ serial, model }) => verbose ? `${serial}[${model.variant}]` : serial);
    const bytes = new TextEncoder().encode(`${text}\0`);
    need(!serials || bytes.length <= length![0], "PICO_STRING_BUFFER_TO_SMALL");
    serials?.set(bytes);
    put(length, bytes.length);
  },

  ps2000aOpenUnit(bus, handle, serial) {
    need(handle, "PICO_NULL_PARAMETER");
    handle[0] = 0;
    need(!bus.opening, "PICO_OPEN_OPERATION_IN_PROGRESS");
    const device = bus.free("ps2000a").find((free) =>
      !serial || free.serial === fromCString(serial)
    );
    handle[0] = -1;
    need(device, "PICO_NOT_FOUND");
    need(bus.units.size < MAX_UNITS, "PICO_MAX_UNITS_OPENED");
    handle[0] = openDevice(bus, device).handle;
  },

  ps2000aOpenUnitAsync(bus, started, serial) {
    put(started, Number(!bus.opening));
    need(!bus.opening, "PICO_OPEN_OPERATION_IN_PROGRESS");
    bus.opening = { serial: serial && serial.slice(), polls: 0 };
  },

  ps2000aOpenUnitProgress(bus, handle, percent, complete) {
    need(handle && percent && complete, "PICO_NULL_PARAMETER");
    need(bus.opening, "PICO_OPERATION_FAILED");
    const { serial } = bus.opening;
    percent[0] = 50 * ++bus.opening.polls;
    complete[0] = Number(percent[0] === 100);
    if (!complete[0]) return;
    bus.opening = undefined;
    UNITS.ps2000aOpenUnit(bus, handle, serial);
  },

  ps2000aCloseUnit(bus, handle) {
    const unit = bus.units.get(handle);
    need(unit, "PICO_INVALID_HANDLE");
    unit.stop();
    bus.units.delete(handle);
  },
};
