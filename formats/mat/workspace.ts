/** The variables of a MATLAB file, looked up by name. */

import { createError } from "../../internal/errors.ts";
import { MAX_CHANNELS } from "../limits.ts";
import type { MatVariable, SkippedVariable } from "./variables.ts";

/** Enough for every channel with its unit and its unknown samples, and as many others. */
const MAX_VARIABLES = 4 * MAX_CHANNELS;
/** A longer text is not a unit or a date. */
const MAX_TEXT_CHARACTERS = 256;
const MAX_CODE_POINT = 0x10ffff;
const REPLACEMENT_CHARACTER = 0xfffd;

/** Decodes character codes as the bytes of UTF-8, or returns undefined if they are not. */
function tryDecodeUtf8(codes: readonly number[]): string | undefined {
  if (codes.some((code) => code < -128 || code > 255)) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(codes));
  } catch {
    return undefined;
  }
}

function toCodePoint(code: number): number {
  const isValid = Number.isInteger(code) && code >= 0 && code <= MAX_CODE_POINT;
  return isValid ? code : REPLACEMENT_CHARACTER;
}

/** The real arrays and texts of a file. */
export class MatWorkspace {
  readonly variables: MatVariable[] = [];
  /** The names of the variables of other classes. */
  readonly skippedNames: string[] = [];

  constructor(path: string, variables: Iterable<MatVariable | SkippedVariable>) {
    for (const variable of variables) {
      if (variable.kind === "skipped") this.skippedNames.push(variable.name);
      else this.variables.push(variable);
      if (this.variables.length + this.skippedNames.length <= MAX_VARIABLES) continue;
      const problem = `${path} has over ${MAX_VARIABLES} variables.`;
      throw createError("TOO_LARGE", problem, { remedy: "Save fewer variables." });
    }
  }

  /** Whether a variable of any class has this name. */
  has(name: string): boolean {
    return this.skippedNames.includes(name) || this.variables.some((each) => each.name === name);
  }

  /** Finds a variable by its name. */
  find(name: string, kind: MatVariable["kind"] = "numbers"): MatVariable | undefined {
    return this.variables.find((variable) => variable.name === name && variable.kind === kind);
  }

  /** Reads a variable, if it is a single number. */
  readScalar(name: string): number | undefined {
    const variable = this.find(name);
    return variable?.length === 1 ? variable.read()[0] : undefined;
  }

  /** Reads a variable, if it is a text. It may be long, and must be ASCII. */
  readAscii(name: string): string | undefined {
    const codes = this.find(name, "text")?.read();
    return codes && new TextDecoder().decode(new Uint8Array(codes));
  }

  /** Reads a variable, if it is one short line of text. */
  readText(name: string): string | undefined {
    const variable = this.find(name, "text");
    if (!variable?.isVector || variable.length > MAX_TEXT_CHARACTERS) return undefined;
    const codes = [...variable.read()];
    // In MATLAB 4, Octave stores the bytes of UTF-8. MATLAB and this package store Unicode values.
    const utf8 = this.find("ScopekitVersion") ? undefined : tryDecodeUtf8(codes);
    return utf8 ?? String.fromCodePoint(...codes.map(toCodePoint));
  }
}
