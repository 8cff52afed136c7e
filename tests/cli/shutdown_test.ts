/** However a command is ended, it switches the generator off, closes the scope and leaves no draft. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { captureOf, readCapture, waveformOf, writeCapture } from "../../mod.ts";
import { sleep } from "../../internal/wait.ts";
import { CLI, DENO, run, scratch, start } from "../support/process.ts";

const ON_POSIX = { ignore: process.platform === "win32" };
const GENERATOR_ON = /ps2000aSetSigGenBuiltInV2/;

/** The traced calls must end with 0 V DC (wave type 8) on the generator, and then the close. */
function assertSwitchedOff(output, label) {
  const calls = output.split("\n").filter((line) => /SetSigGen|CloseUnit/.test(line));
  assertMatch(
    calls.at(-2) ?? "",
    /offsetVoltage=0, pkToPk=0, waveType=8/,
    `${label}\n${output}`,
  );
  assertMatch(calls.at(-1), /CloseUnit/, label);
}

async function endBy(signal, args, ready = GENERATOR_ON) {
  await using program = start(DENO, [...CLI, ...args, "--trace"]);
  await program.until(ready);
  program.child.kill(signal);
  return await program.ended;
}

Deno.test(
  "every ending signal switches the generator off and closes the scope",
  ON_POSIX,
  async () => {
    await Promise.all(["SIGHUP", "SIGQUIT", "SIGTERM", "SIGUSR2", "SIGXCPU"].map(async (signal) => {
      assertSwitchedOff((await endBy(signal, ["generate", "--sim"])).output, signal);
    }));
  },
);

Deno.test("a hang-up ends each command that drives the generator", ON_POSIX, async () => {
  using files = scratch();
  const commands = [
    ["capture", "--sim", "2204A", "--generate", "sine", "--trigger", "A:rising:4V"],
    [
      "record",
      "--sim",
      "--generate",
      "sine",
      "--interval",
      "1ms",
      "--out",
      files.path("a.sigmf-meta"),
    ],
    ["bode", "--sim", "--from", "1Hz", "--to", "2Hz"],
  ];
  await Promise.all(commands.map(async (args) => {
    assertSwitchedOff((await endBy("SIGHUP", args)).output, args[0]);
  }));
  const { output } = await endBy("SIGHUP", ["view", "--sim", "--no-open"], /http:/);
  assertStringIncludes(output, "ps2000aCloseUnit");
});

Deno.test("under nohup, a hang-up is still ignored", ON_POSIX, async () => {
  await using program = start("nohup", [DENO, ...CLI, "generate", "--sim", "--trace"]);
  await program.until(/Ctrl-C/);
  program.child.kill("SIGHUP");
  await program.until(/(PingUnit[^]*){6}/);
  program.child.kill("SIGTERM");
  assertSwitchedOff((await program.ended).output, "nohup");
});

Deno.test("an uncaught error switches the generator off before the exit", async () => {
  using files = scratch();
  const script = files.write(
    "faulty.ts",
    `import process from "node:process";
    import { run } from "${pathToFileURL(resolve("cli/program.ts"))}";
    process.stdin.once("data", () => setTimeout(() => { throw new Error("A fault"); }));
    await run(["generate", "--sim", "--trace"]);`,
  );
  await using program = start(DENO, ["run", "-A", "--config", resolve("deno.json"), script]);
  await program.until(/Ctrl-C/);
  await program.type("\n");
  const { code, output } = await program.ended;
  assertEquals([code, output.includes("A fault")], [1, true], output);
  assertSwitchedOff(output, "uncaught");
});

Deno.test(
  "a signal during a conversion leaves no draft, and the old target whole",
  ON_POSIX,
  async () => {
    using files = scratch();
    const source = files.path("a.npz");
    await writeCapture(
      source,
      captureOf([waveformOf(new Float32Array(1e7), { sampleInterval: 1e-6 })]),
    );
    const target = files.write("a.csv", "old");
    for (const [signal, expectedCode] of [["SIGINT", 130], ["SIGHUP", 129]]) {
      await using program = start(DENO, [...CLI, "convert", source, target, "--force"]);
      while (readdirSync(files.folder).length === 2) await sleep(5);
      program.child.kill(signal);
      assertEquals((await program.ended).code, expectedCode);
      assertEquals(readdirSync(files.folder).sort(), ["a.csv", "a.npz"]);
      assertEquals(readFileSync(target, "utf8"), "old");
    }
  },
);

/** Runs a command that may write files of at most `kibibytes`, as on a disk that fills. */
function runWithSizeLimit(kibibytes, args) {
  const script = `trap '' XFSZ; ulimit -f ${kibibytes}; exec "$@"`;
  // Deno's own caches are files too.
  const deno = [DENO, ...CLI.toSpliced(1, 0, "--no-code-cache")];
  return run("bash", ["-c", script, "bash", ...deno, ...args]);
}

Deno.test(
  "a log on a full disk ends in a whole row, and reports how many it has",
  ON_POSIX,
  async () => {
    using files = scratch();
    const path = files.path("log.csv");
    const { code, stderr } = runWithSizeLimit(8, ["log", "--sim", "--every", "1ms", "--out", path]);
    const text = readFileSync(path, "utf8");
    const rows = text.split("\n").length - 2;
    assertEquals([code, text.at(-1), (await readCapture(path)).length], [1, "\n", rows], stderr);
    assertStringIncludes(stderr, `${rows} rows`);
  },
);

Deno.test("a JUnit report on a full disk is whole and failed, or else absent", ON_POSIX, () => {
  using files = scratch();
  const path = files.write("report.xml", "<testsuite>an earlier pass</testsuite>");
  const args = [
    "capture",
    "--sim",
    "--series",
    "--count",
    "99",
    "--limit",
    "A.max=..0V",
    "--junit",
    path,
  ];
  const first = runWithSizeLimit(0, args);
  assertEquals([first.code, existsSync(path)], [1, false], first.stderr);

  const second = runWithSizeLimit(2, args);
  const report = readFileSync(path, "utf8");
  const count = (text) => report.split(text).length - 1;
  assertEquals(second.code, 1, second.stderr);
  assert(report.endsWith("</testsuites>\n") && count("<failure ") > 0, report);
  assertStringIncludes(
    report,
    `tests="${count("<testcase ")}" failures="${count("<failure ")}" errors="1"`,
  );
});
