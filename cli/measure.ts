/** `ps2000a measure`: measures files, and checks them against limits. */

import type { Command } from "commander";
import { basename } from "node:path";
import { describeValue } from "../internal/check.ts";
import { hasCode, invalidArgument, PicoError } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { addPartFlags, type PartFlags, readParts } from "./input.ts";
import { JsonList } from "./json_list.ts";
import { withOptionalInspection } from "./limits/optional_inspection.ts";
import type { Inspection } from "./limits/inspection.ts";
import { addLimitFlags, hasLimits, type LimitFlags } from "./limits/options.ts";
import { formatVerdict, type Verdict } from "./limits/verdict.ts";
import { addMathChannels, addMathFlag, type MathFlags } from "./math.ts";
import {
  createReport,
  findReference,
  formatBriefReport,
  formatReport,
  formatTiming,
  type Report,
} from "./report.ts";
import { awaitOutput, Failure, print, printNote } from "./terminal.ts";
import { reportError } from "./error_report.ts";
import { explainError } from "./wording.ts";

interface MeasureFlags extends PartFlags, MathFlags, LimitFlags {
  readonly spectrum?: true;
  readonly json?: true;
}

/** Which capture a result is of. `label` is its number in a file that holds many. */
interface Origin {
  readonly file: string;
  readonly label?: string;
}

interface MeasuredCapture {
  readonly report: Report;
  readonly verdict: Verdict | undefined;
}

const describeOrigin = ({ file, label }: Origin) =>
  label === undefined ? file : `${file} (${label})`;

async function measureCapture(
  raw: Capture<unknown>,
  origin: Origin,
  flags: MeasureFlags,
  inspection: Inspection | undefined,
): Promise<MeasuredCapture> {
  const capture = await addMathChannels(raw, flags);
  const reference = findReference(capture, flags.reference);
  const tags = [basename(origin.file).replace(/\.[\w-]+$/, ""), origin.label ?? []].flat();
  const subject = { capture, name: describeOrigin(origin), tags, isOneOfMany: false };
  const verdict = await inspection?.check(subject);
  const report = createReport(capture, { reference, spectrum: flags.spectrum, lines: true });
  return { report, verdict };
}

/** Prints a result. With limits, a closed pipe is ignored, so that the exit code is the verdict. */
async function printResult(text: string, flags: MeasureFlags): Promise<void> {
  if (hasLimits(flags)) await awaitOutput(print(text));
  else await print(text);
}

async function printFullReport(
  { report, verdict }: MeasuredCapture,
  flags: MeasureFlags,
): Promise<void> {
  if (flags.json) {
    return await printResult(JSON.stringify({ ...report, ...verdict }, null, 2), flags);
  }
  const parts = [
    formatTiming(report),
    formatReport(report),
    verdict && formatVerdict(verdict, "all"),
  ];
  await printResult(parts.filter(Boolean).join("\n\n"), flags);
}

function formatBriefResult(origin: Origin, { report, verdict }: MeasuredCapture): string {
  const outcome = verdict?.passed ? "PASS  " : "FAIL  ";
  const details = [formatBriefReport(report), verdict && formatVerdict(verdict, "failed")].filter(
    Boolean,
  );
  const lines = [
    `${verdict ? outcome : ""}${describeOrigin(origin)}: ${formatTiming(report)}`,
    ...details,
  ];
  return lines.join("\n").replaceAll("\n", "\n  ");
}

/** Measures several captures. An error in one is reported, and the others are still measured. */
async function measureMany(
  files: readonly string[],
  read: (file: string) => Promise<readonly Capture[]>,
  flags: MeasureFlags,
  inspection: Inspection | undefined,
): Promise<void> {
  const list = flags.json && new JsonList((text) => printResult(text, flags));
  const errors: Error[] = [];
  let measured = 0;
  const attempt = async (origin: Origin, work: () => Promise<void>) => {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof PicoError || error instanceof RangeError)) throw error;
      const message = explainError(error);
      errors.push(error);
      const namesFile = hasCode(error, "BAD_FILE") || hasCode(error, "FILE_ERROR");
      reportError(error, namesFile ? undefined : describeOrigin(origin));
      inspection?.noteError(describeOrigin(origin), message);
      await list?.add({ ...origin, error: message });
    }
  };
  const measureOne = async (capture: Capture, origin: Origin) => {
    const result = await measureCapture(capture, origin, flags, inspection);
    measured++;
    if (list) await list.add({ ...origin, ...result.report, ...result.verdict });
    else await printResult(formatBriefResult(origin, result), flags);
  };
  for (const file of files) {
    await attempt({ file }, async () => {
      const captures = await read(file);
      for (const [index, capture] of captures.entries()) {
        const origin = captures.length > 1 ? { file, label: String(index + 1) } : { file };
        await attempt(origin, () => measureOne(capture, origin));
      }
    });
  }
  await list?.end();
  if (inspection) {
    await (list
      ? printNote(inspection.formatSummary())
      : printResult(inspection.formatSummary(), flags));
  }
  if (errors.length === 0) return;
  const message = `${errors.length} of ${errors.length + measured} could not be measured.`;
  // If every file gave an argument error, the flags are at fault.
  const isMistake = measured === 0 && errors.every((error) => hasCode(error, "INVALID_ARGUMENT"));
  throw isMistake ? invalidArgument(message) : new Failure(message);
}

function run(files: string[], flags: MeasureFlags): Promise<void> {
  return withOptionalInspection(flags, "ps2000a measure", async (inspection) => {
    if (files.indexOf("-") !== files.lastIndexOf("-")) {
      throw invalidArgument("Standard input can be read once.", {
        remedy: `Give ${describeValue("-")} once.`,
      });
    }
    const read = (file: string) => readParts(file, flags);
    if (files.length > 1) return await measureMany(files, read, flags, inspection);
    const [file] = files;
    const captures = await read(file);
    if (captures.length === 1) {
      return await printFullReport(
        await measureCapture(captures[0], { file }, flags, inspection),
        flags,
      );
    }
    // The captures have the same channels, so a mistake in the flags is reported once.
    inspection?.criteria.validate(await addMathChannels(captures[0], flags));
    await measureMany(files, () => Promise.resolve(captures), flags, inspection);
  });
}

/** Adds the `measure` command to the program. */
export function addMeasure(program: Command): void {
  const command = program.command("measure")
    .description("measure each channel and digital line of files, and check limits")
    .argument(
      "<file...>",
      "a PicoScope export, a sigrok .sr, a recording, what `capture` saved, or - for CSV on standard input",
    );
  addMathFlag(addPartFlags(command))
    .option("--spectrum", "add the spectral peak, THD, SNR, SINAD and SFDR")
    .option("--json", "print JSON");
  addLimitFlags(command).action(run);
}
