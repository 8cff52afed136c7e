/** The ps2000a functions that list, open and close scopes. */

import { fromCString, toCString, writeResult } from "../../drivers/mod.ts";
import type { Bus } from "../bus.ts";
import { Clock } from "../clock.ts";
import type { Device } from "../device.ts";
import { ensure } from "../status.ts";
import { Unit } from "../unit.ts";
import type { BusHandlers } from "./handlers.ts";

/** The most units that either library can have open. */
export const MAX_OPEN_UNITS = 64;

const MAX_HANDLE = 32767;
/** An asynchronous open completes at the second poll. */
const OPEN_PERCENT_PER_POLL = 50;

/** Opens an available scope. Handles are unique across both libraries. */
export function openUnit(bus: Bus, device: Device): Unit {
  do {
    bus.lastHandle = bus.lastHandle % MAX_HANDLE + 1;
  } while (bus.units.has(bus.lastHandle));
  const clock = bus.clocks.get(device) ?? new Clock(device.realTime);
  bus.clocks.set(device, clock);
  const unit = new Unit(device, bus.lastHandle, clock);
  bus.units.set(unit.handle, unit);
  return unit;
}

/** Stops a unit, and frees its handle. */
export function closeUnit(bus: Bus, handle: number): void {
  const unit = bus.units.get(handle);
  ensure(unit, "PICO_INVALID_HANDLE");
  unit.stop();
  bus.units.delete(handle);
}

/** The handlers of this file's functions. */
export const OPEN_HANDLERS: BusHandlers = {
  ps2000aCloseUnit: closeUnit,

  ps2000aEnumerateUnits(bus, count, serials, length) {
    ensure(count && (!serials || length), "PICO_NULL_PARAMETER");
    const available = bus.listAvailable("ps2000a");
    count[0] = available.length;
    ensure(available.length > 0, "PICO_NOT_FOUND");
    const isVerbose = serials && fromCString(serials) === "-v";
    const names = available.map(({ serial, model }) =>
      isVerbose ? `${serial}[${model.variant}]` : serial
    );
    const text = toCString(names.join(","));
    ensure(!serials || text.length <= length![0], "PICO_STRING_BUFFER_TO_SMALL");
    serials?.set(text);
    writeResult(length, text.length);
  },

  ps2000aOpenUnit(bus, handle, serial) {
    ensure(handle, "PICO_NULL_PARAMETER");
    handle[0] = 0;
    ensure(!bus.pendingOpen, "PICO_OPEN_OPERATION_IN_PROGRESS");
    const device = bus.listAvailable("ps2000a")
      .find((candidate) => !serial || candidate.serial === fromCString(serial));
    handle[0] = -1;
    ensure(device, "PICO_NOT_FOUND");
    ensure(bus.units.size < MAX_OPEN_UNITS, "PICO_MAX_UNITS_OPENED");
    handle[0] = openUnit(bus, device).handle;
  },

  ps2000aOpenUnitAsync(bus, started, serial) {
    writeResult(started, Number(!bus.pendingOpen));
    ensure(!bus.pendingOpen, "PICO_OPEN_OPERATION_IN_PROGRESS");
    bus.pendingOpen = { serial: serial && serial.slice(), percent: 0 };
  },

  ps2000aOpenUnitProgress(bus, handle, percent, complete) {
    const { pendingOpen } = bus;
    ensure(handle && percent && complete, "PICO_NULL_PARAMETER");
    ensure(pendingOpen, "PICO_OPERATION_FAILED");
    pendingOpen.percent += OPEN_PERCENT_PER_POLL;
    const isComplete = pendingOpen.percent === 100;
    percent[0] = pendingOpen.percent;
    complete[0] = Number(isComplete);
    if (!isComplete) return;
    bus.pendingOpen = undefined;
    OPEN_HANDLERS.ps2000aOpenUnit(bus, handle, pendingOpen.serial);
  },
};
