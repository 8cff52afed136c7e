/**
 * Dispatches each call of the simulated ps2000a library to its handler, and applies the rules that
 * all calls share: locking, calls from a callback, and unplugged units.
 */

import { type FunctionName, PICO_STATUS, type Signatures } from "../../drivers/mod.ts";
import { checkArguments } from "../../ffi/ps2000a/arguments.ts";
import { FUNCTIONS } from "../../ffi/ps2000a/symbols.ts";
import type { Bus } from "../bus.ts";
import { isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { ensure, type Status, StatusError } from "../status.ts";
import type { Unit } from "../unit.ts";
import { GENERATOR_HANDLERS } from "./generator.ts";
import type { BusFunctionName, UnitHandlers } from "./handlers.ts";
import { OPEN_HANDLERS } from "./open.ts";
import { READ_HANDLERS } from "./read.ts";
import { RUN_HANDLERS } from "./run.ts";
import { getUnitInfo, SETUP_HANDLERS } from "./setup.ts";
import { TRIGGER_HANDLERS } from "./trigger.ts";

const UNIT_HANDLERS: UnitHandlers = {
  ...SETUP_HANDLERS,
  ...TRIGGER_HANDLERS,
  ...RUN_HANDLERS,
  ...READ_HANDLERS,
  ...GENERATOR_HANDLERS,
};

/** The functions that fail with `PICO_USER_CALLBACK` when a callback calls them. */
const FORBIDDEN_IN_CALLBACK: ReadonlySet<FunctionName> = new Set([
  "ps2000aCloseUnit",
  "ps2000aMemorySegments",
  "ps2000aRunBlock",
  "ps2000aRunStreaming",
  "ps2000aSetChannel",
  "ps2000aSetEts",
  "ps2000aSetPulseWidthQualifier",
  "ps2000aSetSimpleTrigger",
  "ps2000aSetTriggerChannelConditions",
  "ps2000aSetTriggerChannelDirections",
  "ps2000aSetTriggerChannelProperties",
  "ps2000aSetTriggerDelay",
  "ps2000aStop",
]);

/** No unit has this handle. It is also the key of the lock on the whole library. */
const NO_HANDLE = 0;

/** A handler whose arguments have been checked at run time. */
type AnyHandler = (...args: unknown[]) => void | Promise<void>;

/** Returns the handle that a call refers to, or 0 if the function takes none. */
export function getHandle(name: FunctionName, args: readonly unknown[]): number {
  return FUNCTIONS[name][0] === "i16 handle" ? args[0] as number : NO_HANDLE;
}

/** Returns whether a ping answers `PICO_BUSY` without contacting the scope, which may be gone. */
function isPingBusy(unit: Unit): boolean {
  const isInRun = unit.isUnplugged ? unit.wasUnpluggedInRun : unit.isSampling;
  return isInRun && !unit.pendingError && unit.device.quirks.pingInRun === "busy";
}

function runUnitHandler(unit: Unit, name: keyof UnitHandlers, args: unknown[]) {
  ensure(!(name === "ps2000aPingUnit" && isPingBusy(unit)), "PICO_BUSY");
  if (unit.isUnplugged) {
    if (name === "ps2000aStop") unit.wasUnpluggedInRun = false;
    throw new StatusError(unit.device.quirks.unplugStatus as Status);
  }
  if (name !== "ps2000aStop") unit.throwPendingError();
  return (UNIT_HANDLERS[name] as AnyHandler)(unit, ...args);
}

function runHandler(bus: Bus, unit: Unit | undefined, name: FunctionName, args: unknown[]) {
  if (name in OPEN_HANDLERS) {
    return (OPEN_HANDLERS[name as BusFunctionName] as AnyHandler)(bus, ...args);
  }
  if (unit) return runUnitHandler(unit, name as keyof UnitHandlers, args.slice(1));
  ensure(name === "ps2000aGetUnitInfo", "PICO_INVALID_HANDLE");
  return (getUnitInfo as AnyHandler)(undefined, ...args.slice(1));
}

/** Calls a function of the simulated ps2000a library, and resolves with its status. */
export async function dispatch<N extends FunctionName>(
  bus: Bus,
  name: N,
  args: Signatures[N],
): Promise<number> {
  checkArguments(name, args);
  const handle = getHandle(name, args);
  const unit = bus.units.get(handle);
  if (unit?.isInCallback) {
    if (FORBIDDEN_IN_CALLBACK.has(name)) return PICO_STATUS.PICO_USER_CALLBACK;
    // Other calls wait for the end of the call that ran the callback.
    await yieldToEventLoop();
  }

  const lock = bus.devices[0]?.quirks.lock === "process" ? NO_HANDLE : handle;
  if (bus.heldLocks.has(lock)) return PICO_STATUS.PICO_DRIVER_FUNCTION;
  bus.heldLocks.add(lock);
  if (unit) unit.isInCall = true;
  try {
    // Every call awaits with the lock held, so that an overlapping call fails as on the real
    // driver.
    await (isTimeSliceOver() ? yieldToEventLoop() : undefined);
    await runHandler(bus, unit, name, args);
    return PICO_STATUS.PICO_OK;
  } catch (error) {
    if (error instanceof StatusError) return error.status;
    throw error;
  } finally {
    bus.heldLocks.delete(lock);
    if (unit) unit.isInCall = false;
  }
}
