/** `ps2000a measure`. */

import type { Command } from "commander";
import { show } from "../check.ts";
import { invalid } from "../errors.ts";
import { type PartFlags, partOptions, readPart } from "./input.ts";
import { reportOf, summaryOf, tableOf } from "./report.ts";
import { print, printJson } from "./terminal.ts";

/** Adds the command. */
export function addMeasure(program: Command): void {
  partOptions(
    program.command("measure").description("measure each channel and digital line of a file"),
  )
    .argument("<file>", "a PicoScope export, a sigrok .sr, a recording, or what `capture` saved")
    .option("--reference <channel>", "measure delay and phase against this (default: the first)")
    .option("--spectrum", "add the spectral peak, THD, SNR, SINAD and SFDR")
    .option("--json", "print JSON")
    .action(
      async (
        file: string,
        flags: PartFlags & { reference?: string; spectrum?: true; json?: true },
      ) => {
        const capture = await readPart(file, flags);
        const reference = capture.waveforms.find((waveform) =>
          waveform === capture.channels[flags.reference!]
        );
        if (flags.reference !== undefined && !reference) {
          const names = capture.waveforms.map(({ name }) => show(name)).join(", ");
          throw invalid(`--reference is ${show(flags.reference)}, but the channels are ${names}.`);
        }
        const report = reportOf(capture, { reference, spectrum: flags.spectrum, lines: true });
        await (flags.json
          ? printJson(report)
          : print(`${summaryOf(report)}\n\n${tableOf(report)}`));
      },
    );
}
