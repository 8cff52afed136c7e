/**
 * The UART receiver that UART, LIN, Modbus RTU and DMX512 share. As in hardware, a falling edge
 * starts a character, and each bit is sampled at its middle: start, data (lowest first), parity and
 * stop.
 */

import type { Frame, ThresholdPolicy } from "../core/bus.ts";

/** One character. `data` is empty if there was activity on the line but no character in it. */
export interface UartFrame extends Frame {
  /** The bit rate that it was read at. */
  readonly baud: number;
  /**
   * What is wrong with the character.
   *
   * - "framing": the start bit or a stop bit is short or missing.
   * - "parity": the parity bit is wrong.
   * - "break": the line stayed at the start level for a whole character.
   * - "uncertain": the signal can also be read as something else.
   */
  readonly error?: "framing" | "parity" | "break" | "uncertain";
}

/** How characters are sent. */
export interface CharacterFormat {
  readonly baud: number;
  readonly bits: number;
  readonly parity: "none" | "even" | "odd";
  /** With 0, a character ends at its last bit, and neither a stop bit nor a break is checked. */
  readonly stopBits: number;
}

/** Counts the start bit, the data bits and the parity bit. */
export function countBitsBeforeStop({ bits, parity }: Omit<CharacterFormat, "baud">): number {
  return 1 + bits + Number(parity !== "none");
}

/**
 * An undriven RS-485 pair is biased to near the middle of its swing, and that must read as idle.
 */
const IDLE_PIVOT = 0.38;

/** Returns the threshold policy of a line that may be an RS-485 pair. */
export function getSerialThresholdPolicy(inverted: boolean, isFinal: boolean): ThresholdPolicy {
  const pivot = inverted ? 1 - IDLE_PIVOT : IDLE_PIVOT;
  if (isFinal) return { pivot };
  return inverted ? { pivot, min: pivot } : { pivot, max: pivot };
}

/** With fewer samples, the sample nearest a bit's middle may belong to its neighbour. */
const MIN_SAMPLES_PER_BIT = 1.99;
/** An edge this near a sample point makes the bit uncertain, given enough samples to show it. */
const GUARD_BITS = 0.05;
const MIN_SAMPLES_PER_BIT_FOR_GUARD = 4;
/** A pulse that passed the glitch filter, but is shorter than this, is a runt. */
const MIN_PULSE_BITS = 0.45;
/** A falling edge this far into the stop bit is the next start bit. */
const MIN_STOP_BITS = 0.2;

/** A removed pulse this long before a start bit may belong to the same burst. */
const NEARBY_BITS = 2.4;
/** An edge is off the bit grid if it misses by more than the sum of the next three. */
const MAX_EDGE_ERROR_BITS = 0.05;
/** One sample of quantization, and one by which a spike can move the edge. */
const MAX_EDGE_ERROR_SAMPLES = 2;
const MAX_BAUD_ERROR = 0.03;

/** Reads the characters of a line that idles at 1. It takes any fall on an idle line as a start. */
export class CharacterReader {
  readonly #format: CharacterFormat;
  readonly #emit: (frame: UartFrame) => void;
  /** The sample point of each bit, in seconds after the start edge. */
  readonly #samplePoints: number[];
  readonly #firstStopBit: number;
  readonly #bitTime: number;
  readonly #guardTime: number;
  /** The sample interval, in bits. */
  readonly #sampleBits: number;
  readonly #isUndersampled: boolean;
  #level = 1;
  #lastEdge = 0;
  #start = 0;
  /** The time of the next sample point, or Infinity between characters. */
  #nextSample = Infinity;
  /** The bits sampled so far, with the start bit lowest. */
  #shiftRegister = 0;
  #sampledBits = 0;
  #isUncertain = false;
  /** The end of the last removed pulse that lay where a stop bit belongs. */
  #shortStopEnd = -Infinity;
  /** The end of the last frame that was emitted for a burst. */
  #burstFrameEnd = -Infinity;
  /** The starts of the last two removed pulses. */
  #lastGlitch = -Infinity;
  #secondLastGlitch = -Infinity;
  /** Whether the current character has an edge where no bit begins. */
  #hasOffGridEdge = false;

  constructor(format: CharacterFormat, sampleInterval: number, emit: (frame: UartFrame) => void) {
    const { baud, stopBits } = format;
    this.#format = format;
    this.#emit = emit;
    this.#bitTime = 1 / baud;
    this.#sampleBits = sampleInterval * baud;
    this.#firstStopBit = countBitsBeforeStop(format);
    const length = this.#firstStopBit + Math.min(1, stopBits);
    this.#samplePoints = Array.from({ length }, (_, bit) => (bit + 0.5) / baud);
    // A second stop bit may be half a bit long. It too is sampled at its middle.
    if (stopBits > 1) this.#samplePoints.push((this.#firstStopBit + (1 + stopBits) / 2) / baud);
    const canGuard = sampleInterval * MIN_SAMPLES_PER_BIT_FOR_GUARD <= this.#bitTime;
    this.#guardTime = canGuard ? GUARD_BITS * this.#bitTime : -Infinity;
    this.#isUndersampled = sampleInterval * MIN_SAMPLES_PER_BIT > this.#bitTime;
  }

  /** The start of the character that is being read, if there is one. */
  get start(): number | undefined {
    return this.#nextSample < Infinity ? this.#start : undefined;
  }

