/** Names and writes the files of `capture --out`. */

import { writeCapture } from "../../formats/mod.ts";
import type { Capture } from "../../signal/capture.ts";
import { PIPE } from "../input.ts";
import { awaitOutput, printNote } from "../terminal.ts";
import { type CaptureFlags, countRequestedCaptures, hasManyResults } from "./flags.ts";
import { type CaptureLabel, type LabelledCapture, listLabels, listTags } from "./labels.ts";

/** The most file names that are checked before a run. */
const MAX_CHECKED_FILES = 1e5;

/** Inserts a label's tags before the extension of --out: a.npz becomes a.01.max.npz. */
function buildPath(flags: CaptureFlags, label: CaptureLabel): string {
  const tags = listTags(flags.oneFile ? { ...label, number: undefined } : label);
  const infix = tags.map((tag) => `.${tag.replace(/\W/g, "-")}`).join("");
  return flags.out!.replace(/(\.[\w-]+)?$/, (extension) => infix + extension);
}

/** Checks that the files can be written, since a capture may not be repeatable. */
export async function checkTargets(flags: CaptureFlags): Promise<void> {
  if (flags.out === undefined || flags.out === PIPE) return;
  const { checkTarget } = await import("../../formats/write_capture.ts");
  const files = hasManyResults(flags) && !flags.oneFile ? countRequestedCaptures(flags) : 1;
  const checked = files === Infinity ? 1 : Math.min(files, MAX_CHECKED_FILES);
  for (const serial of flags.serial ?? [""]) {
    for (let index = 0; index < checked; index++) {
      for (const label of listLabels(flags, serial, index)) {
        await checkTarget(buildPath(flags, label), !!flags.force);
      }
    }
  }
}

/** Saves captures as they arrive, or with --one-file all together at the end. */
export class CaptureSaver {
  readonly #flags: CaptureFlags;
  /** The captures that wait for --one-file, by path. */
  readonly #pending = new Map<string, Capture<unknown>[]>();

  constructor(flags: CaptureFlags) {
    this.#flags = flags;
  }

  /** Saves a capture if --out is given, and returns the path. */
  async save({ label, capture }: LabelledCapture): Promise<string | undefined> {
    const { out, oneFile, force } = this.#flags;
    if (out === undefined) return undefined;
    if (out === PIPE) {
      const { printCsv } = await import("../print_csv.ts");
      await awaitOutput(printCsv(capture));
      return undefined;
    }
    const path = buildPath(this.#flags, label);
    if (!oneFile) await writeCapture(path, capture, { overwrite: force });
    else if (this.#pending.has(path)) this.#pending.get(path)!.push(capture);
    else this.#pending.set(path, [capture]);
    return path;
  }

  /** Writes what --one-file has gathered. */
  async finish(): Promise<void> {
    for (const [path, captures] of this.#pending) {
      await writeCapture(path, captures, { overwrite: this.#flags.force });
      const clipped = captures.filter(({ waveforms }) =>
        waveforms.some((waveform) => waveform.overRange)
      );
      const warning = clipped.length > 0 ? `, ${clipped.length} of them OVER RANGE` : "";
      const noun = captures.length > 1 ? "captures" : "capture";
      printNote(`Wrote ${path}: ${captures.length} ${noun}${warning}`);
    }
  }
}
