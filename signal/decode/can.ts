/** CAN 2.0. */

import { flag, positive } from "../../check.ts";
import { findBaud } from "./baud.ts";
import {
  type Bus,
  checkOptions,
  type Decoder,
  decoderOf,
  type Frame,
  type LineOptions,
  type Machine,
} from "./decoder.ts";

/** Options of {@linkcode decodeCan}. */
export interface CanOptions extends LineOptions {
  /** The name of the channel or line: a transceiver's RX, or CAN_L. */
  readonly rx: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** Dominant is high, as on CAN_H. */
  readonly inverted?: boolean;
}

/** One frame. After an error, the fields that were not reached are null. */
export interface CanFrame extends Frame {
  /** The identifier of 11 or 29 bits. */
  readonly id: number | null;
  /** Whether it has 29. */
  readonly extended: boolean;
  /** Whether it asks for data instead of carrying it. */
  readonly remote: boolean;
  /** The data length code. */
  readonly dlc: number | null;
  /** The checksum that was sent. */
  readonly crc: number | null;
  /** Whether a receiver acknowledged it. */
  readonly ack: boolean;
  /** A wrong checksum, six equal bits, a dominant bit in a fixed place, or the end of the samples. */
  readonly error?: "crc" | "stuffing" | "form" | "incomplete";
}

type Draft = { -readonly [K in keyof CanFrame]: CanFrame[K] } & { data: number[] };

/** Where in each bit it is read. */
const SAMPLE_POINT = 0.7;
/** Within a frame at most 6 bits in a row are recessive. */
const IDLE_BITS = 6.5;

/** Takes a frame's bits after its start, and gives what is wrong with it. */
function* parse(frame: Draft): Generator<void, CanFrame["error"], number> {
  let [crc, last, run, broken] = [0, 0, 1, false];
  function* field(width: number): Generator<void, number, number> {
    let value = 0;
    for (let taken = 0; taken < width && !broken; taken++) {
      const bit = yield;
      value = value << 1 | bit;
      crc = (crc << 1 & 0x7fff) ^ ((crc >> 14 ^ bit) ? 0x4599 : 0);
      [last, run] = [bit, bit === last ? run + 1 : 1];
      if (run < 5) continue;
      [last, run] = [yield, 1];
      broken = last === bit;
    }
    return value;
  }

  let id = yield* field(11);
  let remote = yield* field(1);
  const extended = (yield* field(1)) === 1;
  if (extended) {
    id = id << 18 | (yield* field(18));
    remote = yield* field(1);
  }
  if (broken) return "stuffing";
  Object.assign(frame, { id, extended, remote: remote === 1 });
  yield* field(extended ? 2 : 1);
  const dlc = yield* field(4);
  if (!broken) frame.dlc = dlc;
  while (!broken && !remote && frame.data.length < Math.min(8, dlc)) {
    const byte = yield* field(8);
    if (!broken) frame.data.push(byte);
  }
  const expected = crc;
  const sent = yield* field(15);
  if (broken) return "stuffing";
  frame.crc = sent;
  // The delimiter, the acknowledgement, its delimiter, and the end, whose last bit may be anything.
  for (let place = 0; place < 9; place++) {
    const bit = yield;
    if (place === 1) frame.ack = bit === 0;
    else if (bit === 0) return sent === expected ? "form" : "crc";
  }
  return sent === expected ? undefined : "crc";
}

class Can implements Machine {
  readonly #frames: CanFrame[];
  readonly #bit: number;
  readonly #invert: number;
  #level = 1;
  /** Since when the line has been recessive. */
  #since = 0;
  /** Whether the bus is known to be between frames. */
  #known = false;
  #open: { frame: Draft; parser: ReturnType<typeof parse> | undefined; next: number } | undefined;

  constructor(frames: CanFrame[], baud: number, inverted: boolean) {
    this.#frames = frames;
    this.#bit = 1 / baud;
    this.#invert = Number(inverted);
  }

  reset(levels: number, time: number): void {
    this.finish();
    // A capture that is triggered on a frame's start has little before it.
    [this.#level, this.#since, this.#known] = [levels ^ this.#invert, time, true];
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    this.#level = levels ^ this.#invert;
    if (this.#level === 1) return void (this.#since = time);
    if (!this.#open && (this.#known || time - this.#since > IDLE_BITS * this.#bit)) {
      const fields = { id: null, extended: false, remote: false, dlc: null, crc: null, ack: false };
      this.#open = {
        frame: { start: time, end: time, data: [], ...fields },
        parser: undefined,
        next: 0,
      };
    }
    // Each edge to dominant sets the bit clock again.
    if (this.#open) this.#open.next = time + SAMPLE_POINT * this.#bit;
  }

  idle(time: number): void {
    for (let open; (open = this.#open) && open.next < time; open.next += this.#bit) {
      open.frame.end = open.next + (1 - SAMPLE_POINT) * this.#bit;
      if (!open.parser && this.#level === 1) this.#open = undefined; // A glitch.
      const step = this.#open && (open.parser ??= parse(open.frame)).next(this.#level);
      if (step?.done) this.#close(step.value);
    }
  }

  finish(): void {
    this.#close("incomplete");
  }

  #close(error: CanFrame["error"]): void {
    if (this.#open?.parser) {
      this.#frames.push(error ? { ...this.#open.frame, error } : this.#open.frame);
    }
    [this.#open, this.#known] = [undefined, false];
  }
}

/** Checks the options of a CAN bus. */
export function canBus(options: CanOptions): Bus<CanFrame> {
  checkOptions(options, ["rx", "baud", "inverted"], ["rx"]);
  const given = options.baud === undefined ? undefined : positive("baud", options.baud);
  const inverted = flag("inverted", options.inverted);
  return {
    lines: { rx: options.rx },
    start(frames, survey, all) {
      const baud = given ?? findBaud(survey, all);
      return baud === undefined ? undefined : new Can(frames, baud, inverted);
    },
  };
}

/** Decodes CAN 2.0A and 2.0B frames. */
export const decodeCan: Decoder<CanOptions, CanFrame> = decoderOf(canBus);
