/** The argument check for public functions that have no options. */

import { definedEntries, describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";

/**
 * Throws if `extra`, the argument after a function's last, is an object with options, which would
 * otherwise be ignored silently. The index and the array that `Array.prototype.map` passes to its
 * callback are accepted.
 */
export function refuseOptions(functionName: string, extra: unknown): void {
  if (typeof extra !== "object" || extra === null) return;
  if (Array.isArray(extra) || ArrayBuffer.isView(extra)) return;
  for (const [key, value] of definedEntries<unknown>({ ...extra })) {
    throw invalidArgument(`Unknown key ${describeValue(key)} in options.`, {
      path: [key],
      value,
      allowed: { choices: [] },
      remedy: `Leave it out: ${functionName} has no options.`,
    });
  }
}
