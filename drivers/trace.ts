/** Describes each driver call, for bug reports. */

import { getMessage } from "../internal/errors.ts";
import { parametersOf } from "../ffi/arguments.ts";
import { type Driver, fromCString } from "./driver.ts";
import { statusName } from "../ffi/status.ts";

function describe(type: string, value: unknown): string {
  if (typeof value === "function") return "callback";
  if (value === null || value === undefined) return "NULL";
  if (!ArrayBuffer.isView(value)) return type === "context" ? "context" : String(value);
  const array = value as Uint8Array;
  if (type === "char*") return JSON.stringify(fromCString(array).slice(0, 200));
  if (type === "struct*") {
    return `<${Array.from(array, (byte) => byte.toString(16).padStart(2, "0")).join("")}>`;
  }
  return array.length <= 8
    ? `[${array.join(", ")}]`
    : `${array[Symbol.toStringTag]}(${array.length})`;
}

/** A call as text. Pointers show what they hold now. */
export function callText(
  name: string,
  parameters: readonly { type: string; name: string }[],
  args: readonly unknown[],
): string {
  const shown = parameters.map(({ type, name }, i) => `${name}=${describe(type, args[i])}`);
  return `${name}(${shown.join(", ")})`;
}

/** The same driver, with a line for each call. Pointers show what they hold after it. */
export function traceDriver(driver: Driver, write: (line: string) => void): Driver {
  const call: Driver["call"] = driver.tracing?.(write) ??
    ((name, ...args) => driver.call(name, ...args));
  return {
    family: driver.family,
    now: () => driver.now(),
    timer: driver.timer?.bind(driver),
    survey: driver.survey?.bind(driver),
    reason: driver.reason?.bind(driver),
    async call(name, ...args) {
      const report = (outcome: string) =>
        write(`${callText(name, parametersOf(name), args)} -> ${outcome}`);
      const status = await call(name, ...args).catch((error) => {
        report(getMessage(error));
        throw error;
      });
      report(statusName(status));
      return status;
    },
  };
}

export { traceDriver as traced };
