/** `ps2000a list`: lists the attached scopes that are free. */

import type { Command } from "commander";
import { Scope } from "../scope/scope.ts";
import { addDeviceFlags, createDriverOptions, type DeviceFlags } from "./device.ts";
import { formatTable, print, printJson, printNote } from "./terminal.ts";
import { finishBeforeExit } from "./uninterrupted.ts";

/** Adds the `list` command to the program. */
export function addList(program: Command): void {
  addDeviceFlags(program.command("list").description("list the scopes that are attached and free"))
    .option("--json", "print JSON")
    .action(async (flags: DeviceFlags) => {
      const options = await createDriverOptions(flags);
      // The ps2000 library can only list a unit by opening it.
      const free = await finishBeforeExit(() => Scope.list(options));
      const scopes = free.filter(({ serial }) => flags.serial?.includes(serial) ?? true);
      if (flags.json) {
        await printJson(scopes.map(({ serial, model }) => ({ serial, model: model ?? null })));
      } else if (scopes.length > 0) {
        await print(formatTable(scopes.map(({ serial, model }) => [serial, model ?? ""])));
      } else printNote("No free scope was found. `ps2000a doctor` looks for the reason.");
    });
}
