/** I²C. */

import type { Beginning, Bus, EdgeSink, Frame, LineOptions } from "./core/bus.ts";
import { ClockFilter, glitchWidthAt, type Pace } from "./core/clock.ts";
import { type Decoder, decoderOf } from "./core/decoder.ts";
import type { BusDefinition } from "./core/definition.ts";
import { byteText, hex } from "./core/text.ts";

/** Options of {@linkcode decodeI2c}. */
export interface I2cOptions extends LineOptions {
  /** The name of the clock's channel or line. */
  readonly scl: string;
  /** The name of the data's channel or line. */
  readonly sda: string;
}

/** One transfer, from a start to the next stop or repeated start. `data` has no address. */
export interface I2cFrame extends Frame {
  /** The 7-bit or 10-bit address, or null if it was not seen whole. */
  readonly address: number | null;
  /** Whether the address has 10 bits. */
  readonly tenBit: boolean;
  /** Whether the controller reads. */
  readonly read: boolean;
  /** Whether it began with a repeated start. */
  readonly repeatedStart: boolean;
  /** Whether the address was acknowledged. */
  readonly addressAck: boolean;
  /** For each byte of `data`: true for ACK, false for NACK. */
  readonly acks: readonly boolean[];
  /**
   * "framing": it ended within a byte. "incomplete": the samples ended, or had a gap, first.
   * "uncertain": they began with what may be its start, or the acknowledgement of an earlier byte.
   */
  readonly error?: "framing" | "incomplete" | "uncertain";
}

const SCL = 1, SDA = 2;
/** A transfer that never stops is cut here, so that memory is bounded. */
const MAX_BYTES = 2 ** 17;
/** Inputs must ignore spikes of this many seconds, unless the clock is faster than 1 MHz. */
const SPIKE = 50e-9, SPIKE_PERIODS = 1 / 8;
/** Data may move this early before the clock falls. A start is held for 0.26 periods or more. */
const EARLY_PERIODS = 1 / 6, EARLY_HIGHS = 0.45;
/** A clock that stays high for this many times its usual is not sending a bit. */
const RESTING_HIGHS = 1.5;
/** However slow the clock, a start need be held for only this many seconds. */
const LONGEST_HOLD = 4e-6;

interface Transfer {
  readonly start: number;
  readonly repeatedStart: boolean;
  readonly bytes: number[];
  readonly acks: boolean[];
  /** Its start was not seen: the samples began with the levels that follow one. */
  readonly isPresumed: boolean;
  /** Those levels did not last as long as a clock's high, so they may be the rest of a bit. */
  readonly isDoubtful?: boolean;
}

class I2c implements EdgeSink {
  readonly #frames: I2cFrame[];
  readonly #pace: Pace;
  #beginning: Beginning = { time: 0, origin: "arbitrary", step: 0 };
  #levels = 0;
  #time = 0;
  #highSince = 0;
  /** When the data moved under a high clock, until it is clear whether the clock was falling. */
  #moved: number | undefined;
  #hasStopped = false;
  #hasEarlyData = false;
  #mayHaveStarted = false;
  #open: Transfer | undefined;
  #word = 0;
  #bits = 0;
  /** A 10-bit read names only the top bits, and means the address that was just written. */
  #lastTenBit: number | undefined;

  constructor(frames: I2cFrame[], pace: Pace) {
    this.#frames = frames;
    this.#pace = pace;
  }

  begin(levels: number, beginning: Beginning): void {
    this.#beginning = beginning;
    this.#levels = levels;
    this.#time = this.#highSince = beginning.time;
    this.#moved = this.#lastTenBit = undefined;
    this.#hasStopped = this.#hasEarlyData = false;
    this.#mayHaveStarted = levels === SCL;
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    const falls = (before & ~levels & SCL) !== 0;
    if (this.#moved !== undefined) {
      if (falls && this.#isEarlyData(this.#moved, time)) {
        this.#moved = undefined;
        this.#hasEarlyData = true;
      } else this.#startOrStop(this.#moved);
    }
    if (this.#mayHaveStarted && falls) this.#presumeStart(time);
    this.#levels = levels;
    this.#time = time;
    if (before & levels & SCL) this.#moved = time;
    else if (levels & ~before & SCL) this.#takeBit(time);
  }

  idle(time: number): void {
    if (this.#moved !== undefined && time - this.#moved >= this.#earlyLimit()) {
      this.#startOrStop(this.#moved);
    }
    this.#time = time;
  }

  finish(): void {
    this.#close("incomplete", this.#time);
  }

  #earlyLimit(): number {
    const { high, low } = this.#pace;
    return Math.min(EARLY_PERIODS * (high + low), EARLY_HIGHS * high);
  }

