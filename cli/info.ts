/** `ps2000a info`: prints a scope's identity and capabilities. */

import type { Command } from "commander";
import type { Capabilities } from "../drivers/capabilities.ts";
import { sleep } from "../internal/wait.ts";
import { formatSi } from "../internal/units.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "./device.ts";
import { formatTable, print, printJson } from "./terminal.ts";
import type { ScopeInfo } from "../scope/info.ts";

const DEFAULT_FLASHES = 5;
/** How long the scope stays open for `--flash`, because closing it stops the LED. */
const FLASHING_MS = 3000;
/** The driver's details that the Model and Serial rows already show. */
const REPEATED_DETAILS = ["variantInfo", "batchAndSerial"];

/** Lists the common features that this model lacks. */
function listMissingFeatures({ generator, ...can }: Capabilities): string[] {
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

function formatInfo(info: ScopeInfo): string {
  const inputs: string[] = [...info.channels];
  if (info.extInput) inputs.push("EXT");
  if (info.digitalPorts) inputs.push("D0-D15");
  const segments = info.maxSegments > 1 ? `, in up to ${info.maxSegments} segments` : "";
  const ets = info.maxEtsInterleave
    ? `interleave up to ${info.maxEtsInterleave}, ${info.maxEtsCycles} cycles`
    : "limits unknown";
  const rows = [
    ["Model", info.model],
    ["Serial", info.serial],
    ["Channels", inputs.join(", ")],
    ["Ranges", `±${info.ranges.map((range) => formatSi(range, "V")).join(", ")}`],
    ["Memory", `${info.memorySamples} samples${segments}`],
    ["Generator", `up to ${formatSi(info.capabilities.generator.maxFrequency, "Hz")}`],
  ];
  const missingFeatures = listMissingFeatures(info.capabilities);
  if (missingFeatures.length > 0) rows.push(["Lacks", missingFeatures.join(", ")]);
  rows.push(["Library", info.family], ["ETS", ets]);
  const details = Object.entries(info.details).filter(([key]) => !REPEATED_DETAILS.includes(key));
  return formatTable([...rows, ...details]);
}

function run(flags: DeviceFlags & { readonly flash?: true }): Promise<void> {
  return withScope(flags, async (scope) => {
    await scope.ping();
    if (flags.json) await printJson(scope.info);
    else await print(formatInfo(scope.info));
    if (!flags.flash) return;
    await scope.flashLed(scope.info.capabilities.ledFlashes ?? DEFAULT_FLASHES);
    if (!flags.sim) await sleep(FLASHING_MS);
  });
}

/** Adds the `info` command to the program. */
export function addInfo(program: Command): void {
  const command = program.command("info").description(
    "check that a scope responds, and show its capabilities",
  );
  addDeviceFlags(command)
    .option("--flash", "flash its LED, to identify it")
    .option("--json", "print JSON")
    .action(run);
}
