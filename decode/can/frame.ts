/** Reads one CAN frame from the edges of its line. */

import type { Frame } from "../core/bus.ts";

/** One frame. After an error, the fields that were not reached are null. */
export interface CanFrame extends Frame {
  /** The identifier of 11 or 29 bits. */
  readonly id: number | null;
  /** Whether it has 29. */
  readonly extended: boolean;
  /** Whether it asks for data instead of carrying it. */
  readonly remote: boolean;
  /** The data length code. On CAN FD, 9 to 15 stand for 12 to 64 bytes. */
  readonly dlc: number | null;
  /** The checksum that was sent. */
  readonly crc: number | null;
  /** Whether a receiver acknowledged it. */
  readonly ack: boolean;
  /** Whether it is a CAN FD frame. A classic frame has neither this nor the next four. */
  readonly fd?: boolean;
  /** Whether it switched to the data rate. */
  readonly brs?: boolean;
  /** Whether its sender is error passive. */
  readonly esi?: boolean;
  /** Whether it follows ISO 11898-1, and not the earlier CAN FD that has no stuff count. */
  readonly iso?: boolean;
  /** The bits per second after the switch, as given or found. */
  readonly dataBaud?: number;
  /**
   * A wrong checksum, six equal bits or a wrong stuff count, a wrong bit in a fixed place, samples
   * that begin or end within the frame, or "fd" for a CAN FD frame that no data rate fits.
   */
  readonly error?: "crc" | "stuffing" | "form" | "incomplete" | "fd";
}

/** Edges that take turns to go dominant and recessive. The first goes dominant. */
export interface Burst {
  readonly edges: readonly number[];
  /** The level is not known from this time on. */
  readonly until: number;
}

/** A frame as it was read. */
export interface Parsed {
  readonly frame: CanFrame;
  /** Whether it had a frame's shape up to where it ended, or up to an error flag. */
  readonly isShaped: boolean;
  /** The seconds of a nominal bit, as the head of a CAN FD frame shows it. */
  readonly headBit?: number;
}

/** A frame that is being read. */
export type Draft = { -readonly [K in keyof CanFrame]: CanFrame[K] } & { data: number[] };

const CRC_POLYNOMIAL = 0x4599, CRC_BITS = 15;
/** After this many equal bits comes one of the other level. */
export const STUFF_AFTER = 5;
/** Where in each bit it is read: the usual place, then those for long and short dominant bits. */
export const SAMPLE_POINTS = [0.55, 0.75, 0.38];
/** After the checksum: a delimiter, the acknowledgement, a delimiter, and the end but its last bit. */
const TAIL_BITS = 9, ACK_PLACE = 1;
const MOST_BYTES = 8;

/** Takes bits from a burst. Each edge to dominant sets the bit clock again. */
export class Bits {
  /** Once this is set, every field reads as 0. */
  fault: "stuffing" | "incomplete" | undefined;
  crc = 0;
  /** When the last bit ended, and its level. */
  end: number;
  last = 1;
  /** Whether the last bit began with an edge to dominant. */
  hasFallen = false;
  readonly #burst: Burst;
  readonly #bit: number;
  readonly #delay: number;
  #edge: number;
  #next: number;
  #run = 0;

  constructor(burst: Burst, first: number, bit: number, samplePoint: number) {
    this.#burst = burst;
    this.#bit = bit;
    this.#delay = samplePoint * bit;
    this.#edge = first;
    this.#next = this.end = burst.edges[first];
  }

