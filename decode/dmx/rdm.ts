/**
 * The framing of RDM (ANSI E1.20), the two-way extension of DMX512.
 *
 *     message:          break, 0xCC, 0x01, length, ..., checksum (2 bytes)
 *     discovery reply:  no break, up to seven 0xFE, 0xAA, UID (12 bytes), checksum (4 bytes)
 *
 * A discovery reply sends each byte twice, ORed with 0xAA and with 0x55. Both checksums are the sum
 * of the bytes as sent, with the high byte first.
 */

const START_CODE = 0xcc;
const SUB_START_CODE = 0x01;
/**
 * The length field counts from the start code up to the checksum. The header alone has 24 bytes.
 */
const MIN_MESSAGE_LENGTH = 24;
const CHECKSUM_BYTES = 2;

const PREAMBLE = 0xfe;
const MAX_PREAMBLE_BYTES = 7;
const PREAMBLE_SEPARATOR = 0xaa;
const ENCODED_UID_BYTES = 12;
const ENCODED_CHECKSUM_BYTES = 4;
const ENCODING_MASKS = [0xaa, 0x55];

function sum(bytes: readonly number[]): number {
  return bytes.reduce((total, byte) => total + byte, 0);
}

/** Returns the size of the RDM message that `bytes` begin with, with its checksum, if they do. */
export function findMessageSize(bytes: readonly number[]): number | undefined {
  const [startCode, subStartCode, length] = bytes;
  if (startCode !== START_CODE || subStartCode !== SUB_START_CODE) return undefined;
  if (length === undefined) return MIN_MESSAGE_LENGTH + CHECKSUM_BYTES;
  return Math.max(length, MIN_MESSAGE_LENGTH) + CHECKSUM_BYTES;
}

/** Returns whether `bytes` are a whole RDM message with the right length field and checksum. */
export function isValidMessage(bytes: readonly number[]): boolean {
  const [, , length] = bytes;
  if (bytes.length !== length + CHECKSUM_BYTES) return false;
  const [high, low] = bytes.slice(length);
  return sum(bytes.slice(0, length)) === (high << 8 | low);
}

/**
 * Returns the size of the discovery reply that `bytes` begin with, with its preamble, if they do.
 */
export function findDiscoveryReplySize(bytes: readonly number[]): number | undefined {
  const preambleBytes = bytes.findIndex((byte) => byte !== PREAMBLE);
  if (preambleBytes > MAX_PREAMBLE_BYTES || bytes[preambleBytes] !== PREAMBLE_SEPARATOR) {
    return undefined;
  }
  return preambleBytes + 1 + ENCODED_UID_BYTES + ENCODED_CHECKSUM_BYTES;
}

/** Returns whether `bytes` are a whole discovery reply. Replies that collide are usually not. */
export function isValidDiscoveryReply(bytes: readonly number[]): boolean {
  if (bytes.length !== findDiscoveryReplySize(bytes)) return false;
  const encoded = bytes.slice(-ENCODED_UID_BYTES - ENCODED_CHECKSUM_BYTES);
  const hasMasks = encoded.every((byte, i) => {
    const mask = ENCODING_MASKS[i % 2];
    return (byte & mask) === mask;
  });
  const [high1, high2, low1, low2] = encoded.slice(ENCODED_UID_BYTES);
  const checksum = (high1 & high2) << 8 | (low1 & low2);
  return hasMasks && sum(encoded.slice(0, ENCODED_UID_BYTES)) === checksum;
}
