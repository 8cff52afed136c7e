/** The earlier names of what is in io/. Import from there instead. */

import { checkWritable as checkWritableSync, Draft } from "./io/draft.ts";

export { encodeUtf8 as utf8, toBytes as bytesOf, toDataView as viewOf } from "./io/bytes.ts";
export { badFile, checkVersion, damagedFile as damaged, fileError } from "./io/errors.ts";
export { InputFile } from "./io/input_file.ts";
export { toFilePath as pathOf } from "./io/path.ts";

/** Use `checkWritable` of io/draft.ts. */
export async function checkWritable(path: string, overwrite: boolean): Promise<void> {
  await Promise.resolve(checkWritableSync(path, overwrite));
}

/** Use `writeAtomically` of io/draft.ts. */
export async function draft(path: string, pieces: Iterable<Uint8Array>) {
  const file = new Draft(path);
  try {
    await file.write(pieces);
  } catch (error) {
    file.discard();
    throw error;
  }
  return {
    discard: () => file.discard(),
    publish(overwrite: boolean) {
      try {
        file.publish(overwrite);
      } finally {
        file.discard();
      }
    },
  };
}

/** Use `append` of io/descriptor.ts. */
export async function writeAll(
  file: { write(bytes: Uint8Array): Promise<{ bytesWritten: number }> },
  bytes: Uint8Array,
): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes.subarray(done))).bytesWritten;
  }
}
