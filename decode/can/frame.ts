/**
 * The fields of a classic CAN frame (ISO 11898-1). Bits are stuffed from SOF to the end of the CRC.
 *
 *     SOF | ID (11) | RTR | IDE | FDF | DLC | data | CRC (15) | delimiter | ACK | delimiter | EOF
 *     SOF | ID (11) | SRR | IDE | ID (18) | RTR | FDF | r0 | DLC | ...             when extended
 */

import type { Frame } from "../core/bus.ts";
import { BitSampler, DOMINANT, type EdgeTrain, MAX_EQUAL_BITS, RECESSIVE } from "./bits.ts";

/** One frame. After an error, the fields that were not reached are null. */
export interface CanFrame extends Frame {
  /** The identifier, of 11 or 29 bits. */
  readonly id: number | null;
  /** Whether the identifier has 29 bits. */
  readonly extended: boolean;
  /** Whether the frame asks for data instead of carrying it. */
  readonly remote: boolean;
  /** The data length code. On CAN FD, 9 to 15 stand for 12 to 64 bytes. */
  readonly dlc: number | null;
  /** The CRC that was sent. */
  readonly crc: number | null;
  /** Whether a receiver acknowledged the frame. */
  readonly ack: boolean;
  /** Whether it is a CAN FD frame. A classic frame has neither this field nor the next four. */
  readonly fd?: boolean;
  /** Whether it switched to the data bit rate. */
  readonly brs?: boolean;
  /** Whether its sender is error passive. */
  readonly esi?: boolean;
  /** Whether it follows ISO 11898-1, and not the earlier CAN FD that has no stuff count. */
  readonly iso?: boolean;
  /** The bits per second after the switch, as given or found. */
  readonly dataBaud?: number;
  /**
   * What is wrong with the frame.
   *
   * - "crc": the CRC is wrong.
   * - "stuffing": six bits are equal, or the stuff count is wrong.
   * - "form": a fixed bit has the wrong level, or the bus had activity that is no frame.
   * - "incomplete": the samples began or ended within the frame.
   * - "fd": it is a CAN FD frame that no data bit rate fits.
   */
  readonly error?: "crc" | "stuffing" | "form" | "incomplete" | "fd";
}

/** A frame whose fields are being filled in. */
export type DraftFrame = { -readonly [K in keyof CanFrame]: CanFrame[K] } & { data: number[] };

/** A frame, and what the receiver needs to know about its reading. */
export interface ParsedFrame {
  readonly frame: CanFrame;
  /** Whether it had a frame's structure up to its end, or up to an error flag. */
  readonly isWellFormed: boolean;
  /** The nominal bit time, as measured over the header of a CAN FD frame. */
  readonly headerBitTime?: number;
}

/** Reads fields without their stuff bits. After an error, every field reads as 0. */
export interface FieldReader {
  readonly error: CanFrame["error"];
  read(bits: number): number;
}

/** The width of the data length code. */
export const DLC_BITS = 4;
const BASE_ID_BITS = 11;
const ID_EXTENSION_BITS = 18;
const MAX_DATA_BYTES = 8;
const CRC_BITS = 15;
const CRC_MASK = (1 << CRC_BITS) - 1;
const CRC_POLYNOMIAL = 0x4599;
/**
 * The CRC delimiter, the ACK slot, its delimiter, and EOF but for its last bit, which may be
 * dominant.
 */
const TRAILER_BITS = 9;
const ACK_SLOT_INDEX = 1;

/** Removes the stuff bits of a classic frame, and computes its CRC. */
class ClassicFieldReader implements FieldReader {
  crc = 0;
  lastBit = RECESSIVE;
  readonly sampler: BitSampler;
  #hasStuffError = false;
  #equalBits = 0;

  constructor(sampler: BitSampler) {
    this.sampler = sampler;
  }

  get error(): "incomplete" | "stuffing" | undefined {
    if (this.sampler.isExhausted) return "incomplete";
    return this.#hasStuffError ? "stuffing" : undefined;
  }

