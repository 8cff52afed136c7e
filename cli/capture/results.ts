/** Prints the results of `capture`: a page for a single capture, a line each for many, or JSON. */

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
import {
  awaitOutput,
  endProgress,
  getTerminalColumns,
  OutputClosed,
  print,
  printNote,
} from "../terminal.ts";
import { type CaptureFlags, hasManyResults } from "./flags.ts";
import { type LabelledCapture, listTags } from "./labels.ts";

/** A capture, with its file and its verdict. */
export interface CaptureResult extends LabelledCapture {
  readonly file: string | undefined;
  readonly verdict: Verdict | undefined;
}

/** Returns whether --json prints a list. That depends on the flags given, so --count 1 is a list. */
function isJsonList(flags: CaptureFlags): boolean {
  const hasCount = flags.count !== undefined || flags.forever === true;
  const mergesCaptures = Boolean(flags.ets || flags.average);
  const hasParts = Boolean(flags.downsample || flags.reread);
  const hasSeveralScopes = (flags.serial?.length ?? 0) > 1;
  return (hasCount && !mergesCaptures) || hasParts || hasSeveralScopes;
}

/** Prints results as they arrive. */
export class ResultPrinter {
  readonly #flags: CaptureFlags;
  readonly #inspection: Inspection | undefined;
  /** Of many captures under limits, only those that fail are shown. */
  readonly #showsOnlyFailures: boolean;
  readonly #jsonList: JsonList | undefined;
  readonly #outputClosed = new AbortController();

  constructor(flags: CaptureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#showsOnlyFailures = inspection !== undefined && hasManyResults(flags);
    if (flags.json && isJsonList(flags)) {
      this.#jsonList = new JsonList(
        (text) => this.#print(text),
        this.#showsOnlyFailures ? "failures" : undefined,
      );
    }
  }

  /** Aborted when the reader closes standard output. */
  get signal(): AbortSignal {
    return this.#outputClosed.signal;
  }

  /** Prints one result. */
  async show(result: CaptureResult): Promise<void> {
    const { acquiredAt } = result.capture.metadata;
    if (result.reconnected) {
      printNote(`The scope was unplugged, and captures again from ${acquiredAt}.`);
    }
    if (this.#showsOnlyFailures && result.verdict?.passed) return;
    if (this.#jsonList) await this.#jsonList.add(this.#toJson(result));
    else if (this.#flags.json) await this.#print(JSON.stringify(this.#toJson(result), null, 2));
    else if (hasManyResults(this.#flags)) {
      // With --one-file, a summary is printed when the file is written.
      if (result.verdict || !this.#flags.oneFile) await this.#print(formatResultLine(result));
    } else {
      await this.#print(this.#formatPage(result));
      if (result.file && !this.#flags.oneFile) printNote(`Wrote ${result.file}`);
    }
  }

  /** Ends the output. `isComplete` is whether all captures were taken. */
  async end(isComplete: boolean): Promise<void> {
    const { checked = 0, failed = 0, minCoverage } = this.#inspection ?? {};
    await this.#jsonList?.end({ checked, failed, passed: isComplete && failed === 0, minCoverage });
    if (!this.#showsOnlyFailures || checked === 0) return;
    const summary = this.#inspection!.formatSummary();
    if (this.#flags.json) printNote(summary);
    else await this.#print(summary);
  }

  async #print(text: string): Promise<void> {
    endProgress();
    // With `--out -`, standard output carries the CSV.
    if (this.#flags.out === PIPE) return printNote(text);
    const isOpen = await awaitOutput(print(text));
    if (!isOpen) this.#outputClosed.abort(new OutputClosed());
  }

  #createReport({ capture }: CaptureResult) {
    return createReport(capture, { reference: findReference(capture, this.#flags.reference) });
  }

  #toJson(result: CaptureResult): object {
    const { label, triggerOffset, reconnected, averaged, file, verdict } = result;
    const labelText = listTags(label).join(" ") || undefined;
    const report = this.#createReport(result);
    return { label: labelText, ...report, triggerOffset, reconnected, averaged, file, ...verdict };
  }

  #formatPage(result: CaptureResult): string {
    const { label, capture, averaged, verdict } = result;
    const report = this.#createReport(result);
    const { model, serial } = capture.metadata.device!;
    const tags = listTags(label);
    if (averaged) tags.push(`mean of ${averaged}`);
    let title = `${this.#flags.sim ? "Simulated " : ""}${model} ${serial}`;
    if (tags.length > 0) title += ` (${tags.join(" ")})`;
    const sections = [
      `${title}: ${formatTiming(report)}`,
      drawCapture(capture, getTerminalColumns()),
      formatReport(report),
    ];
    if (verdict) sections.push(formatVerdict(verdict, "all"));
    return sections.join("\n\n");
  }
}

function formatTriggerOffset(seconds: number): string {
  return `trigger offset ${Number.isNaN(seconds) ? "unknown" : formatSi(seconds, "s", 3)}`;
}

/** Formats one of many captures as a line. A failure has its time, and its failed checks below. */
function formatResultLine({ label, capture, triggerOffset, file, verdict }: CaptureResult): string {
  const labelText = listTags(label).join(" ");
  if (verdict) {
    const head = [labelText, capture.metadata.acquiredAt, file].filter(Boolean).join("  ");
    return `${head}\n${formatVerdict(verdict, "failed")}`.replaceAll("\n", "\n  ");
  }
  const offset = triggerOffset === undefined ? undefined : formatTriggerOffset(triggerOffset);
  const fields = [labelText, ...capture.waveforms.map(formatExtremes), offset, file];
  return fields.filter(Boolean).join("  ");
}
