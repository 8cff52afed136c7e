/** The exception by which the adapter's code makes a ps2000a call return an error status. */

import { PICO_STATUS, type StatusName } from "../../ffi/ps2000a/status.ts";
import { amendError, createError, type PicoError, unsupported } from "../../internal/errors.ts";
import { type Message, type MessageLike, msg, term } from "../../internal/message.ts";

/** The end of a remedy for a result that contradicts what is known of the library. */
export const REPORT_SELF_TEST: Message = msg`${term("reportSelfTest")}.`;

/** Ends a call with a status. The adapter always catches it, so users never see this class. */
export class StatusError extends Error {
  readonly status: number;
  /** The error for the user, which `Driver.reason` returns. Absent if the status says it all. */
  readonly reason: PicoError | undefined;

  constructor(status: StatusName, reason?: PicoError) {
    super(status);
    this.status = PICO_STATUS[status];
    this.reason = reason && amendError(reason, { status });
  }
}

/** Ends the call with `status` unless the condition holds. */
export function ensure(condition: unknown, status: StatusName): asserts condition {
  if (!condition) throw new StatusError(status);
}

/** Creates the error for a library function that returned 0, its only sign of failure. */
export function libraryCallFailed(functionName: string): StatusError {
  const problem = `${functionName} failed, and that driver gives no reasons.`;
  const remedy = msg`Try again. If it keeps failing, ${REPORT_SELF_TEST}`;
  const reason = createError("DRIVER_ERROR", problem, { remedy, functionName });
  return new StatusError("PICO_OPERATION_FAILED", reason);
}

/** Creates the error for something that the scope cannot do. */
export function notSupported(problem: MessageLike, remedy: MessageLike): StatusError {
  return new StatusError("PICO_NOT_SUPPORTED_BY_THIS_DEVICE", unsupported(problem, { remedy }));
}

/** Creates the error for a block that lacks samples. Unlike a stream, a block cannot have a gap. */
export function incompleteBlock(problem: MessageLike, remedy: MessageLike): StatusError {
  return new StatusError("PICO_DATA_NOT_AVAILABLE", createError("OVERRUN", problem, { remedy }));
}
