/** CRC-32, as in zip and Ethernet. */

import zlib from "node:zlib";

/** The generator polynomial, least significant bit first. */
const POLYNOMIAL = 0xedb88320;

let lookupTable: Int32Array | undefined;

function buildLookupTable(): Int32Array {
  return new Int32Array(256).map((_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
    return crc;
  });
}

/** Computes the CRC of `bytes`. To continue a CRC, pass that of the earlier bytes as `initial`. */
export function crc32(bytes: Uint8Array, initial = 0): number {
  // An empty array may have a null pointer, for which zlib resets the CRC.
  if (bytes.length === 0) return initial;
  // Node has this function from 20.15 on. Deno 2.2 returns a signed result.
  if (typeof zlib.crc32 === "function") return zlib.crc32(bytes, initial) >>> 0;
  lookupTable ??= buildLookupTable();
  const table = lookupTable;
  let crc = ~initial;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
