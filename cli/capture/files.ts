/** Where --out puts the captures. */

import { writeCapture } from "../../formats/mod.ts";
import type { Capture } from "../../signal/capture.ts";
import { PIPE } from "../input.ts";
import { awaitOutput, printNote } from "../terminal.ts";
import { type CaptureFlags, countRequestedCaptures, hasManyResults } from "./flags.ts";
import { type CaptureLabel, type LabelledCapture, listLabels, listTags } from "./labels.ts";

/** The most file names that are checked before a run. */
const MAX_CHECKED_FILES = 1e5;

function buildPath(flags: CaptureFlags, label: CaptureLabel): string {
  const tags = listTags(flags.oneFile ? { ...label, number: undefined } : label);
  return flags.out!.replace(
    /(\.[\w-]+)?$/,
    (extension) => tags.map((tag) => `.${tag.replace(/\W/g, "-")}`).join("") + extension,
  );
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

/** Saves captures as they come, or with --one-file when all are there. */
export class CaptureSaver {
  readonly #flags: CaptureFlags;
  readonly #gathered = new Map<string, Capture<unknown>[]>();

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
    else if (this.#gathered.has(path)) this.#gathered.get(path)!.push(capture);
    else this.#gathered.set(path, [capture]);
    return path;
  }

  /** Writes what --one-file has gathered. */
  async finish(): Promise<void> {
    for (const [path, captures] of this.#gathered) {
      await writeCapture(path, captures, { overwrite: this.#flags.force });
      const clipped = captures.filter(({ waveforms }) =>
        waveforms.some((waveform) => waveform.overRange)
      );
      const warning = clipped.length > 0 ? `, ${clipped.length} of them OVER RANGE` : "";
      printNote(
        `Wrote ${path}: ${captures.length} capture${captures.length > 1 ? "s" : ""}${warning}`,
      );
    }
  }
}
