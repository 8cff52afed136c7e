/** The options that save a curve. */

import type { Command } from "commander";
import { resolve } from "node:path";
import { invalidArgument } from "../internal/errors.ts";
import { checkCurveTarget } from "../formats/curves/write.ts";
import { collectRepeated } from "./quantities.ts";
import { printNote } from "./terminal.ts";
import { withShutdownHandlers } from "./shutdown/shutdown.ts";

/** The values of the flags that save a curve. */
export interface CurveFlags {
  readonly out?: readonly string[];
  readonly force?: true;
  readonly json?: true;
}

/** Adds --out, --force and --json. */
export function addCurveFlags(command: Command): Command {
  return command
    .option(
      "--out <file>",
      "save a .csv table or a .svg plot; may be repeated",
      collectRepeated(String),
    )
    .option("--force", "replace a file that exists")
    .option("--json", "print JSON");
}

/** Checks that the output files can be written, before anything is measured. */
export async function checkCurveFiles({ out = [], force }: CurveFlags): Promise<void> {
  const twice = out.find((path, i) => out.findIndex((one) => resolve(one) === resolve(path)) < i);
  if (twice !== undefined) {
    throw invalidArgument(`--out names ${JSON.stringify(twice)} twice.`, {
      path: ["--out"],
      value: twice,
      remedy: "Keep one.",
    });
  }
  for (const path of out) await checkCurveTarget(path, Boolean(force));
}

/** Saves each file. */
export async function saveCurveFiles(
  { out = [], force }: CurveFlags,
  write: (path: string, overwrite: boolean) => Promise<void>,
): Promise<void> {
  for (const path of out) {
    await withShutdownHandlers(() => write(path, Boolean(force)));
    printNote(`Saved ${path}.`);
  }
}
