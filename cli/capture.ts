/** `ps2000a capture`. */

import { type Command, InvalidArgumentError, Option } from "commander";
import process from "node:process";
import { invalid } from "../errors.ts";
import { writeCapture } from "../formats/mod.ts";
import type { Scope } from "../scope/scope.ts";
import type { EtsSettings } from "../scope/settings.ts";
import type { Downsampling } from "../signal/downsample.ts";
import type { Capture } from "../signal/capture.ts";
import { reassembleEts } from "../signal/ets.ts";
import { si } from "../units.ts";
import {
  type AcquisitionFlags,
  acquisitionOptions,
  benchOf,
  parseDownsample,
  settingsOf,
} from "./acquisition.ts";
import { type DeviceFlags, deviceOptions, withScopes } from "./device.ts";
import { plot } from "./plot.ts";
import { count, seconds } from "./quantities.ts";
import { reportOf, summaryOf, tableOf } from "./report.ts";
import { endProgress, interruptible, note, print, printJson, progress } from "./terminal.ts";

interface Flags extends DeviceFlags, AcquisitionFlags {
  readonly samples: number;
  readonly count?: number;
  readonly series?: true;
  readonly ets?: number[];
  readonly etsMode?: "fast" | "slow";
  readonly downsample?: Downsampling;
  readonly reread?: number[];
  readonly timeout?: number;
  readonly out?: string;
  readonly force?: true;
}

/** One capture, with what tells it from the others: its scope, its number and its part. */
interface Item {
  readonly tags: readonly string[];
  readonly capture: Capture<unknown>;
  readonly triggerOffset?: number;
}

const PARTS = { aggregate: ["min", "max"], average: ["average"], decimate: ["decimate"] };

function counts(least: number, example: string): (text: string) => number[] {
  return (text) => {
    const parts = text.split(":");
    if (parts.length >= least && parts.length <= 2) return parts.map(count);
    throw new InvalidArgumentError(`Give it as ${example}.`);
  };
}

function pathFor(out: string, tags: readonly string[]): string {
  return out.replace(
    /(\.[\w-]+)?$/,
    (extension) => tags.map((tag) => `.${tag.replace(/\W/g, "-")}`).join("") + extension,
  );
}

/** The tags of each part of capture `index`. */
function tagsOf(flags: Flags, serial: string, index: number): string[][] {
  const { count = 1, serial: serials = [], downsample } = flags;
  const shared = [
    ...serials.length > 1 ? [serial] : [],
    ...count > 1 && !flags.ets ? [String(index + 1).padStart(String(count).length, "0")] : [],
  ];
  const parts = [...new Set([downsample?.mode ?? []].flat())].flatMap((mode) => PARTS[mode] ?? []);
  return [
    ...downsample ? parts.map((part) => [...shared, part]) : [shared],
    ...flags.reread ? [[...shared, "reread"]] : [],
  ];
}

async function* resultsOf(scope: Scope, flags: Flags, signal: AbortSignal): AsyncGenerator<object> {
  const { samples, count, downsample } = flags;
  const settings = { ...settingsOf(flags), samples, downsample, signal };
  if (flags.ets) {
    const [interleave, cycles] = flags.ets;
    const ets = {
      ...settings,
      sampleInterval: undefined,
      interleave,
      cycles,
      mode: flags.etsMode,
      count: count ?? 1,
    };
    const passes = [];
    for await (const pass of scope.captureEtsSeries(ets as EtsSettings)) passes.push(pass);
    yield reassembleEts(passes, { sampleInterval: flags.interval });
  } else if (flags.series) yield* scope.captureSeries({ ...settings, count: count ?? 1 });
  else if (count === undefined) yield await scope.capture(settings);
  else {
    const onProgress = (finished: number) =>
      finished < count && progress(() => `${finished} of ${count} captures`);
    const captures = await scope.captureRapid({
      ...settings,
      count,
      onProgress,
      keepOnAbort: true,
    });
    if (captures.length < count) note(`Stopped after ${captures.length} of ${count} captures.`);
    yield* captures;
    if (captures.length < count) signal.throwIfAborted();
  }
}

async function* itemsOf(scope: Scope, flags: Flags, signal: AbortSignal): AsyncGenerator<Item> {
  if (flags.generate) await scope.generator.start(flags.generate);
  let index = 0;
  for await (const result of resultsOf(scope, flags, signal)) {
    const { triggerOffset } = result as { triggerOffset?: number };
    for (const tags of tagsOf(flags, scope.info.serial, index++)) {
      const capture = flags.reread && tags.at(-1) === "reread"
        ? await scope.reread(result, { start: flags.reread[0], samples: flags.reread[1] })
        : flags.downsample
        ? (result as Record<string, unknown>)[tags.at(-1)!]
        : result;
      yield { tags, capture: capture as Capture<unknown>, triggerOffset };
    }
  }
}

