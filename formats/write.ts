/** Deprecated: use write_capture.ts and table.ts. */

import type { Capture } from "../signal/capture.ts";
import * as mat from "./mat/write.ts";
import * as svg from "./svg.ts";
import * as text from "./text/write.ts";
import * as vcd from "./vcd/write.ts";
import { write as writeNpz } from "./npz/write.ts";
import { write as writeSigrok } from "./sigrok/write.ts";
import { write as writeWav } from "./wav/write.ts";

export { checkTarget, encodePieces, writeCapture } from "./write_capture.ts";
export { holdsMany } from "./table.ts";

/** Use `encodePieces`. */
export const WRITERS: Readonly<
  Record<string, (capture: Capture<unknown>) => Iterable<Uint8Array>>
> = {
  ".npz": writeNpz,
  ".csv": (capture) => text.write(capture, {}),
  ".mat": mat.write,
  ".sr": writeSigrok,
  ".vcd": vcd.write,
  ".wav": writeWav,
  ".svg": svg.write,
};
