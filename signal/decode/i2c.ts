/** I²C. */

import {
  type Bus,
  checkOptions,
  type Decoder,
  decoderOf,
  type Frame,
  type LineOptions,
  type Machine,
} from "./decoder.ts";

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
  /** "framing": it ended within a byte. "incomplete": the samples ended, or had a gap, first. */
  readonly error?: "framing" | "incomplete";
}

const [SCL, SDA] = [1, 2];
/** A transfer that never stops is cut here, so that memory is bounded. */
const MAX_BYTES = 2 ** 17;

class I2c implements Machine {
  readonly #frames: I2cFrame[];
  #levels = 0;
  #time = 0;
  #open: { start: number; repeatedStart: boolean; bytes: number[]; acks: boolean[] } | undefined;
  #word = 0;
  #bits = 0;
  /** A 10-bit read names only the top bits, and means the address that was just written. */
  #lastTenBit: number | undefined;

  constructor(frames: I2cFrame[]) {
    this.#frames = frames;
  }

  reset(levels: number, time: number): void {
    this.finish();
    [this.#levels, this.#time, this.#lastTenBit] = [levels, time, undefined];
  }

  edge(levels: number, time: number): void {
    const before = this.#levels;
    [this.#levels, this.#time] = [levels, time];
    if (before & levels & SCL) {
      const repeatedStart = this.#open !== undefined;
      // The clock pulse that sets up a stop or a start is no bit.
      this.#close(this.#bits > 1 ? "framing" : undefined);
      if (levels & SDA) this.#lastTenBit = undefined;
      else this.#open = { start: time, repeatedStart, bytes: [], acks: [] };
    } else if (levels & ~before & SCL && this.#open) {
      this.#word = this.#word << 1 | levels >> 1;
      if (++this.#bits < 9) return;
      this.#open.acks.push(!(this.#word & 1));
      const count = this.#open.bytes.push(this.#word >> 1);
      this.#word = this.#bits = 0;
      if (count === MAX_BYTES) this.finish();
    }
  }

  idle(time: number): void {
    this.#time = time;
  }

  finish(): void {
    this.#close("incomplete");
  }

  #close(error: I2cFrame["error"]): void {
    const open = this.#open;
    this.#open = undefined;
    this.#word = this.#bits = 0;
    if (!open || (open.bytes.length === 0 && !error)) return;
    const { start, repeatedStart, bytes, acks } = open;
    const [first, second] = bytes;
    const [read, tenBit] = [(first & 1) === 1, first >> 3 === 0b11110];
    let address = bytes.length > 0 ? first >> 1 : undefined;
    if (tenBit) {
      const top = (first & 6) << 7;
      if (!read) this.#lastTenBit = second === undefined ? undefined : top | second;
      address = (this.#lastTenBit ?? -1) >> 8 === top >> 8 ? this.#lastTenBit : undefined;
    }
    const skipped = tenBit && !read ? 2 : 1;
    this.#frames.push({
      ...{
        start,
        end: this.#time,
        data: bytes.slice(skipped),
        address: address ?? null,
        tenBit,
        read,
        repeatedStart,
      },
      addressAck: acks.length >= skipped && acks.slice(0, skipped).every(Boolean),
      acks: acks.slice(skipped),
      ...error && { error },
    });
  }
}

/** Checks the options of an I²C bus. */
export function i2cBus(options: I2cOptions): Bus<I2cFrame> {
  checkOptions(options, ["scl", "sda"], ["scl", "sda"]);
  return { lines: { scl: options.scl, sda: options.sda }, start: (frames) => new I2c(frames) };
}

/** Decodes I²C, one frame for each transfer. */
export const decodeI2c: Decoder<I2cOptions, I2cFrame> = decoderOf(i2cBus);