  #isEarlyData(moved: number, fall: number): boolean {
    if (this.#hasStopped || fall - moved >= this.#earlyLimit()) return false;
    if (!this.#open) return fall - this.#highSince < RESTING_HIGHS * this.#pace.high;
    // A legal hold after a whole byte is a repeated start, on a bus whose data has never been early.
    const isHeld = fall - moved >= LONGEST_HOLD + this.#beginning.step;
    const isAfterByte = this.#bits === 1 && this.#open.bytes.length > 0;
    return this.#hasEarlyData || !isHeld || !isAfterByte || (this.#levels & SDA) !== 0;
  }

  /** A high clock over low data is the hold of a start, or else a part of a 0 bit. */
  #presumeStart(fall: number): void {
    const { time, origin, step } = this.#beginning;
    this.#mayHaveStarted = false;
    if (origin === "arbitrary") return;
    const isDoubtful = origin === "unknown" && fall - time < this.#pace.high - 1.5 * step;
    const transfer = { start: time, repeatedStart: false, bytes: [], acks: [] };
    this.#open = { ...transfer, isPresumed: true, isDoubtful };
  }

  #startOrStop(time: number): void {
    const repeatedStart = this.#open !== undefined;
    this.#moved = undefined;
    this.#mayHaveStarted = false;
    // The clock pulse that sets up a stop or a start is no bit.
    this.#close(this.#bits > 1 ? "framing" : undefined, time);
    this.#hasStopped = (this.#levels & SDA) !== 0;
    if (this.#hasStopped) this.#lastTenBit = undefined;
    else this.#open = { start: time, repeatedStart, bytes: [], acks: [], isPresumed: false };
  }

  #takeBit(time: number): void {
    this.#highSince = time;
    if (!this.#open) return;
    this.#word = this.#word << 1 | this.#levels >> 1;
    if (++this.#bits < 9) return;
    this.#open.acks.push(!(this.#word & 1));
    const count = this.#open.bytes.push(this.#word >> 1);
    this.#word = this.#bits = 0;
    if (count === MAX_BYTES) this.finish();
  }

  #close(error: I2cFrame["error"], end: number): void {
    const open = this.#open;
    const isWhole = this.#bits === 1;
    this.#open = undefined;
    this.#word = this.#bits = 0;
    if (!open || (open.bytes.length === 0 && !error)) return;
    // Without a trigger, only whole bytes bear out a start that was not seen.
    if (open.isPresumed && this.#beginning.origin !== "trigger" && (error || !isWhole)) return;
    if (open.isDoubtful) error = "uncertain";
    const { start, repeatedStart, bytes, acks } = open;
    const [first, second] = bytes;
    const read = (first & 1) === 1;
    const tenBit = first >> 3 === 0b11110;
    let address = bytes.length > 0 ? first >> 1 : undefined;
    if (tenBit) {
      const top = (first & 6) << 7;
      if (!read) this.#lastTenBit = second === undefined ? undefined : top | second;
      address = (this.#lastTenBit ?? -1) >> 8 === top >> 8 ? this.#lastTenBit : undefined;
    }
    const skipped = tenBit && !read ? 2 : 1;
    this.#frames.push({
      start,
      end,
      data: bytes.slice(skipped),
      address: address ?? null,
      tenBit,
      read,
      repeatedStart,
      addressAck: acks.length >= skipped && acks.slice(0, skipped).every(Boolean),
      acks: acks.slice(skipped),
      ...error && { error },
    });
  }
}

function i2cBus(options: I2cOptions): Bus<I2cFrame> {
  return {
    lines: { scl: options.scl, sda: options.sda },
    startLine: options.sda,
    start(frames) {
      const pace = { high: 0, low: 0 };
      const glitchWidth = (step: number) => {
        const spike = Math.min(1.1 * SPIKE + step, SPIKE_PERIODS * (pace.high + pace.low));
        // A pulse of one sample is a spike only where the clock's own pulses have more.
        return Math.max(glitchWidthAt(pace), Math.min(spike, pace.high / 2, pace.low / 2));
      };
      return { sink: new ClockFilter(new I2c(frames, pace), { pace, glitchWidth }) };
    },
  };
}

/** I²C as a bus. */
export const I2C: BusDefinition<I2cOptions, I2cFrame> = {
  name: "i2c",
  label: "I²C",
  lines: {
    scl: { help: "the clock", names: [/^(I2C_?)?SCL/i], otherNames: [/^(CLK|SCK|CLOCK)/i] },
    sda: { help: "the data", names: [/^(I2C_?)?SDA/i], otherNames: [/^DATA?$/i] },
  },
  options: {},
  make: i2cBus,
  describe({ address, tenBit, read, addressAck, data, acks }) {
    if (address === null && !tenBit) return ["?"];
    return [
      address === null ? "?" : `0x${hex(address, tenBit ? 3 : 2)}`,
      `${read ? "read" : "write"}${addressAck ? "" : " NACK"}:`,
      ...data.map((byte, i) => byteText(byte) + (acks[i] ? "" : " NACK")),
    ];
  },
};

/** Decodes I²C, one frame for each transfer. */
export const decodeI2c: Decoder<I2cOptions, I2cFrame> = decoderOf(I2C);