async function checkTargets(flags: Flags): Promise<void> {
  const { checkTarget } = await import("../formats/write.ts");
  for (const serial of flags.serial ?? [""]) {
    for (let index = 0; index < (flags.ets ? 1 : Math.min(flags.count ?? 1, 1e5)); index++) {
      for (const tags of tagsOf(flags, serial, index)) {
        await checkTarget(pathFor(flags.out!, tags), !!flags.force);
      }
    }
  }
}

async function run(flags: Flags): Promise<void> {
  if (flags.etsMode && !flags.ets) throw invalid("--ets-mode needs --ets.");
  // A capture may not be repeatable, so a file that cannot be written is found out first.
  if (flags.out !== undefined) await checkTargets(flags);
  const reports: object[] = [];
  const brief = (flags.count ?? 1) > 1 && !flags.ets;
  const show = async ({ tags, capture, triggerOffset }: Item) => {
    const file = flags.out && pathFor(flags.out, tags);
    if (file) await writeCapture(file, capture, { overwrite: flags.force });
    const report = reportOf(capture);
    const label = tags.join(" ");
    endProgress();
    if (flags.json) {
      return void reports.push({ ...label && { label }, ...report, triggerOffset, file });
    }
    if (brief) {
      const volts = (value: number | null) =>
        Number.isFinite(value) ? si(value!, "V", 3) : "beyond the range";
      const extremes = report.channels.map(({ name, min, max, overRange }) =>
        `${name} ${volts(min)} to ${volts(max)}${overRange ? " OVER RANGE" : ""}`
      );
      const offset = triggerOffset === undefined
        ? []
        : [`trigger offset ${Number.isNaN(triggerOffset) ? "unknown" : si(triggerOffset, "s", 3)}`];
      return await print([label, ...extremes, ...offset, ...file ? [file] : []].join("  "));
    }
    const { model, serial } = capture.metadata.device!;
    const title = `${flags.sim ? "Simulated " : ""}${model} ${serial}${label && ` (${label})`}: ${
      summaryOf(report)
    }`;
    await print(`${title}\n\n${plot(capture, process.stdout.columns || 80)}\n\n${tableOf(report)}`);
    if (file) note(`Wrote ${file}`);
  };
  const all = (scopes: Scope[]) =>
    interruptible(async (signal) => {
      if (flags.trigger) note(`Waiting for the trigger ${flags.trigger.join(" and ")}.`);
      await Promise.all(scopes.map(async (scope) => {
        for await (const item of itemsOf(scope, flags, signal)) await show(item);
      }));
    }, flags.timeout);
  try {
    await withScopes(flags, all, benchOf(flags));
  } finally {
    const several = flags.count !== undefined && !flags.ets || flags.downsample || flags.reread ||
      (flags.serial?.length ?? 0) > 1;
    if (reports.length > 0) await printJson(several ? reports : reports[0]);
  }
}

/** Adds the command. */
export function addCapture(program: Command): void {
  acquisitionOptions(
    deviceOptions(
      program.command("capture").description("capture, plot and measure, and save if asked"),
    ),
  )
    .option("--samples <count>", "samples of each channel in all", count, 1000)
    .option("--delay <time>", "move the capture this long after the trigger", seconds)
    .option(
      "--count <count>",
      "take this many as a rapid block; with --ets, merge this many",
      count,
    )
    .addOption(
      new Option("--series", "take the --count one by one, beyond the scope's memory").conflicts(
        "ets",
      ),
    )
    .option(
      "--ets <interleave[:cycles]>",
      "equivalent-time sampling; --interval then sets an even grid",
      counts(1, "10 or 10:20"),
    )
    .addOption(
      new Option("--ets-mode <mode>", "whether cycles are reused").choices(["fast", "slow"]),
    )
    .option(
      "--downsample <mode:ratio>",
      "in the device: aggregate:100, average:10, decimate+average:10",
      parseDownsample,
    )
    .addOption(
      new Option("--reread <start:samples>", "also read these raw samples again").argParser(
        counts(2, "5000:200"),
      ).conflicts(["ets", "series"]),
    )
    .option("--timeout <time>", "give up after this long", seconds)
    .option("--out <file>", "save as .npz, .csv, .mat, .sr, .vcd, .wav, .svg or .sigmf-meta")
    .option("--force", "replace a file that exists")
    .option("--json", "print the measurements as JSON")
    .action(run);
}
