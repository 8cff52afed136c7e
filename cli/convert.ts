/** `ps2000a convert`. */

import type { Command } from "commander";
import { readCapture, writeCapture } from "../formats/mod.ts";
import { count } from "./quantities.ts";
import { note } from "./terminal.ts";

/** Adds the command. */
export function addConvert(program: Command): void {
  program.command("convert").description("write a file in another format")
    .argument("<in>", "any file that `measure` reads")
    .argument("<out>", ".npz, .csv, .mat, .sr, .vcd, .wav, .svg or .sigmf-meta")
    .option("--start <index>", "begin at this sample", count)
    .option("--samples <count>", "take only this many", count)
    .option("--force", "replace a file that exists")
    .action(
      async (
        source: string,
        target: string,
        flags: { start?: number; samples?: number; force?: true },
      ) => {
        const whole = await readCapture(source);
        const { start = 0, samples = whole.length } = flags;
        const capture = start > 0 || samples < whole.length
          ? whole.slice(start, start + samples)
          : whole;
        await writeCapture(target, capture, { overwrite: flags.force });
        note(`Wrote ${target}: ${capture.length} samples`);
      },
    );
}
