/** The Modbus RTU bus, on one line or on one for each direction. messages.ts finds the messages. */

import {
  type Bus,
  type EdgeSink,
  type EdgeSource,
  type LineOptions,
  listLines,
  type SegmentStart,
} from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import { BAUD_OPTION, type BusDefinition, type ResolvedOptions } from "../core/definition.ts";
import { type FilteredSink, GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { findCandidateRates, findUartBaud } from "../rate/baud.ts";
import { collectExcerpts, type Excerpt } from "../rate/excerpts.ts";
import { getSerialThresholdPolicy } from "../uart/characters.ts";
import { describeModbusFrame, type ModbusFrame, type Parity, readFrame } from "./frame.ts";
import { MessageReader } from "./messages.ts";

export type { ModbusFrame };

/** Options of {@linkcode decodeModbus}. */
export interface ModbusOptions extends LineOptions {
  /** The name of the channel or digital line. It may carry both requests and replies. */
  readonly rx: string;
  /** The line of the other direction, if each has its own. */
  readonly tx?: string;
  /**
   * Bits per second.
   *
   * @default found from the signal
   */
  readonly baud?: number;
  /**
   * The parity to accept. "any" accepts a message whose characters all have the same.
   *
   * @default {"any"}
   */
  readonly parity?: "any" | "none" | "even" | "odd";
  /**
   * Whether the lines idle low, as RS-232 does.
   *
   * @default {false}
   */
  readonly inverted?: boolean;
}

/** The lines, in the order of their bits in the levels. */
const LINES = ["rx", "tx"] as const;
/** The bits before a character's stop bit, without parity and with it. */
const POSSIBLE_BITS_BEFORE_STOP = [9, 10];

interface ModbusFormat {
  readonly baud: number;
  readonly parity: Parity;
  readonly inverted: boolean;
  readonly lineCount: number;
}

/** Reads each line separately, and emits the frames of all in the order of their starts. */
class ModbusReceiver implements FilteredSink {
  readonly #format: ModbusFormat;
  readonly #frames: ModbusFrame[];
  readonly #invertMask: number;
  /** The frames that wait for an earlier one on the other line. */
  readonly #heldFrames: ModbusFrame[] = [];
  #readers: MessageReader[] = [];
  #levels = 0;

  constructor(format: ModbusFormat, frames: ModbusFrame[]) {
    this.#format = format;
    this.#frames = frames;
    this.#invertMask = format.inverted ? (1 << format.lineCount) - 1 : 0;
  }

  begin(levels: number, segment: SegmentStart): void {
    const { baud, parity, lineCount } = this.#format;
    this.#levels = levels ^ this.#invertMask;
    this.#readers = LINES.slice(0, lineCount).map((line, index) =>
      new MessageReader(baud, (this.#levels >> index) & 1, segment, (message) => {
        this.#heldFrames.push(readFrame(message, { line, baud, parity }));
      })
    );
  }

  edge(levels: number, time: number): void {
    const changed = levels ^ this.#invertMask ^ this.#levels;
    this.#levels ^= changed;
    for (let line = 0; line < this.#readers.length; line++) {
      if ((changed >> line) & 1) this.#readers[line].edge((this.#levels >> line) & 1, time);
    }
  }

  burst(time: number, line: number): void {
    this.#readers[line].burst(time);
  }

  advance(time: number): void {
    for (const reader of this.#readers) reader.advance(time);
    this.#emitFramesBefore(Math.min(...this.#readers.map(({ start }) => start ?? Infinity)));
  }

  finish(): void {
    for (const reader of this.#readers) reader.finish();
    this.#emitFramesBefore(Infinity);
  }

  #emitFramesBefore(time: number): void {
    const held = this.#heldFrames.sort((a, b) => a.start - b.start || a.line.localeCompare(b.line));
    const count = held.findLastIndex(({ start }) => start < time) + 1;
    for (const frame of held.splice(0, count)) this.#frames.push(frame);
  }
}

function createFilteredReceiver(format: ModbusFormat, frames: ModbusFrame[]): GlitchFilter {
  return new GlitchFilter(new ModbusReceiver(format, frames), GLITCH_WIDTH_BITS / format.baud);
}

/** Narrows a source to one of its lines. */
function selectLine(source: EdgeSource, line: number): EdgeSource {
  let level = 0;
  const replay = (sink: EdgeSink) =>
    source.replay({
      begin(levels, segment) {
        level = (levels >> line) & 1;
        sink.begin(level, segment);
      },
      edge(levels, time) {
        if (((levels >> line) & 1) === level) return;
        level ^= 1;
        sink.edge(level, time);
      },
      advance: (time) => sink.advance(time),
      finish: () => sink.finish(),
    });
  return { replay, isFinal: source.isFinal };
}

function countValidFrames(excerpts: readonly Excerpt[], baud: number): number {
  const frames: ModbusFrame[] = [];
  const format: ModbusFormat = { baud, parity: "any", inverted: false, lineCount: 1 };
  const receiver = createFilteredReceiver(format, frames);
  for (const excerpt of excerpts) excerpt.replay(receiver);
  return frames.filter(({ error }) => !error).length;
}

/** Returns the rate that gives the most valid frames. If none gives any, the characters decide. */
function findModbusBaud(source: EdgeSource, inverted: boolean): number | undefined {
  const excerpts = collectExcerpts(source, inverted);
  const uartRates = POSSIBLE_BITS_BEFORE_STOP
    .flatMap((bits) => findUartBaud(source, inverted, bits) ?? []);
  let best: number | undefined = uartRates[0];
  let bestCount = 0;
  for (const baud of new Set([...uartRates, ...findCandidateRates(excerpts)])) {
    const count = countValidFrames(excerpts, baud);
    if (count <= bestCount) continue;
    best = baud;
    bestCount = count;
  }
  return best;
}

type Defaulted = "parity" | "inverted";

function createModbusBus(options: ResolvedOptions<ModbusOptions, Defaulted>): Bus<ModbusFrame> {
  const { rx, tx, parity, inverted } = options;
  const lineCount = tx === undefined ? 1 : 2;
  return {
    lines: listLines({ rx, tx }),
    startLine: rx,
    thresholdPolicy: (isFinal) => getSerialThresholdPolicy(inverted, isFinal),
    createReceiver(frames, source) {
      let baud = options.baud;
      for (let line = 0; line < lineCount; line++) {
        baud ??= findModbusBaud(selectLine(source, line), inverted);
      }
      if (baud === undefined) return undefined;
      const sink = createFilteredReceiver({ baud, parity, inverted, lineCount }, frames);
      return { sink, baud: options.baud ? undefined : baud };
    },
  };
}

/** The definition of the Modbus RTU bus. */
export const MODBUS: BusDefinition<ModbusOptions, ModbusFrame, Defaulted> = {
  name: "modbus",
  label: "Modbus RTU",
  lines: {
    rx: {
      help: "the bus, or of one direction",
      names: [/^MODBUS[-_ ]?RX/i, /^MODBUS/i],
      otherNames: [/^(UART_?)?RX/i, /^(UART_?)?TX/i, /^RS[-_ ]?485/i],
    },
    tx: {
      help: "the other direction",
      need: "optional",
      names: [/^MODBUS[-_ ]?TX/i],
      otherNames: [/^(UART_?)?TX/i],
    },
  },
  options: {
    baud: BAUD_OPTION,
    parity: {
      kind: "choice",
      label: "Parity",
      help: "the parity to accept",
      values: ["any", "none", "even", "odd"],
    },
    inverted: { kind: "switch", label: "Inverted", help: "the lines idle low, as RS-232 does" },
  },
  create: createModbusBus,
  describe: describeModbusFrame,
  wrongOptionHint: {
    errors: ["crc", "parity", "framing"],
    frames: "frames",
    options: ["baud", "parity", "inverted"],
  },
};

/**
 * Decodes Modbus RTU, with one frame for each request and each reply.
 *
 * @example Read a request for ten holding registers
 * ```ts
 * import { captureOf, decodeModbus, waveformOf } from "@scopekit/ps2000a";
 *
 * const toBits = (byte: number) => [0, ...Array.from({ length: 8 }, (_, i) => byte >> i & 1), 1];
 * const idle = Array(50).fill(1);
 * const bits = [...idle, ...[1, 3, 0, 0, 0, 10, 0xc5, 0xcd].flatMap(toBits), ...idle];
 * const volts = bits.flatMap((bit) => Array(10).fill(3.3 * bit));
 * const capture = captureOf([waveformOf(volts, { name: "RX", sampleInterval: 1 / 96_000 })]);
 * const [{ address, kind, data }] = decodeModbus(capture, { rx: "RX", baud: 9600 });
 * console.log(address, kind, data); // 1 request [ 0, 0, 0, 10 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The lines, and how to read them.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, a line is missing, or a threshold
 * or baud rate is neither given nor found.
 */
export const decodeModbus: Decoder<ModbusOptions, ModbusFrame> = createDecoder(MODBUS);
