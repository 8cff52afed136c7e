/** Detects the character encoding of a text file from its first bytes. */

export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;

/** Legacy code pages, each recognised by its words for "time" and "channel". */
const CODE_PAGES = [
  { encoding: "gbk", words: /时间|通道/ },
  { encoding: "big5", words: /時間|通道/ },
  { encoding: "shift_jis", words: /時間|チャン?ネル/ },
  { encoding: "euc-kr", words: /시간|채널/ },
  { encoding: "windows-1251", words: /Время|Канал/ },
];

/** Returns undefined if the bytes are invalid in `encoding`, or the runtime lacks it. */
function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
  } catch {
    return undefined;
  }
}

/** Chooses among the encodings that extend ASCII: UTF-8, a known code page, or Windows-1252. */
export function detectByteEncoding(bytes: Uint8Array): string {
  if (tryDecode(bytes, "utf-8") !== undefined) return "utf-8";
  const page = CODE_PAGES.find(({ encoding, words }) =>
    words.test(tryDecode(bytes, encoding) ?? "")
  );
  return page?.encoding ?? "windows-1252";
}

/** Detects UTF-16 by its byte-order mark, or by the zero high bytes of ASCII characters. */
export function detectUtf16(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const evenZeros = bytes.filter((byte, i) => byte === 0 && i % 2 === 0).length;
  const oddZeros = bytes.filter((byte, i) => byte === 0 && i % 2 === 1).length;
  const many = bytes.length / 4;
  const few = bytes.length / 16;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (oddZeros > many && evenZeros < few) return "utf-16le";
  if (evenZeros > many && oddZeros < few) return "utf-16be";
  return undefined;
}

/** Whether a byte ends a line. */
export function isLineEnd(byte: number): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}

/** Whether a file's first bytes are UTF-16, or have no NUL. PicoLog's NUL before a line is allowed. */
export function isText(bytes: Uint8Array): boolean {
  const hasNul = bytes.some((byte, i) => byte === 0 && !isLineEnd(bytes[i - 1]));
  return !hasNul || detectUtf16(bytes) !== undefined;
}
