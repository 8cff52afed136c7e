/**
 * Reads a CAN FD frame from the unfiltered edges.
 *
 * The bit rate switches at the sample points of BRS and of the CRC delimiter, which only the nodes
 * know. So the header, the data phase and the trailer are each timed from an edge of their own. The
 * first dominant edge of the data phase can be one of several bits; each is tried, and the CRC
 * decides. If the data bit rate is not given, rates are tried in turn until a CRC is valid.
 */

import {
  BitSampler,
  DOMINANT,
  type EdgeTrain,
  MAX_EQUAL_BITS,
  RECESSIVE,
  SAMPLE_POINTS,
} from "./bits.ts";
import { FdFieldReader, readDataPhaseFields } from "./fd_fields.ts";
import {
  createBlankFrame,
  type DraftFrame,
  type ParsedFrame,
  readArbitrationField,
} from "./frame.ts";
import type { EdgeHistory } from "./history.ts";

/** Upper bounds on the wire bits before BRS, and from BRS on. */
const MAX_HEADER_BITS = 50;
const MAX_DATA_PHASE_BITS = 720;
/** A bit in which the rate switches lasts for at least this fraction of a bit at the old rate. */
const MIN_SWITCH_BIT_FRACTION = 0.3;
/** If the line stays dominant for longer from the start of res, then BRS is dominant too. */
const MAX_RES_BITS = 1.5;
/** In nominal bits, with a margin: the ACK may come one bit late, and may last for two. */
const MAX_ACK_DELAY_BITS = 1.6;
const MAX_ACK_BITS = 2.8;
/** The ACK delimiter, and EOF but for its last bit, which may be dominant. */
const BITS_AFTER_ACK = 7;
/** The search for the data bit rate: its step, and its limits. */
const SEARCH_STEP_RATIO = 1.02;
const MAX_DATA_RATE_RATIO = 64;
const MIN_SAMPLES_PER_BIT = 2;
/** A rate within this fraction of one with two significant digits becomes that one. */
const SNAP_TOLERANCE = 0.006;
/** The score of an attempt whose CRC is valid. */
const VALID_SCORE = Infinity;

/** A frame up to and including its res bit. */
interface FdHeader {
  readonly frame: DraftFrame;
  readonly wireBits: readonly number[];
  /** The number of those that are not stuff bits. */
  readonly fieldBits: number;
  /** The time of the edge that begins res. */
  readonly resStart: number;
}

/** One way to read a data phase. */
interface Hypothesis {
  /** The wire bits from SOF up to the data phase's first edge to dominant. */
  readonly prefix: readonly number[];
  readonly bitTime: number;
  readonly samplePoint: number;
  readonly iso: boolean;
}

/** The result of reading a data phase in one way. */
interface Attempt {
  readonly frame: DraftFrame;
  /** The data bit time, as measured from the edges. */
  readonly bitTime: number;
  /** Higher is better. */
  readonly score: number;
}

/**
 * Rounds a measured rate to two significant digits if it is near such a rate, and else to three.
 */
export function roundRate(rate: number): number {
  const round = Number(rate.toPrecision(2));
  return Math.abs(round / rate - 1) < SNAP_TOLERANCE ? round : Number(rate.toPrecision(3));
}

function readHeader(train: EdgeTrain, bitTime: number, samplePoint: number): FdHeader | undefined {
  if (train.edges.length === 0) return undefined;
  const sampler = new BitSampler(train, 0, bitTime, samplePoint);
  const fields = new FdFieldReader([], sampler);
  const arbitration = createBlankFrame(train.edges[0], 0);
  const startOfFrame = fields.read(1);
  readArbitrationField(fields, arbitration);
  const fdf = fields.read(1);
  if (startOfFrame !== DOMINANT || fdf !== RECESSIVE) return undefined;
  const res = fields.read(1);
  const frame = { ...arbitration, end: sampler.end, remote: false, fd: true };
  const error = fields.error ?? (res === RECESSIVE ? "form" : undefined);
  return {
    frame: error ? { ...frame, error } : frame,
    wireBits: fields.wireBits,
    fieldBits: fields.wireBits.length - fields.dynamicStuffBits,
    resStart: sampler.end - bitTime,
  };
}

/** Returns whether a valid header begins at `start` after an idle bus, with res at `resIndex`. */
export function hasFdHeaderAt(
  history: EdgeHistory,
  start: number,
  resIndex: number,
  bitTime: number,
): boolean {
  const idleStart = start - (MAX_EQUAL_BITS + 1) * bitTime;
  const train = history.extractTrain(idleStart, start + MAX_HEADER_BITS * bitTime, bitTime);
  const followsIdle = train.edges[0] > start - bitTime / 2;
  if (!followsIdle) return false;
  const header = readHeader(train, bitTime, SAMPLE_POINTS[0]);
  return header !== undefined && !header.frame.error && header.wireBits.length === resIndex + 1;
}

