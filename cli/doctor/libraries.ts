/** Loads the vendor's two libraries, and reports on each. */

import type { UsbSurvey } from "../../drivers/driver.ts";
import { traceDriver } from "../../drivers/load.ts";
import { type LoadedLibrary, searchDrivers } from "../../drivers/loading/load.ts";
import { scanUsbDevices } from "../../drivers/loading/usb.ts";
import type { Family, MissingLibrary } from "../../drivers/models.ts";
import { loadBackend } from "../../ffi/backend.ts";
import { describeMissingLibrary } from "../../scope/device/open_failure.ts";
import { readDriverVersion } from "../../scope/device/read_info.ts";
import type { DriverOptions } from "../../scope/open.ts";
import type { Finding, FindingSink } from "./finding.ts";

const SUPPORTED_MODELS: Record<Family, string> = {
  ps2000a: "for all models but the 2204A and 2205A",
  ps2000: "for the 2204A and 2205A",
};

async function describeLoadedLibrary(
  { family, path, driver }: LoadedLibrary,
  trace: DriverOptions["trace"],
): Promise<Finding> {
  const version = await readDriverVersion(trace ? traceDriver(driver, trace) : driver);
  const detail = `${family}, ${SUPPORTED_MODELS[family]}: ${path}, version ${version}`;
  return { name: "Driver", outcome: "ok", detail };
}

/**
 * Describes the library that is not in use, because it is `missing` or a path names the other.
 * A missing library is a failure only if the USB list shows a scope that needs it.
 */
export function describeUnusedLibrary(
  family: Family,
  missing: MissingLibrary | undefined,
  usbDevices: UsbSurvey | undefined,
): Finding | undefined {
  const name = "Other driver";
  if (usbDevices?.attached) {
    const cause = describeMissingLibrary(family, missing);
    const detail = `The USB list shows a scope that cannot be used. ${cause}`;
    return { name, outcome: missing ? "failed" : "seen", detail };
  }
  if (!missing) return undefined;
  const { code, message } = missing.error;
  const state = code === "DRIVER_NOT_FOUND" ? "not installed" : message;
  return { name, outcome: "seen", detail: `${family}, ${SUPPORTED_MODELS[family]}: ${state}` };
}

/** Reports on both libraries, and returns those that loaded. It throws if neither did. */
export async function examineLibraries(
  { library, trace }: DriverOptions,
  report: FindingSink,
): Promise<LoadedLibrary[]> {
  const loaded: LoadedLibrary[] = [];
  let missing: MissingLibrary | undefined;
  for await (const result of searchDrivers(library)) {
    if ("driver" in result) {
      loaded.push(result);
      await report(await describeLoadedLibrary(result, trace));
    } else {
      missing = result;
    }
  }
  if (loaded.length > 1) return loaded;

  const unusedFamily = loaded[0].family === "ps2000" ? "ps2000a" : "ps2000";
  const usbDevices = await scanUsbDevices(await loadBackend(), unusedFamily);
  const finding = describeUnusedLibrary(unusedFamily, missing, usbDevices);
  if (finding) await report(finding);
  return loaded;
}
