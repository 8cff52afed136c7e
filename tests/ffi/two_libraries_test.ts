/** Finding scopes through whichever of the two libraries is installed, as scripts and doctor do. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { describeUnusedLibrary } from "../../cli/doctor/libraries.ts";
import { createLoadError } from "../../drivers/loading/load_failure.ts";
import { getLibraryFileNames, listSearchPaths } from "../../drivers/loading/locations.ts";
import { scanSysfs } from "../../drivers/loading/usb.ts";
import { Scope } from "../../mod.ts";
import { diagnoseOpenFailure } from "../../scope/device/open_failure.ts";
import { buildFixture, knownRescaled } from "../support/fixture.ts";
import { CLI, DENO, run, scratch } from "../support/process.ts";
import { assertFollows, fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const MODULE = JSON.stringify(import.meta.resolve("../../mod.ts"));
const BOTH = ["ps2000a", "ps2000"];

/** Runs Deno where the system's own search finds the fixtures of these libraries. */
function installed(families, args, env = {}) {
  using files = scratch();
  for (const family of families) {
    copyFileSync(
      buildFixture({ family }),
      files.path(getLibraryFileNames(process.platform, family).driver),
    );
  }
  const all = typeof args === "string"
    ? ["run", "--no-prompt", "--allow-ffi", files.write("script.ts", args)]
    : args;
  const search = { LD_LIBRARY_PATH: files.folder, DYLD_LIBRARY_PATH: files.folder };
  return run(DENO, all, { cwd: files.folder, env: { ...search, ...env } });
}

const LIST_AND_OPEN = `import { Scope } from ${MODULE};
  const listed = (await Scope.list()).map(({ serial }) => serial);
  const opened = [];
  for (let i = 0; i < 2; i++) opened.push(await Scope.open().then((s) => s.info.model, (e) => e.code));
  console.log(listed.join(), opened.join());`;

Deno.test("either library alone is enough, and with both the scopes of both are found", () => {
  const output = (families, env) => installed(families, LIST_AND_OPEN, env).stdout.trim();
  assertEquals(output(["ps2000a"]), "TEST1/0001 2208BMSO,SCOPE_IN_USE");
  assertEquals(output(["ps2000"]), "OLD01/0001 2204A,SCOPE_IN_USE");
  assertEquals(output(BOTH), "TEST1/0001,OLD01/0001 2208BMSO,2204A");
  assertEquals(output(BOTH, { FIXTURE_OPTIONS: "units=0" }), "OLD01/0001 2204A,SCOPE_IN_USE");
  assertMatch(installed([], LIST_AND_OPEN).stderr, /Neither the ps2000a nor the ps2000 driver/);
});

Deno.test("opening a ps2000a scope does not even load the other library", () => {
  const code = `const { dlopen } = Deno;
    const paths = [];
    Deno.dlopen = (path, symbols) => (paths.push(path), dlopen(path, symbols));
    const { Scope } = await import(${MODULE});
    const others = () => paths.filter((path) => /ps2000\\./.test(path)).length;
    await Scope.open();
    const before = others();
    await Scope.open({ serial: "OLD01/0001" });
    console.log(before, others() > 0);`;
  assertEquals(installed(BOTH, code).stdout, "0 true\n");
});

Deno.test("the README's script and a stream run through the ps2000 library, and the script ends", () => {
  const [, script] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const { code, stdout, stderr } = installed(
    ["ps2000"],
    `${script.replace('"@scopekit/ps2000a"', MODULE)}
    const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, bufferDuration: 0.05 };
    const { value: chunk } = await scope.stream(settings).next();
    console.log(JSON.stringify([capture, chunk].map(({ channels }) => [...channels.A.counts])));`,
  );
  assertEquals([code, stderr], [0, ""]);
  const [captured, streamed] = JSON.parse(stdout.trim().split("\n").at(-1));
  // The known ramp starts at -32501, and 0.5 V of 2 V is 8192 of the library's counts.
  assertEquals(captured.length, 10_000);
  assertFollows(captured, (i) => knownRescaled(32501 + 8192 + i), 0);
  assertFollows(streamed, (i) => knownRescaled(i), 0);
});

Deno.test("a library is identified by its symbols, whatever its name", async () => {
  using files = scratch();
  const library = files.path(getLibraryFileNames(process.platform, "ps2000a").driver);
  copyFileSync(buildFixture({ family: "ps2000" }), library);
  const { stdout } = run(DENO, [...CLI, "list", "--library", library]);
  assertMatch(stdout, /^OLD01\/0001 +2204A\n$/);
  await fails(Scope.open({ library: files.path("none") }), "DRIVER_NOT_FOUND", "none: not found");
});

Deno.test("the ps2000 library is looked for in the vendor's folders", () => {
  const of = (platform) => listSearchPaths(platform, () => undefined, "ps2000");
  assertEquals(of("linux").slice(0, 2), [
    "/opt/picoscope/lib/libps2000.so",
    "/opt/picoscope/lib/libps2000.so.2",
  ]);
  assert(of("win32").some((path) => path.endsWith("PicoScope 7 T&M Stable\\ps2000.dll")));
  assert(of("darwin").some((path) => path.endsWith("Libraries/libps2000/libps2000.dylib")));
});

slowTest("doctor reports on both libraries, and examines a 2204A", () => {
  const doctor = (families, env) => installed(families, [...CLI, "doctor"], env);
  const both = doctor(BOTH, { FIXTURE_OPTIONS: "units=0" });
  assertEquals(both.code, 0);
  assertMatch(both.stdout, /ok +Driver +ps2000a, .*2\.1\.0\.7\nok +Driver +ps2000, .*2\.1\.6\.5/);
  assertMatch(both.stdout, /Scope +2204A OLD01[^]*Streaming rate +one channel: .* none lost/);
  const alone = doctor(["ps2000a"], { FIXTURE_OPTIONS: "units=0" });
  assertMatch(alone.stdout, /seen +Other driver +ps2000, for the 2204A and 2205A: not installed/);
  assertMatch(alone.stdout, /FAILED +Scope .*package libps2000\. \[NO_SCOPE\]/);
});

Deno.test("the missing library is named when the USB list shows a scope that needs it", async () => {
  for (const [product, family, other] of [["1007", ...BOTH.toReversed()], ["1016", ...BOTH]]) {
    using files = scratch();
    mkdirSync(files.path("sys/bus/usb/devices/1-1"), { recursive: true });
    files.write("sys/bus/usb/devices/1-1/idVendor", "0ce9\n");
    files.write("sys/bus/usb/devices/1-1/idProduct", `${product}\n`);
    const absent = { family, path: "lib", error: new Error("No such file") };
    const missing = { family, error: createLoadError([absent]) };
    const finding = describeUnusedLibrary(family, missing, await scanSysfs(files.folder, family));
    assertEquals(finding.outcome, "failed");
    assertStringIncludes(finding.detail, `${family} driver, which is not installed`);
    assertEquals(
      describeUnusedLibrary(other, undefined, await scanSysfs(files.folder, other)),
      undefined,
    );

    const driver = { family: other, survey: () => scanSysfs(files.folder, other) };
    const searched = [{
      driver,
      openSerials: new Set(),
      listFreeScopes: () => Promise.resolve([]),
    }];
    const { code, remedy } = await diagnoseOpenFailure(searched, undefined, missing);
    assertEquals(code, "WRONG_DRIVER");
    assertStringIncludes(String(remedy), `package lib${family}.`);
  }
});