/**
 * Ranks attempts, from best to worst: a valid CRC, no error up to the end of the samples, a wrong
 * CRC, and an earlier error. Within a rank, more bits are better.
 */
function scoreAttempt({ crc, error }: DraftFrame, bitCount: number): number {
  if (error === "incomplete") return 2 * MAX_DATA_PHASE_BITS + bitCount;
  if (crc === null) return bitCount;
  return error === "crc" ? MAX_DATA_PHASE_BITS + bitCount : VALID_SCORE;
}

/** Reads a frame from BRS up to and including the CRC delimiter. */
function readDataPhase(header: FdHeader, train: EdgeTrain, hypothesis: Hypothesis): Attempt {
  const { prefix, bitTime, samplePoint, iso } = hypothesis;
  const sampler = new BitSampler(train, 0, bitTime, samplePoint);
  const fields = new FdFieldReader(prefix, sampler);
  fields.read(header.fieldBits);
  const frame: DraftFrame = { ...header.frame, data: [], brs: fields.read(1) === RECESSIVE };
  readDataPhaseFields(fields, frame, iso);
  const crcEnd = sampler.end;
  const sampledBits = fields.wireBits.length - prefix.length;
  // A wrong DLC can read a CRC as data, so bits with the fixed stuffing of a CRC count twice.
  const score = scoreAttempt(frame, sampledBits + fields.fixedFieldBits);
  const attempt = { frame, bitTime: (crcEnd - train.edges[0]) / sampledBits, score };
  frame.end = crcEnd;
  if (frame.crc === null) return attempt;

  // The rate switches back within the delimiter, so the ACK may come before its sample point.
  const delimiter = sampler.sample();
  const isCutByAck = sampler.end > crcEnd + (1 + MIN_SWITCH_BIT_FRACTION) * bitTime;
  if (sampler.isExhausted) frame.error ??= "incomplete";
  else if (delimiter === DOMINANT && !isCutByAck) frame.error ??= "form";
  frame.end += bitTime;
  return attempt;
}

/** Reads the CAN FD frames of one bus, and remembers the data bit rate that it has found. */
export class FdReader {
  readonly #history: EdgeHistory;
  readonly #nominalBitTime: number;
  readonly #isDataBaudGiven: boolean;
  #dataBaud: number | undefined;

  constructor(history: EdgeHistory, baud: number, dataBaud: number | undefined) {
    this.#history = history;
    this.#nominalBitTime = 1 / baud;
    this.#dataBaud = dataBaud;
    this.#isDataBaudGiven = dataBaud !== undefined;
  }

  /** Reads the frame that begins at `start`. Returns `undefined` if it has no CAN FD header. */
  read(start: number): ParsedFrame | undefined {
    const bitTime = this.#nominalBitTime;
    const headerEnd = start + MAX_HEADER_BITS * bitTime;
    const train = this.#history.extractTrain(start - bitTime, headerEnd, bitTime);
    let best: Attempt | undefined;
    let headerBitTime = bitTime;
    const triedHeaders = new Set<string>();
    for (const samplePoint of SAMPLE_POINTS) {
      const header = readHeader(train, bitTime, samplePoint);
      if (!header) continue;
      const key = header.wireBits.join("");
      if (triedHeaders.has(key)) continue;
      triedHeaders.add(key);
      const attempt = this.#readAfterHeader(header, train);
      if (best && attempt.score <= best.score) continue;
      best = attempt;
      headerBitTime = (header.resStart - header.frame.start) / (header.wireBits.length - 1);
      if (best.score === VALID_SCORE) break;
    }
    if (!best) return undefined;
    const { frame } = best;
    const isWellFormed = frame.crc !== null;
    if (isWellFormed) this.#readTrailer(frame, best.bitTime);
    return { frame: { ...frame, start }, isWellFormed, headerBitTime };
  }

  #readAfterHeader(header: FdHeader, { edges }: EdgeTrain): Attempt {
    const bitTime = this.#nominalBitTime;
    if (header.frame.error) return { frame: header.frame, bitTime, score: 0 };
    const rise = edges.find((time, i) => i % 2 === 1 && time > header.resStart) ?? Infinity;
    if (rise - header.resStart > MAX_RES_BITS * bitTime) return this.#readUnswitched(header);

    const from = rise + MIN_SWITCH_BIT_FRACTION * bitTime;
    let attempt: Attempt | undefined;
    if (this.#dataBaud !== undefined) {
      attempt = this.#readSwitched(header, from, 1 / this.#dataBaud);
    }
    if (!this.#isDataBaudGiven && attempt?.score !== VALID_SCORE) {
      const found = this.#searchDataRate(header, from);
      if (found) {
        this.#dataBaud = roundRate(1 / found.bitTime);
        attempt = found;
      }
    }
    if (!attempt) return { frame: { ...header.frame, brs: true, error: "fd" }, bitTime, score: 1 };
    return { ...attempt, frame: { ...attempt.frame, dataBaud: this.#dataBaud } };
  }

  /** Without a rate switch, the edge of res times the rest of the frame. */
  #readUnswitched(header: FdHeader): Attempt {
    const bitTime = this.#nominalBitTime;
    const { resStart, wireBits } = header;
    const to = resStart + MAX_DATA_PHASE_BITS * bitTime;
    const train = this.#history.extractTrain(resStart - bitTime / 2, to, bitTime);
    return this.#findBestAttempt(header, train, bitTime, [wireBits.slice(0, -1)]);
  }

