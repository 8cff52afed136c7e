/** Runs each script and command of docs/recipes.md on a simulated bench with a known answer. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import {
  captureOf,
  measure,
  readCapture,
  readCaptures,
  waveformOf,
  writeCapture,
} from "../../mod.ts";
import { CLI, DENO, run, scratch, succeed } from "../support/process.ts";

const SECTIONS = readFileSync("docs/recipes.md", "utf8").split(/^## /m).slice(1);
const SDK = pathToFileURL(resolve("mod.ts")).href;
const MAX_LINES = 15;

function blocksOf(section, language) {
  const blocks = section.matchAll(new RegExp(`\`\`\`${language}.*\\n([^]*?)\`\`\``, "g"));
  return [...blocks].map(([, code]) => code);
}

/** A folder with a recipe, in which `Scope.open()` gives a simulator with these inputs. */
function bench(heading, inputs, edit = (text) => text) {
  const section = edit(SECTIONS.find((text) => text.startsWith(heading)));
  const files = scratch();
  const sources = Object.entries(inputs)
    .map(([name, input]) =>
      `${name}: ${typeof input === "function" ? input : JSON.stringify(input)}`
    );
  files.write(
    "sdk.js",
    `import { Scope, SimulatedDriver } from "${SDK}";
    export * from "${SDK}";
    const driver = new SimulatedDriver({ realTime: false, clock: "running", inputs: { ${sources} } });
    const open = Scope.open.bind(Scope);
    Scope.open = (options) => open({ driver, ...options });`,
  );
  files.write("deno.json", JSON.stringify({ imports: { "@scopekit/ps2000a": "./sdk.js" } }));
  const [script, unitTest] = blocksOf(section, "ts");
  const options = { cwd: files.folder };
  return {
    ...files,
    script: () => succeed(DENO, ["run", "-A", files.write("script.ts", script)], options),
    unitTest() {
      files.write("board.ts", script);
      return succeed(DENO, ["test", "--no-check", files.write("board_test.ts", unitTest)], options);
    },
    /** Writes a loop of the inputs, for the command's simulator. */
    async replay(length, sampleInterval) {
      const waveforms = Object.entries(inputs).map(([name, input]) => {
        const values = Array.from({ length }, (_, i) => input(i * sampleInterval));
        return waveformOf(values, { name, sampleInterval });
      });
      await writeCapture(files.path("bench.npz"), captureOf(waveforms));
      return ["--replay", "bench.npz"];
    },
    command(...more) {
      const [, ...words] = blocksOf(section, "sh")[0].replace(/["\\]/g, "").trim().split(/\s+/);
      return run(DENO, [...CLI, ...words, "--sim", ...more], options);
    },
  };
}

Deno.test("the page of first use gives what it says, on the simulator", () => {
  using files = scratch();
  const page = readFileSync("docs/first-use.md", "utf8");
  const options = { cwd: files.folder };
  const [doctor, capture] = page.match(/^ps2000a .*/gm)
    .map((line) => succeed(DENO, [...CLI, ...line.split(" ").slice(1), "--sim"], options));
  assertStringIncludes(doctor, "All is well");
  assertStringIncludes(capture, "frequency     1 kHz");
  const [open] = /\{ driver: [^`]*/.exec(page);
  const script = blocksOf(page, "ts")[0].replace("Scope }", "Scope, SimulatedDriver }")
    .replace("../ps2000a/mod.ts", SDK).replace("open()", `open(${open})`);
  const printed = succeed(DENO, ["run", files.write("first.ts", script)], options);
  assertAlmostEquals(parseFloat(printed), 1e3, 1);
});

Deno.test("each recipe's script is short, and its types are right", () => {
  using files = scratch();
  files.write("deno.json", JSON.stringify({ imports: { "@scopekit/ps2000a": SDK } }));
  const scripts = SECTIONS.flatMap((section) => blocksOf(section, "ts"));
  for (const script of scripts) assert(script.trim().split("\n").length <= MAX_LINES, script);
  const paths = scripts.map((script, i) => files.write(i === 0 ? "board.ts" : `${i}.ts`, script));
  succeed(DENO, ["check", ...paths], { cwd: files.folder });
});

Deno.test("the production test passes a good board, and fails one with ripple", async () => {
  const A = (time) => time * 1e3 % 1 < 0.5 ? 3.3 : 0;
  for (const [ripple, code] of [[0.01, 0], [0.2, 3]]) {
    const B = (time) => 3.3 + ripple * Math.sin(2 * Math.PI * 5e4 * time);
    using recipe = bench("A production test", { A, B });
    assertEquals(recipe.command(...await recipe.replay(1000, 1e-6)).code, code);
    assertEquals(readFileSync(recipe.path("report.xml"), "utf8").includes("<failure"), code === 3);
  }
  using recipe = bench("A production test", {});
  assertStringIncludes(recipe.unitTest(), "2 passed");
});

Deno.test("the Bode plot finds the corner", () => {
  using recipe = bench("A Bode plot", { A: "generator", B: { lowPass: 1e4 } });
  assertStringIncludes(recipe.script(), "near 10000 Hz");
  assertStringIncludes(recipe.command("--force").stdout, "-3.01 dB");
});

Deno.test("the unknown signal is found on its channel", () => {
  const B = { shape: "triangle", frequency: 47e3, peakToPeak: 0.7 };
  using recipe = bench("An unknown signal", { A: 0, B });
  const { name, frequency, peakToPeak } = JSON.parse(recipe.script());
  assertEquals(name, "B");
  assertAlmostEquals(frequency, 47e3, 100);
  assertAlmostEquals(peakToPeak, 0.7, 0.01);
  assertStringIncludes(recipe.command().stdout, "1 kHz");
});

Deno.test("the shunt gives the current and the power", async () => {
  // 0.4 A flows for a quarter of the time, and leaves 11.6 V for the load.
  const inputs = { A: () => 12, B: (time) => (time * 1e3 + 1e-6) % 1 < 0.25 ? 0.4 : 0 };
  using recipe = bench("Current and power", inputs);
  const { amperes, watts } = JSON.parse(recipe.script());
  assertAlmostEquals(amperes, 0.2, 0.002);
  assertAlmostEquals(watts, 1.16, 0.02);
  recipe.command(...await recipe.replay(1000, 1e-6), "--out", "power.npz");
  const { I, P } = (await readCapture(recipe.path("power.npz"))).channels;
  assertEquals([I.unit, P.unit], ["A", "W"]);
  assertAlmostEquals(measure(P).mean, 1.16, 0.02);
});

Deno.test("only the glitches among a clock's pulses are saved", async () => {
  const A = (time) => time * 1e5 % 1 < 0.5 || Math.abs(time % 1e-3 - 507e-6) < 40e-9 ? 3.3 : 0;
  using recipe = bench("A rare glitch", { A }, (text) => text.replace(/(count:?) 100/g, "$1 3"));
  recipe.script();
  const { code, stderr } = recipe.command(...await recipe.replay(125_000, 8e-9));
  assertEquals(code, 0, stderr);
  for (const name of ["glitch-3.npz", "night.2.npz"]) {
    const { channels, metadata } = await readCapture(recipe.path(name));
    assertAlmostEquals(measure(channels.A.between(-1e-6, 1e-6)).positiveWidth, 80e-9, 10e-9);
    assertAlmostEquals(Date.parse(metadata.acquiredAt), Date.now(), 600_000);
  }
});

Deno.test("the day's log has a row for each second", () => {
  const shorter = (text) => text.replace("24 * 3600", "3").replace("24h", "2s");
  using recipe = bench("A day's log", { A: (time) => time }, shorter);
  const [, ...rows] = recipe.script().trim().split("\n").map((line) => line.split(","));
  assertEquals(rows.map(([, , mean]) => Number(mean).toFixed(1)), ["0.5", "1.5", "2.5"]);
  recipe.command();
  assertEquals(readFileSync(recipe.path("log.csv"), "utf8").trim().split("\n").length, 3);
});

Deno.test("the histogram has the two heights, in the right proportion", async () => {
  // A pulse every 8 µs, of which every fourth is 0.8 V and the others are 0.3 V.
  const A = (time) => time / 8e-6 % 1 > 0.1 ? 0 : time / 32e-6 % 1 < 0.25 ? 0.8 : 0.3;
  using recipe = bench("A histogram", { A });
  const bins = recipe.script().trim().split("\n").map((line) => line.split(" "));
  const [[low, , many], [high, , few]] = bins;
  assertEquals([bins.length, Number(many) + Number(few)], [2, 10_000]);
  assertAlmostEquals(Number(low), 0.3, 4 / 127);
  assertAlmostEquals(Number(high), 0.8, 4 / 127);
  assertAlmostEquals(Number(few), 2500, 2);
  recipe.command(...await recipe.replay(2000, 16e-9));
  assertEquals((await readCaptures(recipe.path("pulses.npz"))).length, 10_000);
});
