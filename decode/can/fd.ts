/**
 * Reads a CAN FD frame from the edges as they came. The rate switches at a sample point that only the
 * nodes know, so the data phase is timed from its own first edge, and the checksum chooses among the
 * bits that this edge can be.
 */

import { Fields, readDataPhase } from "./fd_fields.ts";
import {
  Bits,
  blankFrame,
  type Burst,
  type Draft,
  type Parsed,
  readArbitration,
  SAMPLE_POINTS,
  STUFF_AFTER,
} from "./frame.ts";
import type { History } from "./history.ts";

/** More bits than a frame has up to its rate switch, and after it. */
const HEAD_BITS = 50, BODY_BITS = 720;
/** A bit in which the rate switches lasts at least this share of one at the old rate. */
const LEAST_SWITCH = 0.3;
/** In nominal bits: an acknowledgement may come one late, and may last for two. */
const LATEST_ACK = 1.6, LONGEST_ACK = 2.8;
/** After it come a delimiter and the end of the frame, whose last bit may be dominant. */
const END_BITS = 7;
/** The data rates that are tried: from one to the next, the greatest ratio, and samples a bit. */
const RUNG = 1.02, MOST_RATIO = 64, LEAST_SAMPLES = 2;
/** A rate this near one of two digits is that one. */
const SNAP = 0.006;

/** A frame up to its reserved bit. */
interface Head {
  readonly frame: Draft;
  /** Its bits on the wire, and how many of them are no stuff bits. */
  readonly wire: readonly number[];
  readonly length: number;
  /** When the reserved bit began. */
  readonly fall: number;
}

/** One way to read the data phase, and what it gives. */
interface Reading {
  readonly frame: Draft;
  /** The seconds of a bit, as the edges show it. */
  readonly bit: number;
  /** How well it went. More is better. */
  readonly merit: number;
}

/** A rate that was measured, without the digits that are only noise. */
export function roundedRate(rate: number): number {
  const round = Number(rate.toPrecision(2));
  return Math.abs(round / rate - 1) < SNAP ? round : Number(rate.toPrecision(3));
}

function readHead(burst: Burst, bit: number, samplePoint: number): Head | undefined {
  if (burst.edges.length === 0) return undefined;
  const bits = new Bits(burst, 0, bit, samplePoint), fields = new Fields([], bits);
  const frame = blankFrame(burst.edges[0], 0);
  const start = fields.field(1);
  readArbitration(fields, frame);
  if (start !== 0 || fields.field(1) !== 1) return undefined;
  const reserved = fields.field(1);
  const head = { ...frame, end: bits.end, remote: false, fd: true };
  const error = fields.fault ?? (reserved === 1 ? "form" : undefined);
  const { wire, stuffed } = fields;
  const length = wire.length - stuffed;
  return { frame: error ? { ...head, error } : head, wire, length, fall: bits.end - bit };
}

/** Whether a head starts at this time after a rest, and has its reserved bit at this place. */
export function isFdHead(history: History, start: number, place: number, bit: number): boolean {
  const burst = history.burst(start - (STUFF_AFTER + 1) * bit, start + HEAD_BITS * bit, bit);
  const head = burst.edges[0] > start - bit / 2
    ? readHead(burst, bit, SAMPLE_POINTS[0])
    : undefined;
  return head !== undefined && !head.frame.error && head.wire.length === place + 1;
}

/** One way to take the bits of a data phase. */
interface Attempt {
  /** The bits before its first edge to dominant. */
  readonly lead: readonly number[];
  readonly bit: number;
  readonly samplePoint: number;
  readonly iso: boolean;
}

/** Reads a frame from its rate switch up to its checksum's delimiter. */
function readBody(head: Head, burst: Burst, { lead, bit, samplePoint, iso }: Attempt): Reading {
  const bits = new Bits(burst, 0, bit, samplePoint), fields = new Fields(lead, bits);
  fields.field(head.length);
  const frame: Draft = { ...head.frame, data: [], brs: fields.field(1) === 1 };
  readDataPhase(fields, frame, iso);
  const { end } = bits, count = fields.wire.length - lead.length;
  // A wrong length can read a checksum as data, so bits that have a checksum's shape count twice.
  const merit = meritOf(frame, count + fields.fixed);
  const reading = { frame, bit: (end - burst.edges[0]) / count, merit };
  frame.end = end;
  if (frame.crc === null) return reading;
  // The rate switches back within the delimiter, so the acknowledgement may cut it short.
  const isDelimited = bits.raw() === 1 || bits.end > end + (1 + LEAST_SWITCH) * bit;
  if (bits.fault || !isDelimited) frame.error ??= bits.fault ?? "form";
  frame.end += bit;
  return reading;
}

/** From best to worst: a sound checksum, no fault up to the samples' end, a wrong checksum, a fault. */
function meritOf({ crc, error }: Draft, count: number): number {
  if (error === "incomplete") return 2 * BODY_BITS + count;
  if (crc === null) return count;
  return error === "crc" ? BODY_BITS + count : Infinity;
}

/** Reads the frames of one bus, and keeps the data rate that it has found. */
export class FdReader {
  readonly #history: History;
  readonly #bit: number;
  readonly #isGiven: boolean;
  #dataBaud: number | undefined;

  constructor(history: History, baud: number, dataBaud: number | undefined) {
    this.#history = history;
    this.#bit = 1 / baud;
    this.#dataBaud = dataBaud;
    this.#isGiven = dataBaud !== undefined;
  }

