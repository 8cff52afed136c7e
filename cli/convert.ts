/** `ps2000a convert`: writes a file in another format. */

import type { Command } from "commander";
import { checkTarget, writeCapture } from "../formats/write_capture.ts";
import { formatSi } from "../internal/units.ts";
import { addPartFlags, type PartFlags, PIPE, readParts, requireSingleCapture } from "./input.ts";
import { addMathChannels, addMathFlag, type MathFlags } from "./math.ts";
import { printCsv } from "./print_csv.ts";
import { endProgress, printNote, showProgress } from "./terminal.ts";
import { holdsMany, listExtensions, WRITABLE_EXTENSIONS } from "../formats/table.ts";
import type { Capture } from "../signal/capture.ts";
import { withShutdownHandlers } from "./shutdown/shutdown.ts";

interface ConvertFlags extends PartFlags, MathFlags {
  readonly force?: true;
}

/** Progress is shown only after this long. */
const PROGRESS_DELAY_MS = 1000;

/** Lists `count` file names: a.csv gives a.01.csv, a.02.csv and so on, as with `capture`. */
function listNumberedPaths(path: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => {
    const number = String(i + 1).padStart(String(count).length, "0");
    return path.replace(/\.[\w-]+$/, (extension) => `.${number}${extension}`);
  });
}

async function run(source: string, target: string, flags: ConvertFlags): Promise<void> {
  const overwrite = flags.force === true;
  const parts = await readParts(source, flags);
  const captures = await Promise.all(parts.map((capture) => addMathChannels(capture, flags)));
  if (target === PIPE) return await printCsv(requireSingleCapture(source, captures));
  await withShutdownHandlers(() => save(captures, target, overwrite));
}

/** Writes one file, or numbered files if the format cannot hold several captures. */
async function save(
  captures: Capture<unknown>[],
  target: string,
  overwrite: boolean,
): Promise<void> {
  const startTime = performance.now();
  const writeFile = (path: string, content: Capture<unknown> | Capture<unknown>[]) =>
    writeCapture(path, content, { overwrite }, (bytes) => {
      if (performance.now() - startTime <= PROGRESS_DELAY_MS) return;
      showProgress(() => `Writing ${path}: ${formatSi(bytes, "B", 3)}`);
    });
  const samples = `${captures[0].length} samples`;
  if (captures.length === 1) {
    await writeFile(target, captures[0]);
    return printNote(`Wrote ${target}: ${samples}`);
  }
  const summary = `${captures.length} captures of ${samples}`;
  if (holdsMany(target)) {
    await writeFile(target, captures);
    return printNote(`Wrote ${target}: ${summary}`);
  }
  const paths = listNumberedPaths(target, captures.length);
  for (const path of paths) checkTarget(path, overwrite);
  for (const [i, path] of paths.entries()) {
    await writeFile(path, captures[i]);
  }
  printNote(`Wrote ${paths[0]} to ${paths.at(-1)}: ${summary}`);
}

/** Adds the `convert` command to the program. */
export function addConvert(program: Command): void {
  const command = program.command("convert").description("write a file in another format");
  addPartFlags(command);
  addMathFlag(command);
  command
    .argument("<in>", "any file that `measure` reads, or - for standard input")
    .argument(
      "<out>",
      `${listExtensions(WRITABLE_EXTENSIONS)}, or - to print CSV. ` +
        "Many captures go to one .npz, or else to numbered files.",
    )
    .option("--force", "replace a file that exists")
    .action((source: string, target: string, flags: ConvertFlags) => {
      return run(source, target, flags).finally(endProgress);
    });
}
