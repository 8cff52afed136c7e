/** The simulated USB bus: which scopes are attached, and which are open. */

import { oneOf, show } from "../check.ts";
import { invalid } from "../errors.ts";
import { fromCString } from "../ffi/driver.ts";
import type { Family } from "../ffi/models.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import { need, put } from "./hardware.ts";
import { connectorsOf, inputOf } from "./inputs/wiring.ts";
import type { SimulatedInput } from "./options.ts";
import { Unit } from "./unit.ts";

type Chars = Uint8Array | Int8Array | null;

/** The most units that either library holds. */
export const MAX_UNITS = 64;

/** The scopes, and the calls that find, open and close them. */
export class Bus {
  readonly devices: readonly Device[];
  readonly units = new Map<number, Unit>();
  readonly #detached = new Set<Device>();
  /** A scope's time begins when it is first opened, and outlasts its handle. */
  readonly #clocks = new Map<Device, Clock>();
  #lastHandle = 0;
  #opening: { serial: Chars; polls: number } | undefined;

  constructor(devices: readonly Device[]) {
    this.devices = devices;
  }

  get attached(): Device[] {
    return this.devices.filter((device) => !this.#detached.has(device));
  }

  /** Pulls or plugs in the cable of one scope, or of all. */
  setAttached(serial: string | undefined, attached: boolean): void {
    for (const device of this.#select(serial)) this.#detached[attached ? "delete" : "add"](device);
    for (const unit of this.units.values()) {
      if (!this.#detached.has(unit.device)) continue;
      if (!unit.unplugged) unit.lostInRun = unit.sampling;
      unit.unplugged = true;
      unit.block?.cancel();
    }
  }

  /** Connects another signal to an input of one scope, or of all. */
  setInput(name: string, given: SimulatedInput, serial: string | undefined): void {
    const devices = this.#select(serial);
    for (const { model } of devices) {
      oneOf(`The name of an input of a ${model.variant}`, name, connectorsOf(model));
    }
    const input = inputOf(`inputs.${name}`, given);
    for (const device of devices) device.wiring.inputs.set(name, input);
    for (const unit of this.units.values()) {
      if (devices.includes(unit.device)) unit.setInput(name, input);
    }
  }

  /** The scopes of one library that are attached and not open. */
  free(family: Family): Device[] {
    const open = [...this.units.values()].filter((unit) => !unit.unplugged);
    return this.attached.filter((device) =>
      device.model.family === family && !open.some((unit) => unit.device === device)
    );
  }

  /** Opens a free scope. No two units share a handle, whichever library has them. */
  open(device: Device): Unit {
    do this.#lastHandle = this.#lastHandle % 32767 + 1; while (this.units.has(this.#lastHandle));
    const clock = this.#clocks.get(device) ?? new Clock(device.realTime);
    this.#clocks.set(device, clock);
    const unit = new Unit(device, this.#lastHandle, clock);
    this.units.set(unit.handle, unit);
    return unit;
  }

  ps2000aEnumerateUnits(count: Int16Array | null, serials: Chars, length: Int16Array | null): void {
    need(count && (!serials || length), "PICO_NULL_PARAMETER");
    const free = this.free("ps2000a");
    count[0] = free.length;
    need(free.length > 0, "PICO_NOT_FOUND");
    const verbose = serials && fromCString(serials) === "-v";
    const text = free.map(({ serial, model }) => verbose ? `${serial}[${model.variant}]` : serial);
    const bytes = new TextEncoder().encode(`${text}\0`);
    need(!serials || bytes.length <= length![0], "PICO_STRING_BUFFER_TO_SMALL");
    serials?.set(bytes);
    put(length, bytes.length);
  }

  ps2000aOpenUnit(handle: Int16Array | null, serial: Chars): void {
    need(handle, "PICO_NULL_PARAMETER");
    handle[0] = 0;
    need(!this.#opening, "PICO_OPEN_OPERATION_IN_PROGRESS");
    const device = this.free("ps2000a").find((device) =>
      !serial || device.serial === fromCString(serial)
    );
    handle[0] = -1;
    need(device, "PICO_NOT_FOUND");
    need(this.units.size < MAX_UNITS, "PICO_MAX_UNITS_OPENED");
    handle[0] = this.open(device).handle;
  }

  ps2000aOpenUnitAsync(started: Int16Array | null, serial: Chars): void {
    put(started, Number(!this.#opening));
    need(!this.#opening, "PICO_OPEN_OPERATION_IN_PROGRESS");
    this.#opening = { serial: serial && serial.slice(), polls: 0 };
  }

  ps2000aOpenUnitProgress(
    handle: Int16Array | null,
    percent: Int16Array | null,
    complete: Int16Array | null,
  ): void {
    need(handle && percent && complete, "PICO_NULL_PARAMETER");
    need(this.#opening, "PICO_OPERATION_FAILED");
    const { serial } = this.#opening;
    percent[0] = 50 * ++this.#opening.polls;
    complete[0] = Number(percent[0] === 100);
    if (!complete[0]) return;
    this.#opening = undefined;
    this.ps2000aOpenUnit(handle, serial);
  }

  ps2000aCloseUnit(handle: number): void {
    const unit = this.units.get(handle);
    need(unit, "PICO_INVALID_HANDLE");
    unit.stop();
    this.units.delete(handle);
  }

  /** What an unplugged unit answers. */
  static unplugStatus(unit: Unit): number {
    return PICO_STATUS[unit.device.quirks.unplugStatus as keyof typeof PICO_STATUS];
  }

  /** The scope with this serial, or all. */
  #select(serial: string | undefined): Device[] {
    const devices = this.devices.filter((device) => (serial ?? device.serial) === device.serial);
    if (serial === undefined || devices.length > 0) return devices;
    const serials = this.devices.map((device) => device.serial).join(", ");
    throw invalid(`No simulated scope has the serial ${show(serial)}. There are: ${serials}.`);
  }
}
