/** Finding the driver, saying why that fails, and scripts that run as users run them. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { createLoadError } from "../../drivers/loading/load_failure.ts";
import { getLibraryFileNames, listSearchPaths } from "../../drivers/loading/locations.ts";
import { scanSysfs } from "../../drivers/loading/usb.ts";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { buildFixture, known } from "../support/fixture.ts";
import { DENO, run, scratch, succeed } from "../support/process.ts";
import { assertFollows, fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

/** Runs a script in a folder outside the clone. Its imports of the package become paths. */
function script(code, flags, env = {}) {
  using files = scratch();
  const args = ["run", "--no-prompt", ...flags, "script.ts"];
  // The system's own search finds the fixture: by a variable, or in the working folder.
  copyFileSync(buildFixture(), files.path(getLibraryFileNames(process.platform).driver));
  const source = code.replace(
    /"(jsr:)?@scopekit\/ps2000a"/g,
    JSON.stringify(import.meta.resolve("../../mod.ts")),
  );
  // A timer that does not itself hold the process turns a hang into a failure.
  files.write("script.ts", `${source}\nDeno.unrefTimer(setTimeout(() => Deno.exit(9), 20_000));`);
  return run(DENO, args, {
    cwd: files.folder,
    env: { LD_LIBRARY_PATH: files.folder, DYLD_LIBRARY_PATH: files.folder, ...env },
  });
}

const OPEN = 'import { Scope } from "@scopekit/ps2000a"; const scope = await Scope.open();';
const SETTINGS = "{ channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1e6 }";

