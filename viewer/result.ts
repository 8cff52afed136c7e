/** Results of work whose failure is shown in one part of the page while the others carry on. */

import { PicoError } from "../internal/errors.ts";
import { explainError, type Labels } from "./wording.ts";

/** Why there is no value, in words for the page. */
export interface Failure {
  readonly ok: false;
  readonly problem: string;
}

/** A value, or the reason why there is none. */
export type Result<T> = { readonly ok: true; readonly value: T } | Failure;

/** Creates a successful result. */
export function success<T>(value: T): Result<T> {
  return { ok: true, value };
}

/** Creates a failed result. */
export function failure(problem: string): Failure {
  return { ok: false, problem };
}

/** Runs `work`, and turns a `PicoError` into a failure. Any other error is a bug, and is thrown. */
export function attempt<T>(work: () => T, labels?: Labels): Result<T> {
  try {
    return success(work());
  } catch (error) {
    if (error instanceof PicoError) return failure(explainError(error, labels));
    throw error;
  }
}
