/** The findings about the vendor's two libraries. */

import type { UsbSurvey } from "../../drivers/driver.ts";
import type { Family, MissingLibrary } from "../../drivers/models.ts";
import { describeMissingLibrary } from "../../scope/device/open_failure.ts";
import type { Finding } from "./finding.ts";

const SUPPORTED_MODELS: Record<Family, string> = {
  ps2000a: "for all models but the 2204A and 2205A",
  ps2000: "for the 2204A and 2205A",
};

/** A library that has been loaded. */
export function describeLoadedLibrary(family: Family, path: string, version: string): Finding {
  const detail = `${family}, ${SUPPORTED_MODELS[family]}: ${path}, version ${version}`;
  return { name: "Driver", outcome: "ok", detail };
}

/**
 * Describes the library that is not in use, because it is `missing` or a path names the other.
 * That is a failure only if the USB list shows a scope that needs it.
 */
export function describeUnusedLibrary(
  family: Family,
  missing: MissingLibrary | undefined,
  survey: UsbSurvey | undefined,
): Finding | undefined {
  const name = "Other driver";
  if (survey?.attached) {
    const detail = `The USB list shows a scope that cannot be used. ${
      describeMissingLibrary(family, missing)
    }`;
    return { name, outcome: missing ? "failed" : "seen", detail };
  }
  if (!missing) return undefined;
  const { code, message } = missing.error;
  const state = code === "DRIVER_NOT_FOUND" ? "not installed" : message;
  return { name, outcome: "seen", detail: `${family}, ${SUPPORTED_MODELS[family]}: ${state}` };
}
