/** Chooses a format by a file's extension. */

import { rm } from "node:fs/promises";
import { flag, object, show } from "../check.ts";
import { invalid } from "../errors.ts";
import { type Capture, checkCapture } from "../signal/capture.ts";
import { spansOf, Timed } from "../signal/timing.ts";
import { checkWritable, draft, pathOf } from "./files.ts";
import { writeMat } from "./mat.ts";
import { writeNpz } from "./npz.ts";
import type { WriteOptions } from "./options.ts";
import { describeSigmf, interleave, sigmfPaths } from "./sigmf.ts";
import { writeSigrok } from "./sigrok.ts";
import { writeSvg } from "./svg.ts";
import { writeCsv } from "./text/write.ts";
import { writeVcd } from "./vcd.ts";
import { writeWav } from "./wav.ts";

/** The bytes of each format that is one file. */
export const WRITERS: Readonly<
  Record<string, (capture: Capture<unknown>) => Iterable<Uint8Array>>
> = {
  ".npz": writeNpz,
  ".csv": writeCsv,
  ".mat": writeMat,
  ".sr": writeSigrok,
  ".vcd": writeVcd,
  ".wav": writeWav,
  ".svg": writeSvg,
};

function writerOf(path: string): (typeof WRITERS)[string] {
  const writer = WRITERS[/\.\w+$/.exec(path)?.[0].toLowerCase() ?? ""];
  if (writer) return writer;
  const extensions = [...Object.keys(WRITERS), ".sigmf-meta"].join(", ");
  throw invalid(
    `The format follows from the extension, and ${show(path)} has none of ${extensions}.`,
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
) {
  const overRange = new Set(
    capture.waveforms.filter(({ overRange }) => overRange).map(({ name }) => name),
  );
  const meta = await draft(paths.meta, [
    describeSigmf(capture, { resumes: Timed.axisOf(capture).resumes ?? [], overRange }),
  ]);
  const pieces = function* () {
    for (const span of spansOf(capture)) yield interleave(capture, ...span);
  };
  try {
    const data = await draft(paths.data, pieces());
    // For a moment there is no description, which is better than the wrong one.
    if (overwrite) await rm(paths.meta, { force: true }).catch(() => {});
    await data.publish(overwrite);
    await meta.publish(overwrite);
  } finally {
    await meta.discard();
  }
}

/** See `writeCapture` in mod.ts. */
export async function writeCapture(
  target: string | URL,
  capture: Capture<unknown>,
  options: WriteOptions,
): Promise<void> {
  const path = pathOf(target);
  checkCapture(capture);
  object("options", options, ["overwrite"]);
  const overwrite = flag("overwrite", options.overwrite);
  if (capture.length === 0) {
    throw invalid("The capture has no samples, so there is nothing to write.");
  }
  await checkTarget(path, overwrite);
  const pair = sigmfPaths(path);
  if (pair) return await writeSigmf(pair, capture, overwrite);
  await (await draft(path, writerOf(path)(capture))).publish(overwrite);
}
