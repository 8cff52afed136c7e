/** The check with which each procedure begins. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { Scope } from "../scope/scope.ts";

/** Requires what `Scope.open` gave. */
export function checkScope(procedure: string, scope: unknown): void {
  if (scope instanceof Scope) return;
  throw invalidArgument(
    `${procedure} takes the result of Scope.open(), but got ${describeValue(scope)}.`,
  );
}
