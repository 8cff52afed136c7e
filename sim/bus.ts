/** The simulated USB bus: which scopes are attached, and which are open. */

import type { Family } from "../drivers/mod.ts";
import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import { checkInputName, parseInput } from "./inputs/wiring.ts";
import type { SimulatedInput } from "./options.ts";
import type { Unit } from "./unit.ts";

/**
 * The state of one `SimulatedDriver`. A `Device` is a scope, and a `Unit` is an open handle to it.
 */
export class Bus {
  readonly devices: readonly Device[];
  /** The open units, by handle. */
  readonly units = new Map<number, Unit>();
  /** A scope's clock starts when it is first opened, and continues if it is opened again. */
  readonly clocks = new Map<Device, Clock>();
  /** The locks that calls of the ps2000a library hold: a handle, or 0 for the whole library. */
  readonly heldLocks = new Set<number>();
  lastHandle = 0;
  /** The `OpenUnitAsync` that is in progress. */
  pendingOpen: { readonly serial: Uint8Array | Int8Array | null; percent: number } | undefined;
  readonly #detached = new Set<Device>();

  constructor(devices: readonly Device[]) {
    this.devices = devices;
  }

  /** The scopes that are plugged in. */
  get attached(): Device[] {
    return this.devices.filter((device) => !this.#detached.has(device));
  }

  /** Lists the scopes of one library that are plugged in and not open. */
  listAvailable(family: Family): Device[] {
    const liveUnits = [...this.units.values()].filter((unit) => !unit.isUnplugged);
    const open = new Set(liveUnits.map((unit) => unit.device));
    return this.attached.filter((device) => device.model.family === family && !open.has(device));
  }

  /** Plugs in the scope with this serial number, or every scope. */
  plugIn(serial: string | undefined): void {
    for (const device of this.#select(serial)) this.#detached.delete(device);
  }

  /** Unplugs the scope with this serial number, or every scope. */
  unplug(serial: string | undefined): void {
    for (const device of this.#select(serial)) this.#detached.add(device);
    for (const unit of this.units.values()) {
      if (unit.isUnplugged || !this.#detached.has(unit.device)) continue;
      unit.wasUnpluggedInRun = unit.isSampling;
      unit.isUnplugged = true;
      unit.block?.cancel();
    }
  }

  /**
   * Connects another signal to an input of the scope with this serial number, or of every scope.
   */
  setInput(name: string, given: SimulatedInput, serial: string | undefined): void {
    const devices = this.#select(serial);
    for (const { model } of devices) checkInputName(["inputs"], name, model);
    const input = parseInput(["inputs", name], given);
    for (const device of devices) device.wiring.inputs.set(name, input);
    for (const unit of this.units.values()) {
      if (devices.includes(unit.device)) unit.setInput(name, input);
    }
  }

  #select(serial: string | undefined): Device[] {
    const devices = this.devices.filter((device) => (serial ?? device.serial) === device.serial);
    if (serial === undefined || devices.length > 0) return devices;
    const choices = this.devices.map((device) => device.serial);
    throw invalidArgument(`No simulated scope has the serial ${describeValue(serial)}.`, {
      path: "serial",
      value: serial,
      allowed: { choices },
      remedy: choices.length > 0 ? `The serials are ${choices.join(", ")}.` : undefined,
    });
  }
}
