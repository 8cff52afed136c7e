/** The earlier names of what is in vcd/. Import from there instead. */

import type { Capture } from "../signal/capture.ts";
import type { ReadOptions } from "./options.ts";
import type { TextFile } from "./text/lines.ts";
import { read, recognize } from "./vcd/read.ts";

export { write as writeVcd } from "./vcd/write.ts";
export const isVcd = (text: string): boolean => recognize({ text, bytes: new Uint8Array() });
export const readVcd = (text: TextFile, options: ReadOptions): Capture =>
  read(text.file, options)[0];
