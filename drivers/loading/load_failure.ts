/**
 * Diagnoses why no library loaded, and creates the error with its remedy. `dlopen` reports a
 * failure only as text, so on Linux and macOS the system loader's messages are matched.
 */

import process from "node:process";
import { MissingSymbolsError } from "../../ffi/library.ts";
import {
  createError,
  getMessage,
  type PicoError,
  type PicoErrorCode,
} from "../../internal/errors.ts";
import { joinMessages, type MessageLike, msg, term } from "../../internal/message.ts";
import type { DllState } from "./dll.ts";
import type { FailedLoad } from "./failed_load.ts";
import { isDll, isForeignDll, isForeignElf } from "./library_header.ts";

/** Why one path did not load. */
export interface LoadDiagnosis {
  readonly cause:
    | "notFound"
    | "wrongArchitecture"
    | "missingDependency"
    | "refusedByWindows"
    | "unusable";
  /** The same for a reader, as a phrase to follow the path. */
  readonly detail: string;
  /** The file name of the missing dependency, if the loader gave it. */
  readonly dependency?: string;
}

const NOT_FOUND: LoadDiagnosis = { cause: "notFound", detail: "not found" };
const WRONG_ARCHITECTURE: LoadDiagnosis = {
  cause: "wrongArchitecture",
  detail: `built for another architecture than ${process.arch}`,
};

/** What Deno and koffi put before the system loader's message. */
const RUNTIME_PREFIX = /(Could not open library|Failed to load shared library): /g;
const ARCHITECTURE_MESSAGE = /wrong ELF class|incompatible architecture|wrong architecture/i;
const NO_FILE_MESSAGE = /no such file|image not found/i;
const LINUX_MISSING_FILE = /^(.+?): cannot open shared object file: No such/;
const MACOS_MISSING_FILE = /Library not loaded: '?([^\s']+)/;

const INSTALL = msg`Install PicoSDK from https://www.picotech.com/downloads, or give the library's
  path with ${term("libraryOptions")}.`;
const REINSTALL = "Install PicoSDK again, which brings what the driver needs.";
const INSTALL_LIBUSB = "Install libusb 1.0 (on Debian and Ubuntu: apt install libusb-1.0-0).";

function getBaseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

function diagnoseMissingSymbols({ symbols }: MissingSymbolsError): LoadDiagnosis {
  const others = symbols.length > 1 ? ` and ${symbols.length - 1} more functions` : "";
  const detail = `it lacks ${symbols[0]}${others}, so it is too old, or neither the ps2000a nor ` +
    "the ps2000 driver";
  return { cause: "unusable", detail };
}

/** Windows words its errors in the user's language, so `loaderMessage` is only quoted. */
function diagnoseOnWindows(dll: DllState, loaderMessage: string): LoadDiagnosis {
  if (dll.state === "absent") return NOT_FOUND;
  if (dll.state === "loads" || !dll.header) return { cause: "unusable", detail: loaderMessage };
  if (!isDll(dll.header)) return { cause: "unusable", detail: "not a Windows library" };
  if (isForeignDll(dll.header)) return WRONG_ARCHITECTURE;
  return { cause: "refusedByWindows", detail: loaderMessage };
}

function diagnoseOnUnix({ path, header }: FailedLoad, loaderMessage: string): LoadDiagnosis {
  if (ARCHITECTURE_MESSAGE.test(loaderMessage)) return WRONG_ARCHITECTURE;
  // glibc reports a library for another processor as "No such file", so the header decides.
  if (header && isForeignElf(header)) return WRONG_ARCHITECTURE;

  const missingFile = LINUX_MISSING_FILE.exec(loaderMessage)?.[1] ??
    MACOS_MISSING_FILE.exec(loaderMessage)?.[1];
  if (missingFile && getBaseName(missingFile) !== getBaseName(path)) {
    const detail = `needs ${missingFile}, which is missing`;
    return { cause: "missingDependency", detail, dependency: missingFile };
  }
  if (!NO_FILE_MESSAGE.test(loaderMessage)) return { cause: "unusable", detail: loaderMessage };
  if (!header) return NOT_FOUND;
  // The library itself could be read, so the missing file is another one.
  return { cause: "missingDependency", detail: "needs another library, which is missing" };
}

/** Determines why a path did not load. */
export function diagnoseLoad(failure: FailedLoad): LoadDiagnosis {
  const { error, dll } = failure;
  if (error instanceof MissingSymbolsError) return diagnoseMissingSymbols(error);
  const loaderMessage = getMessage(error).replace(RUNTIME_PREFIX, "").trim();
  return dll ? diagnoseOnWindows(dll, loaderMessage) : diagnoseOnUnix(failure, loaderMessage);
}

/** Words the error for one diagnosed path. `soughtFamilies` are all that the search looked for. */
function explain(
  { family, cause, detail, dependency }: FailedLoad & LoadDiagnosis,
  soughtFamilies: readonly string[],
): { code: PicoErrorCode; problem: string; remedy: MessageLike } {
  const driver = family ? `The ${family} driver` : "The driver";
  switch (cause) {
    case "notFound": {
      const problem = soughtFamilies.length > 1
        ? `Neither the ${soughtFamilies.join(" nor the ")} driver was found.`
        : `${driver} was not found.`;
      return { code: "DRIVER_NOT_FOUND", problem, remedy: INSTALL };
    }
    case "wrongArchitecture":
      return {
        code: "WRONG_ARCHITECTURE",
        problem: `${driver} is built for another architecture than this ${process.arch} process.`,
        remedy: "Install the PicoSDK that matches (64-bit on Windows; on Apple silicon the ARM " +
          "build, or run an Intel runtime under Rosetta).",
      };
    case "missingDependency":
      return {
        code: "DRIVER_UNUSABLE",
        problem: `${driver} ${detail}.`,
        remedy: dependency?.includes("libusb") ? INSTALL_LIBUSB : REINSTALL,
      };
    case "refusedByWindows":
      return {
        code: "DRIVER_UNUSABLE",
        problem: `${driver} is there, but Windows did not load it. The usual cause is that a ` +
          "library that it needs is missing.",
        remedy: REINSTALL,
      };
    case "unusable":
      return {
        code: "DRIVER_UNUSABLE",
        problem: `${driver} could not be loaded.`,
        remedy: INSTALL,
      };
  }
}

/**
 * Creates the error for a search in which nothing loaded. It explains the first file that exists,
 * if any does. The remedy ends with the `hints`, and a list of the paths that were tried.
 */
export function createLoadError(
  failures: readonly FailedLoad[],
  hints: readonly string[] = [],
): PicoError {
  const diagnosed = failures.map((failure) => ({ ...failure, ...diagnoseLoad(failure) }));
  const main = diagnosed.find(({ cause }) => cause !== "notFound") ?? diagnosed[0];
  const soughtFamilies = new Set(failures.flatMap(({ family }) => family ?? []));
  const { code, problem, remedy } = explain(main, [...soughtFamilies]);
  const advice = joinMessages([remedy, ...hints], " ");
  const triedLines = diagnosed.map(({ path, detail }) => `  ${path}: ${detail}`);
  return createError(code, problem, {
    remedy: joinMessages([advice, "Tried:", ...triedLines], "\n"),
    cause: main.error,
  });
}
