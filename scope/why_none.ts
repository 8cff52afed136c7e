/** Says why no scope could be opened. */

import { describeValue } from "../internal/check.ts";
import type { PicoErrorCode } from "../internal/errors.ts";
import type { Driver } from "../drivers/driver.ts";
import type { Missing } from "../drivers/loading/load.ts";
import type { Family } from "../drivers/models.ts";

/** A driver that opened no scope. */
export interface Searched {
  readonly driver: Driver;
  /** The serials of the units that this process holds through it. */
  readonly open: ReadonlySet<string>;
  readonly list: () => Promise<{ readonly serial: string }[]>;
}

const SCOPES: Record<Family, string> = {
  ps2000: "A 2204A or 2205A",
  ps2000a: "A scope other than the 2204A and 2205A",
};

/** That a scope needs the library that is not in use, and how to get that. */
export function needsLibrary(family: Family, missing: Missing | undefined): string {
  const needs = `${SCOPES[family]} needs the vendor's ${family} driver`;
  if (!missing) {
    return `${needs}, and only the other one is in use. Give the path of that library instead, ` +
      "or give none, so that both are looked for.";
  }
  if (missing.error.code !== "DRIVER_NOT_FOUND") return `${needs}. ${missing.error.message}`;
  return `${needs}, which is not installed. Install PicoSDK from ` +
    `https://www.picotech.com/downloads. On Linux it is the package lib${family}.`;
}

/** The code and the message of the error. */
export async function whyNone(
  searched: readonly Searched[],
  serial: string | undefined,
  missing: Missing | undefined,
): Promise<[PicoErrorCode, string]> {
  const which = serial === undefined ? "The scope" : `The scope ${serial}`;
  if (searched.some(({ open }) => serial === undefined ? open.size > 0 : open.has(serial))) {
    return [
      "SCOPE_IN_USE",
      `${which} is already open in this program. Use that Scope, or close it.`,
    ];
  }
  const free = (await Promise.all(searched.map(({ list }) => list().catch(() => [])))).flat();
  const listed = free.some((scope) => (serial ?? scope.serial) === scope.serial);
  const other = searched[0].driver.family === "ps2000" ? "ps2000a" : "ps2000";
  const lacking = searched.length === 1 ? needsLibrary(other, missing) : undefined;
  // A stand-in, such as the simulator, has no other library.
  const hint = lacking && searched[0].driver.family ? ` ${lacking}` : "";
  if (free.length > 0 && !listed) {
    const serials = free.map((scope) => scope.serial).join(", ");
    return [
      "NO_SCOPE",
      `No free scope has the serial ${describeValue(serial)}. These are free: ${serials}.${hint}`,
    ];
  }
  const surveys = await Promise.all(searched.map(({ driver }) => driver.survey?.()));
  const [forbidden] = surveys.flatMap((survey) => survey?.forbidden ?? []);
  if (forbidden) {
    return [
      "PERMISSION_DENIED",
      `A scope is attached, but this user may not open ${forbidden}. Put the line ` +
      'ATTRS{idVendor}=="0ce9", MODE="0666" in /etc/udev/rules.d/95-pico.rules, and plug it in again.',
    ];
  }
  // The handle is -1 with no scope too, so only a scope that is seen to be there counts as in use.
  if (listed || surveys.some((survey, i) => (survey?.attached ?? 0) > searched[i].open.size)) {
    return [
      "SCOPE_IN_USE",
      "A scope is attached but cannot be opened, most likely because another program has it. Close the " +
      "PicoScope application and other scripts, or plug the scope in again.",
    ];
  }
  if (lacking && surveys[0]?.needsOtherDriver) {
    return ["WRONG_DRIVER", `A scope is attached that this driver does not serve. ${lacking}`];
  }
  return [
    "NO_SCOPE",
    `No scope${
      serial === undefined ? "" : ` with the serial ${describeValue(serial)}`
    } was found. Check ` +
    `the USB cable, and close other programs that use it.${hint}`,
  ];
}
