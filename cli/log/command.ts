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
import { INTERRUPTED, interruptible } from "../shutdown/shutdown.ts";
import { printNote, showProgress, write } from "../terminal.ts";
import { LogFile, type OpenMode } from "./file.ts";
import { RowCounter } from "./row_counter.ts";
import { formatGapRow, formatHeadings, formatRow, roundMean, type Units } from "./table.ts";

interface LogFlags extends DeviceFlags, ChannelFlags {
  readonly every: number;
  readonly duration?: number;
  readonly out?: string;
  readonly append?: true;
  readonly force?: true;
  readonly reconnect: boolean;
}

/** The value of --out that stands for standard output. */
const STANDARD_OUTPUT = "-";
const PROGRESS_DIGITS = 4;

/** Formats each channel's mean for the progress line. */
function formatMeans({ channels }: LogRow<string>, units: Units): string {
  const means = [...units].map(([name, unit]) => {
    const mean = roundMean(channels[name]);
    return `${name} ${mean === null ? "-" : formatSi(mean, unit, PROGRESS_DIGITS)}`;
  });
  return means.join(", ");
}

function chooseOpenMode({ append, force }: LogFlags): OpenMode {
  if (append) return "append";
  return force ? "replace" : "new";
}

/** Returns the log's file, or `undefined` if the log goes to standard output. */
async function prepareLogFile(flags: LogFlags, units: Units): Promise<LogFile | undefined> {
  if (flags.out !== undefined && flags.out !== STANDARD_OUTPUT) {
    return await LogFile.prepare(flags.out, chooseOpenMode(flags), formatHeadings(units));
  }
  if (flags.append) {
    throw invalidArgument("--append adds to a file.", {
      path: ["--append"],
      remedy: "Name it with --out.",
    });
  }
  return undefined;
}

/**
 * Returns what precedes the first row: the headings on standard output, or a gap row 1 ms earlier
 * in a file that holds an earlier run. A file writes its own headings.
 */
function formatPreamble(firstRow: LogRow<string>, units: Units, file: LogFile | undefined): string {
  if (!file) return formatHeadings(units);
  if (!file.hasEarlierRows) return "";
  const gapTime = new Date(Date.parse(firstRow.time) - 1);
  return formatGapRow(gapTime.toISOString(), units);
}

async function runLog(flags: LogFlags): Promise<void> {
  const { every, duration, reconnect, interval: sampleInterval } = flags;
  const channels = buildChannels(flags);
  const units = new Map(Object.entries(channels).map(([name, { unit = "V" }]) => [name, unit]));
  const settings: LogSettings = { channels, every, duration, reconnect, sampleInterval };
  const file = await prepareLogFile(flags, units);
  const counter = new RowCounter();

  async function writeRow(row: LogRow<string>): Promise<void> {
    const preamble = counter.rows === 0 ? formatPreamble(row, units, file) : "";
    const lines = preamble + formatRow(row, units);
    if (file) await file.write(lines);
    else await write(lines);
  }

  async function logRows(scope: Scope, signal: AbortSignal): Promise<void> {
    const end = duration === undefined ? "until Ctrl-C" : `for ${formatDuration(duration)}`;
    printNote(`Logging a row every ${formatDuration(every)}, ${end}.`);
    for await (const row of dataLog(scope, { ...settings, signal })) {
      await writeRow(row);
      counter.add(row, signal.aborted);
      if (file) showProgress(() => `${counter.formatTotals()}; ${formatMeans(row, units)}`);
    }
  }

  try {
    await withScope(flags, (scope) => interruptible((signal) => logRows(scope, signal)));
  } catch (error) {
    // Ctrl-C is the normal way to end a log, once it has a row.
    const isNormalEnd = error === INTERRUPTED && counter.rows > 0;
    if (!isNormalEnd) throw error;
  } finally {
    file?.close();
    if (file && counter.rows > 0) printNote(`Wrote ${flags.out}: ${counter.formatTotals()}.`);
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
    .action(runLog);
}
