/** Finds out why the driver sees no scope, as far as the process's permissions allow. */

import process from "node:process";
import type { Backend } from "../../ffi/runtime.ts";
import type { UsbSurvey } from "../driver.ts";
import type { Family } from "../models.ts";
import { pin } from "../../ffi/pin.ts";

const PICO_VENDOR = "0ce9";
const PRODUCTS: Record<Family, readonly string[]> = { ps2000a: ["1016", "1200"], ps2000: ["1007"] };

/** Reads Linux's list of USB devices, for one library. `root` is the root of the file system. */
export async function surveySysfs(root: string, family: Family = "ps2000a"): Promise<UsbSurvey> {
  const { access, constants, readdir, readFile } = await import("node:fs/promises");
  const devices = `${root}/sys/bus/usb/devices`;
  const survey = { needsOtherDriver: false, attached: 0, forbidden: [] as string[] };
  for (const device of await readdir(devices)) {
    // Interfaces are listed beside devices, and have none of these files.
    const read = (file: string) =>
      readFile(`${devices}/${device}/${file}`, "utf8").then((text) => text.trim(), () => "");
    if (await read("idVendor") !== PICO_VENDOR) continue;
    const product = await read("idProduct");
    if (!PRODUCTS[family].includes(product)) {
      survey.needsOtherDriver ||= Object.values(PRODUCTS).flat().includes(product);
      continue;
    }
    survey.attached++;
    const [bus, number] = [await read("busnum"), await read("devnum")];
    const file = `${root}/dev/bus/usb/${bus.padStart(3, "0")}/${number.padStart(3, "0")}`;
    await access(file, constants.R_OK | constants.W_OK).catch(() => survey.forbidden.push(file));
  }
  return survey;
}

/** Asks the ps2000 driver, if it is installed beside this one, whether it can open a scope. */
async function otherDriverFindsScope(backend: Backend, library: string): Promise<boolean> {
  const sibling = library.replace(/ps2000a(?=[^\\/]*$)/, "ps2000");
  if (sibling === library) return false;
  try {
    const { ps2000_open_unit: open, ps2000_close_unit: close } = backend.open(sibling, {
      ps2000_open_unit: { parameters: [], result: "i16", nonblocking: true },
      ps2000_close_unit: { parameters: ["i16"], result: "i16", nonblocking: true },
    });
    pin(backend, sibling);
    const handle = open && close ? await open() : 0;
    if (handle > 0) await close!(handle);
    return handle > 0;
  } catch {
    return false; // Not installed.
  }
}

/** What the system's list of USB devices shows, where there is one that may be read. */
export async function listedUsb(backend: Backend, family: Family): Promise<UsbSurvey | undefined> {
  if (process.platform !== "linux" || !backend.mayRead("/sys")) return undefined;
  return await surveySysfs("", family).catch(() => undefined);
}

/**
 * Surveys attached scopes through that list. Where it shows none, the ps2000 driver is asked that
 * lies `beside` a ps2000a library.
 */
export async function surveyUsb(
  backend: Backend,
  family: Family,
  beside?: string,
): Promise<UsbSurvey> {
  const listed = await listedUsb(backend, family);
  if (listed && (listed.needsOtherDriver || listed.attached)) return listed;
  return {
    forbidden: [],
    ...listed,
    needsOtherDriver: beside !== undefined && await otherDriverFindsScope(backend, beside),
  };
}
