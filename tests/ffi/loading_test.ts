/** Finding the driver, saying why that fails, and scripts that run as users run them. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import process from "node:process";
import { loadFailure } from "../../ffi/load_failure.ts";
import { candidates, fileNames } from "../../ffi/locations.ts";
import { surveySysfs } from "../../ffi/usb.ts";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { buildFixture, known } from "../support/fixture.ts";
import { DENO, run, scratch, succeed } from "../support/process.ts";
import { assertFollows, fails } from "../support/scopes.ts";

/** Runs a script that imports the package by name. */
function script(code, flags, env = {}) {
  using files = scratch();
  const args = ["run", "--no-prompt", `--config=${resolve("deno.json")}`, ...flags, "script.ts"];
  // The system's own search finds the fixture: by a variable, or in the working folder.
  copyFileSync(buildFixture(), files.path(fileNames(process.platform).driver));
  const source = code.replace(
    /"(jsr:)?@scopekit\/ps2000a"/g,
    JSON.stringify(import.meta.resolve("../../mod.ts")),
  );
  // A timer that does not itself hold the process turns a hang into a failure.
  files.write("script.ts", `${source}\nDeno.unrefTimer(setTimeout(() => Deno.exit(9), 20_000));`);
  return run(DENO, args, {
    cwd: files.folder,
    env: { LD_LIBRARY_PATH: files.folder, ...env },
  });
}

const OPEN = 'import { Scope } from "@scopekit/ps2000a"; const scope = await Scope.open();';
const SETTINGS = "{ channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1e6 }";

Deno.test("the README's script gives the known samples with --allow-ffi alone", () => {
  const [, code] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const { code: status, stdout, stderr } = script(
    `${code}\nconsole.log(JSON.stringify([...capture.channels.A.volts()]));`,
    ["--check", "--quiet", "--allow-ffi"],
  );
  assertEquals([status, stderr], [0, ""]);
  const volts = JSON.parse(stdout.trim().split("\n").at(-1));
  assertEquals(volts.length, 10_000);
  assertFollows(volts, (i) => known(i) / 32512 * 2, 2e-7);
});

Deno.test("a script waits for its trigger, and then ends by itself even without closing", () => {
  const work = `console.log((await scope.capture(${SETTINGS})).length);
    await scope.stream({ ...${SETTINGS}, samples: undefined, bufferDuration: 0.05 }).next();`;
  assertEquals(script(OPEN + work, ["--allow-ffi"], { FIXTURE_OPTIONS: "triggerUs=300000" }), {
    code: 0,
    stdout: "1000000\n",
    stderr: "",
  });
});

Deno.test("a script ends cleanly, or with its own error, while a driver's thread still runs", () => {
  const env = { FIXTURE_OPTIONS: "restless=1" };
  for (let i = 0; i < 3; i++) {
    assertEquals(script(OPEN, ["--allow-ffi"], env).code, 0);
    const { code, stderr } = script(`${OPEN} throw new Error("mine");`, ["--allow-ffi"], env);
    assertEquals([code, stderr.includes("Error: mine")], [1, true]);
  }
});

Deno.test("importing and simulating need no permission, and loading names the one it needs", () => {
  const simulate = `import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
    console.log((await (await Scope.open({ driver: new SimulatedDriver() })).capture({ ...${SETTINGS}, samples: 5 })).length);`;
  assertEquals(script(simulate, []).stdout, "5\n");
  assertMatch(script(OPEN, []).stderr, /PicoError: .*--allow-ffi/);
});

Deno.test("PS2000A_LIBRARY is used where the environment may be read", () => {
  const env = { PS2000A_LIBRARY: "/no/such/library" };
  assertStringIncludes(
    script(OPEN, ["--allow-ffi", "--allow-env"], env).stderr,
    "/no/such/library: not found",
  );
  assertEquals(script(OPEN, ["--allow-ffi"], env).code, 0);
});

Deno.test("the vendor's folders are searched on each system", () => {
  const env = (name) => ({ ProgramFiles: "D:\\Apps", PATH: "C:\\Windows;E:\\pico\\lib\\" })[name];
  const windows = candidates("win32", env);
  assertEquals([windows[0], ...windows.slice(-2)], [
    "D:\\Apps\\Pico Technology\\SDK\\lib\\ps2000a.dll",
    "E:\\pico\\lib\\ps2000a.dll",
    "ps2000a.dll",
  ]);
  assertEquals(candidates("linux", env)[0], "/opt/picoscope/lib/libps2000a.so");
  assert(
    candidates("darwin", env).includes(
      "/Applications/PicoScope 7 T&M.app/Contents/Resources/libps2000a.dylib",
    ),
  );
});

