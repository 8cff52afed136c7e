/** `deno task compile [TARGET...]` writes standalone executables to build/, by default for all targets. */

import { createNotices } from "./notices.ts";
import { run } from "./run.ts";

const ALL_TARGETS = [
  "x86_64-pc-windows-msvc",
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
];
const ENTRY = "cli/main.ts";
const BUNDLE = "build/ps2000a.js";

// Given the sources instead of a bundle, Deno would embed all of node_modules.
await run(Deno.execPath(), "bundle", `--output=${BUNDLE}`, ENTRY);
await Deno.writeTextFile("build/NOTICES.txt", await createNotices(ENTRY));
const targets = Deno.args.length > 0 ? Deno.args : ALL_TARGETS;
for (const target of targets) {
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
