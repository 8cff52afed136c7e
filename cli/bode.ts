/** `ps2000a bode`. */

import type { Command } from "commander";

/** Adds the command. */
export function addBode(program: Command): void {
  program.command("bode").description("measure gain and phase over frequency");
}
