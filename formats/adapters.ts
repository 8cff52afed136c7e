/** Fits the MATLAB, VCD, text and SVG modules to the interfaces of format.ts. */

import type { FormatReader, FormatWriter } from "./format.ts";
import { isLevel4, level4Variables } from "./mat/level4.ts";
import { isLevel5, level5Variables } from "./mat/level5.ts";
import { readMat } from "./mat/read.ts";
import { writeMat } from "./mat/write.ts";
import { writeSvg } from "./svg.ts";
import { TextFile } from "./text/lines.ts";
import { readTable } from "./text/read.ts";
import { writeCsv } from "./text/write.ts";
import { isVcd, readVcd, writeVcd } from "./vcd.ts";

export const mat: FormatReader & FormatWriter = {
  recognize: (head) => isLevel4(head.bytes) || isLevel5(head.text),
  read(file, options) {
    const isOld = isLevel4(file.read(0, Math.min(file.size, 512)));
    return [readMat(file.path, isOld ? level4Variables(file) : level5Variables(file), options)];
  },
  write: writeMat,
};

export const vcd: FormatReader & FormatWriter = {
  recognize: (head) => isVcd(head.text),
  read: (file, options) => [readVcd(new TextFile(file), options)],
  write: writeVcd,
};

export const text: FormatReader & FormatWriter = {
  recognize: (head) => !head.text.startsWith("PK\x03\x04") && !head.text.startsWith("PK\x05\x06"),
  read: (file, options) => [readTable(new TextFile(file), options)],
  write: writeCsv,
};

export const svg: FormatWriter = { write: writeSvg };
