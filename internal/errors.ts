/** The one error class of the package. */

/** The stable `code` of a {@linkcode PicoError}. docs/errors.md explains each. */
export type PicoErrorCode =
  | "INVALID_ARGUMENT"
  | "UNSUPPORTED"
  | "PERMISSION_DENIED"
  | "DRIVER_NOT_FOUND"
  | "DRIVER_UNUSABLE"
  | "WRONG_ARCHITECTURE"
  | "WRONG_DRIVER"
  | "NO_SCOPE"
  | "SCOPE_IN_USE"
  | "BUSY"
  | "CLOSED"
  | "DISCONNECTED"
  | "DATA_REPLACED"
  | "OVERRUN"
  | "TIMEOUT"
  | "NO_SIGNAL"
  | "DRIVER_ERROR"
  | "FILE_ERROR"
  | "FILE_EXISTS"
  | "BAD_FILE"
  | "TOO_LARGE";

/** Every error that the package raises. Its message names the cause and the way out. */
export class PicoError extends Error {
  /** Always "PicoError". */
  override readonly name = "PicoError";
  /** What kind of failure this is. Branch on this, not on the message. */
  readonly code: PicoErrorCode;
  /** The driver's status, such as `"PICO_NOT_RESPONDING"`, if the driver reported the failure. */
  readonly status: string | undefined;
  /** The driver function that returned {@linkcode PicoError.status}. */
  readonly functionName: string | undefined;

  /** Makes an error with a code and a message. */
  constructor(
    code: PicoErrorCode,
    message: string,
    details: { status?: string; functionName?: string; cause?: unknown } = {},
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = details.status;
    this.functionName = details.functionName;
  }
}

/** The error for a wrong argument or setting. */
export function invalidArgument(message: string): PicoError {
  return new PicoError("INVALID_ARGUMENT", message);
}

/** The error for something that the model cannot do. Its message names the nearest that it can. */
export function unsupported(message: string): PicoError {
  return new PicoError("UNSUPPORTED", message);
}

/** Whether `error` is a {@linkcode PicoError} with this code. */
export function hasCode(error: unknown, code: PicoErrorCode): error is PicoError {
  return error instanceof PicoError && error.code === code;
}

/** The message of anything that was thrown. */
export function getMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
