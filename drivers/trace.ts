/** Writes a line of text for each driver call, for bug reports. */

import { getParameters } from "../ffi/ps2000a/arguments.ts";
import type { Parameter } from "../ffi/signature.ts";
import { statusName } from "../ffi/ps2000a/status.ts";
import { getMessage } from "../internal/errors.ts";
import type { Driver } from "./driver.ts";
import { fromCString } from "./pointers.ts";

const MAX_SHOWN_CHARACTERS = 200;
const MAX_SHOWN_ELEMENTS = 8;

function formatPointer(type: string, array: Uint8Array): string {
  if (type === "char*") return JSON.stringify(fromCString(array).slice(0, MAX_SHOWN_CHARACTERS));
  if (type === "struct*") {
    const hexBytes = Array.from(array, (byte) => byte.toString(16).padStart(2, "0"));
    return `<${hexBytes.join("")}>`;
  }
  if (array.length <= MAX_SHOWN_ELEMENTS) return `[${array.join(", ")}]`;
  return `${array[Symbol.toStringTag]}(${array.length})`;
}

function formatArgument(type: string, value: unknown): string {
  if (typeof value === "function") return "callback";
  if (value === null || value === undefined) return "NULL";
  if (ArrayBuffer.isView(value)) return formatPointer(type, value as Uint8Array);
  return type === "context" ? "context" : String(value);
}

/** Formats a call as `name(parameter=value, ...)`. A pointer shows its current contents. */
export function formatCall(
  functionName: string,
  parameters: readonly Parameter[],
  args: readonly unknown[],
): string {
  const pairs = parameters.map(({ type, name }, i) => `${name}=${formatArgument(type, args[i])}`);
  return `${functionName}(${pairs.join(", ")})`;
}

/** Waits for a call, and passes its formatted result or its error's message to `report`. */
export async function reportOutcome(
  call: Promise<number>,
  formatResult: (result: number) => string,
  report: (outcome: string) => void,
): Promise<number> {
  const result = await call.catch((error) => {
    report(getMessage(error));
    throw error;
  });
  report(formatResult(result));
  return result;
}

/** Wraps a driver to write a line after each call, so that output pointers show their results. */
export function traceDriver(driver: Driver, write: (line: string) => void): Driver {
  const call: Driver["call"] = driver.tracing?.(write) ?? driver.call.bind(driver);
  return {
    family: driver.family,
    now: () => driver.now(),
    timer: driver.timer?.bind(driver),
    survey: driver.survey?.bind(driver),
    reason: driver.reason?.bind(driver),
    call: (name, ...args) =>
      reportOutcome(call(name, ...args), statusName, (outcome) => {
        write(`${formatCall(name, getParameters(name), args)} -> ${outcome}`);
      }),
  };
}
