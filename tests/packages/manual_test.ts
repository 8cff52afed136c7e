/** The examples of the README and docs/cli.md. Pipelines are covered by support/shell.ts. */

import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { DENO, scratch, succeed } from "../support/process.ts";
import { assertFollows } from "../support/scopes.ts";
import { command } from "../cli/in_process.ts";

const FILE_NAME = /^\w+(\.(npz|csv|xml)\b|\/$)/;

Deno.test("the manual's commands run", async () => {
  using files = scratch();
  const manual = readFileSync("docs/cli.md", "utf8").replaceAll("\\\n", "");
  const lines = manual.match(/^ps2000a [^|\n]*$/gm);
  assert(lines.length > 0);
  for (const line of lines) {
    const words = line.replaceAll('"', "").split(/ +/).slice(1);
    const args = words.map((word) => FILE_NAME.test(word) ? files.path(word) : word);
    const { code, stderr } = await command(args);
    // Whether a capture meets the glitch depends on the computer's clock.
    assert(code === 0 || (code === 3 && line.includes("glitch")), `${line}\n${stderr}`);
    assert(!stderr.includes("error:"), stderr);
  }
});

Deno.test("the README's script runs on a simulated 2204A", () => {
  using files = scratch();
  const [, script] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const module = import.meta.resolve("../../mod.ts");
  const code = `import { SimulatedDriver } from "${module}";
    ${script.replace("@scopekit/ps2000a", module)}
    console.log(JSON.stringify([...capture.channels.A.volts()]));`
    .replace("Scope.open()", 'Scope.open({ driver: new SimulatedDriver({ model: "2204A" }) })');
  const output = succeed(DENO, ["run", "--no-prompt", files.write("script.ts", code)]);
  const volts = JSON.parse(output.trim().split("\n").at(-1));
  assertEquals(volts.length, 10_000);
  // The sine of 1 kHz passes 0.5 V at 30°.
  assertFollows(volts, (i) => Math.sin(2 * Math.PI * i / 1000 + Math.PI / 6), 0.016);
});

Deno.test("the commands of the README and of the first two recipes run on a 2204A", async () => {
  using files = scratch();
  const [, ...recipes] = readFileSync("docs/recipes.md", "utf8").split(/^## /m);
  const text = [readFileSync("README.md", "utf8"), ...recipes.slice(0, 2)].join("");
  const lines = new Set(text.replaceAll("\\\n", "").match(/^ps2000a (capture|record|bode) .*/gm));
  assertEquals(lines.size, 4);
  for (const line of lines) {
    const words = line.replace("60s", "50ms").split(/ +/).slice(1)
      .map((word) => /\.(npz|svg|xml|sigmf-meta)$/.test(word) ? files.path(word) : word);
    const { code, stderr } = await command(words, "--sim 2204A");
    // The default signals are no good board.
    assertEquals(code, line.includes("--limit") ? 3 : 0, stderr);
  }
});