  /** BRS is recessive, and so may be the bits after it, up to the first stuff bit. */
  #readSwitched(header: FdHeader, from: number, bitTime: number): Attempt {
    const nominal = this.#nominalBitTime;
    const to = from + nominal + MAX_DATA_PHASE_BITS * bitTime;
    const train = this.#history.extractTrain(from, to, bitTime);
    const recessiveTime = (train.edges[0] ?? train.until) - header.resStart - nominal;
    const prefixes: number[][] = [];
    for (let count = 1; count <= MAX_EQUAL_BITS; count++) {
      // BRS lasts for part of a nominal bit plus part of a data bit.
      const brsTime = recessiveTime - (count - 1) * bitTime;
      if (brsTime > 0 && brsTime < nominal + bitTime) {
        prefixes.push([...header.wireBits, ...new Array<number>(count).fill(RECESSIVE)]);
      }
    }
    return this.#findBestAttempt(header, train, bitTime, prefixes);
  }

  /** Tries each prefix with each sample point, as ISO and as non-ISO CAN FD. */
  #findBestAttempt(
    header: FdHeader,
    train: EdgeTrain,
    bitTime: number,
    prefixes: readonly (readonly number[])[],
  ): Attempt {
    const hasEdges = train.edges.length > 0;
    const stuffBitDeadline = header.resStart + (MAX_EQUAL_BITS + 2) * this.#nominalBitTime;
    const error = !hasEdges && train.until < stuffBitDeadline ? "incomplete" : "stuffing";
    let best: Attempt = { frame: { ...header.frame, error }, bitTime, score: 0 };
    if (!hasEdges) return best;
    for (const samplePoint of SAMPLE_POINTS) {
      for (const prefix of prefixes) {
        const iso = readDataPhase(header, train, { prefix, bitTime, samplePoint, iso: true });
        if (iso.score === VALID_SCORE) return iso;
        if (iso.score > best.score) best = iso;
        // The two variants differ only after the data.
        if (iso.frame.crc === null && iso.frame.error === "stuffing") continue;
        // A non-ISO reading counts only if valid, since it also fits the front of any ISO CRC
        // field.
        const nonIso = readDataPhase(header, train, { prefix, bitTime, samplePoint, iso: false });
        if (nonIso.score === VALID_SCORE) return nonIso;
      }
    }
    return best;
  }

  /** Tries ever faster data bit rates, and returns the first attempt with a valid CRC. */
  #searchDataRate(header: FdHeader, from: number): Attempt | undefined {
    const minBitTime = Math.max(
      this.#nominalBitTime / MAX_DATA_RATE_RATIO,
      MIN_SAMPLES_PER_BIT * this.#history.sampleInterval,
    );
    for (let bitTime = this.#nominalBitTime; bitTime >= minBitTime; bitTime /= SEARCH_STEP_RATIO) {
      const attempt = this.#readSwitched(header, from, bitTime);
      if (attempt.score !== VALID_SCORE) continue;
      // The first rate that fits is a few percent too slow, which misplaces the frame's last bits.
      const refined = this.#readSwitched(header, from, attempt.bitTime);
      return refined.score === VALID_SCORE ? refined : attempt;
    }
    return undefined;
  }

  /** Reads the ACK and EOF, which follow the CRC delimiter at `frame.end`. */
  #readTrailer(frame: DraftFrame, dataBitTime: number): void {
    const bitTime = this.#nominalBitTime;
    const delimiterEnd = frame.end;
    const from = delimiterEnd - dataBitTime / 2;
    const to = delimiterEnd + (MAX_ACK_DELAY_BITS + MAX_ACK_BITS + BITS_AFTER_ACK) * bitTime;
    const { edges, until } = this.#history.extractTrain(from, to, bitTime);
    const [firstFall = Infinity, firstRise = until, secondFall = Infinity] = edges;
    frame.ack = firstFall < delimiterEnd + MAX_ACK_DELAY_BITS * bitTime &&
      firstRise - firstFall < MAX_ACK_BITS * bitTime;
    const ackEnd = frame.ack ? firstRise : delimiterEnd + bitTime;
    const end = ackEnd + BITS_AFTER_ACK * bitTime;
    const nextDominant = frame.ack ? secondFall : firstFall;
    frame.end = Math.min(end, nextDominant + bitTime, until);
    const lastSamplePoint = end - bitTime / 2;
    if (nextDominant < lastSamplePoint) frame.error ??= "form";
    else if (until < lastSamplePoint) frame.error ??= "incomplete";
  }
}
