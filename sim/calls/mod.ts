/** Every call of the ps2000a driver, and the rules that hold for them all. */

import { checkArguments } from "../../ffi/arguments.ts";
import type { Signatures } from "../../drivers/driver.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import { type FunctionName, FUNCTIONS } from "../../ffi/symbols.ts";
import type { Bus } from "../bus.ts";
import { breathe, sliceUsed } from "../clock.ts";
import { need, Refusal } from "../hardware.ts";
import type { Unit } from "../unit.ts";
import { ACQUIRE } from "./acquire.ts";
import { GENERATOR } from "./generator.ts";
import type { GlobalName, Handlers } from "./handlers.ts";
import { SETUP, unitInfo } from "./setup.ts";
import { TRIGGER } from "./trigger.ts";
import { UNITS } from "./units.ts";

/** The handler of each call that takes a handle. */
const HANDLERS: Handlers = { ...SETUP, ...TRIGGER, ...ACQUIRE, ...GENERATOR };

/** The calls that the driver refuses from inside a callback. */
const CONTROL =
  /^ps2000a(Stop|CloseUnit|Run|SetChannel|SetEts$|MemorySegments|SetSimpleTrigger|SetTrigger(Channel|Delay)|SetPulseWidthQualifier)/;

type Loose = (...args: unknown[]) => void | Promise<void>;

/** Whether a ping is answered without asking the scope, which may be gone. */
function answersBusy(unit: Unit): boolean {
  const running = unit.unplugged ? unit.lostInRun : unit.sampling;
  return running && !unit.fault && unit.device.quirks.pingInRun === "busy";
}

/** Answers a call of the simulated ps2000a driver with its status. */
export async function answer<N extends FunctionName>(
  bus: Bus,
  name: N,
  args: Signatures[N],
): Promise<number> {
  checkArguments(name, args);
  const handle = FUNCTIONS[name][0] === "i16 handle" ? args[0] as number : 0;
  const unit = bus.units.get(handle);
  if (unit?.inCallback && CONTROL.test(name)) return PICO_STATUS.PICO_USER_CALLBACK;
  const lock = bus.devices[0]?.quirks.lock === "process" ? 0 : handle;
  // A read from inside a callback is allowed, and waits for the call that made the callback.
  if (unit?.inCallback) await breathe();
  if (bus.locked.has(lock)) return PICO_STATUS.PICO_DRIVER_FUNCTION;
  bus.locked.add(lock);
  if (unit) unit.inCall = true;
  try {
    // A call takes time, in which another may find it under way.
    await (sliceUsed() ? breathe() : undefined);
    if (!(name in HANDLERS)) (UNITS[name as GlobalName] as Loose)(bus, ...args);
    else if (!unit) {
      need(name === "ps2000aGetUnitInfo", "PICO_INVALID_HANDLE");
      (unitInfo as Loose)(undefined, ...args.slice(1));
    } else if (name === "ps2000aPingUnit" && answersBusy(unit)) return PICO_STATUS.PICO_BUSY;
    else if (unit.unplugged) {
      if (name === "ps2000aStop") unit.lostInRun = false;
      return PICO_STATUS[unit.device.quirks.unplugStatus as keyof typeof PICO_STATUS];
    } else if (unit.fault && name !== "ps2000aStop") {
      const { error } = unit.fault;
      unit.fault = undefined;
      throw error;
    } else await (HANDLERS[name as keyof Handlers] as Loose)(unit, ...args.slice(1));
    return PICO_STATUS.PICO_OK;
  } catch (error) {
    if (error instanceof Refusal) return error.status;
    throw error;
  } finally {
    bus.locked.delete(lock);
    if (unit) unit.inCall = false;
  }
}
