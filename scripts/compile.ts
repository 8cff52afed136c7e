/** Makes the standalone command in build/: for the targets given as arguments, or for all. */

const TARGETS = [
  "x86_64-pc-windows-msvc",
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
];

async function deno(...args: string[]): Promise<void> {
  const { success } = await new Deno.Command(Deno.execPath(), {
    args,
    stdout: "inherit",
    stderr: "inherit",
  }).output();
  if (!success) Deno.exit(1);
}

// From the sources, Deno would pack all of node_modules, the development tools included.
await deno("bundle", "--output=build/ps2000a.js", "cli/main.ts");
for (const target of Deno.args.length > 0 ? Deno.args : TARGETS) {
  const output = `--output=build/ps2000a-${target}`;
  await deno(
    "compile",
    "-A",
    "--no-config",
    "--no-check",
    "--no-npm",
    `--target=${target}`,
    output,
    "build/ps2000a.js",
  );
}
