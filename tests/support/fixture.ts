/**
 * Builds the native test drivers (the fixtures) with the system's C compiler, and controls them.
 *
 * A driver is compiled once, into build/fixtures. Each test file then loads a copy of its own:
 * `deno test --parallel` runs files as threads of one process, where they would otherwise share the
 * library's global variables.
 */

import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";
import { toCString } from "../../drivers/mod.ts";
import { getLibraryFileNames } from "../../drivers/loading/locations.ts";

// Paths are relative to the project's root, where tasks run, because this module may be bundled.
const SOURCE_FOLDERS = { ps2000a: "tests/native", ps2000: "tests/native/ps2000" };
const CACHE_FOLDER = "build/fixtures";

const C_FLAGS = [
  "-std=gnu11",
  "-O2",
  "-Wall",
  "-shared",
  "-fPIC",
  "-pthread",
  "-fvisibility=hidden",
];

function listFiles(folder, pattern) {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** Returns a name that changes with the compiler's command, the processor or any C source. */
function computeCacheKey(command) {
  const hash = createHash("sha256").update(JSON.stringify([process.arch, command]));
  for (const folder of Object.values(SOURCE_FOLDERS)) {
    for (const file of listFiles(folder, /\.[ch]$/)) hash.update(readFileSync(file));
  }
  return hash.digest("hex").slice(0, 12);
}

/** Compiles a driver unless it is in the cache, and returns its path there. */
export function compileFixture(
  {
    flags = [],
    compiler = process.env.CC ?? "cc",
    platform = process.platform,
    family = "ps2000a",
  } = {},
) {
  const linking = platform === "win32" ? ["-static"] : [];
  const args = [...C_FLAGS, ...linking, ...flags, ...listFiles(SOURCE_FOLDERS[family], /\.c$/)];
  const folder = resolve(CACHE_FOLDER, computeCacheKey([compiler, ...args]));
  const path = join(folder, getLibraryFileNames(platform, family).driver);
  if (existsSync(path)) return path;

  mkdirSync(folder, { recursive: true });
  // Another test file may be compiling too, so the library appears only when it is complete.
  const draft = `${path}.${randomUUID()}`;
  const result = spawnSync(compiler, [...args, "-o", draft], { encoding: "utf8" });
  if (result.status !== 0) {
    throw new Error(
      `The native test driver needs a C compiler, and "${compiler}" failed. Install gcc or clang, ` +
        `or name one in CC.\n${result.error ?? result.stderr}`,
    );
  }
  if (existsSync(path)) rmSync(draft);
  else renameSync(draft, path);
  return path;
}

/** Removes a folder when this test file, or this program, ends. */
function removeAtEnd(folder) {
  const remove = () => {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // Windows does not delete a library that is loaded.
    }
  };
  if (process.versions.deno) addEventListener("unload", remove);
  else process.on("exit", remove);
}

/** The paths of this test file's copies, by their options as JSON. */
const copies = new Map();

/** Returns the path of this test file's copy of a driver. It takes `compileFixture`'s options. */
export function buildFixture({ family = "ps2000a", ...options } = {}) {
  const key = JSON.stringify({ family, ...options });
  if (!copies.has(key)) {
    const compiled = compileFixture({ family, ...options });
    const folder = mkdtempSync(join(tmpdir(), "ps2000a-fixture-"));
    removeAtEnd(folder);
    const copy = join(folder, basename(compiled));
    copyFileSync(compiled, copy);
    copies.set(key, copy);
  }
  return copies.get(key);
}

const controls = new Map();

/** The fixture with its defaults and then `options`, which tests/native/fixture.h lists. */
export async function fixture(options = {}, library = buildFixture()) {
  const symbol = (...parameters) => ({ parameters, result: "u32", nonblocking: false });
  if (!controls.has(library)) {
    controls.set(
      library,
      (await loadBackend()).open(library, {
        fixture_set: symbol("char*", "f64"),
        fixture_get: symbol("char*"),
        fixture_reset: symbol(),
        fixture_record: symbol("char*"),
      }),
    );
  }
  const native = controls.get(library);
  const control = {
    library,
    set(options) {
      for (const [name, value] of Object.entries(options)) {
        if (!native.fixture_set(toCString(name), value)) throw new Error(`No option ${name}`);
      }
    },
    get: (name) => native.fixture_get(toCString(name)),
    /** The calls since the last time: each one's name, and its arguments' C types and values. */
    calls() {
      const text = new Uint8Array(1 << 20);
      const lines = new TextDecoder().decode(text.subarray(0, native.fixture_record(text)));
      return lines.split("\n").slice(0, -1).map((line) => {
        const [name, ...args] = line.split(" ");
        const [types, values] = [0, 1].map((part) => args.map((arg) => arg.split(":")[part]));
        return { name, types, values };
      });
    },
  };
  native.fixture_reset();
  control.set(options);
  return control;
}

/** The fixture of the ps2000 library, whose options tests/native/ps2000/fixture.h lists. */
export function ps2000Fixture(options = {}) {
  return fixture(options, buildFixture({ family: "ps2000" }));
}

/** That fixture's sample `index`, brought from ±32767 to ±32512. */
export function knownRescaled(index, lane = 0) {
  return Math.round(known(index, lane) * 32512 / 32767) + 0;
}

/** The fixture's raw sample `index` of a lane (A to D, then the ports) and a segment. */
export function known(index, lane = 0, segment = 0) {
  return (index + 1000 * lane + 17 * segment) % 65003 - 32501;
}

/** `length` known samples from `first` on. */
export function knownRun(first, length, lane = 0, segment = 0) {
  return Int16Array.from({ length }, (_, i) => known(first + i, lane, segment));
}

/** The index of the first sample that does not continue the sequence from `first`, or -1. */
export function firstBreak(counts, first, lane = 0) {
  let expected = known(first, lane);
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] !== expected) return i;
    if (++expected > 32501) expected = -32501;
  }
  return -1;
}