Deno.test("the README's script gives the known samples with --allow-ffi alone", () => {
  const [, code] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const { code: status, stdout, stderr } = script(
    `${code}\nconsole.log(JSON.stringify([...capture.channels.A.volts()]));`,
    ["--quiet", "--allow-ffi"],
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

slowTest("a script ends cleanly, or with its own error, while a driver's thread still runs", () => {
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

Deno.test("a failed search says so where PS2000A_LIBRARY may not be read", () => {
  // This hides the fixture, and any driver that is installed.
  const code = `const { dlopen } = Deno;
    Deno.dlopen = (path, symbols) => dlopen(path.replace("ps2000a", "no-such-driver"), symbols);
    ${OPEN}`;
  const hint = "--allow-env=PS2000A_LIBRARY";
  assertStringIncludes(script(code, ["--allow-ffi"]).stderr, hint);
  const { stderr } = script(code, ["--allow-ffi", hint]);
  assert(stderr.includes("Tried:") && !stderr.includes(hint), stderr);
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
  const windows = listSearchPaths("win32", env);
  assertEquals([windows[0], ...windows.slice(-2)], [
    "D:\\Apps\\Pico Technology\\SDK\\lib\\ps2000a.dll",
    "E:\\pico\\lib\\ps2000a.dll",
    "ps2000a.dll",
  ]);
  assertEquals(listSearchPaths("linux", env)[0], "/opt/picoscope/lib/libps2000a.so");
  assert(
    listSearchPaths("darwin", env).includes(
      "/Applications/PicoScope 7 T&M.app/Contents/Resources/libps2000a.dylib",
    ),
  );
});

Deno.test("each known failure to load gets its own code and remedy", async () => {
  for (
    const [message, code, advice] of [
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
        "lib/driver: cannot open shared object file: No such file or directory",
        "DRIVER_NOT_FOUND",
        "picotech.com",
      ],
    ]
  ) {
    await fails(
      Promise.reject(createLoadError([{ path: "lib/driver", error: new Error(message) }])),
      code,
      advice,
      "lib/driver",
    );
  }

  using files = scratch();
  const library = files.path(getLibraryFileNames(process.platform).driver);
  succeed(process.env.CC ?? "cc", [
    "-shared",
    "-o",
    library,
    files.write("other.c", "int other(void) { return 0; }"),
  ]);
  // In another process, since Windows cannot remove a folder that holds a loaded library.
  const opening = `import { Scope } from "@scopekit/ps2000a";
    await Scope.open({ library: ${JSON.stringify(library)} })
      .catch((error) => console.log(error.code, error.message));`;
  assertMatch(
    script(opening, ["--allow-ffi"]).stdout,
    /^DRIVER_UNUSABLE [^]*lacks ps2000aOpenUnit/,
  );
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

/** The start of a DLL for a machine, by its number in the PE format. */
function dllHeader(machine) {
  const header = Buffer.alloc(512);
  header.write("MZ");
  header.writeUInt32LE(0x100, 0x3c);
  header.write("PE", 0x100);
  header.writeUInt16LE(machine, 0x104);
  return header;
}

Deno.test("a failed load on Windows is diagnosed from the file, in whatever language it is reported", async () => {
  const native = dllHeader({ x64: 0x8664, arm64: 0xaa64 }[process.arch]);
  const refused = (header) => ({ state: "refused", header });
  const texts = [
    "Das angegebene Modul wurde nicht gefunden.",
    "指定されたモジュールが見つかりません。",
    "The specified module could not be found.",
    "ps2000a.dll is not a valid Win32 application.",
  ];
  for (const text of texts) {
    for (
      const [dll, code, advice] of [
        [{ state: "absent" }, "DRIVER_NOT_FOUND", "ps2000a.dll: not found"],
        [refused(dllHeader(0x14c)), "WRONG_ARCHITECTURE", "64-bit"],
        [refused(native), "DRIVER_UNUSABLE", "a library that it needs"],
        [refused(native.subarray(0, 0x105)), "DRIVER_UNUSABLE", "not a Windows library"],
        [refused(Buffer.from("<html>")), "DRIVER_UNUSABLE", "not a Windows library"],
        [refused(undefined), "DRIVER_UNUSABLE", text],
      ]
    ) {
      const error = new Error(`Could not open library: ${text}\r\n`);
      await fails(
        Promise.reject(createLoadError([{ path: "ps2000a.dll", error, dll }])),
        code,
        advice,
      );
    }
  }
});

/** The four functions of kernel32 that are used, for ASCII paths, since Wine cannot run Deno. */
const KERNEL32 = `#include <fcntl.h>
  #include <stdint.h>
  #include <unistd.h>
  static int open_wide(const uint16_t *wide) {
    char path[4096];
    for (int i = 0; (path[i] = wide[i]); i++);
    return open(path, O_RDONLY);
  }
  int CloseHandle(intptr_t file) { return close(file) == 0; }
  intptr_t CreateFileW(const uint16_t *path) { return open_wide(path); }
  int ReadFile(intptr_t file, void *bytes, uint32_t wanted, uint32_t *count) {
    *count = read(file, bytes, wanted);
    return *count != UINT32_MAX;
  }
  uint32_t SearchPathW(void *in, uint16_t *name, void *extension, uint32_t room, uint16_t *found) {
    uint32_t length = 0;
    if (!CloseHandle(open_wide(name))) return 0;
    while ((found[length] = name[length])) length++;
    return length;
  }`;

Deno.test(
  "Deno inspects a DLL with --allow-ffi alone",
  { ignore: process.platform !== "linux" },
  () => {
    using files = scratch();
    const source = files.write("kernel32.c", KERNEL32);
    succeed(process.env.CC ?? "cc", ["-shared", "-fPIC", "-o", files.path("kernel32.dll"), source]);
    const paths = [files.path("no.dll"), files.write("a.dll", "MZ"), files.folder, buildFixture()];
    const code = `import { denoBackend } from "${import.meta.resolve("../../ffi/deno.ts")}";
    import { inspectDll } from "${import.meta.resolve("../../drivers/loading/dll.ts")}";
    for (const path of ${JSON.stringify(paths)}) {
      const { state, header } = inspectDll(denoBackend, path);
      console.log(state, header && new TextDecoder().decode(header));
    }`;
    assertEquals(script(code, ["--allow-ffi"], { LD_LIBRARY_PATH: files.folder }), {
      code: 0,
      stdout: "absent undefined\nrefused MZ\nrefused undefined\nloads undefined\n",
      stderr: "",
    });
  },
);

Deno.test("a 2204A, and a scope that the user may not open, are distinguished from no scope", async () => {
  using files = scratch();
  const attach = (name, product) => {
    mkdirSync(files.path(`sys/bus/usb/devices/${name}`), { recursive: true });
    const fields = { idVendor: "0ce9", idProduct: product, busnum: "1", devnum: "7" };
    for (const [field, value] of Object.entries(fields)) {
      files.write(`sys/bus/usb/devices/${name}/${field}`, `${value}\n`);
    }
  };
  const driver = Object.assign(new SimulatedDriver({ scopes: [] }), {
    survey: () => scanSysfs(files.folder),
  });
  attach("1-1", "1007");
  await fails(Scope.open({ driver }), "WRONG_DRIVER", "2204A", "ps2000 driver");
  attach("1-2", "1016");
  await fails(Scope.open({ driver }), "PERMISSION_DENIED", "001/007", "udev");

  // Without a list of devices, the other driver is asked if it is installed alongside.
  const name = getLibraryFileNames(process.platform).driver;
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

slowTest("every example runs, and prints what its comments promise", () => {
  const names = readdirSync("examples");
  assert(names.length > 0);
  for (const name of names) {
    using files = scratch();
    const path = resolve("examples", name);
    const output = succeed(DENO, ["run", "-A", path], {
      cwd: files.folder,
    });
    const promised = [...readFileSync(path, "utf8").matchAll(/\/\/ Prints: (.*)/g)];
    assert(promised.length > 0, name);
    for (const [, text] of promised) assertStringIncludes(output, text);
  }
});
