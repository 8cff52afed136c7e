/** The commands in docs/cli.md. The one that is a pipeline is run by shell_test.ts. */

import { assert } from "@std/assert";
import { readFileSync } from "node:fs";
import { scratch } from "../support/process.ts";
import { command } from "./in_process.ts";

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
