/** The argument check with which each procedure begins. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { Scope } from "../scope/scope.ts";

/** Checks that the first argument of `procedure` is a `Scope`. */
export function checkScope(procedure: string, scope: unknown): void {
  if (scope instanceof Scope) return;
  throw invalidArgument(
    `${procedure} takes the result of Scope.open(), but got ${describeValue(scope)}.`,
    { path: "scope", value: scope },
  );
}
