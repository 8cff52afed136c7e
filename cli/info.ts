/** `ps2000a info`: prints a scope's identity and capabilities. */

import type { Command } from "commander";
import type { Capabilities } from "../drivers/capabilities.ts";
import { sleep } from "../internal/wait.ts";
import { formatSi } from "../internal/units.ts";
import { type DeviceFlags, deviceOptions, withScope } from "./device.ts";
import { print, printJson, table } from "./terminal.ts";

/** Lists the common features that this model lacks. */
function lacksOf({ generator, ...can }: Capabilities): string[] {
  const features = {
    "offset": can.analogOffset,
    "rapid block": can.rapidBlock,
    "runt trigger": can.runtTrigger,
    "most timed triggers": can.allTimedTriggers,
    "bursts": generator.bursts,
    "noise": generator.whiteNoise,
    "PRBS": generator.prbs,
    "generator changes during a run": generator.duringRun,
  };
  return Object.entries(features).filter(([, has]) => !has).map(([name]) => name);
}

/** Adds the `info` command to the program. */
export function addInfo(program: Command): void {
  deviceOptions(
    program.command("info").description("check that a scope answers, and show what it can do"),
  )
    .option("--flash", "flash its LED, to tell it from others")
    .option("--json", "print JSON")
    .action((flags: DeviceFlags & { flash?: true }) =>
      withScope(flags, async (scope) => {
        await scope.ping();
        const { info } = scope;
        const ets = info.maxEtsInterleave &&
          `interleave up to ${info.maxEtsInterleave}, ${info.maxEtsCycles} cycles`;
        const segments = info.maxSegments > 1 ? `, in up to ${info.maxSegments} segments` : "";
        const lacks = lacksOf(info.capabilities);
        await (flags.json ? printJson(info) : print(table([
          ["Model", info.model],
          ["Serial", info.serial],
          [
            "Channels",
            [
              ...info.channels,
              ...info.extInput ? ["EXT"] : [],
              ...info.digitalPorts ? ["D0-D15"] : [],
            ].join(", "),
          ],
          ["Ranges", `±${info.ranges.map((range) => formatSi(range, "V")).join(", ")}`],
          ["Memory", `${info.memorySamples} samples${segments}`],
          ["Generator", `up to ${formatSi(info.capabilities.generator.maxFrequency, "Hz")}`],
          ...lacks.length > 0 ? [["Lacks", lacks.join(", ")]] : [],
          ["Library", info.family],
          ["ETS", ets || "limits unknown"],
          ...Object.entries(info.details).filter(([key]) =>
            key !== "variantInfo" && key !== "batchAndSerial"
          ),
        ])));
        if (!flags.flash) return;
        await scope.flashLed(info.capabilities.ledFlashes ?? 5);
        // Closing would end the flashing.
        await sleep(flags.sim ? 0 : 3000);
      })
    );
}
