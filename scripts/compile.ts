/** Makes the standalone command in build/: for the targets given as arguments, or for all. */

import { notices } from "./notices.ts";
import { run } from "./run.ts";

const TARGETS = [
  "x86_64-pc-windows-msvc",
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
];
const ENTRY = "cli/main.ts";
const BUNDLE = "build/ps2000a.js";

// From the sources, Deno would pack all of node_modules, the development tools included.
await run(Deno.execPath(), "bundle", `--output=${BUNDLE}`, ENTRY);
await Deno.writeTextFile("build/NOTICES.txt", await notices(ENTRY));
for (const target of Deno.args.length > 0 ? Deno.args : TARGETS) {
  await run(
    Deno.execPath(),
    "compile",
    "-A",
    "--no-config",
    "--no-check",
    "--no-npm",
    `--target=${target}`,
    `--output=build/ps2000a-${target}`,
    BUNDLE,
  );
}
