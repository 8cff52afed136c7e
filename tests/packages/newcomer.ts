/** A user who has a fresh clone, an empty folder and the driver, and does what docs/install.md says. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import process from "node:process";
import { getLibraryFileNames } from "../../drivers/loading/locations.ts";
import { buildFixture, known } from "../support/fixture.ts";
import { DENO, scratch, succeed } from "../support/process.ts";
import { COMPILE_ENV, copyWorkingTree, NPM, WINDOWS } from "./tools.ts";

export const PAGE = readFileSync("docs/install.md", "utf8");

/** The first code block in a language under a heading of the page. */
export function block(heading, language) {
  const section = PAGE.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  const code = new RegExp(`\`\`\`${language}.*\\n([^]*?)\`\`\``).exec(section ?? "")?.[1];
  assert(code, `docs/install.md has no ${language} block under "${heading}"`);
  return code;
}

export const SCRIPT = block("A first script", "ts");

/** The commands under a heading. */
export const commands = (heading) => block(heading, "sh").trim().split("\n");

/** `programs` maps a command's first word to the program to run. */
export function newcomer(programs = {}) {
  const files = scratch();
  const clone = copyWorkingTree(files.path("ps2000a"));
  const home = files.path("my-bench");
  mkdirSync(home);
  // The test driver is installed where the system's own search finds it.
  const drivers = files.path("pico");
  cpSync(buildFixture(), resolve(drivers, getLibraryFileNames(process.platform).driver));
  const env = {
    LD_LIBRARY_PATH: drivers,
    DYLD_LIBRARY_PATH: drivers,
    PATH: drivers + delimiter + process.env.PATH,
    DENO_INSTALL_ROOT: files.path("deno"),
    // Older Denos trust the system's certificates only when told to, which a proxy needs.
    DENO_TLS_CA_STORE: "mozilla,system",
    ...COMPILE_ENV,
  };
  const executables = { deno: DENO, npm: NPM, npx: WINDOWS ? "npx.cmd" : "npx", ...programs };
  let cwd = home;
  return {
    clone,
    installed: (name) => files.path(`deno/bin/${name}`),
    path: (name) => resolve(home, name),
    save: (name, content) => files.write(`my-bench/${name}`, content),
    /** Runs commands that have no quoting, and returns the output of the last. */
    type(...lines) {
      let output = "";
      for (const line of lines) {
        const [program, ...args] = line.split(" ");
        if (program === "cd") cwd = resolve(cwd, args[0]);
        else output = succeed(executables[program] ?? program, args, { cwd, env });
      }
      return output;
    },
    [Symbol.dispose]: files[Symbol.dispose],
  };
}

const SAMPLES = 10_000;
const volts = (count) => count / 32512 * 2;

/** What the script must find in its own capture: the test driver's ramp. */
const CAPTURED = {
  name: "A",
  min: volts(known(0)),
  max: volts(known(SAMPLES - 1)),
  mean: volts((known(0) + known(SAMPLES - 1)) / 2),
};

/** Checks the script's output: its own capture, and then these channels of export.csv. */
export function assertMeasured(output, channels) {
  const expected = [
    { path: "first.npz", ...CAPTURED },
    ...channels.map((channel) => ({ path: "export.csv", ...channel })),
  ];
  const printed = [...output.matchAll(
    /^(?<path>\S+), (?<name>.+): min (?<min>\S+), max (?<max>\S+), mean (?<mean>\S+)$/gm,
  )].map(({ groups }) => groups);
  const label = ({ path, name }) => `${path} ${name}`;
  assertEquals(printed.map(label), expected.map(label), output);
  expected.forEach((channel, i) => {
    for (const measurement of ["min", "max", "mean"]) {
      assertAlmostEquals(
        Number(printed[i][measurement]),
        channel[measurement],
        1e-6,
        label(channel),
      );
    }
  });
}
