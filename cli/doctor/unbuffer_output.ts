/** Turns off the buffering of C's standard output, so that a driver's output survives a crash. */

import { Buffer } from "node:buffer";
import process from "node:process";
import { loadBackend } from "../../ffi/backend.ts";

const NULL = 0n;
/** glibc's handle for a search of all loaded libraries. */
const RTLD_DEFAULT = 0n;
/** glibc's `_IONBF`. */
const UNBUFFERED = 2;

/**
 * Calls `setvbuf(stdout, NULL, _IONBF, 0)` where the C library is glibc, and does nothing
 * elsewhere. Node does the same by itself on every system.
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
    const stdout = dlsym?.(RTLD_DEFAULT, Buffer.from("_IO_2_1_stdout_\0"));
    if (stdout) setvbuf?.(stdout, NULL, UNBUFFERED, 0n);
  } catch {
    // The output stays buffered, which matters only if the driver crashes.
  }
}
