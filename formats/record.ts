/** Checks the arguments of `record`, and feeds the stream to a SigMF recorder. */

import {
  checkObject,
  checkOptionalFunction,
  describeValue,
  OPTIONS,
  requireBoolean,
} from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { checkCapture } from "../signal/capture.ts";
import type { FilePair } from "./format.ts";
import { checkWritable } from "./io/draft.ts";
import { toFilePath } from "./io/path.ts";
import type { RecordOptions, RecordProgress } from "./options.ts";
import { splitSigmfPath } from "./sigmf/paths.ts";
import { createEmptyProgress, Recorder, type StreamChunk } from "./sigmf/recorder.ts";

function requireSigmfPaths(path: string): FilePair {
  const paths = splitSigmfPath(path);
  if (paths) return paths;
  const problem = `A recording's name must end in .sigmf-meta, but is ${describeValue(path)}.`;
  throw invalidArgument(problem, { path: "path", value: path, remedy: "Convert it afterwards." });
}

function checkStream(stream: AsyncIterable<StreamChunk>): void {
  if (typeof stream?.[Symbol.asyncIterator] === "function") return;
  const problem = `record takes the result of scope.stream(), but got ${describeValue(stream)}.`;
  throw invalidArgument(problem, { path: "stream", value: stream });
}

/** Implements `record` of mod.ts. */
export async function record(
  target: string | URL,
  stream: AsyncIterable<StreamChunk>,
  options: RecordOptions,
): Promise<RecordProgress> {
  const paths = requireSigmfPaths(toFilePath(target));
  checkStream(stream);
  checkObject(OPTIONS, options, ["overwrite", "onProgress"]);
  checkOptionalFunction("onProgress", options.onProgress);
  const overwrite = requireBoolean("overwrite", options.overwrite);
  checkWritable(paths.meta, overwrite);
  checkWritable(paths.data, overwrite);

  let recorder: Recorder | undefined;
  try {
    for await (const chunk of stream) {
      checkCapture(chunk);
      recorder ??= new Recorder(paths, chunk, overwrite);
      const before = recorder.progress;
      try {
        await recorder.add(chunk);
      } finally {
        // A failed write may have stored a part of the chunk.
        if (recorder.progress !== before) options.onProgress?.(recorder.progress);
      }
    }
  } catch (error) {
    // The first error is the cause, so one from closing must not replace it.
    await recorder?.close().catch(() => {});
    throw error;
  }
  await recorder?.close();
  return recorder?.progress ?? createEmptyProgress();
}
