/**
 * Determines why no scope could be opened. The driver gives the same answer for no scope, a scope
 * that another program has, and one that needs the other library, so other evidence is used: the
 * scopes that this process has open, the driver's list, and the system's list of USB devices.
 */

import type { Driver, Family, MissingLibrary } from "../../drivers/mod.ts";
import { describeValue } from "../../internal/check.ts";
import { type ErrorText, getErrorText, type PicoErrorCode } from "../../internal/errors.ts";
import { apiOnly, type Message, msg } from "../../internal/message.ts";

/** A driver that was tried, and opened no scope. */
export interface TriedDriver {
  readonly driver: Driver;
  /** The serial numbers of the scopes that this process has open through it. */
  readonly openSerials: ReadonlySet<string>;
  readonly listFreeScopes: () => Promise<{ readonly serial: string }[]>;
}

/** The code and the text of the error to throw. */
export interface OpenFailure extends ErrorText {
  readonly code: PicoErrorCode;
}

const MODELS_OF_FAMILY: Record<Family, string> = {
  ps2000: "A 2204A or 2205A",
  ps2000a: "A scope other than the 2204A and 2205A",
};

const UDEV_RULE = 'ATTRS{idVendor}=="0ce9", MODE="0666"';

/**
 * Says which scopes need the library `family`, and how to get it.
 *
 * @param missing Why it did not load. Absent if it was not looked for.
 */
export function describeMissingLibrary(
  family: Family,
  missing: MissingLibrary | undefined,
): Message {
  const needs = `${MODELS_OF_FAMILY[family]} needs the vendor's ${family} driver`;
  if (!missing) {
    return msg`${needs}, and only the other one is in use. Give the path of that library instead,
      or give none, so that both are looked for.`;
  }
  if (missing.error.code !== "DRIVER_NOT_FOUND") {
    const { problem, remedy = "" } = getErrorText(missing.error);
    return msg`${needs}. ${problem} ${remedy}`;
  }
  return msg`${needs}, which is not installed. Install PicoSDK from
    https://www.picotech.com/downloads. On Linux it is the package lib${family}.`;
}

function isOpenHere(tried: readonly TriedDriver[], serial: string | undefined): boolean {
  return tried.some(({ openSerials }) =>
    serial === undefined ? openSerials.size > 0 : openSerials.has(serial)
  );
}

async function listFreeSerials(tried: readonly TriedDriver[]): Promise<string[]> {
  const lists = await Promise.all(tried.map((each) => each.listFreeScopes().catch(() => [])));
  return lists.flat().map((scope) => scope.serial);
}

/** Returns the most likely reason why none of the drivers in `tried` opened the scope. */
export async function diagnoseOpenFailure(
  tried: readonly TriedDriver[],
  serial: string | undefined,
  missing: MissingLibrary | undefined,
): Promise<OpenFailure> {
  if (isOpenHere(tried, serial)) {
    const scope = serial === undefined ? "The scope" : `The scope ${serial}`;
    return {
      code: "SCOPE_IN_USE",
      problem: `${scope} is already open in this program.`,
      remedy: apiOnly("Use that Scope, or close it."),
    };
  }

  const { family } = tried[0].driver;
  const otherFamily = family === "ps2000" ? "ps2000a" : "ps2000";
  const otherLibrary = tried.length === 1
    ? describeMissingLibrary(otherFamily, missing)
    : undefined;
  // A driver with no family, such as the simulator, has no other library.
  const libraryHint = family && otherLibrary ? otherLibrary : "";

  const freeSerials = await listFreeSerials(tried);
  const isListed = serial === undefined ? freeSerials.length > 0 : freeSerials.includes(serial);
  if (freeSerials.length > 0 && !isListed) {
    return {
      code: "NO_SCOPE",
      problem: `No free scope has the serial ${describeValue(serial)}.`,
      remedy: msg`These are free: ${freeSerials.join(", ")}. ${libraryHint}`,
    };
  }

  const usbLists = await Promise.all(tried.map(({ driver }) => driver.survey?.()));
  const [forbiddenPath] = usbLists.flatMap((usb) => usb?.forbidden ?? []);
  if (forbiddenPath) {
    return {
      code: "PERMISSION_DENIED",
      problem: `A scope is attached, but this user may not open ${forbiddenPath}.`,
      remedy: `Put the line ${UDEV_RULE} in /etc/udev/rules.d/95-pico.rules, and plug it in again.`,
    };
  }
  const isOnUsb = usbLists.some((usb, i) => (usb?.attached ?? 0) > tried[i].openSerials.size);
  if (isListed || isOnUsb) {
    return {
      code: "SCOPE_IN_USE",
      problem:
        "A scope is attached but cannot be opened, most likely because another program has it.",
      remedy: "Close the PicoScope application and other scripts, or plug the scope in again.",
    };
  }
  if (otherLibrary && usbLists[0]?.needsOtherDriver) {
    return {
      code: "WRONG_DRIVER",
      problem: "A scope is attached that this driver does not support.",
      remedy: otherLibrary,
    };
  }
  const withSerial = serial === undefined ? "" : ` with the serial ${describeValue(serial)}`;
  return {
    code: "NO_SCOPE",
    problem: `No scope${withSerial} was found.`,
    remedy: msg`Check the USB cable, and close other programs that use it. ${libraryHint}`,
  };
}
