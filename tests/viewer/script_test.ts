/** "Copy as script": the program and the command must make the same driver calls as the viewer. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { pathToFileURL } from "node:url";
import { getSignalSource, parseSimInput } from "../../cli/sim_inputs.ts";
import { captureOf, writeCapture } from "../../mod.ts";
import { Session } from "../../viewer/session.ts";
import { command } from "../cli/in_process.ts";
import { own, series } from "../support/own.ts";
import { scratch, succeed } from "../support/process.ts";
import { live } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const MOD = new URL("../../mod.ts", import.meta.url).href;
const CONNECTION = {
  flags: [["--sim"], ["--trace"]],
  options: ["driver: new SimulatedDriver()", "trace: (line) => globalThis.traced.push(line)"],
};

/** The arguments that a shell makes of a command. */
function wordsOf(line) {
  return succeed("sh", ["-c", `ps2000a() { printf '%s\\0' "$@"; }\n${line}`]).split("\0").slice(
    0,
    -1,
  );
}

/** Runs a program, and gives the arguments of what it logs. */
async function runProgram(files, name, program) {
  const logged = [];
  const { log } = console;
  console.log = (...parts) => logged.push(parts);
  try {
    const path = files.write(`${name}.ts`, program.replace("@scopekit/ps2000a", MOD));
    await import(pathToFileURL(path).href);
  } finally {
    console.log = log;
  }
  return logged;
}

/** The driver's set-up at the last run: the latest call of each function for each input. */
function setUpIn(lines) {
  const end = lines.findLastIndex((line) => line.startsWith("ps2000aRunBlock"));
  const calls = lines.slice(0, end + 1)
    .filter((line) => /^ps2000a(RunBlock|Set(Channel|Digital|Trigger|Pulse|SigGen))/.test(line));
  const keyOf = (line) => /^\w+(\(handle=1, (channel|port)=\d+)?/.exec(line)[0];
  return Object.fromEntries(calls.map((line) => [keyOf(line), line]));
}

const first = (condition, more) => ({ trigger: { first: condition, ...more } });
const digital = { digital: { on: true, threshold: 1.2 } };
const SETUPS = [
  {
    trigger: { mode: "off" },
    generator: { on: true, shape: "rampUp", frequency: 0.5, offset: -0.25 },
  },
  {
    channels: {
      A: { probe: 10, range: 0.2, offset: -0.5, unit: "A" },
      B: { on: true, coupling: "AC" },
    },
    timebase: { position: 0.13, perDivision: 2e-5 },
    generator: { on: true, shape: "whiteNoise" },
    ...first({ direction: "falling", level: -0.3 }, { delay: 1e-4, hysteresis: 0.2 }),
  },
  first({ type: "level", direction: "below" }, { mode: "normal" }),
  first({ type: "window", direction: "either" }),
  first({ type: "window", direction: "exit", width: "shorterThan" }),
  first({ type: "pulse", direction: "negative", width: "between", time: 1e-4, upperTime: 2e-3 }),
  first({
    type: "interval",
    direction: "falling",
    width: "notBetween",
    time: 1e-5,
    upperTime: 2e-5,
  }),
  first({ type: "dropout", direction: "high", time: 2e-4 }),
  first({ type: "runt", direction: "negative", lower: -2, upper: 0.5 }),
  { ...digital, ...first({ type: "pattern", pattern: { D1: "high", D3: "rising", D4: "low" } }) },
  { ...digital, ...first({ type: "pulse", source: "D3", time: 2e-5 }) },
  { channels: { B: { on: true } }, ...first({}, { operator: "any", second: { level: 0.2 } }) },
  {
    ...digital,
    ...first({}, { operator: "all", second: { type: "level", source: "D9", direction: "below" } }),
  },
];

slowTest(
  "both scripts set the scope up as the viewer did, with every kind of trigger",
  async () => {
    using files = scratch();
    for (const [place, setup] of SETUPS.entries()) {
      await using viewer = await live({}, CONNECTION);
      await viewer.change(setup);
      await viewer.act("run");
      await viewer.until(({ view }) => view);
      await viewer.act("stop");
      // The viewer went on after the capture on the screen, with a longer auto-trigger time.
      const end = viewer.calls.findLastIndex((line) => line.startsWith("ps2000aGetValues"));
      const expected = setUpIn(viewer.calls.slice(0, end));
      const scripts = viewer.session.createScripts();

      globalThis.traced = [];
      await runProgram(files, place, scripts.typescript);
      assertEquals(setUpIn(globalThis.traced), expected, scripts.typescript);
      const { code, stderr } = await command(wordsOf(scripts.command));
      assertEquals(code, 0, stderr.slice(-500));
      assertEquals(setUpIn(stderr.split("\n")), expected, scripts.command);
    }
  },
);

Deno.test("the script is of the capture on the screen, and not of later controls", async () => {
  await using viewer = await live({}, CONNECTION);
  await viewer.single();
  await viewer.change({ channels: { A: { range: 1 } }, generator: { on: true } });
  const { typescript, command } = viewer.session.createScripts();
  assertMatch(command, /--channel A:5V/);
  assert(!/generat/.test(typescript + command));
});

Deno.test("the scripts of a file run, with names that a shell or a program could misread", async () => {
  using files = scratch();
  const name = '$(x) `y` "z" */';
  const path = files.path("it's $HOME.npz");
  const captures = [1, 3].map((level) => captureOf([own(series(20, () => level), { name })]));
  await writeCapture(path, captures);
  const session = await Session.create();
  await session.open({ title: "Test", origin: { path }, captures });
  await session.command({ show: 1 });
  await session.command({ change: { maths: { P: { formula: `'${name}'^2`, unit: "W" } } } });
  const scripts = session.createScripts();

  const logged = await runProgram(files, "file", scripts.typescript);
  assertEquals(logged.map(([own, { mean }]) => [own, mean]), [[name, 3], ["P", 9]]);
  const { channels } = JSON.parse((await command([...wordsOf(scripts.command), "--json"])).stdout);
  assertEquals(channels.map(({ name, mean }) => [name, mean]), [[name, 3], ["P", 9]]);
});

Deno.test("the code of each simulated signal gives that signal", () => {
  for (const text of ["A=glitch:1V:2V:1ms:100us", "A=pulses", "A=glitchy-generator:1V:1ms:100us"]) {
    const [, signal] = parseSimInput(text);
    const copy = eval(getSignalSource(signal));
    const values = (own) => [...series(2000, (i) => own(i * 1.3e-6, Math.cos))];
    assertEquals(values(copy), values(signal));
    assert(new Set(values(signal)).size > 1);
  }
});