  /** The next bit on the wire. */
  raw(): number {
    const { edges, until } = this.#burst;
    this.hasFallen = false;
    while (this.#edge < edges.length && edges[this.#edge] <= this.#next + this.#delay) {
      if (this.#edge % 2 === 0) {
        this.#next = edges[this.#edge];
        this.hasFallen = true;
      }
      this.#edge++;
    }
    if (this.#next + this.#delay >= until) this.fault = "incomplete";
    else this.end = this.#next + this.#bit;
    this.#next += this.#bit;
    return 1 - this.#edge % 2;
  }

  /** A number, without its stuff bits. */
  field(width: number): number {
    let value = 0;
    for (let taken = 0; taken < width && !this.fault; taken++) {
      const bit = this.raw();
      value = value << 1 | bit;
      const feedback = this.crc >> CRC_BITS - 1 ^ bit;
      this.crc = (this.crc << 1 & (1 << CRC_BITS) - 1) ^ (feedback ? CRC_POLYNOMIAL : 0);
      this.#run = bit === this.last ? this.#run + 1 : 1;
      this.last = bit;
      if (this.#run < STUFF_AFTER) continue;
      this.last = this.raw();
      this.#run = 1;
      if (this.last === bit) this.fault ??= "stuffing";
    }
    return this.fault ? 0 : value;
  }
}

/** A frame of which nothing is known but its time. */
export function blankFrame(start: number, end: number): Draft {
  return {
    start,
    end,
    data: [],
    id: null,
    extended: false,
    remote: false,
    dlc: null,
    crc: null,
    ack: false,
  };
}

/** What gives fields without their stuff bits, until it has a fault. */
interface FieldSource {
  readonly fault: string | undefined;
  field(width: number): number;
}

/** Reads the identifier and its flags. */
export function readArbitration(bits: FieldSource, frame: Draft): void {
  let id = bits.field(11);
  let remote = bits.field(1);
  const extended = bits.field(1) === 1;
  if (extended) {
    id = id << 18 | bits.field(18);
    remote = bits.field(1);
  }
  if (bits.fault) return;
  frame.id = id;
  frame.extended = extended;
  frame.remote = remote === 1;
}

/** Reads a classic frame from its length code on, and tells whether it had its shape. */
function readClassic(bits: Bits, frame: Draft): boolean {
  const dlc = bits.field(4);
  if (!bits.fault) frame.dlc = dlc;
  for (let left = frame.remote ? 0 : Math.min(MOST_BYTES, dlc); left > 0; left--) {
    const byte = bits.field(8);
    if (!bits.fault) frame.data.push(byte);
  }
  const expected = bits.crc;
  const sent = bits.field(CRC_BITS);
  if (!bits.fault) frame.crc = sent;
  for (let place = 0; place < TAIL_BITS && !bits.fault; place++) {
    const bit = bits.raw();
    if (bits.fault) break;
    // No checksum covers the acknowledgement, so one that is over before it is read still counts.
    if (place === ACK_PLACE) frame.ack = bit === 0 || bits.hasFallen;
    else if (bit === 0) {
      frame.error = sent === expected ? "form" : "crc";
      return sent === expected;
    }
  }
  if (bits.fault) frame.error = bits.fault;
  else if (sent !== expected) frame.error = "crc";
  return bits.fault !== "stuffing" || bits.last === 0;
}

/**
 * Reads the frame that starts at the edge `first`, or nothing if that is no start bit. Of a CAN FD
 * frame it reads only the identifier, and gives the error "fd".
 */
export function parseFrame(
  burst: Burst,
  first: number,
  bit: number,
  samplePoint: number,
): Parsed | undefined {
  const bits = new Bits(burst, first, bit, samplePoint);
  if (bits.field(1) === 1 || bits.fault) return undefined;
  const frame = blankFrame(burst.edges[first], 0);
  readArbitration(bits, frame);
  const isFd = bits.field(1) === 1;
  const { end } = bits;
  if (frame.extended) bits.field(1);
  const isShaped = readClassic(bits, frame);
  frame.end = bits.end;
  // CAN 2.0 lets a frame set the bit that now marks CAN FD, so a sound one is taken as it is.
  if (!isFd || !frame.error) return { frame, isShaped };
  const { start, id, extended } = frame;
  const head = { ...blankFrame(start, end), id, extended, fd: true };
  return { frame: { ...head, error: "fd" }, isShaped: false };
}
