/**
 * Detects attached scopes without their driver, to explain why none could be opened. It uses only
 * the permissions that the process already has.
 */

import process from "node:process";
import type { Backend } from "../../ffi/backend_types.ts";
import { pinLibrary } from "../../ffi/pin.ts";
import type { UsbSurvey } from "../driver.ts";
import type { Family } from "../models.ts";

const PICO_VENDOR_ID = "0ce9";
const PRODUCT_IDS: Record<Family, readonly string[]> = {
  ps2000a: ["1016", "1200"],
  ps2000: ["1007"],
};

/** Matches "ps2000a" in the file name of a path, but not in its folders. */
const FAMILY_IN_FILE_NAME = /ps2000a(?=[^\\/]*$)/;

/** Scans Linux's list of USB devices for scopes. `root` is "" except in tests. */
export async function scanSysfs(root: string, family: Family = "ps2000a"): Promise<UsbSurvey> {
  const { access, constants, readdir, readFile } = await import("node:fs/promises");
  const devicesFolder = `${root}/sys/bus/usb/devices`;
  const forbidden: string[] = [];
  let attached = 0;
  let needsOtherDriver = false;
  for (const device of await readdir(devicesFolder)) {
    const readAttribute = async (name: string) => {
      // USB interfaces are listed among the devices, and have none of these attributes.
      const text = await readFile(`${devicesFolder}/${device}/${name}`, "utf8").catch(() => "");
      return text.trim();
    };
    if (await readAttribute("idVendor") !== PICO_VENDOR_ID) continue;
    const productId = await readAttribute("idProduct");
    if (PRODUCT_IDS[family].includes(productId)) {
      attached++;
      const bus = (await readAttribute("busnum")).padStart(3, "0");
      const address = (await readAttribute("devnum")).padStart(3, "0");
      const deviceFile = `${root}/dev/bus/usb/${bus}/${address}`;
      await access(deviceFile, constants.R_OK | constants.W_OK)
        .catch(() => forbidden.push(deviceFile));
    } else if (Object.values(PRODUCT_IDS).flat().includes(productId)) {
      needsOtherDriver = true;
    }
  }
  return { needsOtherDriver, attached, forbidden };
}

/** Returns whether a ps2000 library is installed beside a ps2000a one, and can open a scope. */
async function canOpenWithPs2000(backend: Backend, ps2000aPath: string): Promise<boolean> {
  const path = ps2000aPath.replace(FAMILY_IN_FILE_NAME, "ps2000");
  if (path === ps2000aPath) return false;
  try {
    const { ps2000_open_unit: open, ps2000_close_unit: close } = backend.open(path, {
      ps2000_open_unit: { parameters: [], result: "i16", nonblocking: true },
      ps2000_close_unit: { parameters: ["i16"], result: "i16", nonblocking: true },
    });
    pinLibrary(backend, path);
    if (!open || !close) return false;
    const handle = await open();
    if (handle <= 0) return false;
    await close(handle);
    return true;
  } catch {
    // The library is not installed.
    return false;
  }
}

/** Scans the system's list of USB devices. Returns undefined if there is none that may be read. */
export async function scanUsbDevices(
  backend: Backend,
  family: Family,
): Promise<UsbSurvey | undefined> {
  if (process.platform !== "linux" || !backend.mayRead("/sys")) return undefined;
  return await scanSysfs("", family).catch(() => undefined);
}

/**
 * Implements `Driver.survey`. If the system lists no scope and `ps2000aPath` is given, the ps2000
 * library in the same folder is asked whether it has one.
 */
export async function detectScopes(
  backend: Backend,
  family: Family,
  ps2000aPath?: string,
): Promise<UsbSurvey> {
  const listed = await scanUsbDevices(backend, family);
  if (listed?.needsOtherDriver || listed?.attached) return listed;
  const needsOtherDriver = ps2000aPath !== undefined &&
    await canOpenWithPs2000(backend, ps2000aPath);
  return { forbidden: [], ...listed, needsOtherDriver };
}
