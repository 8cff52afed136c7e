/** Describes each driver call, for bug reports. */

import { messageOf } from "../errors.ts";
import { parametersOf } from "./arguments.ts";
import { type Driver, fromCString } from "./driver.ts";
import { statusName } from "./status.ts";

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

/** The same driver, with a line for each call. Pointers show what they hold after it. */
export function traced(driver: Driver, write: (line: string) => void): Driver {
  return {
    now: () => driver.now(),
    timer: driver.timer?.bind(driver),
    survey: driver.survey?.bind(driver),
    async call(name, ...args) {
      const report = (outcome: string) => {
        const shown = parametersOf(name)
          .map(({ type, name }, i) => `${name}=${describe(type, args[i])}`);
        write(`${name}(${shown.join(", ")}) -> ${outcome}`);
      };
      const status = await driver.call(name, ...args).catch((error) => {
        report(messageOf(error));
        throw error;
      });
      report(statusName(status));
      return status;
    },
  };
}
