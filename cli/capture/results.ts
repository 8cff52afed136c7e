/** How the results of `capture` are printed. */

import process from "node:process";
import { formatSi } from "../../internal/units.ts";
import { PIPE } from "../input.ts";
import { JsonList } from "../json_list.ts";
import type { Inspection } from "../limits/inspection.ts";
import { formatVerdict, type Verdict } from "../limits/verdict.ts";
import { drawCapture } from "../plot.ts";
import {
  createReport,
  findReference,
  formatExtremes,
  formatReport,
  formatTiming,
} from "../report.ts";
import { awaitOutput, endProgress, OutputClosed, print, printNote } from "../terminal.ts";
import { type CaptureFlags, hasManyResults } from "./flags.ts";
import { type LabelledCapture, listTags } from "./labels.ts";

/** A capture, with its file and its verdict. */
export interface Outcome extends LabelledCapture {
  readonly file: string | undefined;
  readonly verdict: Verdict | undefined;
}

/** Prints outcomes as they come. */
export class ResultPrinter {
  readonly #flags: CaptureFlags;
  readonly #inspection: Inspection | undefined;
  /** Of many captures under limits, only those that fail are shown. */
  readonly #showsOnlyFailures: boolean;
  readonly #list: JsonList | undefined;
  readonly #readerLeft = new AbortController();

  constructor(flags: CaptureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#showsOnlyFailures = inspection !== undefined && hasManyResults(flags);
    const isCounted = (flags.count !== undefined || flags.forever) && !flags.ets && !flags.average;
    const isList = isCounted || flags.downsample || flags.reread || (flags.serial?.length ?? 0) > 1;
    if (flags.json && isList) {
      this.#list = new JsonList(
        (text) => this.#print(text),
        this.#showsOnlyFailures ? "failures" : undefined,
      );
    }
  }

  /** Aborted when nobody reads the output any more. */
  get signal(): AbortSignal {
    return this.#readerLeft.signal;
  }

  /** Prints one outcome. */
  async show(outcome: Outcome): Promise<void> {
    const { acquiredAt } = outcome.capture.metadata;
    if (outcome.reconnected) {
      printNote(`The scope was unplugged, and captures again from ${acquiredAt}.`);
    }
    if (this.#showsOnlyFailures && outcome.verdict?.passed) return;
    if (this.#list) await this.#list.add(this.#toJson(outcome));
    else if (this.#flags.json) await this.#print(JSON.stringify(this.#toJson(outcome), null, 2));
    else if (hasManyResults(this.#flags)) {
      // With --one-file, a summary is printed when the file is written.
      if (outcome.verdict || !this.#flags.oneFile) await this.#print(formatOutcomeLine(outcome));
    } else {
      await this.#print(this.#formatPage(outcome));
      if (outcome.file && !this.#flags.oneFile) printNote(`Wrote ${outcome.file}`);
    }
  }

  /** Ends the output. `isComplete` is whether all captures were taken. */
  async end(isComplete: boolean): Promise<void> {
    const { checked = 0, failed = 0, minCoverage } = this.#inspection ?? {};
    await this.#list?.end({ checked, failed, passed: isComplete && failed === 0, minCoverage });
    if (!this.#showsOnlyFailures || checked === 0) return;
    const summary = this.#inspection!.formatSummary();
    await (this.#flags.json ? printNote(summary) : this.#print(summary));
  }

  async #print(text: string): Promise<void> {
    endProgress();
    if (this.#flags.out === PIPE) return printNote(text);
    if (!await awaitOutput(print(text))) this.#readerLeft.abort(new OutputClosed());
  }

  #createReport({ capture }: Outcome) {
    return createReport(capture, { reference: findReference(capture, this.#flags.reference) });
  }

  #toJson(outcome: Outcome): object {
    const { label, triggerOffset, reconnected, averaged, file, verdict } = outcome;
    const labelText = listTags(label).join(" ") || undefined;
    const report = this.#createReport(outcome);
    return { label: labelText, ...report, triggerOffset, reconnected, averaged, file, ...verdict };
  }

  #formatPage(outcome: Outcome): string {
    const { label, capture, averaged, verdict } = outcome;
    const report = this.#createReport(outcome);
    const { model, serial } = capture.metadata.device!;
    const labelText = [...listTags(label), ...averaged ? [`mean of ${averaged}`] : []].join(" ");
    const scope = `${this.#flags.sim ? "Simulated " : ""}${model} ${serial}`;
    return [
      `${scope}${labelText && ` (${labelText})`}: ${formatTiming(report)}`,
      drawCapture(capture, process.stdout.columns || 80),
      formatReport(report),
      ...verdict ? [formatVerdict(verdict, "all")] : [],
    ].join("\n\n");
  }
}

/** One of many captures, in a line. A failure has its time, and its reasons below. */
function formatOutcomeLine({ label, capture, triggerOffset, file, verdict }: Outcome): string {
  const labelText = listTags(label).join(" ");
  if (verdict) {
    const head = [labelText, capture.metadata.acquiredAt, file].filter(Boolean).join("  ");
    return `${head}\n${formatVerdict(verdict, "failed")}`.replaceAll("\n", "\n  ");
  }
  const offset = triggerOffset !== undefined &&
    `trigger offset ${Number.isNaN(triggerOffset) ? "unknown" : formatSi(triggerOffset, "s", 3)}`;
  return [labelText, ...capture.waveforms.map(formatExtremes), offset, file].filter(Boolean).join(
    "  ",
  );
}
