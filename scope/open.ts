/** Lists and opens scopes, through either of the vendor's libraries or a given driver. */

import {
  type Driver,
  fromCString,
  type MissingLibrary,
  PICO_STATUS,
  statusName,
  toCString,
} from "../drivers/mod.ts";
import { checkObject, checkOptionalFunction, mustBe, OPTIONS } from "../internal/check.ts";
import { createError, invalidArgument } from "../internal/errors.ts";
import { msg, setting } from "../internal/message.ts";
import { Device } from "./device/device.ts";
import { driverError } from "./device/errors.ts";
import { readInfo } from "./device/read_info.ts";
import { DriverSession } from "./device/session.ts";

/** Which driver to use. By default both of the vendor's libraries are searched for. */
export interface DriverOptions {
  /** The path of the vendor's ps2000a or ps2000 library. Only that library is then used. */
  readonly library?: string;
  /** A driver to use in place of the vendor's, such as a `SimulatedDriver`. */
  readonly driver?: Driver;
  /** Receives one line for each driver call, with its arguments and status. */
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
  /** The model, if the driver reports it without opening the scope. */
  readonly model: string | undefined;
}

const { PICO_OK, PICO_NOT_FOUND } = PICO_STATUS;
const DRIVER_KEYS = ["library", "driver", "trace"];
const MAX_LIST_BYTES = 8192;

/** A driver that is ready for calls. */
interface Connection {
  readonly session: DriverSession;
  /** The driver, wrapped for tracing if that was asked for. */
  readonly driver: Driver;
}

// Imported on demand, so that a program on the simulator does not load it.
const importLoader = () => import("../drivers/load.ts");

async function connect(driver: Driver, trace: DriverOptions["trace"]): Promise<Connection> {
  const session = DriverSession.for(driver);
  if (!trace) return { session, driver };
  const { traceDriver } = await importLoader();
  return { session, driver: traceDriver(driver, trace) };
}

/** Yields each driver to try, or why it did not load. A library is loaded only when reached. */
async function* connectDrivers(
  options: DriverOptions,
): AsyncGenerator<Connection | MissingLibrary> {
  checkOptionalFunction("trace", options.trace);
  const { library, driver, trace } = options;
  if (driver === undefined) {
    const { findDrivers } = await importLoader();
    for await (const found of findDrivers(library)) {
      yield "driver" in found ? connect(found.driver, trace) : found;
    }
    return;
  }
  if (library !== undefined) {
    throw invalidArgument(
      msg`Give either ${setting("library")} or ${setting("driver")}, not both.`,
    );
  }
  if (typeof driver?.call !== "function" || typeof driver.now !== "function") {
    throw mustBe("driver", "a Driver, such as new SimulatedDriver()", driver);
  }
  yield connect(driver, trace);
}

async function enumerateScopes({ session, driver }: Connection): Promise<AttachedScope[]> {
  const count = new Int16Array(1);
  const text = new Uint8Array(MAX_LIST_BYTES);
  // With "-v" in the buffer, the driver lists "serial[model]" instead of "serial".
  text.set(toCString("-v"));
  const status = await session.openQueue.run(() =>
    session.call(driver, "ps2000aEnumerateUnits", [count, text, Int16Array.of(text.length)])
  );
  if (status === PICO_NOT_FOUND) return [];
  if (status !== PICO_OK) throw driverError(driver.family, "ps2000aEnumerateUnits", status);
  if (count[0] <= 0) return [];
  return fromCString(text).split(",").map((entry) => {
    const [serial, model] = entry.trim().split(/[[\]]/);
    return { serial, model: model || undefined };
  });
}

/** Lists the free scopes of all drivers. A driver's failure is thrown only if none is found. */
export async function listScopes(options: DriverOptions): Promise<AttachedScope[]> {
  checkObject(OPTIONS, options, DRIVER_KEYS);
  const scopes: AttachedScope[] = [];
  const failures: unknown[] = [];
  for await (const found of connectDrivers(options)) {
    if (!("driver" in found)) continue;
    try {
      scopes.push(...await enumerateScopes(found));
    } catch (error) {
      failures.push(error);
    }
  }
  if (scopes.length === 0 && failures.length > 0) throw failures[0];
  return scopes;
}

/** Opens a scope through one driver. Returns the driver's status if it gave no handle. */
function tryOpen(
  { session, driver }: Connection,
  serial: string | undefined,
): Promise<Device | number> {
  const handle = new Int16Array(1);
  const serialText = serial === undefined ? null : toCString(serial);
  return session.openQueue.run(async () => {
    const status = await session.call(driver, "ps2000aOpenUnit", [handle, serialText]);
    if (handle[0] <= 0) return status;
    const device = new Device(session, driver, handle[0]);
    try {
      if (status !== PICO_OK) throw driverError(driver.family, "ps2000aOpenUnit", status);
      device.info = await readInfo(device);
    } catch (error) {
      await device.close();
      throw error;
    }
    session.openSerials.add(device.info.serial);
    return device;
  });
}

/** Opens a scope through the first driver that finds one. */
export async function openDevice(options: OpenOptions): Promise<Device> {
  checkObject(OPTIONS, options, [...DRIVER_KEYS, "serial"]);
  const { serial } = options;
  if (serial !== undefined && (typeof serial !== "string" || !/^[^\0]+$/.test(serial))) {
    throw mustBe("serial", 'text such as "AB123/0001"', serial);
  }
  const attempts: (Connection & { status: number })[] = [];
  let missing: MissingLibrary | undefined;
  for await (const found of connectDrivers(options)) {
    if (!("driver" in found)) {
      missing = found;
      continue;
    }
    const result = await tryOpen(found, serial);
    if (result instanceof Device) return result;
    attempts.push({ ...found, status: result });
  }

  const failed = attempts.find(({ status }) => status !== PICO_OK && status !== PICO_NOT_FOUND);
  if (failed) throw driverError(failed.driver.family, "ps2000aOpenUnit", failed.status);
  const tried = attempts.map((attempt) => ({
    driver: attempt.driver,
    openSerials: attempt.session.openSerials,
    listFreeScopes: () => enumerateScopes(attempt),
  }));
  const { diagnoseOpenFailure } = await import("./device/open_failure.ts");
  const { code, problem, remedy } = await diagnoseOpenFailure(tried, serial, missing);
  const [{ status }] = attempts;
  throw createError(code, problem, {
    remedy,
    status: status === PICO_OK ? undefined : statusName(status),
    functionName: "ps2000aOpenUnit",
  });
}
