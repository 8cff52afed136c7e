/**
 * The 1-Wire bus. It splits the filtered pulses into transactions, at standard or overdrive speed.
 */

import { type LineOptions, listLines, type SegmentStart, toBatchSink } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import type { BusDefinition } from "../core/definition.ts";
import { formatWord, formatWords } from "../core/text.ts";
import { BYTE_BITS, type OneWireFrame, ROM_COMMANDS } from "./content.ts";
import {
  measureWidth,
  OVERDRIVE,
  type Pulse,
  PulseFilter,
  type PulseSink,
  type SpeedTiming,
  STANDARD,
} from "./pulses.ts";
import { createIncompleteFrame, Transaction } from "./transaction.ts";

export type { OneWireFrame };

/** Options of {@linkcode decodeOneWire}. */
export interface OneWireOptions extends LineOptions {
  /** The name of the channel or digital line. */
  readonly line: string;
}

/**
 * A transaction that never ends is emitted in parts of this many slots, so that memory is bounded.
 */
const MAX_FRAME_SLOTS = BYTE_BITS * 2 ** 16;
/** Before the first reset, overdrive is possible, but only with pulses within its specification. */
const UNKNOWN_SPEED: SpeedTiming = {
  ...OVERDRIVE,
  minPulse: STANDARD.minPulse,
  maxGlitch: STANDARD.minPulse,
};
/** An EPROM is programmed at 12 V, and the 5 V of its bus must still count as high. */
const THRESHOLD_PIVOT = 0.3;

function hasOverdriveResetWidth(width: number): boolean {
  return width >= OVERDRIVE.minReset && width <= STANDARD.maxZero;
}

class OneWireReceiver implements PulseSink {
  readonly #frames: OneWireFrame[];
  #sampleInterval = 0;
  #transaction: Transaction | undefined;
  /** Before the first certain reset, pulses that may be a transaction in overdrive. */
  #overdriveTrial: Transaction | undefined;
  /** The time that the pulses before the first certain reset cover. */
  #leadingTraffic: Pulse | undefined;

  constructor(frames: OneWireFrame[]) {
    this.#frames = frames;
  }

  get speed(): SpeedTiming {
    return this.#transaction?.speed ?? UNKNOWN_SPEED;
  }

  begin({ sampleInterval }: SegmentStart): void {
    this.#sampleInterval = sampleInterval;
    this.#transaction = undefined;
    this.#overdriveTrial = undefined;
    this.#leadingTraffic = undefined;
  }

  pulse(pulse: Pulse): void {
    const transaction = this.#transaction;
    const resetSpeed = this.#identifyReset(pulse);
    if (resetSpeed) {
      this.#beginTransaction(new Transaction(pulse, resetSpeed, this.#sampleInterval));
    } else if (!transaction) this.#addLeadingPulse(pulse);
    else {
      if (transaction.slotCount === MAX_FRAME_SLOTS) this.#frames.push(transaction.takePart());
      transaction.addPulse(pulse);
    }
  }

  glitch(mayBeSlot: boolean): void {
    this.#transaction?.addGlitch(mayBeSlot);
  }

  finish(time: number, fall: number | undefined): void {
    const cutPulse = fall === undefined ? undefined : { fall, rise: time };
    if (cutPulse && this.#identifyReset(cutPulse)) {
      this.#endTransaction(cutPulse.fall);
      this.#frames.push(createIncompleteFrame(cutPulse.fall, time));
    } else if (this.#transaction) {
      this.#frames.push(...this.#transaction.endAtSegmentEnd(time, fall));
    } else {
      if (cutPulse) this.#addLeadingPulse(cutPulse);
      this.#endTransaction(time);
    }
  }

