/**
 * The fields of a CAN FD frame (ISO 11898-1:2015).
 *
 *     header:      SOF | arbitration field | FDF | res
 *     data phase:  BRS | ESI | DLC | data | stuff count | CRC (17 or 21) | delimiter
 *
 * Up to the end of the data, bits are stuffed as in classic CAN, and the CRC covers the stuff bits
 * too. After it, a fixed stuff bit comes before every four bits. Non-ISO CAN FD has no stuff count.
 */

import { type BitSampler, MAX_EQUAL_BITS, RECESSIVE } from "./bits.ts";
import { DLC_BITS, type DraftFrame, type FieldReader, readDataField } from "./frame.ts";

/** The number of data bytes for each data length code. */
export const FD_DATA_BYTES = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

interface CrcFormat {
  readonly bits: number;
  readonly polynomial: number;
}

const CRC_17: CrcFormat = { bits: 17, polynomial: 0x1685b };
const CRC_21: CrcFormat = { bits: 21, polynomial: 0x102899 };
const MAX_CRC_17_BYTES = 16;
const BITS_PER_FIXED_STUFF_BIT = 4;
const STUFF_COUNT_BITS = 4;
/** The number of stuff bits modulo 8, as three bits of Gray code and a parity bit. */
const STUFF_COUNT_CODES = [0b0000, 0b0011, 0b0110, 0b0101, 0b1100, 0b1111, 0b1010, 0b1001];

/** Removes the stuff bits of a CAN FD frame, and keeps the bits on the wire for its CRC. */
export class FdFieldReader implements FieldReader {
  error: "stuffing" | "form" | "incomplete" | undefined;
  /** The bits so far, with their stuff bits. */
  readonly wireBits: number[] = [];
  dynamicStuffBits = 0;
  /** The bits so far that were read with fixed stuffing. */
  fixedFieldBits = 0;
  readonly #prefix: readonly number[];
  readonly #sampler: BitSampler;
  #equalBits = 0;

  /** Reads the wire bits in `prefix`, and then those of `sampler`. */
  constructor(prefix: readonly number[], sampler: BitSampler) {
    this.#prefix = prefix;
    this.#sampler = sampler;
  }

  read(bits: number): number {
    let value = 0;
    for (let i = 0; i < bits && !this.error; i++) {
      if (this.#equalBits === MAX_EQUAL_BITS) {
        this.dynamicStuffBits++;
        if (!this.#readStuffBit()) this.error ??= "stuffing";
      }
      value = (value << 1) | this.#readWireBit();
    }
    return this.error ? 0 : value;
  }

  /** Reads a field with fixed stuff bits, of which the first comes before the field. */
  readFixedStuffed(bits: number): number {
    let value = 0;
    for (let i = 0; i < bits && !this.error; i++) {
      if (i % BITS_PER_FIXED_STUFF_BIT === 0 && !this.#readStuffBit()) this.error ??= "form";
      this.fixedFieldBits++;
      value = (value << 1) | this.#readWireBit();
    }
    return this.error ? 0 : value;
  }

  #readWireBit(): number {
    const { wireBits } = this;
    const index = wireBits.length;
    const bit = index < this.#prefix.length ? this.#prefix[index] : this.#sampler.sample();
    if (this.#sampler.isExhausted) this.error ??= "incomplete";
    this.#equalBits = bit === wireBits[index - 1] ? this.#equalBits + 1 : 1;
    wireBits.push(bit);
    return bit;
  }

  /** Reads a bit, and returns whether it differs from the one before, as a stuff bit must. */
  #readStuffBit(): boolean {
    this.#readWireBit();
    return this.#equalBits === 1;
  }
}

function computeCrc(message: readonly number[], format: CrcFormat, iso: boolean): number {
  const topBit = format.bits - 1;
  const mask = (1 << format.bits) - 1;
  let crc = iso ? 1 << topBit : 0;
  for (const bit of message) {
    const feedback = (crc >> topBit) ^ bit;
    crc = ((crc << 1) & mask) ^ (feedback ? format.polynomial : 0);
  }
  return crc;
}

/** Reads the fields from ESI to the end of the CRC into `frame`, and sets its error. */
export function readDataPhaseFields(fields: FdFieldReader, frame: DraftFrame, iso: boolean): void {
  const esi = fields.read(1);
  const dlc = fields.read(DLC_BITS);
  if (!fields.error) {
    frame.esi = esi === RECESSIVE;
    frame.dlc = dlc;
  }
  readDataField(fields, frame, FD_DATA_BYTES[dlc]);
  const coveredBits = [...fields.wireBits];
  const stuffCount = iso ? fields.readFixedStuffed(STUFF_COUNT_BITS) : undefined;
  if (iso) coveredBits.push(...fields.wireBits.slice(-STUFF_COUNT_BITS));
  const crcFormat = FD_DATA_BYTES[dlc] > MAX_CRC_17_BYTES ? CRC_21 : CRC_17;
  const crc = fields.readFixedStuffed(crcFormat.bits);
  if (fields.error) {
    frame.error = fields.error;
    return;
  }
  frame.crc = crc;
  frame.iso = iso;
  const expectedStuffCount = STUFF_COUNT_CODES[fields.dynamicStuffBits % STUFF_COUNT_CODES.length];
  if (crc !== computeCrc(coveredBits, crcFormat, iso)) frame.error = "crc";
  else if (iso && stuffCount !== expectedStuffCount) frame.error = "stuffing";
}
