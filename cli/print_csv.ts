/** Writing a capture to standard output, for the file name `-`. */

import { write as encodeCsv } from "../formats/text/write.ts";
import type { Capture } from "../signal/capture.ts";
import { write } from "./terminal.ts";

/** Writes a capture to standard output as CSV, no faster than it is read. */
export async function printCsv(capture: Capture<unknown>): Promise<void> {
  for (const piece of encodeCsv(capture)) await write(piece);
}
