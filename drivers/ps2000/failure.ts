/** How the adapter ends a call that has failed. */

import { PicoError, type PicoErrorCode } from "../../internal/errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";

type StatusName = keyof typeof PICO_STATUS;

/** Ends a call with a status. It never leaves the adapter, but its `reason` may. */
export class Failure extends Error {
  readonly status: number;
  readonly reason: PicoError | undefined;

  constructor(status: StatusName, code?: PicoErrorCode, message = "", functionName?: string) {
    super(status);
    this.status = PICO_STATUS[status];
    this.reason = code && new PicoError(code, message, { status, functionName });
  }
}

/** Ends the call with `status` unless the condition holds. The library would not say why. */
export function check(condition: unknown, status: StatusName): asserts condition {
  if (!condition) throw new Failure(status);
}

/** The failure of a call that the library answered with 0. */
export function refused(functionName: string): Failure {
  const message = `${functionName} failed, and that driver gives no reasons. Try again; if it ` +
    "stays, run `ps2000a doctor --self-test` and report its output.";
  return new Failure("PICO_OPERATION_FAILED", "DRIVER_ERROR", message, functionName);
}

/** The failure of something that the scope cannot do. */
export function unsupported(message: string): Failure {
  return new Failure("PICO_NOT_SUPPORTED_BY_THIS_DEVICE", "UNSUPPORTED", message);
}
