/** Turns the system loader's errors into one that says what to do. */

import process from "node:process";
import { messageOf, PicoError } from "../errors.ts";

/** One path that did not load. */
export interface Attempt {
  readonly path: string;
  readonly error: unknown;
  /** The file's first bytes, where the file exists and may be read. */
  readonly header?: Uint8Array;
}

type Kind = "absent" | "architecture" | "dependency" | "unusable";

const ELF_MACHINES: Record<string, number> = { ia32: 3, arm: 40, x64: 62, arm64: 183 };

/** glibc reports a library for another processor as "No such file", so the header must tell. */
function isForeignElf(header: Uint8Array | undefined): boolean {
  if (!header || header.length < 20 || header[0] !== 0x7f || header[1] !== 0x45) return false;
  return process.arch in ELF_MACHINES &&
    (header[18] | header[19] << 8) !== ELF_MACHINES[process.arch];
}

function classify({ path, error, header }: Attempt): { kind: Kind; detail: string } {
  const text = messageOf(error).replace(
    /(Could not open library|Failed to load shared library): /g,
    "",
  ).trim();
  const foreign =
    /wrong ELF class|incompatible architecture|wrong architecture|error 193\b|not a valid Win32|Bad EXE format/i;
  if (foreign.test(text) || isForeignElf(header)) {
    return { kind: "architecture", detail: `built for another architecture than ${process.arch}` };
  }
  const missing = /^(.+?): cannot open shared object file: No such/.exec(text)?.[1] ??
    /Library not loaded: '?([^\s']+)/.exec(text)?.[1];
  const name = (file: string) => file.split(/[\\/]/).at(-1);
  if (missing && name(missing) !== name(path)) {
    return { kind: "dependency", detail: `needs ${missing}, which is missing` };
  }
  if (/no such file|image not found|error 126\b|could not be found|Module not found/i.test(text)) {
    // Windows gives the same error for a missing file and for a missing dependency.
    return header
      ? { kind: "dependency", detail: "needs another library, which is missing" }
      : { kind: "absent", detail: "not found" };
  }
  return { kind: "unusable", detail: text };
}

const INSTALL = "Install PicoSDK from https://www.picotech.com/downloads, or give the library's " +
  "path with the `library` option, --library or PS2000A_LIBRARY.";

/** The error for a search in which nothing loaded. */
export function loadFailure(attempts: readonly Attempt[]): PicoError {
  const results = attempts.map((attempt) => ({ ...attempt, ...classify(attempt) }));
  const tried = results.map(({ path, detail }) => `\n  ${path}: ${detail}`).join("");
  const worst = results.find(({ kind }) => kind !== "absent") ?? results[0];
  const advice: Record<Kind, [PicoError["code"], string]> = {
    absent: ["DRIVER_NOT_FOUND", `The ps2000a driver was not found. ${INSTALL}`],
    architecture: [
      "WRONG_ARCHITECTURE",
      `The ps2000a driver is built for another architecture than this ${process.arch} process. ` +
      "Install the PicoSDK that matches (64-bit on Windows; on Apple silicon the ARM build, or " +
      "run an Intel runtime under Rosetta).",
    ],
    dependency: [
      "DRIVER_UNUSABLE",
      `The ps2000a driver ${worst.detail}. ` +
      (/libusb/.test(worst.detail)
        ? "Install libusb 1.0 (on Debian and Ubuntu: apt install libusb-1.0-0)."
        : "Install PicoSDK again, which brings what the driver needs."),
    ],
    unusable: ["DRIVER_UNUSABLE", `The ps2000a driver could not be loaded. ${INSTALL}`],
  };
  const [code, message] = advice[worst.kind];
  return new PicoError(code, `${message}\nTried:${tried}`, { cause: worst.error });
}
