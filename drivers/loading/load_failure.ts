/** Turns the system loader's errors into one that says what to do. */

import process from "node:process";
import { getMessage, PicoError } from "../../internal/errors.ts";
import type { DllState } from "../../ffi/dll.ts";
import { isDll, isForeignDll, isForeignElf } from "../../ffi/library_header.ts";
import type { Family } from "../models.ts";

/** One path that did not load. */
export interface Attempt {
  readonly path: string;
  readonly error: unknown;
  /** The library that was looked for there, unless the user gave the path. */
  readonly family?: Family;
  /** On Linux and macOS: the file's first bytes, where it exists and may be read. */
  readonly header?: Uint8Array;
  /** On Windows: what is at the path. */
  readonly dll?: DllState;
}

type Kind = "absent" | "architecture" | "dependency" | "refused" | "unusable";

interface Finding {
  readonly kind: Kind;
  readonly detail: string;
}

const ABSENT: Finding = { kind: "absent", detail: "not found" };
const FOREIGN: Finding = {
  kind: "architecture",
  detail: `built for another architecture than ${process.arch}`,
};

/** Windows words its errors in the user's language, so `text` is only quoted. */
function classifyOnWindows(dll: DllState, text: string): Finding {
  if (dll.state === "absent") return ABSENT;
  if (dll.state === "loads" || !dll.header) return { kind: "unusable", detail: text };
  if (!isDll(dll.header)) return { kind: "unusable", detail: "not a Windows library" };
  if (isForeignDll(dll.header)) return FOREIGN;
  return { kind: "refused", detail: text };
}

function classifyOnUnix({ path, header }: Attempt, text: string): Finding {
  if (/wrong ELF class|incompatible architecture|wrong architecture/i.test(text)) return FOREIGN;
  // glibc reports a library for another processor as "No such file", so the header must tell.
  if (header && isForeignElf(header)) return FOREIGN;
  const missing = /^(.+?): cannot open shared object file: No such/.exec(text)?.[1] ??
    /Library not loaded: '?([^\s']+)/.exec(text)?.[1];
  const name = (file: string) => file.split("/").at(-1);
  if (missing && name(missing) !== name(path)) {
    return { kind: "dependency", detail: `needs ${missing}, which is missing` };
  }
  if (!/no such file|image not found/i.test(text)) return { kind: "unusable", detail: text };
  if (!header) return ABSENT;
  return { kind: "dependency", detail: "needs another library, which is missing" };
}

function classify(attempt: Attempt): Finding {
  const text = getMessage(attempt.error)
    .replace(/(Could not open library|Failed to load shared library): /g, "")
    .trim();
  return attempt.dll ? classifyOnWindows(attempt.dll, text) : classifyOnUnix(attempt, text);
}

const INSTALL = "Install PicoSDK from https://www.picotech.com/downloads, or give the library's " +
  "path with the `library` option, --library or PS2000A_LIBRARY.";

/** Why a library that is there did not load, or undefined if it is not there. */
export function reasonOf(attempt: Attempt): string | undefined {
  const { kind, detail } = classify(attempt);
  return kind === "absent" ? undefined : detail;
}

/** The error for a search in which nothing loaded. `note` follows the advice. */
export function loadFailure(attempts: readonly Attempt[], note?: string): PicoError {
  const results = attempts.map((attempt) => ({ ...attempt, ...classify(attempt) }));
  const tried = results.map(({ path, detail }) => `\n  ${path}: ${detail}`).join("");
  const worst = results.find(({ kind }) => kind !== "absent") ?? results[0];
  const families = [...new Set(attempts.flatMap(({ family }) => family ?? []))];
  const driver = worst.family ? `The ${worst.family} driver` : "The driver";
  const absent = families.length > 1
    ? `Neither the ${families.join(" nor the ")} driver was found.`
    : `${driver} was not found.`;
  const advice: Record<Kind, [PicoError["code"], string]> = {
    absent: ["DRIVER_NOT_FOUND", `${absent} ${INSTALL}`],
    architecture: [
      "WRONG_ARCHITECTURE",
      `${driver} is built for another architecture than this ${process.arch} process. ` +
      "Install the PicoSDK that matches (64-bit on Windows; on Apple silicon the ARM build, or " +
      "run an Intel runtime under Rosetta).",
    ],
    dependency: [
      "DRIVER_UNUSABLE",
      `${driver} ${worst.detail}. ` +
      (/libusb/.test(worst.detail)
        ? "Install libusb 1.0 (on Debian and Ubuntu: apt install libusb-1.0-0)."
        : "Install PicoSDK again, which brings what the driver needs."),
    ],
    refused: [
      "DRIVER_UNUSABLE",
      `${driver} is there, but Windows did not load it. The usual cause is that a ` +
      "library that it needs is missing. Install PicoSDK again, which brings what the driver needs.",
    ],
    unusable: ["DRIVER_UNUSABLE", `${driver} could not be loaded. ${INSTALL}`],
  };
  const [code, message] = advice[worst.kind];
  const text = note ? `${message} ${note}` : message;
  return new PicoError(code, `${text}\nTried:${tried}`, { cause: worst.error });
}
