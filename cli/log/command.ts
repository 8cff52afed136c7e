/** `ps2000a log`: writes the minimum, mean and maximum of each interval as CSV. */

import { type Command, Option } from "commander";
import { invalidArgument } from "../../internal/errors.ts";
import type { LogRow, LogSettings } from "../../procedures/log/options.ts";
import { dataLog } from "../../procedures/mod.ts";
import type { Scope } from "../../scope/scope.ts";
import { formatDuration, formatSi } from "../../internal/units.ts";
import { addChannelFlags, buildChannels, type ChannelFlags } from "../acquisition.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "../device.ts";
import { parseDuration } from "../quantities.ts";
import { printNote, showProgress, write } from "../terminal.ts";
import { LogFile, type OpenMode } from "./file.ts";
import {
  formatGapRow,
  formatHeadings,
  formatRow,
  isClipped,
  roundMean,
  type Units,
} from "./table.ts";
import { INTERRUPTED, interruptible } from "../shutdown/shutdown.ts";

interface LogFlags extends DeviceFlags, ChannelFlags {
  readonly every: number;
  readonly duration?: number;
  readonly out?: string;
  readonly append?: true;
  readonly force?: true;
  readonly reconnect: boolean;
}

/** Counts the rows, and warns at the start of each gap and of each channel's first clipping. */
class RowCounter {
  rows = 0;
  #gaps = 0;
  #clipped = 0;
  #inGap = false;
  readonly #everClipped = new Set<string>();

  /** Counts a row. The last row before Ctrl-C is marked as a gap, but needs no warning. */
  add({ time, gap: isMarked, channels }: LogRow<string>, isCutShort: boolean): void {
    const gap = isMarked && !isCutShort;
    const clipped = Object.keys(channels).filter((name) => isClipped(channels[name]));
    this.rows++;
    this.#gaps += Number(gap);
    this.#clipped += Number(clipped.length > 0);
    if (gap && !this.#inGap) printNote(`Samples are missing in the row of ${time}.`);
    this.#inGap = gap;
    for (const name of clipped.filter((name) => !this.#everClipped.has(name))) {
      printNote(
        `${name} is over range in the row of ${time}. Give it a larger range with --channel.`,
      );
      this.#everClipped.add(name);
    }
  }

  get text(): string {
    const gaps = this.#gaps > 0 ? `, ${this.#gaps} with a gap` : "";
    const clipped = this.#clipped > 0 ? `, ${this.#clipped} over range` : "";
    return `${this.rows} row${this.rows === 1 ? "" : "s"}${gaps}${clipped}`;
  }
}

function formatMeans({ channels }: LogRow<string>, units: Units): string {
  return [...units].map(([name, unit]) => {
    const mean = roundMean(channels[name]);
    return `${name} ${mean === null ? "-" : formatSi(mean, unit, 4)}`;
  }).join(", ");
}

async function prepareLogFile(
  { out, append, force }: LogFlags,
  units: Units,
): Promise<LogFile | undefined> {
  if (out !== undefined && out !== "-") {
    let mode: OpenMode = force ? "replace" : "new";
    if (append) mode = "append";
    return await LogFile.prepare(out, mode, formatHeadings(units));
  }
  if (append) {
    throw invalidArgument("--append adds to a file.", {
      path: ["--append"],
      remedy: "Name it with --out.",
    });
  }
  return undefined;
}

async function run(flags: LogFlags): Promise<void> {
  const { every, duration, reconnect, interval: sampleInterval } = flags;
  const channels = buildChannels(flags);
  const units = new Map(Object.entries(channels).map(([name, { unit = "V" }]) => [name, unit]));
  const settings: LogSettings = { channels, every, duration, reconnect, sampleInterval };
  const file = await prepareLogFile(flags, units);
  const watch = new RowCounter();

  async function save(row: LogRow<string>): Promise<void> {
    const isFirst = watch.rows === 0;
    const line = formatRow(row, units);
    if (!file) return await write(isFirst ? formatHeadings(units) + line : line);
    // A gap row marks the time between the previous run and this one.
    const before = new Date(Date.parse(row.time) - 1).toISOString();
    await file.write(isFirst && file.continues ? formatGapRow(before, units) + line : line);
  }

  async function log(scope: Scope, signal: AbortSignal): Promise<void> {
    const end = duration === undefined ? "until Ctrl-C" : `for ${formatDuration(duration)}`;
    printNote(`Logging a row every ${formatDuration(every)}, ${end}.`);
    for await (const row of dataLog(scope, { ...settings, signal })) {
      await save(row);
      watch.add(row, signal.aborted);
      if (file) showProgress(() => `${watch.text}; ${formatMeans(row, units)}`);
    }
  }

  try {
    await withScope(flags, (scope) => interruptible((signal) => log(scope, signal)));
  } catch (error) {
    if (error !== INTERRUPTED || watch.rows === 0) throw error;
  } finally {
    file?.close();
    if (file && watch.rows > 0) printNote(`Wrote ${flags.out}: ${watch.text}.`);
  }
}

/** Adds the `log` command to the program. */
export function addLog(program: Command): void {
  const command = program.command("log")
    .description("write the minimum, mean and maximum of each interval, until Ctrl-C");
  addDeviceFlags(addChannelFlags(command, "10us"))
    .addOption(
      new Option("--every <time>", "the time that each row covers").argParser(parseDuration)
        .default(1, "1s"),
    )
    .option("--duration <time>", "stop after this long, such as 24h", parseDuration)
    .option("--out <file>", "the .csv file (default: standard output)")
    .addOption(new Option("--append", "add to a log that exists").conflicts("force"))
    .option("--force", "replace a file that exists")
    .option("--no-reconnect", "fail when the scope is unplugged, instead of waiting for it")
    .action(run);
}
