/** Turns a driver status into an error that names the way out. */

import { PicoError } from "../internal/errors.ts";
import { statusName } from "../ffi/status.ts";

const REPLUG = "Unplug the scope, plug it into a powered USB port, and open it again.";

const ADVICE: Readonly<Record<string, string>> = {
  PICO_BUSY: "The scope is capturing. Make this call before the capture or stream, or after it.",
  PICO_MAX_UNITS_OPENED: "The driver holds at most 64 scopes. Close one first.",
  PICO_KERNEL_DRIVER_TOO_OLD: "Install a newer PicoSDK.",
  PICO_OS_NOT_SUPPORTED: "Install the PicoSDK for this operating system.",
  PICO_MEMORY: "The driver ran out of memory. Use fewer samples.",
  PICO_MEMORY_FAIL: "The driver ran out of memory. Use fewer samples.",
  PICO_TOO_MANY_SAMPLES: "Use fewer samples or fewer channels.",
  PICO_WARNING_EXT_THRESHOLD_CONFLICT:
    "EXT has one threshold. Give the trigger and the generator the same level.",
  PICO_FW_FAIL: REPLUG,
  PICO_FPGA_FAIL: REPLUG,
  PICO_CONFIG_FAIL: REPLUG,
  PICO_INITIALISE_FPGA: REPLUG,
  PICO_NOT_RESPONDING: REPLUG,
};

/** The error for a call that failed on a scope that is still there. */
export function driverError(functionName: string, value: number): PicoError {
  const status = statusName(value);
  const advice = ADVICE[status] ??
    "Try again; if it stays, run `ps2000a doctor --self-test` and report its output.";
  const code = status === "PICO_BUSY" ? "BUSY" : "DRIVER_ERROR";
  return new PicoError(code, `${functionName} returned ${status}. ${advice}`, {
    status,
    functionName,
  });
}

/** The error for a scope that no longer answers. */
export function disconnected(serial: string, functionName?: string, value?: number): PicoError {
  const status = value === undefined ? undefined : statusName(value);
  const detail = status ? ` (${functionName} returned ${status})` : "";
  return new PicoError(
    "DISCONNECTED",
    `The scope ${serial} does not answer${detail}. Check its USB cable, then close it and open ` +
      "it again.",
    { status, functionName },
  );
}