  edge(level: number, time: number): void {
    this.advance(time);
    this.#level = level;
    if (this.#nextSample < Infinity) {
      const earliestNextStart = this.#start + (this.#firstStopBit + MIN_STOP_BITS) * this.#bitTime;
      if (level === 0 && time > earliestNextStart) this.#endCharacter();
      else this.#checkEdgeTiming(time);
    }
    this.#lastEdge = time;
    if (this.#nextSample === Infinity && level === 0) this.#beginCharacter(time);
  }

  /** Samples the bits whose sample points lie before `time`. */
  advance(time: number): void {
    while (this.#nextSample < time) {
      this.#shiftRegister |= this.#level << this.#sampledBits;
      this.#sampledBits++;
      const isFalseStart = (this.#shiftRegister & 1) === 1;
      if (this.#shortStopEnd > this.#start && this.#isStopBitMissing()) this.#restartAtShortStop();
      else if (isFalseStart || this.#sampledBits === this.#samplePoints.length) {
        this.#endCharacter();
      } else this.#nextSample = this.#start + this.#samplePoints[this.#sampledBits];
    }
  }

  /** Takes a removed pulse. It matters if it is all that there is of a stop bit. */
  glitch(start: number, end: number): void {
    this.advance(start);
    this.#secondLastGlitch = this.#lastGlitch;
    this.#lastGlitch = start;
    const awaitsStopBit = this.#nextSample < Infinity && this.#sampledBits === this.#firstStopBit;
    if (awaitsStopBit && this.#level === 0) this.#shortStopEnd = end;
  }

  /**
   * Takes a burst of removed pulses, which may be characters at a much higher rate. A character
   * that it touches is uncertain. On an idle line it gives one empty frame for each character time.
   */
  burst(time: number): void {
    this.advance(time);
    if (this.#nextSample < Infinity) this.#isUncertain = true;
    else if (time >= this.#burstFrameEnd) {
      const end = this.#getCharacterEnd(time);
      this.#burstFrameEnd = end;
      this.#emit({ start: time, end, data: [], baud: this.#format.baud, error: "uncertain" });
    }
  }

  #beginCharacter(start: number): void {
    this.#start = start;
    this.#nextSample = start + this.#samplePoints[0];
    this.#shiftRegister = 0;
    this.#sampledBits = 0;
    this.#hasOffGridEdge = false;
    this.#isUncertain = this.#isUndersampled || start < this.#burstFrameEnd;
  }

  #isStopBitMissing(): boolean {
    return this.#level === 0 && this.#sampledBits === this.#firstStopBit + 1;
  }

  /** The removed pulse was probably a short stop bit, so the next character began at its end. */
  #restartAtShortStop(): void {
    this.#endCharacter();
    this.#beginCharacter(this.#shortStopEnd);
    this.#isUncertain = true;
  }

  /**
   * The filter can merge a character of a much faster sender into a pulse that reads as a valid
   * character, such as 0xFF. The evidence is two removed pulses together with an edge off the bit
   * grid. One pulse is not enough, since a spike beside an edge moves it too.
   */
  #mayBeMergedPulses(): boolean {
    return this.#hasOffGridEdge &&
      this.#secondLastGlitch >= this.#start - NEARBY_BITS * this.#bitTime;
  }

  #checkEdgeTiming(time: number): void {
    const position = (time - this.#start) / this.#bitTime;
    const tolerance = MAX_EDGE_ERROR_BITS + MAX_EDGE_ERROR_SAMPLES * this.#sampleBits +
      MAX_BAUD_ERROR * position;
    if (Math.abs(position - Math.round(position)) > tolerance) this.#hasOffGridEdge = true;
    const lastSample = this.#sampledBits > 0
      ? this.#start + this.#samplePoints[this.#sampledBits - 1]
      : -Infinity;
    const margin = Math.min(this.#nextSample - time, time - lastSample);
    const isRunt = time - this.#lastEdge < MIN_PULSE_BITS * this.#bitTime;
    if (margin < this.#guardTime || isRunt) this.#isUncertain = true;
  }

  #getCharacterEnd(start: number): number {
    return start + (this.#firstStopBit + this.#format.stopBits) / this.#format.baud;
  }

  #endCharacter(): void {
    const { baud, bits } = this.#format;
    const start = this.#start;
    this.#nextSample = Infinity;
    if (this.#shiftRegister & 1) {
      this.#emit({ start, end: start + this.#bitTime, data: [], baud, error: "framing" });
      return;
    }
    const end = this.#getCharacterEnd(start);
    const data = [(this.#shiftRegister >> 1) & ((1 << bits) - 1)];
    const error = this.#findError();
    this.#emit(error ? { start, end, data, baud, error } : { start, end, data, baud });
  }

  #findError(): UartFrame["error"] {
    const { parity, stopBits } = this.#format;
    const register = this.#shiftRegister;
    const isComplete = this.#sampledBits === this.#samplePoints.length;
    if (register === 0 && stopBits > 0 && isComplete) return "break";
    const expectedStopBits = stopBits > 1 ? 0b11 : stopBits;
    if (register >> this.#firstStopBit !== expectedStopBits) return "framing";
    if (parity !== "none") {
      let oddness = 0;
      for (let bit = 1; bit < this.#firstStopBit; bit++) oddness ^= (register >> bit) & 1;
      if (oddness !== Number(parity === "odd")) return "parity";
    }
    return this.#isUncertain || this.#mayBeMergedPulses() ? "uncertain" : undefined;
  }
}
