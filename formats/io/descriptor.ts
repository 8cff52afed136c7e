/** Reads and writes on a file descriptor. They throw the runtime's own errors. */

import fs from "node:fs";

/** The most bytes that are passed to one system call. */
const MAX_CALL_BYTES = 2 ** 28;

/**
 * Fills `bytes` from `position`, and returns the count read. It is short only at the file's end.
 */
export function readAt(descriptor: number, bytes: Uint8Array, position: number): number {
  let done = 0;
  while (done < bytes.length) {
    const length = Math.min(bytes.length - done, MAX_CALL_BYTES);
    const count = fs.readSync(descriptor, bytes.subarray(done), 0, length, position + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

/** Writes all of `bytes` at `position`, or by default at the file's own offset. */
export function writeAllSync(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    const part = bytes.subarray(done, done + MAX_CALL_BYTES);
    const partPosition = position === undefined ? null : position + done;
    done += fs.writeSync(descriptor, part, 0, part.length, partPosition);
  }
}

/** Appends all of `bytes`, without blocking the event loop. */
export async function append(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const part = bytes.subarray(done, done + MAX_CALL_BYTES);
    done += await new Promise<number>((resolve, reject) => {
      fs.write(descriptor, part, 0, part.length, null, (error, count) => {
        if (error) reject(error);
        else resolve(count);
      });
    });
  }
}

/** Waits until a file's content is on the disk itself, where it survives a power failure. */
export function flush(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => {
    fs.fsync(descriptor, (error) => error ? reject(error) : resolve());
  });
}
