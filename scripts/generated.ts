/** Writes a generated module, or with --check fails if it is stale. */
export async function emit(path: string, task: string, from: string, body: string): Promise<void> {
  const target = new URL(`../${path}`, import.meta.url);
  const source = `// Generated from ${from} by \`deno task ${task}\`. Do not edit.\n\n${body}`;
  if (!Deno.args.includes("--check")) {
    await Deno.writeTextFile(target, source);
    console.log(`Wrote ${path}: ${source.length} bytes.`);
  } else if (await Deno.readTextFile(target) !== source) {
    console.error(`${path} is stale. Run \`deno task ${task}\`.`);
    Deno.exit(1);
  }
}
