/** Finds out why the driver sees no scope, as far as the process's permissions allow. */

import process from "node:process";
import type { Backend } from "./runtime.ts";
import type { UsbSurvey } from "./driver.ts";
import { pin } from "./pin.ts";

const PICO_VENDOR = "0ce9";
const PS2000_PRODUCT = "1007";
const PS2000A_PRODUCTS = ["1016", "1200"];

/** Reads Linux's list of USB devices. `root` is the root of the file system. */
export async function surveySysfs(root: string): Promise<UsbSurvey> {
  const { access, constants, readdir, readFile } = await import("node:fs/promises");
  const devices = `${root}/sys/bus/usb/devices`;
  const survey = { needsOtherDriver: false, attached: 0, forbidden: [] as string[] };
  for (const device of await readdir(devices)) {
    // Interfaces are listed beside devices, and have none of these files.
    const read = (file: string) =>
      readFile(`${devices}/${device}/${file}`, "utf8").then((text) => text.trim(), () => "");
    if (await read("idVendor") !== PICO_VENDOR) continue;
    const product = await read("idProduct");
    if (product === PS2000_PRODUCT) survey.needsOtherDriver = true;
    if (!PS2000A_PRODUCTS.includes(product)) continue;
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

/** Surveys attached scopes through sysfs where it may be read, and else through the ps2000 driver. */
export async function surveyUsb(backend: Backend, library: string): Promise<UsbSurvey> {
  const listed = process.platform === "linux" && backend.mayRead("/sys")
    ? await surveySysfs("").catch(() => undefined)
    : undefined;
  if (listed && (listed.needsOtherDriver || listed.attached)) return listed;
  return {
    forbidden: [],
    ...listed,
    needsOtherDriver: await otherDriverFindsScope(backend, library),
  };
}
