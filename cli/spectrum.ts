/** `ps2000a spectrum`. */

import type { Command } from "commander";

/** Adds the command. */
export function addSpectrum(program: Command): void {
  program.command("spectrum").description("plot a file's spectrum, and save it if asked");
}
