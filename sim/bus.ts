/** The simulated USB bus: which scopes are attached, and which are open. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { Family } from "../drivers/models.ts";
import type { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import { checkInputName, parseInput } from "./inputs/wiring.ts";
import type { SimulatedInput } from "./options.ts";
import type { Unit } from "./unit.ts";

/** The scopes, their cables and their handles. */
export class Bus {
  readonly devices: readonly Device[];
  readonly units = new Map<number, Unit>();
  readonly #detached = new Set<Device>();
  /** A scope's time begins when it is first opened, and outlasts its handle. */
  readonly clocks = new Map<Device, Clock>();
  /** The locks that calls of the ps2000a driver hold: handles, or 0 for the whole driver. */
  readonly locked = new Set<number>();
  lastHandle = 0;
  /** An open that is being polled for. */
  opening: { serial: Uint8Array | Int8Array | null; polls: number } | undefined;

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
      checkInputName(["inputs"], name, model);
    }
    const input = parseInput(["inputs", name], given);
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

  /** The scope with this serial, or all. */
  #select(serial: string | undefined): Device[] {
    const devices = this.devices.filter((device) => (serial ?? device.serial) === device.serial);
    if (serial === undefined || devices.length > 0) return devices;
    const serials = this.devices.map((device) => device.serial);
    throw invalidArgument(
      `No simulated scope has the serial ${describeValue(serial)}.`,
      {
        path: "serial",
        value: serial,
        allowed: { choices: serials },
        remedy: `There are: ${serials.join(", ")}.`,
      },
    );
  }
}
