/** What a driver prints through C's standard output. */

import { Buffer } from "node:buffer";
import process from "node:process";
import { loadBackend } from "./backend.ts";

/** glibc's `_IONBF`. */
const UNBUFFERED = 2;

/**
 * Has C write each character at once, since a crash loses what waits in its buffer. Node does that
 * by itself; under the others it is done where glibc is the C library.
 */
export async function unbufferOutput(): Promise<void> {
  if (process.platform !== "linux") return;
  try {
    const backend = await loadBackend();
    const { dlsym } = backend.open("libdl.so.2", {
      dlsym: { parameters: ["u64", "char*"], result: "u64", nonblocking: false },
    });
    const { setvbuf } = backend.open("libc.so.6", {
      setvbuf: { parameters: ["u64", "u64", "i32", "u64"], result: "u32", nonblocking: false },
    });
    const stream = dlsym?.(0n, Buffer.from("_IO_2_1_stdout_\0"));
    if (stream) setvbuf?.(stream, 0n, UNBUFFERED, 0n);
  } catch {
    // Only the driver's last words are at stake.
  }
}
