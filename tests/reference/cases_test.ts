/** The scripts of signals that once gave a wrong answer all pass. */

import { assert, assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { shared } from "./shared.ts";

const names = readdirSync(shared("cases")).filter((name) => name.endsWith(".ts"));
assert(names.length > 0, "There are no cases.");

for (const name of names) {
  Deno.test(`${name} gives the right answer`, () => {
    const { code, stdout, stderr } = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "--config", "deno.json", shared(`cases/${name}`)],
    }).outputSync();
    assertEquals(
      code,
      0,
      [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join(""),
    );
  });
}
