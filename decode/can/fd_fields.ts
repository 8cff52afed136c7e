/** The fields of a CAN FD frame, from the bits on its wire. */

import { type Bits, type Draft, STUFF_AFTER } from "./frame.ts";

/** The bytes that each data length code stands for. */
export const FD_LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];
const CRC_17 = { width: 17, polynomial: 0x1685b }, CRC_21 = { width: 21, polynomial: 0x102899 };
const MOST_BYTES_OF_CRC_17 = 16;
/** In the checksum's field, a stuff bit comes before each group of this many bits. */
const GROUP = 4;
/** The stuff count is three bits of Gray code, and their parity. */
const COUNT_BITS = 4,
  COUNT_CODES = [0b0000, 0b0011, 0b0110, 0b0101, 0b1100, 0b1111, 0b1010, 0b1001];

/** Takes fields from the wire, whose bits so far it keeps for the checksum. */
export class Fields {
  /** Once this is set, every field reads as 0. */
  fault: "stuffing" | "form" | "incomplete" | undefined;
  /** The bits so far, with their stuff bits. */
  readonly wire: number[] = [];
  stuffed = 0;
  /** The bits of the checksum's field among them. */
  fixed = 0;
  readonly #bits: Bits;
  /** The bits that come before those of `#bits`. */
  readonly #known: readonly number[];
  #run = 0;

  constructor(known: readonly number[], bits: Bits) {
    this.#known = known;
    this.#bits = bits;
  }

  /** A number, without its stuff bits. */
  field(width: number): number {
    let value = 0;
    for (let taken = 0; taken < width && !this.fault; taken++) {
      if (this.#run === STUFF_AFTER) {
        this.stuffed++;
        if (!this.#changes()) this.fault ??= "stuffing";
      }
      value = value << 1 | this.#next();
    }
    return this.fault ? 0 : value;
  }

  /** A number with fixed stuff bits, of which the first comes before it. */
  fixedField(width: number): number {
    let value = 0;
    for (let taken = 0; taken < width && !this.fault; taken++) {
      if (taken % GROUP === 0 && !this.#changes()) this.fault ??= "form";
      this.fixed++;
      value = value << 1 | this.#next();
    }
    return this.fault ? 0 : value;
  }

  /** The next bit on the wire. */
  #next(): number {
    const { wire } = this;
    const bit = wire.length < this.#known.length ? this.#known[wire.length] : this.#bits.raw();
    this.fault ??= this.#bits.fault;
    this.#run = bit === wire[wire.length - 1] ? this.#run + 1 : 1;
    wire.push(bit);
    return bit;
  }

  /** Takes a bit, and tells whether it is unlike the one before. */
  #changes(): boolean {
    this.#next();
    return this.#run === 1;
  }
}

function crcOf(
  bits: readonly number[],
  { width, polynomial }: typeof CRC_17,
  first: number,
): number {
  const mask = (1 << width) - 1;
  return bits.reduce(
    (crc, bit) => crc << 1 & mask ^ (crc >> width - 1 ^ bit ? polynomial : 0),
    first,
  );
}

/** Reads a frame from its error state to the end of its checksum, and sets its error. */
export function readDataPhase(fields: Fields, frame: Draft, iso: boolean): void {
  const esi = fields.field(1), dlc = fields.field(4);
  if (!fields.fault) {
    frame.esi = esi === 1;
    frame.dlc = dlc;
  }
  for (let left = FD_LENGTHS[dlc]; left > 0; left--) {
    const byte = fields.field(8);
    if (!fields.fault) frame.data.push(byte);
  }
  const covered = [...fields.wire];
  const count = iso ? fields.fixedField(COUNT_BITS) : undefined;
  if (iso) covered.push(...fields.wire.slice(-COUNT_BITS));
  const crc = FD_LENGTHS[dlc] > MOST_BYTES_OF_CRC_17 ? CRC_21 : CRC_17;
  const sent = fields.fixedField(crc.width);
  if (fields.fault) {
    frame.error = fields.fault;
    return;
  }
  frame.crc = sent;
  frame.iso = iso;
  const isMiscounted = iso && count !== COUNT_CODES[fields.stuffed % COUNT_CODES.length];
  if (sent !== crcOf(covered, crc, iso ? 1 << crc.width - 1 : 0)) frame.error = "crc";
  else if (isMiscounted) frame.error = "stuffing";
}
