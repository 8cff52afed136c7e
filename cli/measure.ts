/** `ps2000a measure`: measures files, and checks them against limits. */

import type { Command } from "commander";
import { basename } from "node:path";
import { describeValue } from "../internal/check.ts";
import { hasCode, invalidArgument, PicoError } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { addPartFlags, type PartFlags, PIPE, readParts } from "./input.ts";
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

function describeOrigin({ file, label }: Origin): string {
  return label === undefined ? file : `${file} (${label})`;
}

/** Adds the --math channels to a capture, checks the limits, and measures every channel. */
async function measureCapture(
  raw: Capture<unknown>,
  origin: Origin,
  flags: MeasureFlags,
  inspection: Inspection | undefined,
): Promise<MeasuredCapture> {
  const capture = await addMathChannels(raw, flags);
  const reference = findReference(capture, flags.reference);
  const fileStem = basename(origin.file).replace(/\.[\w-]+$/, "");
  const tags = origin.label === undefined ? [fileStem] : [fileStem, origin.label];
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

/** Formats one of many results: a heading, with the main values and any failures indented below. */
function formatBriefResult(origin: Origin, { report, verdict }: MeasuredCapture): string {
  let heading = `${describeOrigin(origin)}: ${formatTiming(report)}`;
  if (verdict) heading = `${verdict.passed ? "PASS" : "FAIL"}  ${heading}`;
  const parts = [heading, formatBriefReport(report), verdict && formatVerdict(verdict, "failed")];
  return parts.filter(Boolean).join("\n").replaceAll("\n", "\n  ");
}

/** Measures several captures. An error in one is reported, and the others are still measured. */
class MeasurementBatch {
  readonly #flags: MeasureFlags;
  readonly #inspection: Inspection | undefined;
  readonly #jsonList: JsonList | undefined;
  readonly #errors: Error[] = [];
  #measuredCount = 0;

  constructor(flags: MeasureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    if (flags.json) this.#jsonList = new JsonList((text) => printResult(text, flags));
  }

  /** Reads a file, and measures its captures. */
  async addFile(file: string): Promise<void> {
    try {
      await this.addCaptures(file, await readParts(file, this.#flags));
    } catch (error) {
      await this.#recordError({ file }, error);
    }
  }

  /** Measures and prints the captures of a file. */
  async addCaptures(file: string, captures: readonly Capture[]): Promise<void> {
    for (const [index, capture] of captures.entries()) {
      const origin = captures.length > 1 ? { file, label: String(index + 1) } : { file };
      try {
        await this.#addCapture(capture, origin);
      } catch (error) {
        await this.#recordError(origin, error);
      }
    }
  }

  /** Prints the summary, and throws if anything could not be measured. */
  async finish(): Promise<void> {
    await this.#jsonList?.end();
    if (this.#inspection) {
      const summary = this.#inspection.formatSummary();
      if (this.#jsonList) printNote(summary);
      else await printResult(summary, this.#flags);
    }
    const errorCount = this.#errors.length;
    if (errorCount === 0) return;
    const message = `${errorCount} of ${errorCount + this.#measuredCount} could not be measured.`;
    // If every file gave an argument error, the flags are at fault.
    const isUsageError = this.#measuredCount === 0 &&
      this.#errors.every((error) => hasCode(error, "INVALID_ARGUMENT"));
    throw isUsageError ? invalidArgument(message) : new Failure(message);
  }

  async #addCapture(capture: Capture, origin: Origin): Promise<void> {
    const result = await measureCapture(capture, origin, this.#flags, this.#inspection);
    this.#measuredCount++;
    if (this.#jsonList) {
      await this.#jsonList.add({ ...origin, ...result.report, ...result.verdict });
    } else await printResult(formatBriefResult(origin, result), this.#flags);
  }

  /** Reports an error that concerns one file or capture. Any other error is thrown again. */
  async #recordError(origin: Origin, error: unknown): Promise<void> {
    if (!(error instanceof PicoError || error instanceof RangeError)) throw error;
    this.#errors.push(error);
    const message = explainError(error);
    const namesFile = hasCode(error, "BAD_FILE") || hasCode(error, "FILE_ERROR");
    reportError(error, namesFile ? undefined : describeOrigin(origin));
    this.#inspection?.noteError(describeOrigin(origin), message);
    await this.#jsonList?.add({ ...origin, error: message });
  }
}

/** Measures the only file: in full if it has one capture, and otherwise as a batch. */
async function measureSingleFile(
  file: string,
  flags: MeasureFlags,
  inspection: Inspection | undefined,
): Promise<void> {
  const captures = await readParts(file, flags);
  if (captures.length === 1) {
    const result = await measureCapture(captures[0], { file }, flags, inspection);
    return await printFullReport(result, flags);
  }
  // The captures have the same channels, so a mistake in the flags is reported once.
  inspection?.criteria.validate(await addMathChannels(captures[0], flags));
  const batch = new MeasurementBatch(flags, inspection);
  await batch.addCaptures(file, captures);
  await batch.finish();
}

function run(files: string[], flags: MeasureFlags): Promise<void> {
  return withOptionalInspection(flags, "ps2000a measure", async (inspection) => {
    if (files.filter((file) => file === PIPE).length > 1) {
      throw invalidArgument("Standard input can be read once.", {
        remedy: `Give ${describeValue(PIPE)} once.`,
      });
    }
    if (files.length === 1) return await measureSingleFile(files[0], flags, inspection);
    const batch = new MeasurementBatch(flags, inspection);
    for (const file of files) await batch.addFile(file);
    await batch.finish();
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
