/** The check with which each procedure begins. */

import { show } from "../internal/check.ts";
import { invalid } from "../internal/errors.ts";
import { Scope } from "../scope/scope.ts";

/** Requires what `Scope.open` gave. */
export function checkScope(procedure: string, scope: unknown): void {
  if (scope instanceof Scope) return;
  throw invalid(`${procedure} takes the result of Scope.open(), but got ${show(scope)}.`);
}
