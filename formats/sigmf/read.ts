/** Opens a SigMF recording, whoever wrote it. */

import { basename, dirname, join } from "node:path";
import { describeValue, requireInteger } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { described, type Json, record, records, text } from "../description.ts";
import { badFile, InputFile } from "../files.ts";
import { checkChannels } from "../limits.ts";
import type { ReadOptions } from "../options.ts";
import { partsOfArchive } from "./archive.ts";
import { datatypeOf, type Extent } from "./dataset.ts";
import { readForeign } from "./foreign.ts";
import { readOwn } from "./own.ts";
import { sigmfPaths } from "./paths.ts";

const MOST_DESCRIPTION = 2 ** 27;

/** JSON is UTF-8, but Windows' own programs save it as UTF-16. Its first character is ASCII. */
function jsonOf({ file, position, size }: Extent): string {
  if (size > MOST_DESCRIPTION) {
    throw badFile(file.path, "It is too long for the description of a recording.");
  }
  const bytes = file.read(position, size);
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8").decode(bytes);
}

/** The data file beside a description. */
function dataBeside({ path, isOnDisk }: InputFile, global: Json): Extent {
  if (!isOnDisk) {
    throw badFile(
      path,
      "This describes a SigMF recording, whose samples are in another file. Name the file.",
    );
  }
  let data = sigmfPaths(path)?.data ?? `${path.replace(/\.[^./\\]*$/, "")}.sigmf-data`;
  if (global["core:dataset"] !== undefined) {
    const name = text("core:dataset", global["core:dataset"]);
    // A description must not reach for a file in another folder.
    if (name !== basename(name) || /[\\:\0]/.test(name)) {
      throw invalidArgument(
        `core:dataset must be the name of a file in the same folder, but is ${
          describeValue(name)
        }.`,
      );
    }
    data = join(dirname(path), name);
  }
  return InputFile.use(
    data,
    (file) => ({ file: file.forLaterReads({ mayGrow: true }), position: 0, size: file.size }),
  );
}

function open(meta: Extent, options: ReadOptions, dataOf: (global: Json) => Extent): Capture {
  const { path } = meta.file;
  return described(path, jsonOf(meta), (description) => {
    if (description.global === undefined) {
      throw badFile(
        path,
        "This is JSON, but describes no SigMF recording. Save the samples as CSV.",
      );
    }
    const global = record("global", description.global);
    const datatype = datatypeOf(path, text("core:datatype", global["core:datatype"]));
    if (global["core:metadata_only"] === true) {
      throw badFile(path, "This SigMF description says that it comes without samples.");
    }
    const lanes = requireInteger("core:num_channels", global["core:num_channels"] ?? 1, 1);
    // Our digital word is one more.
    checkChannels(path, lanes - (global["scopekit:lines"] ? 1 : 0));
    const segments = records("captures", description.captures ?? []);
    const recording = { path, global, segments, datatype, lanes, data: dataOf(global) };
    return global["scopekit:version"] === undefined
      ? readForeign(recording, options)
      : readOwn(recording, records("annotations", description.annotations ?? []));
  });
}

/** Opens a recording by its description. */
export function readSigmf(file: InputFile, options: ReadOptions): Capture {
  return open(
    { file, position: 0, size: file.size },
    options,
    (global) => dataBeside(file, global),
  );
}

/** Opens the recording in a .sigmf archive. */
export function readSigmfArchive(file: InputFile, options: ReadOptions): Capture {
  const { meta, data } = partsOfArchive(file.forLaterReads({ mayGrow: false }));
  return open(meta, options, () => data);
}
