/** What `deno check` says about right and wrong settings. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DENO, run, scratch } from "../support/process.ts";

const BASIC = "channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 100";
const MAX_MESSAGE_CHARACTERS = 700;

/** Each wrong program, with the word that its error must name. */
const MISTAKES = [
  ['scope.capture({ channels: { A: { range: 2, copling: "AC" } }, duration: 1 })', "copling"],
  [`scope.capture({ ${BASIC}, pretrigger: 1 })`, "pretrigger"],
  [`scope.capture({ ${BASIC}, trigger: { source: "A", edge: "rising" } })`, "edge"],
  [`scope.capture({ ${BASIC}, trigger: { all: [{ source: "A", levl: 1 }] } })`, "levl"],
  ['scope.capture({ channels: { A: { range: 2, coupling: "ac" } }, duration: 1 })', '"AC"'],
  [`const held = { ${BASIC}, trigger: { source: "A", levl: 1 } }; scope.capture(held)`, "levl"],
  [`scope.captureRapid({ ${BASIC}, count: 2, keepOnAbrot: true })`, "keepOnAbrot"],
  [`scope.captureSeries({ ${BASIC}, bach: 2 })`, "bach"],
  [`scope.stream({ ${BASIC}, duraton: 1 })`, "duraton"],
  ['scope.captureEts({ trigger: { source: "A" }, samples: 9, interleave: 2, cycle: 4 })', "cycle"],
  ["scope.reread({}, { strat: 1 })", "strat"],
  ["dataLog(scope, { every: 1, chanels: {} })", "chanels"],
];

function check(files, program) {
  const root = JSON.stringify(pathToFileURL(resolve("mod.ts")).href);
  const path = files.write("program.ts", program.replace('"@scopekit/ps2000a"', root));
  return run(DENO, ["check", "--quiet", "--config", resolve("deno.json"), path]);
}

Deno.test("settings compile without `as const`, and through a caller's own generics", () => {
  using files = scratch();
  const { code, stderr } = check(
    files,
    readFileSync("tests/packages/settings_types.ts.txt", "utf8"),
  );
  assertEquals(code, 0, stderr);
});

Deno.test("the README's script compiles", () => {
  using files = scratch();
  const [, script] = /```ts[^\n]*\n([^]*?)```/.exec(readFileSync("README.md", "utf8"));
  const { code, stderr } = check(files, script);
  assertEquals(code, 0, stderr);
});

Deno.test("a misspelt setting is one short compile error that names it", () => {
  using files = scratch();
  const heading =
    'import { dataLog, type Scope } from "@scopekit/ps2000a";\ndeclare const scope: Scope;';
  const { stderr } = check(
    files,
    [heading, ...MISTAKES.map(([line]) => `{ ${line}; }`)].join("\n"),
  );
  // The message is what precedes the quoted line of source.
  const messages = stderr.split(/^(?=TS\d+ )/m).map((error) => error.split("\n{ ")[0]);
  assertEquals(messages.length, MISTAKES.length, stderr);
  for (const [index, message] of messages.entries()) {
    assertStringIncludes(message, MISTAKES[index][1]);
    assert(message.length < MAX_MESSAGE_CHARACTERS, message);
  }
});
