/** 1-Wire. */

import { type Beginning, type LineOptions, oneByOne } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import type { BusDefinition } from "../core/definition.ts";
import { bytesText, byteText } from "../core/text.ts";
import {
  OVERDRIVE,
  type Pulse,
  PulseFilter,
  type PulseSink,
  type Speed,
  STANDARD,
  widthOf,
} from "./pulses.ts";
import { cutFrame, Slots } from "./slots.ts";
import { BYTE, COMMANDS, type OneWireFrame } from "./transaction.ts";

export type { OneWireFrame };

/** Options of {@linkcode decodeOneWire}. */
export interface OneWireOptions extends LineOptions {
  /** The name of the channel or line. */
  readonly line: string;
}

/** A frame that never ends is given in parts of this many slots, so that memory is bounded. */
const MOST_SLOTS = BYTE * 2 ** 16;
/** Until a reset shows the speed, overdrive is possible, but not with pulses beyond its specification. */
const UNKNOWN: Speed = { ...OVERDRIVE, tiny: STANDARD.tiny, brief: STANDARD.tiny };
/** An EPROM is programmed at 12 V, so the 5 V of its bus must still count as high. */
const PIVOT = 0.3;

/** Parts the pulses at the resets. */
class OneWire implements PulseSink {
  readonly #frames: OneWireFrame[];
  #step = 0;
  #slots: Slots | undefined;
  /** Before the first sure reset: what looks like a frame in overdrive, and the traffic so far. */
  #trial: Slots | undefined;
  #lead: Pulse | undefined;

  constructor(frames: OneWireFrame[]) {
    this.#frames = frames;
  }

  get speed(): Speed {
    return this.#slots?.speed ?? UNKNOWN;
  }

  begin({ step }: Beginning): void {
    this.#step = step;
    this.#slots = this.#trial = this.#lead = undefined;
  }

  pulse(pulse: Pulse): void {
    const slots = this.#slots;
    const speed = this.#resetSpeed(pulse);
    if (speed) this.#open(new Slots(pulse, speed, this.#step));
    else if (!slots) this.#seek(pulse);
    else {
      if (slots.count === MOST_SLOTS) this.#frames.push(slots.part());
      slots.add(pulse);
    }
  }

  finish(time: number, fall: number | undefined): void {
    const last = fall === undefined ? undefined : { fall, rise: time };
    if (last && this.#resetSpeed(last)) {
      this.#close(last.fall);
      this.#frames.push(cutFrame(last.fall, time));
    } else if (this.#slots) this.#frames.push(...this.#slots.cut(time, fall));
    else {
      if (last) this.#seek(last);
      this.#close(time);
    }
  }

  /** The speed that a pulse sets, if it is a reset. */
  #resetSpeed(pulse: Pulse): Speed | undefined {
    const width = widthOf(pulse);
    if (width >= STANDARD.leastReset) return STANDARD;
    return this.#slots?.speed === OVERDRIVE && isOverdriveReset(width) ? OVERDRIVE : undefined;
  }

  #close(time: number): void {
    const lead = this.#lead;
    if (this.#slots) this.#frames.push(this.#slots.closed());
    else if (lead && lead.fall < time) {
      this.#frames.push(cutFrame(lead.fall, Math.min(lead.rise, time)));
    }
  }

  #open(slots: Slots): void {
    this.#close(slots.start);
    this.#slots = slots;
  }

  /** An overdrive reset is as long as a standard 0. A presence and a quick command tell them apart. */
  #seek(pulse: Pulse): void {
    const width = widthOf(pulse);
    if (width > STANDARD.brief) {
      this.#lead = { fall: this.#lead?.fall ?? pulse.fall, rise: pulse.rise };
    }
    if (isOverdriveReset(width)) {
      this.#trial = new Slots(pulse, OVERDRIVE, this.#step);
      return;
    }
    const trial = this.#trial;
    if (!trial) return;
    trial.add(pulse);
    const isPossible = trial.count === 0 || (trial.presence && width <= OVERDRIVE.longestZero);
    if (isPossible && trial.count < BYTE) return;
    this.#trial = undefined;
    if (isPossible && trial.isQuick && COMMANDS.has(trial.command)) this.#open(trial);
  }
}

function isOverdriveReset(width: number): boolean {
  return width >= OVERDRIVE.leastReset && width <= STANDARD.longestZero;
}

function describe(frame: OneWireFrame): (string | false)[] {
  const { command, id, data, extraBits, error } = frame;
  if (command === null && error === "incomplete") return [frame.presence ? "reset" : "?"];
  const known = COMMANDS.get(command);
  return [
    frame.overdrive && !known?.isOverdrive && "overdrive",
    command === null ? "reset" : known?.name ?? `command ${byteText(command)}`,
    id ?? (known?.id === "search" && !error && "found nothing"),
    !frame.presence && "no presence",
    data.length > 0 && `data ${bytesText(data)}`,
    extraBits.length > 0 && `bits ${extraBits.join("")}`,
    frame.open && !error && "...",
  ];
}

/** 1-Wire as a bus. */
export const ONE_WIRE: BusDefinition<OneWireOptions, OneWireFrame> = {
  name: "onewire",
  label: "1-Wire",
  lines: {
    line: {
      help: "the bus",
      names: [/^(1|ONE)[-_ ]?W(IRE)?/i, /^OWR?$/i, /^DQ$/i],
      otherNames: [/^(DATA|I\/?O)$/i],
    },
  },
  options: {},
  make: ({ line }) => ({
    lines: { line },
    startLine: line,
    parting: () => ({ pivot: PIVOT }),
    start: (frames) => ({ sink: oneByOne(new PulseFilter(new OneWire(frames))) }),
  }),
  describe,
  remarks: { command: "unknown ROM command" },
};

/** Decodes 1-Wire, one frame from each reset to the next. */
export const decodeOneWire: Decoder<OneWireOptions, OneWireFrame> = decoderOf(ONE_WIRE);
