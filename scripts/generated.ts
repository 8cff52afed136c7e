/** Writes the generated modules that are checked in, or checks that they are up to date. */

/** A module that a build script generates. */
export interface GeneratedModule {
  /** Its path from the project's root. */
  readonly path: string;
  /** The Deno task that regenerates it. */
  readonly task: string;
  /** What it is generated from. */
  readonly origin: string;
  /** Its code, without the header. */
  readonly body: string;
}

/** Writes the module. If the script was given --check, it exits with 1 if the file differs instead. */
export async function writeOrCheck({ path, task, origin, body }: GeneratedModule): Promise<void> {
  const file = new URL(`../${path}`, import.meta.url);
  const source = `// Generated from ${origin} by \`deno task ${task}\`. Do not edit.\n\n${body}`;
  if (!Deno.args.includes("--check")) {
    await Deno.writeTextFile(file, source);
    console.log(`Wrote ${path}: ${source.length} bytes.`);
  } else if (await Deno.readTextFile(file) !== source) {
    console.error(`${path} is stale. Run \`deno task ${task}\`.`);
    Deno.exit(1);
  }
}