Deno.test("each known failure to load is told apart", async () => {
  for (
    const [message, code, advice] of [
      ["%1 is not a valid Win32 application. (os error 193)", "WRONG_ARCHITECTURE", "64-bit"],
      [
        "mach-o file, but is an incompatible architecture (have 'x86_64', need 'arm64')",
        "WRONG_ARCHITECTURE",
        "Rosetta",
      ],
      [
        "libusb-1.0.so.0: cannot open shared object file: No such file or directory",
        "DRIVER_UNUSABLE",
        "apt install libusb",
      ],
      [
        "The specified module could not be found. (os error 126)",
        "DRIVER_NOT_FOUND",
        "picotech.com",
      ],
    ]
  ) {
    await fails(
      Promise.reject(loadFailure([{ path: "lib/driver", error: new Error(message) }])),
      code,
      advice,
      "lib/driver",
    );
  }

  using files = scratch();
  const library = files.path(fileNames(process.platform).driver);
  succeed(process.env.CC ?? "cc", [
    "-shared",
    "-o",
    library,
    files.write("other.c", "int other(void) { return 0; }"),
  ]);
  await fails(Scope.open({ library }), "DRIVER_UNUSABLE", "lacks ps2000aOpenUnit");
  if (process.platform !== "linux") return;
  // The same library, marked as 32-bit, and as built for a processor that runs no Deno.
  for (const at of [4, 18]) {
    const bytes = readFileSync(buildFixture());
    bytes[at] = 1;
    await fails(
      Scope.open({ library: files.write(`foreign${at}.so`, bytes) }),
      "WRONG_ARCHITECTURE",
    );
  }
});

Deno.test("a 2204A, and a scope that the user may not open, are told from no scope", async () => {
  using files = scratch();
  const attach = (name, product) => {
    mkdirSync(files.path(`sys/bus/usb/devices/${name}`), { recursive: true });
    const fields = { idVendor: "0ce9", idProduct: product, busnum: "1", devnum: "7" };
    for (const [field, value] of Object.entries(fields)) {
      files.write(`sys/bus/usb/devices/${name}/${field}`, `${value}\n`);
    }
  };
  const driver = Object.assign(new SimulatedDriver({ scopes: [] }), {
    survey: () => surveySysfs(files.folder),
  });
  attach("1-1", "1007");
  await fails(Scope.open({ driver }), "WRONG_DRIVER", "2204A", "ps2000 driver");
  attach("1-2", "1016");
  await fails(Scope.open({ driver }), "PERMISSION_DENIED", "001/007", "udev");

  // Without a list of devices, the other driver is asked if it is installed alongside.
  const name = fileNames(process.platform).driver;
  const sibling =
    "short ps2000_open_unit(void) { return 1; } short ps2000_close_unit(short h) { return h; }";
  copyFileSync(buildFixture(), files.path(name));
  succeed(process.env.CC ?? "cc", [
    "-shared",
    "-o",
    files.path(name.replace("2000a", "2000")),
    files.write("a.c", sibling),
  ]);
  const { stdout } = run(DENO, [
    "run",
    "--allow-ffi",
    "cli/main.ts",
    "doctor",
    "--library",
    files.path(name),
  ], { env: { FIXTURE_OPTIONS: "units=0" } });
  assertStringIncludes(stdout, "[WRONG_DRIVER]");
});

Deno.test("every example runs, and prints what its comments promise", () => {
  const names = readdirSync("examples");
  assert(names.length > 0);
  for (const name of names) {
    using files = scratch();
    const path = resolve("examples", name);
    const output = succeed(DENO, ["run", "-A", `--config=${dirname(path)}/../deno.json`, path], {
      cwd: files.folder,
    });
    const promised = [...readFileSync(path, "utf8").matchAll(/\/\/ Prints: (.*)/g)];
    assert(promised.length > 0, name);
    for (const [, text] of promised) assertStringIncludes(output, text);
  }
});
