/**
 * The simulated ps2000 library, for the 2204A and 2205A. It translates that library's calls to the
 * same simulated hardware as the other models use. Like the real one, it returns 0 for a failure.
 */

import { PICO_INFO, toCString } from "../../drivers/mod.ts";
import {
  checkArguments,
  type Library,
  type Ps2000Signatures,
} from "../../drivers/ps2000/library.ts";
import { PS2000_ERROR, PS2000_INFO } from "../../ffi/ps2000/enums.ts";
import type { Ps2000FunctionName } from "../../ffi/ps2000/symbols.ts";
import type { Bus } from "../bus.ts";
import { closeUnit, MAX_OPEN_UNITS, openUnit } from "../calls/open.ts";
import { describeDevice } from "../calls/setup.ts";
import { isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { StatusError } from "../status.ts";
import { ACQUIRE_HANDLERS } from "./acquire.ts";
import { GENERATOR_HANDLERS } from "./generator.ts";
import {
  createSession,
  type HandlerResult,
  type Session,
  type SessionHandlers,
} from "./session.ts";
import { TRIGGER_HANDLERS } from "./trigger.ts";

/** A handler whose arguments have been checked at run time. */
type AnyHandler = (session: Session, ...args: unknown[]) => HandlerResult;

const FAILURE = 0;
const SUCCESS = 1;
/**
 * From `ps2000_open_unit` for a scope that does not open, and `ps2000_ready` for one that is gone.
 */
const DEVICE_ERROR = -1;

/** The functions that the adapter does not use have no handler, and fail. */
const HANDLERS: SessionHandlers = {
  ...ACQUIRE_HANDLERS,
  ...TRIGGER_HANDLERS,
  ...GENERATOR_HANDLERS,
};

/** The `PICO_INFO` that corresponds to each `PS2000_INFO`. */
const INFO_LINES: Readonly<Record<number, number>> = {
  [PS2000_INFO.PS2000_DRIVER_VERSION]: PICO_INFO.PICO_DRIVER_VERSION,
  [PS2000_INFO.PS2000_USB_VERSION]: PICO_INFO.PICO_USB_VERSION,
  [PS2000_INFO.PS2000_HARDWARE_VERSION]: PICO_INFO.PICO_HARDWARE_VERSION,
  [PS2000_INFO.PS2000_VARIANT_INFO]: PICO_INFO.PICO_VARIANT_INFO,
  [PS2000_INFO.PS2000_BATCH_AND_SERIAL]: PICO_INFO.PICO_BATCH_AND_SERIAL,
  [PS2000_INFO.PS2000_CAL_DATE]: PICO_INFO.PICO_CAL_DATE,
  [PS2000_INFO.PS2000_KERNEL_DRIVER_VERSION]: PICO_INFO.PICO_KERNEL_VERSION,
};

function getUnpluggedResult({ unit, stream }: Session, name: Ps2000FunctionName): number {
  if (name === "ps2000_ready" && !stream) return DEVICE_ERROR;
  if (name === "ps2000PingUnit" && unit.device.quirks.pingUnplugged === "answers") return SUCCESS;
  return FAILURE;
}

/** The library, with the 2204A and 2205A scopes of a bus. */
export class SimulatedLibrary implements Library {
  readonly now: () => number;
  readonly #bus: Bus;
  /** By handle. */
  readonly #sessions = new Map<number, Session>();
  /** The `PS2000_ERROR` of the latest attempt to open a unit. */
  #openError: number = PS2000_ERROR.PS2000_OK;
  #callsInProgress = 0;

  constructor(bus: Bus, now: () => number) {
    this.#bus = bus;
    this.now = now;
  }

  async call<N extends Ps2000FunctionName>(name: N, ...args: Ps2000Signatures[N]): Promise<number> {
    checkArguments(name, args);
    const isOverlapping = this.#callsInProgress > 0;
    if (isOverlapping && this.#bus.devices[0].quirks.overlappingCalls === "fail") return FAILURE;
    const session = this.#sessions.get(args[0] as number);
    this.#callsInProgress++;
    if (session) session.unit.isInCall = true;
    try {
      if (isTimeSliceOver()) await yieldToEventLoop();
      return await this.#runHandler(name, session, args) ?? SUCCESS;
    } catch (error) {
      if (error instanceof StatusError) return FAILURE;
      throw error;
    } finally {
      this.#callsInProgress--;
      if (session) session.unit.isInCall = false;
    }
  }

  #runHandler(
    name: Ps2000FunctionName,
    session: Session | undefined,
    args: unknown[],
  ): HandlerResult {
    if (name === "ps2000_open_unit") return this.#open();
    if (name === "ps2000_get_unit_info") {
      return this.#getInfo(...args as Ps2000Signatures[typeof name]);
    }
    if (!session) return FAILURE;
    const { unit } = session;
    if (name === "ps2000_close_unit") {
      this.#sessions.delete(unit.handle);
      closeUnit(this.#bus, unit.handle);
      return SUCCESS;
    }
    if (unit.isUnplugged) return getUnpluggedResult(session, name);
    if (name === "ps2000_get_times_and_values") unit.throwPendingError();
    const handler = HANDLERS[name] as AnyHandler | undefined;
    return handler ? handler(session, ...args.slice(1)) : FAILURE;
  }

  #open(): number {
    const [device] = this.#bus.listAvailable("ps2000");
    if (!device) {
      this.#openError = PS2000_ERROR.PS2000_NOT_FOUND;
      return FAILURE;
    }
    if (this.#sessions.size >= MAX_OPEN_UNITS) {
      this.#openError = PS2000_ERROR.PS2000_MAX_UNITS_OPENED;
      return DEVICE_ERROR;
    }
    this.#openError = PS2000_ERROR.PS2000_OK;
    const unit = openUnit(this.#bus, device);
    this.#sessions.set(unit.handle, createSession(unit));
    return unit.handle;
  }

  /** Writes one line of information, and returns its length. */
  #getInfo(...[handle, string, length, line]: Ps2000Signatures["ps2000_get_unit_info"]): number {
    const device = this.#sessions.get(handle)?.unit.device;
    const errorCode = device ? PS2000_ERROR.PS2000_OK : this.#openError;
    const fullText = line === PS2000_INFO.PS2000_ERROR_CODE
      ? String(errorCode)
      : describeDevice(device)[INFO_LINES[line]];
    const text = fullText?.slice(0, length - 1);
    if (!text || !string || length < 1) return FAILURE;
    string.set(toCString(text));
    return text.length;
  }
}
