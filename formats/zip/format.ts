/** The constants of the zip format (PKWARE's APPNOTE) that the reader and the writer share. */

/** The signature that begins each kind of record. */
export const SIGNATURES = {
  localHeader: 0x04034b50,
  dataDescriptor: 0x08074b50,
  directoryEntry: 0x02014b50,
  directoryEnd: 0x06054b50,
  zip64Locator: 0x07064b50,
} as const;

/** The compression methods that are supported. */
export const METHODS = { stored: 0, deflated: 8 } as const;

/** The highest compression ratio that deflate can reach. */
export const MAX_DEFLATE_RATIO = 1032;

/** Returns whether a file's first bytes are a local header, or the end of an empty archive. */
export function isZip(head: string): boolean {
  return head.startsWith("PK\x03\x04") || head.startsWith("PK\x05\x06");
}
