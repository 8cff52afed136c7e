/** `ps2000a convert`. */

import type { Command } from "commander";
import { writeCapture } from "../formats/mod.ts";
import { type PartFlags, partOptions, readPart } from "./input.ts";
import { note } from "./terminal.ts";

/** Adds the command. */
export function addConvert(program: Command): void {
  partOptions(program.command("convert").description("write a file in another format"))
    .argument("<in>", "any file that `measure` reads")
    .argument("<out>", ".npz, .csv, .mat, .sr, .vcd, .wav, .svg or .sigmf-meta")
    .option("--force", "replace a file that exists")
    .action(async (source: string, target: string, flags: PartFlags & { force?: true }) => {
      const capture = await readPart(source, flags);
      await writeCapture(target, capture, { overwrite: flags.force });
      note(`Wrote ${target}: ${capture.length} samples`);
    });
}
