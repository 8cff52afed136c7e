/** The errors for a failed driver call, and for a scope that cannot be used. */

import { describeFailedCall, type Family, statusName } from "../../drivers/mod.ts";
import { createError, type PicoError } from "../../internal/errors.ts";
import { msg, term } from "../../internal/message.ts";

const REPLUG = "Unplug the scope, plug it into a powered USB port, and open it again.";
const OUT_OF_MEMORY = "The driver ran out of memory. Use fewer samples.";
const REPORT = msg`Try again. If it persists, ${term("reportSelfTest")}.`;

/** The remedy for each status that has a specific one. */
const REMEDIES: Readonly<Record<string, string>> = {
  PICO_BUSY: "The scope is capturing. Make this call before the capture or stream, or after it.",
  PICO_MAX_UNITS_OPENED: "The driver holds at most 64 scopes. Close one first.",
  PICO_KERNEL_DRIVER_TOO_OLD: "Install a newer PicoSDK.",
  PICO_OS_NOT_SUPPORTED: "Install the PicoSDK for this operating system.",
  PICO_MEMORY: OUT_OF_MEMORY,
  PICO_MEMORY_FAIL: OUT_OF_MEMORY,
  PICO_TOO_MANY_SAMPLES: "Use fewer samples or fewer channels.",
  PICO_WARNING_EXT_THRESHOLD_CONFLICT:
    "EXT has one threshold. Give the trigger and the generator the same level.",
  PICO_FW_FAIL: REPLUG,
  PICO_FPGA_FAIL: REPLUG,
  PICO_CONFIG_FAIL: REPLUG,
  PICO_INITIALISE_FPGA: REPLUG,
  PICO_NOT_RESPONDING: REPLUG,
};

/** Creates the error for a call that failed on a scope that is still connected. */
export function driverError(
  family: Family | undefined,
  functionName: string,
  statusCode: number,
): PicoError {
  const status = statusName(statusCode);
  const code = status === "PICO_BUSY" ? "BUSY" : "DRIVER_ERROR";
  const remedy = REMEDIES[status] ?? REPORT;
  const problem = `${describeFailedCall(family, functionName, statusCode)}.`;
  return createError(code, problem, { status, functionName, remedy });
}

/** Creates the error for a scope that no longer answers, with the call that showed it. */
export function disconnectedError(
  serial: string,
  call?: { family: Family | undefined; functionName: string; status: number },
): PicoError {
  const detail = call
    ? ` (${describeFailedCall(call.family, call.functionName, call.status)})`
    : "";
  return createError("DISCONNECTED", `The scope ${serial} does not answer${detail}.`, {
    status: call && statusName(call.status),
    functionName: call?.functionName,
    remedy: msg`Check its USB cable, then ${term("reopen")}.`,
  });
}

/** Creates the error for any use of a closed scope. */
export function closedError(): PicoError {
  return createError("CLOSED", "The scope has been closed.", { remedy: msg`${term("reopen")}.` });
}
