/** Builds the native test driver with the system's C compiler, and controls it. */

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";
import { toCString } from "../../drivers/driver.ts";
import { fileNames } from "../../drivers/loading/locations.ts";

const SOURCES = { ps2000a: "tests/native", ps2000: "tests/native/ps2000" };

/** Compiles a library's fixture, unless that has been done for these sources, and gives its path. */
export function buildFixture(
  {
    flags = [],
    compiler = process.env.CC ?? "cc",
    platform = process.platform,
    family = "ps2000a",
  } = {},
) {
  // Tasks run from the project's root, also where this module has been bundled.
  const files = readdirSync(SOURCES[family]).filter((name) => /\.[ch]$/.test(name)).map((name) =>
    join(SOURCES[family], name)
  );
  const hash = createHash("sha256").update(
    [compiler, flags, ...files.map((file) => readFileSync(file))].join(),
  );
  const folder = join(tmpdir(), `ps2000a-fixture-${hash.digest("hex").slice(0, 12)}`);
  const path = join(folder, fileNames(platform, family).driver);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  const draft = `${path}.${process.pid}`;
  const result = spawnSync(compiler, [
    ...["-std=gnu11", "-O2", "-Wall", "-shared", "-fPIC", "-pthread", "-fvisibility=hidden"],
    ...platform === "win32" ? ["-static"] : [],
    ...[...flags, "-o", draft, ...files.filter((file) => file.endsWith(".c"))],
  ], { encoding: "utf8" });
  if (result.status !== 0) {
    throw new Error(
      `The native test driver needs a C compiler, and "${compiler}" failed. Install gcc or clang, ` +
        `or name one in CC.\n${result.error ?? result.stderr}`,
    );
  }
  renameSync(draft, path);
  return path;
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
