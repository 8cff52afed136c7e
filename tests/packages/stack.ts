/**
 * Calls a C function that needs much stack through this runtime's back end, and prints how many
 * KiB each call used. Arguments: the test driver, and optionally "koffi-in-use".
 */

import { createRequire } from "node:module";
import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";

const [library, situation] = process.argv.slice(2);

// The user's program got there first, after which koffi refuses every change of its settings.
const theirs = situation === "koffi-in-use"
  ? createRequire(import.meta.url)("koffi").load(library)
    .func("uint32_t fixture_use_stack(uint32_t)")
  : undefined;

const used = [];
for (const nonblocking of [false, true]) {
  const backend = await loadBackend();
  const { fixture_use_stack } = backend.open(library, {
    fixture_use_stack: { parameters: ["u32"], result: "u32", nonblocking },
  });
  for (const kibibytes of [140, 1700]) used.push(await fixture_use_stack(kibibytes));
}
if (theirs) used.push(theirs(1));
console.log(used.join(" "));