  /** Returns the speed that a pulse sets, if it is a reset. */
  #identifyReset(pulse: Pulse): SpeedTiming | undefined {
    const width = measureWidth(pulse);
    if (width >= STANDARD.minReset) return STANDARD;
    const isInOverdrive = this.#transaction?.speed === OVERDRIVE;
    return isInOverdrive && hasOverdriveResetWidth(width) ? OVERDRIVE : undefined;
  }

  #beginTransaction(transaction: Transaction): void {
    this.#endTransaction(transaction.start);
    this.#transaction = transaction;
  }

  #endTransaction(time: number): void {
    const leading = this.#leadingTraffic;
    if (this.#transaction) this.#frames.push(this.#transaction.endAtReset());
    else if (leading && leading.fall < time) {
      this.#frames.push(createIncompleteFrame(leading.fall, Math.min(leading.rise, time)));
    }
  }

  /**
   * Takes a pulse before the first certain reset. An overdrive reset is as long as a standard zero,
   * so it counts only if a presence pulse and a known command at overdrive speed follow it.
   */
  #addLeadingPulse(pulse: Pulse): void {
    const width = measureWidth(pulse);
    if (width > STANDARD.maxGlitch) {
      this.#leadingTraffic = { fall: this.#leadingTraffic?.fall ?? pulse.fall, rise: pulse.rise };
    }
    if (hasOverdriveResetWidth(width)) {
      this.#overdriveTrial = new Transaction(pulse, OVERDRIVE, this.#sampleInterval);
      return;
    }
    const trial = this.#overdriveTrial;
    if (!trial) return;
    trial.addPulse(pulse);
    const isPlausible = trial.slotCount === 0 || (trial.hasPresence && width <= OVERDRIVE.maxZero);
    if (isPlausible && trial.slotCount < BYTE_BITS) return;
    this.#overdriveTrial = undefined;
    if (isPlausible && trial.isFasterThanStandard && ROM_COMMANDS.has(trial.command)) {
      this.#beginTransaction(trial);
    }
  }
}

function describeOneWireFrame(frame: OneWireFrame): (string | false)[] {
  const { command, id, data, extraBits, error } = frame;
  if (command === null && error === "incomplete") return [frame.presence ? "reset" : "?"];
  const romCommand = ROM_COMMANDS.get(command);
  return [
    frame.overdrive && !romCommand?.isOverdrive && "overdrive",
    command === null ? "reset" : romCommand?.name ?? `command ${formatWord(command)}`,
    id ?? (romCommand?.id === "search" && !error && "found nothing"),
    !frame.presence && "no presence",
    data.length > 0 && `data ${formatWords(data)}`,
    extraBits.length > 0 && `bits ${extraBits.join("")}`,
    frame.open && !error && "...",
  ];
}

/** The definition of the 1-Wire bus. */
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
  create: ({ line }) => ({
    lines: listLines({ line }),
    startLine: line,
    thresholdPolicy: () => ({ pivot: THRESHOLD_PIVOT }),
    createReceiver: (frames) => ({
      sink: toBatchSink(new PulseFilter(new OneWireReceiver(frames))),
    }),
  }),
  describe: describeOneWireFrame,
  errorLabels: { command: "unknown ROM command" },
};

/**
 * Decodes 1-Wire, with one frame from each reset to the next.
 *
 * @example Read a reset, a presence pulse and the command "skip ROM"
 * ```ts
 * import { captureOf, decodeOneWire, waveformOf } from "@scopekit/ps2000a";
 *
 * const pulse = (low: number, high: number) => [...Array(low).fill(0), ...Array(high).fill(5)];
 * const slots = [0, 0, 1, 1, 0, 0, 1, 1].flatMap((bit) => bit ? pulse(6, 64) : pulse(60, 10));
 * const volts = [pulse(0, 100), pulse(480, 30), pulse(120, 330), slots, pulse(0, 2000)].flat();
 * const capture = captureOf([waveformOf(volts, { name: "DQ", sampleInterval: 1e-6 })]);
 * const [{ presence, command }] = decodeOneWire(capture, { line: "DQ" });
 * console.log(presence, command); // true 204
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The line.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, the line is missing, or a threshold
 * is neither given nor found.
 */
export const decodeOneWire: Decoder<OneWireOptions, OneWireFrame> = createDecoder(ONE_WIRE);
