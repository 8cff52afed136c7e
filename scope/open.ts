/** Finds and opens scopes, and says why when there is none. */

import { object, optionalFunction, show } from "../check.ts";
import { invalid, PicoError } from "../errors.ts";
import { type Driver, fromCString, toCString } from "../ffi/driver.ts";
import { PICO_STATUS, statusName } from "../ffi/status.ts";
import { traced } from "../ffi/trace.ts";
import { driverError } from "./failures.ts";
import { readInfo } from "./read_info.ts";
import { Link } from "./link.ts";
import { Unit } from "./unit.ts";

/** Which driver to use. By default the vendor's is looked for. */
export interface DriverOptions {
  /** The path of the vendor's library. */
  readonly library?: string;
  /** A driver to use in its place, such as a `SimulatedDriver`. */
  readonly driver?: Driver;
  /** Gets a line for each driver call, with its arguments and status. */
  readonly trace?: (line: string) => void;
}

/** Which scope to open. */
export interface OpenOptions extends DriverOptions {
  /** The scope's serial number. By default the first free scope is opened. */
  readonly serial?: string;
}

/** A scope that is attached and not open. */
export interface AttachedScope {
  /** The serial number, which `Scope.open` takes. */
  readonly serial: string;
  /** The model, where the driver tells it without opening the scope. */
  readonly model: string | undefined;
}

const { PICO_OK, PICO_NOT_FOUND } = PICO_STATUS;

async function connect(options: DriverOptions, more: string[] = []): Promise<[Link, Driver]> {
  object("options", options, ["library", "driver", "trace", ...more]);
  optionalFunction("trace", options.trace);
  const { library, driver: given, trace } = options;
  if (given !== undefined) {
    if (library !== undefined) throw invalid("Give either library or driver, not both.");
    if (typeof given?.call !== "function" || typeof given.now !== "function") {
      throw invalid(`driver must be such as new SimulatedDriver(), but is ${show(given)}.`);
    }
  }
  // The loader needs node:process, which takes Deno longer to start than all the rest.
  const driver = given ?? await (await import("../ffi/load.ts")).loadDriver({ library });
  return [Link.of(driver), trace ? traced(driver, trace) : driver];
}

async function enumerate(link: Link, driver: Driver): Promise<AttachedScope[]> {
  const [count, text] = [new Int16Array(1), new Uint8Array(8192)];
  // Beginning the buffer so makes drivers add the model.
  text.set(toCString("-v"));
  const status = await link.opening.run(() =>
    link.call(driver, "ps2000aEnumerateUnits", [count, text, Int16Array.of(text.length)])
  );
  if (status !== PICO_OK && status !== PICO_NOT_FOUND) {
    throw driverError("ps2000aEnumerateUnits", status);
  }
  if (status === PICO_NOT_FOUND || count[0] <= 0) return [];
  return fromCString(text).split(",").map((entry) => {
    const [serial, model] = entry.trim().split(/[[\]]/);
    return { serial, model: model || undefined };
  });
}

/** The scopes that could be opened. */
export async function listScopes(options: DriverOptions): Promise<AttachedScope[]> {
  return enumerate(...await connect(options));
}

async function whyNone(
  link: Link,
  driver: Driver,
  serial: string | undefined,
): Promise<[PicoError["code"], string]> {
  const which = serial === undefined ? "The scope" : `The scope ${serial}`;
  if (serial === undefined ? link.open.size > 0 : link.open.has(serial)) {
    return [
      "SCOPE_IN_USE",
      `${which} is already open in this program. Use that Scope, or close it.`,
    ];
  }
  const free = await enumerate(link, driver).catch(() => []);
  const listed = free.some((scope) => (serial ?? scope.serial) === scope.serial);
  if (free.length > 0 && !listed) {
    const serials = free.map((scope) => scope.serial).join(", ");
    return [
      "NO_SCOPE",
      `No free scope has the serial ${show(serial)}. These are free: ${serials}.`,
    ];
  }
  const survey = await driver.survey?.();
  if (survey?.forbidden.length) {
    return [
      "PERMISSION_DENIED",
      `A scope is attached, but this user may not open ${survey.forbidden[0]}. Put the line ` +
      'ATTRS{idVendor}=="0ce9", MODE="0666" in /etc/udev/rules.d/95-pico.rules, and plug it in again.',
    ];
  }
  // The handle is -1 with no scope too, so only a scope that is seen to be there counts as in use.
  if (listed || (survey?.attached ?? 0) > link.open.size) {
    return [
      "SCOPE_IN_USE",
      "A scope is attached but cannot be opened, most likely because another program has it. Close the " +
      "PicoScope application and other scripts, or plug the scope in again.",
    ];
  }
  if (survey?.needsOtherDriver) {
    return [
      "WRONG_DRIVER",
      "The attached scope is a 2204A or 2205A. Those need the vendor's ps2000 driver, which this " +
      "package does not support. Use the vendor's ps2000 examples for it.",
    ];
  }
  return [
    "NO_SCOPE",
    `No scope${serial === undefined ? "" : ` with the serial ${show(serial)}`} was found. Check ` +
    "the USB cable, and close other programs that use it. A 2204A or 2205A is never found: those " +
    "need the ps2000 driver.",
  ];
}

/** Opens a unit and reads what it is. */
export async function openUnit(options: OpenOptions): Promise<Unit> {
  const serial = options?.serial;
  if (serial !== undefined && (typeof serial !== "string" || !/^[^\0]+$/.test(serial))) {
    throw invalid(`serial must be text such as "AB123/0001", but is ${show(serial)}.`);
  }
  const [link, driver] = await connect(options, ["serial"]);
  const handle = new Int16Array(1);
  const result = await link.opening.run(async () => {
    const status = await link.call(driver, "ps2000aOpenUnit", [
      handle,
      serial === undefined ? null : toCString(serial),
    ]);
    if (handle[0] <= 0) return status;
    const unit = new Unit(link, driver, handle[0]);
    try {
      if (status !== PICO_OK) throw driverError("ps2000aOpenUnit", status);
      unit.info = await readInfo(unit);
    } catch (error) {
      await unit.close();
      throw error;
    }
    link.open.add(unit.info.serial);
    return unit;
  });
  if (result instanceof Unit) return result;
  if (result !== PICO_OK && result !== PICO_NOT_FOUND) throw driverError("ps2000aOpenUnit", result);
  const [code, message] = await whyNone(link, driver, serial);
  throw new PicoError(code, message, {
    status: result === PICO_OK ? undefined : statusName(result),
    functionName: "ps2000aOpenUnit",
  });
}
