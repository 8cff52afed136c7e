/** The ps2000 library in TypeScript. Like the real one, it gives 0 for any failure, and no reason. */

import { PS2000_ERROR, PS2000_INFO } from "../../ffi/ps2000/enums.ts";
import { checkArguments, type Library, type Signatures } from "../../drivers/ps2000/library.ts";
import type { FunctionName } from "../../ffi/ps2000/symbols.ts";
import type { Bus } from "../bus.ts";
import { MAX_UNITS, openDevice, UNITS } from "../calls/units.ts";
import { breathe, sliceUsed } from "../clock.ts";
import { Refusal } from "../hardware.ts";
import { ACQUIRE } from "./acquire.ts";
import { GENERATOR } from "./generator.ts";
import type { Handlers, Session } from "./state.ts";
import { TRIGGER } from "./trigger.ts";

type Handler = (session: Session, ...args: unknown[]) => number | void | Promise<number | void>;

/** The functions that the adapter has no use for are not modelled, and fail. */
const HANDLERS: Handlers = { ...ACQUIRE, ...TRIGGER, ...GENERATOR };

/** The library, with the bus's 2204A and 2205A scopes. */
export class SimulatedLibrary implements Library {
  readonly now: () => number;
  readonly #bus: Bus;
  readonly #sessions = new Map<number, Session>();
  #error: number = PS2000_ERROR.PS2000_OK;
  #callsUnderWay = 0;

  constructor(bus: Bus, now: () => number) {
    this.#bus = bus;
    this.now = now;
  }

  async call<N extends FunctionName>(name: N, ...args: Signatures[N]): Promise<number> {
    checkArguments(name, args);
    const overlaps = this.#callsUnderWay > 0;
    if (overlaps && this.#bus.devices[0].quirks.overlappingCalls === "fail") return 0;
    const session = this.#sessions.get(args[0] as number);
    this.#callsUnderWay++;
    if (session) session.unit.inCall = true;
    try {
      if (sliceUsed()) await breathe();
      return await this.#answer(name, session, args) ?? 1;
    } catch (error) {
      if (error instanceof Refusal) return 0;
      throw error;
    } finally {
      this.#callsUnderWay--;
      if (session) session.unit.inCall = false;
    }
  }

  #answer(name: FunctionName, session: Session | undefined, args: unknown[]): ReturnType<Handler> {
    if (name === "ps2000_open_unit") return this.#open();
    if (name === "ps2000_get_unit_info") return this.#info(...args as Signatures[typeof name]);
    if (!session) return 0;
    const { unit } = session;
    if (name === "ps2000_close_unit") {
      this.#sessions.delete(unit.handle);
      return UNITS.ps2000aCloseUnit(this.#bus, unit.handle);
    }
    if (unit.unplugged) {
      if (name === "ps2000_ready") return session.stream ? 0 : -1;
      return Number(name === "ps2000PingUnit" && unit.device.quirks.pingUnplugged === "answers");
    }
    if (unit.fault && name === "ps2000_get_times_and_values") {
      const { error } = unit.fault;
      unit.fault = undefined;
      throw error;
    }
    const handler = HANDLERS[name] as Handler | undefined;
    return handler ? handler(session, ...args.slice(1)) : 0;
  }

  #open(): number {
    const [device] = this.#bus.free("ps2000");
    const { PS2000_OK, PS2000_NOT_FOUND, PS2000_MAX_UNITS_OPENED } = PS2000_ERROR;
    const isFull = this.#sessions.size >= MAX_UNITS;
    this.#error = !device ? PS2000_NOT_FOUND : isFull ? PS2000_MAX_UNITS_OPENED : PS2000_OK;
    if (!device || isFull) return device ? -1 : 0;
    const unit = openDevice(this.#bus, device);
    const advanced = {
      conditions: [],
      properties: [],
      directions: [],
      delay: 0,
      percent: 0,
      autoMilliseconds: 0,
    };
    this.#sessions.set(unit.handle, { unit, advanced, acquiring: false, first: 0 });
    return unit.handle;
  }

  #info(...[handle, string, length, line]: Signatures["ps2000_get_unit_info"]): number {
    const device = this.#sessions.get(handle)?.unit.device;
    const lines: Record<number, string | undefined> = {
      [PS2000_INFO.PS2000_DRIVER_VERSION]: "Simulator 1.0",
      [PS2000_INFO.PS2000_ERROR_CODE]: String(device ? PS2000_ERROR.PS2000_OK : this.#error),
      ...device && {
        [PS2000_INFO.PS2000_USB_VERSION]: "2.0",
        [PS2000_INFO.PS2000_HARDWARE_VERSION]: "1",
        [PS2000_INFO.PS2000_VARIANT_INFO]: device.model.variant,
        [PS2000_INFO.PS2000_BATCH_AND_SERIAL]: device.serial,
        [PS2000_INFO.PS2000_CAL_DATE]: "01Jan26",
        [PS2000_INFO.PS2000_KERNEL_DRIVER_VERSION]: "1.0",
      },
    };
    const text = lines[line]?.slice(0, length - 1);
    if (!text || !string || length < 1) return 0;
    string.set(new TextEncoder().encode(`${text}\0`));
    return text.length;
  }
}
