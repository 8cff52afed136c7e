/** Modbus RTU. */

import type { Beginning, Bus, EdgeSink, LineOptions, Survey } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import { BAUD, type BusDefinition, type Settled } from "../core/definition.ts";
import { GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import { candidateRates, findCharacterRate } from "../rate/baud.ts";
import { excerptsOf } from "../rate/excerpts.ts";
import { serialParting } from "../uart/uart.ts";
import { describe, frameOf, type ModbusFrame, type Parity } from "./frame.ts";
import { MessageReader } from "./messages.ts";

export type { ModbusFrame };

/** Options of {@linkcode decodeModbus}. */
export interface ModbusOptions extends LineOptions {
  /** The name of the channel or line. It may carry both requests and replies. */
  readonly rx: string;
  /** The line of the other direction, where each has its own. */
  readonly tx?: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** The default is "any", which takes a message whose characters all have the same. */
  readonly parity?: "any" | "none" | "even" | "odd";
  /** The lines idle low, as RS-232 does. */
  readonly inverted?: boolean;
}

/** The lines, in the order of their bits. */
const LINES = ["rx", "tx"] as const;
/** A character's bits before its stop bit, without parity and with it. */
const CHARACTER_BITS = [9, 10];

interface Format {
  readonly baud: number;
  readonly parity: Parity;
  readonly inverted: boolean;
  readonly lineCount: number;
}

/** Reads each line, and gives the frames of all in the order of their starts. */
class Modbus implements EdgeSink {
  readonly #format: Format;
  readonly #frames: ModbusFrame[];
  readonly #invert: number;
  readonly #waiting: ModbusFrame[] = [];
  #readers: MessageReader[] = [];
  #levels = 0;

  constructor(format: Format, frames: ModbusFrame[]) {
    this.#format = format;
    this.#frames = frames;
    this.#invert = format.inverted ? (1 << format.lineCount) - 1 : 0;
  }

  begin(levels: number, beginning: Beginning): void {
    const { baud, parity, lineCount } = this.#format;
    this.#levels = levels ^ this.#invert;
    this.#readers = LINES.slice(0, lineCount).map((line, bit) =>
      new MessageReader(baud, this.#levels >> bit & 1, beginning, (message) => {
        this.#waiting.push(frameOf(message, { line, baud, parity }));
      })
    );
  }

  edge(levels: number, time: number): void {
    const changed = levels ^ this.#invert ^ this.#levels;
    this.#levels ^= changed;
    for (let bit = 0; bit < this.#readers.length; bit++) {
      if (changed >> bit & 1) this.#readers[bit].edge(this.#levels >> bit & 1, time);
    }
  }

  idle(time: number): void {
    for (const reader of this.#readers) reader.idle(time);
    this.#release(Math.min(...this.#readers.map(({ start }) => start ?? Infinity)));
  }

  finish(): void {
    for (const reader of this.#readers) reader.finish();
    this.#release(Infinity);
  }

  #release(before: number): void {
    const waiting = this.#waiting.sort((a, b) => a.start - b.start || a.line.localeCompare(b.line));
    const count = waiting.findLastIndex(({ start }) => start < before) + 1;
    for (const frame of waiting.splice(0, count)) this.#frames.push(frame);
  }
}

/** The survey of one of the lines. */
function lineOf({ replay, final }: Survey, bit: number): Survey {
  let level = 0;
  const replayLine = (sink: EdgeSink) =>
    replay({
      begin(levels, beginning) {
        level = levels >> bit & 1;
        sink.begin(level, beginning);
      },
      edge(levels, time) {
        if ((levels >> bit & 1) === level) return;
        level ^= 1;
        sink.edge(level, time);
      },
      idle: (time) => sink.idle(time),
      finish: () => sink.finish(),
    });
  return { replay: replayLine, final };
}

/** The rate at which most CRCs are right. Without any, it is the rate that the characters show. */
function findRate(survey: Survey, inverted: boolean): number | undefined {
  const excerpts = excerptsOf(survey, inverted);
  const shown = CHARACTER_BITS.flatMap((bits) => findCharacterRate(survey, inverted, bits) ?? []);
  let best: number | undefined = shown[0];
  let most = 0;
  for (const baud of new Set([...shown, ...candidateRates(excerpts)])) {
    const frames: ModbusFrame[] = [];
    const modbus = new Modbus({ baud, parity: "any", inverted: false, lineCount: 1 }, frames);
    for (const excerpt of excerpts) excerpt.replay(new GlitchFilter(modbus, GLITCH_BITS / baud));
    const sound = frames.filter(({ error }) => !error).length;
    if (sound <= most) continue;
    best = baud;
    most = sound;
  }
  return best;
}

type Defaulted = "parity" | "inverted";

function modbusBus(options: Settled<ModbusOptions, Defaulted>): Bus<ModbusFrame> {
  const { rx, tx, baud: given, parity, inverted } = options;
  const lineCount = tx === undefined ? 1 : 2;
  return {
    lines: { rx, tx },
    startLine: rx,
    parting: (final) => serialParting(inverted, final),
    start(frames, survey) {
      let baud = given;
      for (let bit = 0; bit < lineCount; bit++) baud ??= findRate(lineOf(survey, bit), inverted);
      if (baud === undefined) return undefined;
      const modbus = new Modbus({ baud, parity, inverted, lineCount }, frames);
      return { sink: new GlitchFilter(modbus, GLITCH_BITS / baud), baud: given ? undefined : baud };
    },
  };
}

/** Modbus RTU as a bus. */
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
    baud: BAUD,
    parity: {
      kind: "choice",
      label: "Parity",
      help: "the parity to accept",
      values: ["any", "none", "even", "odd"],
    },
    inverted: { kind: "switch", label: "Inverted", help: "the lines idle low, as RS-232 does" },
  },
  make: modbusBus,
  describe,
  suspicion: {
    errors: ["crc", "parity", "framing"],
    frames: "frames",
    options: ["baud", "parity", "inverted"],
  },
};

/** Decodes Modbus RTU, one frame for each request and each reply. */
export const decodeModbus: Decoder<ModbusOptions, ModbusFrame> = decoderOf(MODBUS);
