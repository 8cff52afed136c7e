/** Chooses a format by a file's extension. */

import { rm } from "node:fs/promises";
import { checkObject, describeValue, OPTIONS, requireBoolean } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { type Capture, checkCapture } from "../signal/capture.ts";
import { spansOf } from "../signal/timing.ts";
import { checkWritable, draft, pathOf } from "./files.ts";
import { checkChannels } from "./limits.ts";
import { writeMat } from "./mat/write.ts";
import { writeNpz, writeNpzRows } from "./npz/write.ts";
import type { WriteOptions } from "./options.ts";
import { sigmfPaths } from "./sigmf/paths.ts";
import { describeSigmf, eventsOf, interleave } from "./sigmf/write.ts";
import { writeSigrok } from "./sigrok/write.ts";
import { writeSvg } from "./svg.ts";
import { writeCsv } from "./text/write.ts";
import { writeVcd } from "./vcd.ts";
import { writeWav } from "./wav/write.ts";

/** The bytes of each format that is one file. */
export const WRITERS: Readonly<
  Record<string, (capture: Capture<unknown>, options?: WriteOptions) => Iterable<Uint8Array>>
> = {
  ".npz": writeNpz,
  ".csv": writeCsv,
  ".mat": writeMat,
  ".sr": writeSigrok,
  ".vcd": writeVcd,
  ".wav": writeWav,
  ".svg": writeSvg,
};

/** Hears how many bytes of a file have been written. */
type OnBytes = (bytes: number) => void;

function writerOf(path: string): (typeof WRITERS)[string] {
  const writer = WRITERS[/\.\w+$/.exec(path)?.[0].toLowerCase() ?? ""];
  if (writer) return writer;
  const extensions = [...Object.keys(WRITERS), ".sigmf-meta"].join(", ");
  throw invalidArgument(
    `The format follows from the extension, and ${describeValue(path)} has none of ${extensions}.`,
  );
}

/** Throws what writing to this path would throw, so that it can be known before capturing. */
export async function checkTarget(path: string, overwrite: boolean): Promise<void> {
  const pair = sigmfPaths(path);
  if (!pair) writerOf(path);
  for (const file of pair ? Object.values(pair) : [path]) await checkWritable(file, overwrite);
}

async function writeSigmf(
  paths: { meta: string; data: string },
  capture: Capture<unknown>,
  overwrite: boolean,
  onBytes: OnBytes | undefined,
) {
  const meta = await draft(paths.meta, [describeSigmf(capture, eventsOf(capture))]);
  const pieces = function* () {
    for (const span of spansOf(capture)) yield interleave(capture, ...span);
  };
  try {
    const data = await draft(paths.data, counted(pieces(), onBytes));
    // For a moment there is no description, which is better than the wrong one.
    if (overwrite) await rm(paths.meta, { force: true }).catch(() => {});
    await data.publish(overwrite);
    await meta.publish(overwrite);
  } finally {
    await meta.discard();
  }
}

/** Whether a file of this name can hold a list of captures. */
export function holdsMany(path: string): boolean {
  return /\.npz$/i.test(path);
}

function checkContent(capture: Capture<unknown>): void {
  checkCapture(capture);
  checkChannels("The capture", capture.waveforms.length);
  if (capture.length === 0) {
    throw invalidArgument("The capture has no samples, so there is nothing to write.");
  }
}

/** Tells `onBytes` how many bytes have gone by. */
function* counted(pieces: Iterable<Uint8Array>, onBytes?: OnBytes): Generator<Uint8Array> {
  let bytes = 0;
  for (const piece of pieces) {
    yield piece;
    bytes += piece.length;
    onBytes?.(bytes);
  }
}

/** See `writeCapture` in mod.ts. */
export async function writeCapture(
  target: string | URL,
  content: Capture<unknown> | readonly Capture<unknown>[],
  options: WriteOptions,
  onBytes?: OnBytes,
): Promise<void> {
  const path = pathOf(target);
  const captures = [content].flat();
  captures.forEach(checkContent);
  checkObject(OPTIONS, options, ["overwrite", "dated"]);
  requireBoolean("dated", options.dated);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  if (captures.length === 0) {
    throw invalidArgument("The list of captures is empty, so there is nothing to write.");
  }
  if (captures.length > 1 && !holdsMany(path)) {
    throw invalidArgument(
      `Only a .npz file holds ${captures.length} captures. Name one, or write one of them at a time.`,
    );
  }
  await checkTarget(path, overwrite);
  const pair = sigmfPaths(path);
  if (pair) return await writeSigmf(pair, captures[0], overwrite, onBytes);
  const inRows = Array.isArray(content) && holdsMany(path);
  const pieces = inRows ? writeNpzRows(captures) : writerOf(path)(captures[0], options);
  await (await draft(path, counted(pieces, onBytes))).publish(overwrite);
}