  /** The frame that starts at this time, or nothing if it is no CAN FD frame after all. */
  read(start: number): Parsed | undefined {
    const bit = this.#bit;
    const burst = this.#history.burst(start - bit, start + HEAD_BITS * bit, bit);
    let best: Reading | undefined;
    let headBit = bit;
    const tried = new Set<string>();
    for (const samplePoint of SAMPLE_POINTS) {
      const head = readHead(burst, bit, samplePoint);
      if (!head || tried.has(head.wire.join(""))) continue;
      tried.add(head.wire.join(""));
      const reading = head.frame.error
        ? { frame: head.frame, bit, merit: 0 }
        : this.#readOn(head, burst);
      if (best && reading.merit <= best.merit) continue;
      best = reading;
      headBit = (head.fall - head.frame.start) / (head.wire.length - 1);
      if (best.merit === Infinity) break;
    }
    if (!best) return undefined;
    const { frame } = best;
    if (frame.crc !== null) this.#readTail(frame, best.bit);
    return { frame: { ...frame, start }, isShaped: frame.crc !== null, headBit };
  }

  #readOn(head: Head, { edges }: Burst): Reading {
    const bit = this.#bit;
    const rise = edges.find((time, i) => i % 2 === 1 && time > head.fall) ?? Infinity;
    if (rise - head.fall > 1.5 * bit) return this.#readSlow(head);
    const from = rise + LEAST_SWITCH * bit, known = this.#dataBaud;
    let reading = known === undefined ? undefined : this.#readFast(head, from, 1 / known);
    if (!this.#isGiven && reading?.merit !== Infinity) {
      const found = this.#search(head, from);
      if (found) {
        this.#dataBaud = roundedRate(1 / found.bit);
        reading = found;
      }
    }
    if (!reading) return { frame: { ...head.frame, brs: true, error: "fd" }, bit, merit: 1 };
    return { ...reading, frame: { ...reading.frame, dataBaud: this.#dataBaud } };
  }

  /** Without the switch, the reserved bit's edge times the rest. */
  #readSlow(head: Head): Reading {
    const bit = this.#bit;
    const burst = this.#history.burst(head.fall - bit / 2, head.fall + BODY_BITS * bit, bit);
    return this.#best(head, burst, bit, [head.wire.slice(0, -1)]);
  }

  /** The switch is recessive, and so may be the bits after it, up to a stuff bit. */
  #readFast(head: Head, from: number, bit: number): Reading {
    const burst = this.#history.burst(from, from + this.#bit + BODY_BITS * bit, bit);
    const sinceSwitch = (burst.edges[0] ?? burst.until) - head.fall - this.#bit;
    const leads: number[][] = [];
    for (let ones = 1; ones <= STUFF_AFTER; ones++) {
      // The switch lasts for part of a nominal bit and part of a fast one.
      const length = sinceSwitch - (ones - 1) * bit;
      if (length > 0 && length < this.#bit + bit) {
        leads.push([...head.wire, ...new Array<number>(ones).fill(1)]);
      }
    }
    return this.#best(head, burst, bit, leads);
  }

  /** The best of the ways to read a data phase, each `lead` being the bits before its first edge. */
  #best(head: Head, burst: Burst, bit: number, leads: readonly (readonly number[])[]): Reading {
    const isCut = burst.edges.length === 0 &&
      burst.until < head.fall + (STUFF_AFTER + 2) * this.#bit;
    const error = isCut ? "incomplete" : "stuffing";
    let best: Reading = { frame: { ...head.frame, error }, bit, merit: 0 };
    if (burst.edges.length === 0) return best;
    for (const samplePoint of SAMPLE_POINTS) {
      for (const lead of leads) {
        for (const iso of [true, false]) {
          const reading = readBody(head, burst, { lead, bit, samplePoint, iso });
          const { frame, merit } = reading;
          if (merit === Infinity) return reading;
          // The front of an ISO checksum has the shape of a whole non-ISO one.
          if (iso && merit > best.merit) best = reading;
          // The two kinds differ only from the checksum's field on.
          if (frame.crc === null && frame.error === "stuffing") break;
        }
      }
    }
    return best;
  }

  /** The reading at the data rate that gives a sound checksum. */
  #search(head: Head, from: number): Reading | undefined {
    const least = Math.max(this.#bit / MOST_RATIO, LEAST_SAMPLES * this.#history.step);
    for (let bit = this.#bit; bit >= least; bit /= RUNG) {
      const reading = this.#readFast(head, from, bit);
      if (reading.merit !== Infinity) continue;
      // The first rate that fits is some percent too slow, which misplaces the frame's last bits.
      const closer = this.#readFast(head, from, reading.bit);
      return closer.merit === Infinity ? closer : reading;
    }
    return undefined;
  }

  /** The rate switches back within the checksum's delimiter, so the rest is timed by its own edges. */
  #readTail(frame: Draft, dataBit: number): void {
    const bit = this.#bit, delimited = frame.end;
    const to = delimited + (LATEST_ACK + LONGEST_ACK + END_BITS) * bit;
    const { edges, until } = this.#history.burst(delimited - dataBit / 2, to, bit);
    const [fall = Infinity, rise = until] = edges;
    const isAnswered = fall < delimited + LATEST_ACK * bit;
    frame.ack = isAnswered && rise - fall < LONGEST_ACK * bit;
    const end = (frame.ack ? rise : delimited + bit) + END_BITS * bit;
    const intruder = frame.ack ? edges[2] ?? Infinity : fall;
    frame.end = Math.min(end, intruder + bit, until);
    if (intruder < end - bit / 2) frame.error ??= "form";
    else if (until < end - bit / 2) frame.error ??= "incomplete";
  }
}
