/** Writes captures in the format that a path's extension selects. */

import {
  checkObject,
  checkOptionalSignal,
  describeValue,
  OPTIONS,
  requireBoolean,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { type Capture, checkCapture } from "../signal/capture.ts";
import type { FilePair, Format } from "./format.ts";
import {
  checkWritable,
  Draft,
  type DraftOptions,
  findTarget,
  tryToRemove,
  writeAtomically,
} from "./io/draft.ts";
import { toFilePath } from "./io/path.ts";
import { checkChannels } from "./limits.ts";
import type { WriteOptions } from "./options.ts";
import { findFormat, FORMATS, listExtensions, WRITABLE_EXTENSIONS } from "./table.ts";

function requireFormat(path: string): Format {
  const format = findFormat(path);
  if (format) return format;
  throw invalidArgument(
    `The format follows from the extension, and ${describeValue(path)} has none of ` +
      `${WRITABLE_EXTENSIONS.join(", ")}.`,
    { path: "path", value: path },
  );
}

/** Throws what a write to `path` would throw, so that a command can fail before it captures. */
export function checkTarget(path: string, overwrite: boolean): void {
  const pair = requireFormat(path).splitPath?.(path);
  for (const file of pair ? [pair.meta, pair.data] : [path]) checkWritable(file, overwrite);
}

/** Encodes a capture in a single-file format, without writing it to disk. */
export async function encodePieces(
  extension: string,
  capture: Capture<unknown>,
): Promise<Iterable<Uint8Array>> {
  const writer = await requireFormat(extension).loadWriter();
  return writer.write(capture, {});
}

function checkContent(capture: Capture<unknown>): void {
  checkCapture(capture);
  checkChannels("The capture", capture.waveforms.length);
  if (capture.length > 0) return;
  throw invalidArgument("The capture has no samples, so there is nothing to write.", {
    path: "capture",
  });
}

function checkListFits(path: string, count: number): void {
  if (count === 0) {
    throw invalidArgument("The list of captures is empty, so there is nothing to write.", {
      path: "capture",
    });
  }
  if (count === 1 || findFormat(path)?.holdsMany) return;
  const extensions = FORMATS.filter(({ holdsMany }) => holdsMany).map(({ extension }) => extension);
  throw invalidArgument(`Only a ${listExtensions(extensions)} file holds ${count} captures.`, {
    path: "path",
    value: path,
    remedy: "Name one, or write one of them at a time.",
  });
}

async function writeFilePair(
  paths: FilePair,
  pieces: { readonly meta: Iterable<Uint8Array>; readonly data: Iterable<Uint8Array> },
  options: DraftOptions & { readonly overwrite: boolean },
): Promise<void> {
  const { overwrite, signal } = options;
  const meta = new Draft(paths.meta);
  let data: Draft | undefined;
  try {
    await meta.write(pieces.meta, { signal });
    data = new Draft(paths.data);
    await data.write(pieces.data, options);
    // Two files cannot be replaced atomically. After a crash between these steps, missing metadata
    // gives an error, whereas old metadata would scale the new samples wrongly.
    const oldMeta = findTarget(paths.meta);
    if (overwrite && !oldMeta.isSpecial) tryToRemove(oldMeta.path);
    data.publish(overwrite);
    meta.publish(overwrite);
  } finally {
    meta.discard();
    data?.discard();
  }
}

/** Implements `writeCapture` of mod.ts. `onProgress` gets the number of bytes written so far. */
export async function writeCapture(
  target: string | URL,
  content: Capture<unknown> | readonly Capture<unknown>[],
  options: WriteOptions,
  onProgress?: (bytes: number) => void,
): Promise<void> {
  const path = toFilePath(target);
  const captures = [content].flat();
  captures.forEach(checkContent);
  checkObject(OPTIONS, options, ["overwrite", "dated", "signal"]);
  requireBoolean("dated", options.dated);
  checkOptionalSignal(options.signal);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  checkListFits(path, captures.length);
  checkTarget(path, overwrite);

  const format = requireFormat(path);
  const writer = await format.loadWriter();
  const draftOptions = { overwrite, signal: options.signal, onProgress };
  const data = Array.isArray(content) && writer.writeList
    ? writer.writeList(captures)
    : writer.write(captures[0], options);
  const paths = format.splitPath?.(path);
  if (paths && writer.writeMetadata) {
    await writeFilePair(paths, { meta: writer.writeMetadata(captures[0]), data }, draftOptions);
  } else {
    await writeAtomically(path, data, draftOptions);
  }
}
