/** The package's one error class, and the functions that create and describe its instances. */

import { API_WORDING, type MessageLike, msg, renderMessage, type Wording } from "./message.ts";
import { type PathLike, toPath } from "./path.ts";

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
  | "TOO_LARGE"
  | "WORKER_FAILED";

/** The values that an argument may take: a list of choices, or a range. */
export interface AllowedValues {
  /** Every valid value. For an unknown key, every valid key. */
  readonly choices?: readonly (string | number | boolean)[];
  /** The smallest valid value. */
  readonly min?: number;
  /** The largest valid value. */
  readonly max?: number;
  /** The value must be greater than this. */
  readonly above?: number;
}

/** The optional fields of a {@linkcode PicoError}. */
export interface PicoErrorDetails {
  /** The keys that lead to the argument at fault. */
  readonly path?: readonly (string | number)[];
  /** The value of that argument. */
  readonly value?: unknown;
  /** The values that the argument may take. */
  readonly allowed?: AllowedValues;
  /** What the user can do about the error. */
  readonly remedy?: string;
  /** The driver's status. */
  readonly status?: string;
  /** The driver function that returned the status. */
  readonly functionName?: string;
  /** The underlying error. */
  readonly cause?: unknown;
}

/**
 * The error that the package throws. Its message gives the cause and the remedy, and its fields
 * give the same as data.
 *
 * @example Find the setting that was refused
 * ```ts
 * import { PicoError, Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * try {
 *   await scope.capture({ channels: { A: { range: 500 } }, sampleInterval: 1e-6, samples: 100 });
 * } catch (error) {
 *   if (!(error instanceof PicoError)) throw error;
 *   console.log(error.path, error.allowed); // [ "channels", "A", "range" ] { max: 20 }
 * }
 * ```
 */
export class PicoError extends Error {
  /** Always "PicoError". */
  override readonly name = "PicoError";
  /** The kind of failure. Branch on this, not on the message. */
  readonly code: PicoErrorCode;
  /** Where one argument is at fault, the keys that lead to it: `["channels", "A", "range"]`. */
  declare readonly path: readonly (string | number)[] | undefined;
  /** The value of that argument, unless it is an object or a function. */
  declare readonly value: unknown;
  /** The values that the argument may take, where they are a list or a range. */
  declare readonly allowed: AllowedValues | undefined;
  /** What the user can do about the error. The message ends with the same text. */
  declare readonly remedy: string | undefined;
  /** The driver's status, such as `"PICO_NOT_RESPONDING"`, if the driver reported the failure. */
  readonly status: string | undefined;
  /** The driver function that returned {@linkcode PicoError.status}. */
  readonly functionName: string | undefined;

  /**
   * Creates an error.
   *
   * @param code The kind of failure.
   * @param message The whole message, including any remedy.
   * @param details The other fields. By default there are none.
   */
  constructor(code: PicoErrorCode, message: string, details: PicoErrorDetails = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = details.status;
    this.functionName = details.functionName;
    // An uncaught error is printed with its own properties, so absent ones are not defined.
    if (details.path) this.path = details.path;
    if (details.allowed) this.allowed = details.allowed;
    if (details.remedy) this.remedy = details.remedy;
    // An object might hold millions of samples, which the error would print and keep alive.
    if (isPrimitive(details.value)) this.value = details.value;
  }
}

function isPrimitive(value: unknown): boolean {
  return value === null || ["string", "number", "boolean"].includes(typeof value);
}

/** {@linkcode PicoErrorDetails} as the package's own code gives them. */
export interface ErrorDetails extends Omit<PicoErrorDetails, "path" | "remedy"> {
  readonly path?: PathLike;
  readonly remedy?: MessageLike;
}

/** The two halves of an error's message, before they are worded for a reader. */
export interface ErrorText {
  readonly problem: MessageLike;
  readonly remedy?: MessageLike;
}

/** Kept beside the errors, so that `Message` is no part of the public API. */
const errorTexts = new WeakMap<Error, ErrorText>();

function renderErrorText({ problem, remedy = "" }: ErrorText, wording: Wording): string {
  return `${renderMessage(problem, wording)} ${renderMessage(remedy, wording)}`.trim();
}

/** Creates an error whose message is `problem`, followed by `details.remedy`. */
export function createError(
  code: PicoErrorCode,
  problem: MessageLike,
  details: ErrorDetails = {},
): PicoError {
  const { path, remedy } = details;
  const text = { problem, remedy };
  const error = new PicoError(code, renderErrorText(text, API_WORDING), {
    ...details,
    path: path === undefined ? undefined : toPath(path),
    remedy: remedy === undefined ? undefined : renderMessage(remedy),
  });
  errorTexts.set(error, text);
  return error;
}

/** Creates the error for a wrong argument or setting. */
export function invalidArgument(problem: MessageLike, details?: ErrorDetails): PicoError {
  return createError("INVALID_ARGUMENT", problem, details);
}

/** Creates the error for something that the model, the driver or the file format cannot do. */
export function unsupported(problem: MessageLike, details?: ErrorDetails): PicoError {
  return createError("UNSUPPORTED", problem, details);
}

/** Returns whether `error` is a {@linkcode PicoError} with this code. */
export function hasCode(error: unknown, code: PicoErrorCode): error is PicoError {
  return error instanceof PicoError && error.code === code;
}

/** Returns the message of anything that was thrown. */
export function getMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns the problem and the remedy of anything that was thrown. */
export function getErrorText(error: unknown): ErrorText {
  const text = error instanceof Error ? errorTexts.get(error) : undefined;
  return text ?? { problem: getMessage(error) };
}

/** Words the message of anything that was thrown for one front end. */
export function describeError(error: unknown, wording: Wording): string {
  return renderErrorText(getErrorText(error), wording);
}

/** Copies an error with some fields replaced, and with `context` before its problem. */
export function amendError(
  error: PicoError,
  changes: ErrorDetails & { readonly code?: PicoErrorCode; readonly context?: MessageLike },
): PicoError {
  const { problem, remedy } = getErrorText(error);
  const { code = error.code, context = "", ...details } = changes;
  const { path, value, allowed, status, functionName } = error;
  const inherited = { path, value, allowed, status, functionName, remedy, cause: error };
  return createError(code, msg`${context}${problem}`, { ...inherited, ...details });
}