  read(bits: number): number {
    const sampler = this.sampler;
    let value = 0;
    for (let i = 0; i < bits && !sampler.isExhausted && !this.#hasStuffError; i++) {
      const bit = sampler.sample();
      value = (value << 1) | bit;
      const feedback = (this.crc >> (CRC_BITS - 1)) ^ bit;
      this.crc = ((this.crc << 1) & CRC_MASK) ^ (feedback ? CRC_POLYNOMIAL : 0);
      this.#equalBits = bit === this.lastBit ? this.#equalBits + 1 : 1;
      this.lastBit = bit;
      if (this.#equalBits < MAX_EQUAL_BITS) continue;
      this.lastBit = sampler.sample();
      this.#equalBits = 1;
      if (this.lastBit === bit) this.#hasStuffError = true;
    }
    return this.error ? 0 : value;
  }
}

/** Creates a frame of which nothing is known but its time. */
export function createBlankFrame(start: number, end: number): DraftFrame {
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

/** Reads the identifier, RTR and IDE into `frame`. */
export function readArbitrationField(fields: FieldReader, frame: DraftFrame): void {
  let id = fields.read(BASE_ID_BITS);
  let rtr = fields.read(1);
  const extended = fields.read(1) === RECESSIVE;
  if (extended) {
    id = (id << ID_EXTENSION_BITS) | fields.read(ID_EXTENSION_BITS);
    rtr = fields.read(1);
  }
  if (fields.error) return;
  frame.id = id;
  frame.extended = extended;
  frame.remote = rtr === RECESSIVE;
}

/** Reads `byteCount` bytes into `frame`, or as many as come before an error. */
export function readDataField(fields: FieldReader, frame: DraftFrame, byteCount: number): void {
  for (let i = 0; i < byteCount; i++) {
    const byte = fields.read(8);
    if (!fields.error) frame.data.push(byte);
  }
}

/**
 * Reads the ACK slot, and returns whether the fixed bits around it are recessive, as far as known.
 */
function readTrailer(sampler: BitSampler, frame: DraftFrame): boolean {
  for (let i = 0; i < TRAILER_BITS; i++) {
    const bit = sampler.sample();
    if (sampler.isExhausted) break;
    // No CRC covers the ACK, so one that ends before the sample point still counts.
    if (i === ACK_SLOT_INDEX) frame.ack = bit === DOMINANT || sampler.hasResynchronised;
    else if (bit === DOMINANT) return false;
  }
  return true;
}

/** Reads a classic frame from its DLC on, and returns whether it is well formed. */
function readClassicBody(fields: ClassicFieldReader, frame: DraftFrame): boolean {
  const dlc = fields.read(DLC_BITS);
  if (!fields.error) frame.dlc = dlc;
  readDataField(fields, frame, frame.remote ? 0 : Math.min(MAX_DATA_BYTES, dlc));
  const expectedCrc = fields.crc;
  const crc = fields.read(CRC_BITS);
  if (!fields.error) {
    frame.crc = crc;
    if (!readTrailer(fields.sampler, frame)) {
      frame.error = crc === expectedCrc ? "form" : "crc";
      return crc === expectedCrc;
    }
  }
  if (fields.error) frame.error = fields.error;
  else if (crc !== expectedCrc) frame.error = "crc";
  // Six dominant bits are an error flag. Six recessive ones mean that this was no frame.
  return fields.error !== "stuffing" || fields.lastBit === DOMINANT;
}

/**
 * Reads the frame that starts at the edge with the index `first`, unless that is no start bit. A
 * CAN FD frame is read only up to its FDF bit, and gets the error "fd".
 */
export function parseFrame(
  train: EdgeTrain,
  first: number,
  bitTime: number,
  samplePoint: number,
): ParsedFrame | undefined {
  const sampler = new BitSampler(train, first, bitTime, samplePoint);
  const fields = new ClassicFieldReader(sampler);
  const startOfFrame = fields.read(1);
  if (startOfFrame !== DOMINANT || fields.error) return undefined;
  const frame = createBlankFrame(train.edges[first], 0);
  readArbitrationField(fields, frame);
  const isFd = fields.read(1) === RECESSIVE;
  const headerEnd = sampler.end;
  if (frame.extended) fields.read(1); // r0
  const isWellFormed = readClassicBody(fields, frame);
  frame.end = sampler.end;
  // CAN 2.0 reserves the FDF bit and allows either level, so a valid classic frame is taken as
  // such.
  if (!isFd || !frame.error) return { frame, isWellFormed };
  const { start, id, extended } = frame;
  const header = { ...createBlankFrame(start, headerEnd), id, extended, fd: true };
  return { frame: { ...header, error: "fd" }, isWellFormed: false };
}
