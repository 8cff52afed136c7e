/** Finds and opens scopes, and says why when there is none. */

import { checkObject, checkOptionalFunction, describeValue, OPTIONS } from "../internal/check.ts";
import { invalidArgument, PicoError } from "../internal/errors.ts";
import { type Driver, fromCString, toCString } from "../drivers/driver.ts";
import type { Missing } from "../drivers/loading/load.ts";
import { PICO_STATUS, statusName } from "../ffi/status.ts";
import { driverError } from "./failures.ts";
import { readInfo } from "./read_info.ts";
import { Link } from "./link.ts";
import { Unit } from "./unit.ts";

/** Which driver to use. By default both of the vendor's libraries are looked for. */
export interface DriverOptions {
  /** The path of the vendor's ps2000a or ps2000 library. Only that one is then used. */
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

/** A driver, and what its scopes share. */
interface Source {
  readonly link: Link;
  readonly driver: Driver;
}

/** Each driver to use, which is loaded only when its turn comes, and each that is not installed. */
async function* sourcesOf(
  options: DriverOptions,
  more: string[] = [],
): AsyncGenerator<Source | Missing> {
  checkObject(OPTIONS, options, ["library", "driver", "trace", ...more]);
  checkOptionalFunction("trace", options.trace);
  const { library, driver: given, trace } = options;
  const sourceOf = async (driver: Driver) => ({
    link: Link.of(driver),
    driver: trace ? (await import("../drivers/trace.ts")).traced(driver, trace) : driver,
  });
  if (given !== undefined) {
    if (library !== undefined) throw invalidArgument("Give either library or driver, not both.");
    if (typeof given?.call !== "function" || typeof given.now !== "function") {
      throw invalidArgument(
        `driver must be such as new SimulatedDriver(), but is ${describeValue(given)}.`,
      );
    }
    return yield sourceOf(given);
  }
  // The loader needs node:process, which takes Deno longer to start than all the rest.
  const { searchDrivers } = await import("../drivers/loading/load.ts");
  for await (const found of searchDrivers(library)) {
    yield "driver" in found ? sourceOf(found.driver) : found;
  }
}

async function enumerate({ link, driver }: Source): Promise<AttachedScope[]> {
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

/** The scopes that could be opened. A driver's failure counts only if no scope is found at all. */
export async function listScopes(options: DriverOptions): Promise<AttachedScope[]> {
  const scopes: AttachedScope[] = [];
  const failures: unknown[] = [];
  for await (const source of sourcesOf(options)) {
    if (!("driver" in source)) continue;
    await enumerate(source).then((found) => scopes.push(...found), (error) => failures.push(error));
  }
  if (scopes.length === 0 && failures.length > 0) throw failures[0];
  return scopes;
}

/** Opens a unit of one driver and reads what it is, or gives the status of opening none. */
function openOn({ link, driver }: Source, serial: string | undefined): Promise<Unit | number> {
  const handle = new Int16Array(1);
  return link.opening.run(async () => {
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
}

/** Opens a unit through the first driver that has one. */
export async function openUnit(options: OpenOptions): Promise<Unit> {
  const serial = options?.serial;
  if (serial !== undefined && (typeof serial !== "string" || !/^[^\0]+$/.test(serial))) {
    throw invalidArgument(
      `serial must be text such as "AB123/0001", but is ${describeValue(serial)}.`,
    );
  }
  const tried: (Source & { status: number })[] = [];
  let missing: Missing | undefined;
  for await (const source of sourcesOf(options, ["serial"])) {
    if (!("driver" in source)) missing = source;
    else {
      const result = await openOn(source, serial);
      if (result instanceof Unit) return result;
      tried.push({ ...source, status: result });
    }
  }
  const failed = tried.find(({ status }) => status !== PICO_OK && status !== PICO_NOT_FOUND);
  if (failed) throw driverError("ps2000aOpenUnit", failed.status);
  const searched = tried.map((source) => ({
    driver: source.driver,
    open: source.link.open,
    list: () => enumerate(source),
  }));
  const { whyNone } = await import("./why_none.ts");
  const [code, message] = await whyNone(searched, serial, missing);
  const [{ status }] = tried;
  throw new PicoError(code, message, {
    status: status === PICO_OK ? undefined : statusName(status),
    functionName: "ps2000aOpenUnit",
  });
}
