/** Prints an error on standard error: as a sentence, or with `--json` as one line of JSON. */

import { CommanderError } from "commander";
import { getErrorText, PicoError, type PicoErrorDetails } from "../internal/errors.ts";
import { renderMessage } from "../internal/message.ts";
import { printNote } from "./terminal.ts";
import { createWording, explainError, findFlag, getCommandLine } from "./wording.ts";

/** An error as `--json` prints it. */
export interface ErrorJson extends Omit<PicoErrorDetails, "cause"> {
  /** A `PicoErrorCode`, or "FAILED" for a failure of the command itself. */
  readonly code: string;
  readonly message: string;
  /** The flag that sets the argument at `path`. */
  readonly flag?: string;
}

/** Converts anything that was thrown to its JSON form. */
export function toErrorJson(error: unknown): ErrorJson {
  if (error instanceof CommanderError) {
    // Commander builds "error: " into each message, and has no option or field that omits it.
    return { code: "INVALID_ARGUMENT", message: error.message.replace(/^error: /, "") };
  }
  const message = explainError(error);
  if (!(error instanceof PicoError)) return { code: "FAILED", message };
  const line = getCommandLine();
  const { code, path, value, allowed, status, functionName } = error;
  const remedy = renderMessage(getErrorText(error).remedy ?? "", createWording(line)) || undefined;
  const flag = path && findFlag(path, line)?.flag;
  return { code, message, path, flag, value, allowed, remedy, status, functionName };
}

/** Prints an error. `context` says what failed, where the message may not. */
export function reportError(error: unknown, context?: string): void {
  const json = toErrorJson(error);
  const message = context ? `${context}: ${json.message}` : json.message;
  if (getCommandLine().has("--json")) printNote(JSON.stringify({ error: { ...json, message } }));
  else printNote(`error: ${message}`);
}
