/**
 * Reads the pulses of one 1-Wire transaction: a reset, a presence pulse and time slots. Each slot
 * begins with a fall, and is a 1 if the line is high again by the sample point.
 */

import {
  BYTE_BITS,
  type OneWireFrame,
  packBytes,
  readContent,
  ROM_COMMANDS,
  type TransactionContent,
} from "./content.ts";
import {
  measureDuration,
  measureWidth,
  OVERDRIVE,
  type Pulse,
  type SpeedTiming,
  STANDARD,
} from "./pulses.ts";

/** One bit on the wire. */
interface Slot extends Pulse {
  readonly bit: number;
  readonly speed: SpeedTiming;
}

/** The specification's shortest pulse. With samples further apart, a slot can go unseen. */
const MIN_PULSE_SECONDS = 1e-6;
/** Times that differ by less than this fraction differ only by rounding. */
const ROUNDING_TOLERANCE = 0.01;
/**
 * A rise within this fraction of the sample point, or within one sample, can be read either way.
 */
const SAMPLE_POINT_GUARD_FRACTION = 1 / 15;
/** A pulse that is shorter than this has a single sample. */
const SINGLE_SAMPLE_LIMIT = 1.5;
/** A 1 is a runt if it is shorter than this fraction of the median of the first few. */
const MAX_RUNT_FRACTION = 0.5;
const REFERENCE_ONES = 5;
/** More runts than this are the master's read slots, and not glitches. */
const MAX_RUNTS = 4;
/** The master has stopped once the line idles for this long, and for twice its longest pause. */
const MIN_FINAL_IDLE_SECONDS = 1e-3;
/** Removed pulses are slots if those that fit between slots outnumber the others by this ratio. */
const MIN_REMOVED_SLOT_RATIO = 16;

/** Creates a frame of which nothing is known but its time. */
export function createIncompleteFrame(start: number, end: number): OneWireFrame {
  const content = { command: null, id: null, data: [], extraBits: [] };
  const flags = { presence: false, overdrive: false, open: false };
  return { start, end, ...content, ...flags, error: "incomplete" };
}

function readSlots(slots: readonly Slot[]): TransactionContent {
  return readContent(slots.map(({ bit }) => bit));
}

/**
 * Finds the few ones that are much shorter than the others. A glitch between slots looks like that.
 */
function findRunts(slots: readonly Slot[], sampleInterval: number): Slot[] {
  const speeds = new Set(slots.map(({ speed }) => speed));
  return [...speeds].flatMap((speed) => {
    const ones = slots.filter((slot) => slot.bit === 1 && slot.speed === speed);
    const widths = ones.slice(0, REFERENCE_ONES).map(measureWidth).sort((a, b) => a - b);
    const maxRuntWidth = MAX_RUNT_FRACTION * widths[Math.floor(widths.length / 2)];
    const short = ones.filter((slot) => measureWidth(slot) < maxRuntWidth + sampleInterval);
    if (short.length > MAX_RUNTS) return [];
    return short.filter((slot) => measureWidth(slot) < Math.min(speed.maxGlitch, maxRuntWidth));
  });
}

/** Collects what follows one reset. */
export class Transaction {
  /** The speed of the next pulse. */
  speed: SpeedTiming;
  hasPresence = false;
  readonly #reset: Pulse;
  readonly #sampleInterval: number;
  #slots: Slot[] = [];
  #start: number;
  /** The frame's end if it has no slots. */
  #minEnd: number;
  #timingError: "framing" | "uncertain" | undefined;
  /** The removed pulses that came where a slot could begin, and those that came elsewhere. */
  #removedPossibleSlots = 0;
  #removedSpikes = 0;

  constructor(reset: Pulse, speed: SpeedTiming, sampleInterval: number) {
    this.#reset = reset;
    this.speed = speed;
    this.#sampleInterval = sampleInterval;
    this.#start = reset.fall;
    this.#minEnd = reset.rise;
  }

  get start(): number {
    return this.#start;
  }

  get slotCount(): number {
    return this.#slots.length;
  }

  /** The ROM command, once it is complete. */
  get command(): number | null {
    return packBytes(this.#slots.slice(0, BYTE_BITS).map(({ bit }) => bit))[0] ?? null;
  }

  /** Whether two zeros have come closer together than slots at standard speed can. */
  get isFasterThanStandard(): boolean {
    const zeros = this.#slots.filter(({ bit }) => bit === 0);
    return zeros.some(({ fall }, i) => i > 0 && fall - zeros[i - 1].fall < STANDARD.minSlot);
  }

  /** Takes a pulse that is not a reset. */
  addPulse(pulse: Pulse): void {
    const { speed } = this;
    const width = measureWidth(pulse);
    if (this.#isInPresenceWindow(pulse)) {
      if (width <= speed.maxGlitch) return;
      if (width >= speed.minPresence) {
        this.hasPresence = true;
        this.#minEnd = pulse.rise;
        return;
      }
    }
    if (width > speed.maxZero) {
      this.#timingError = "framing";
      return;
    }
    if (pulse.isCrowded || this.#isAmbiguous(width)) this.#timingError ??= "uncertain";
    const bit = Number(width < speed.samplePoint);
    this.#slots.push({ fall: pulse.fall, rise: pulse.rise, bit, speed });
    const endsCommand = this.slotCount === BYTE_BITS;
    if (endsCommand && ROM_COMMANDS.get(this.command)?.isOverdrive) this.speed = OVERDRIVE;
  }

  /** Takes a pulse or a gap that the filter removed. */
  addGlitch(mayBeSlot: boolean): void {
    if (mayBeSlot) this.#removedPossibleSlots++;
    else this.#removedSpikes++;
  }

  /** Returns the frame, when the next reset has come. */
  endAtReset(): OneWireFrame {
    return this.#createCompleteFrame(false);
  }

  /** Returns the frame so far, and keeps only its command and id for the next part. */
  takePart(): OneWireFrame {
    const content = readSlots(this.#slots);
    const frame = this.#createFrame(this.#slots, content, true);
    this.#slots = this.#slots.slice(0, content.headerSlots);
    this.#start = frame.end;
    this.#minEnd = frame.end;
    return frame;
  }

  /**
   * Returns the frames when the segment ends at `time`. If the line is low, it has been since
   * `fall`.
   */
  endAtSegmentEnd(time: number, fall: number | undefined): OneWireFrame[] {
    if (fall === undefined && this.#hasMasterStopped(time)) {
      return [this.#createCompleteFrame(true)];
    }
    const last = this.#slots.at(-1);
    const isLastSlotUnfinished = last !== undefined && fall === undefined &&
      measureDuration(last.fall, time) < last.speed.minSlot;
    const slots = isLastSlotUnfinished ? this.#slots.slice(0, -1) : this.#slots;
    const content = readSlots(slots);
    if (content.headerSlots === undefined) {
      const frame = this.#createFrame(slots, { ...content, extraBits: [] }, true);
      return [{ ...frame, end: time, error: "incomplete" }];
    }
    const whole = slots.slice(0, slots.length - content.extraBits.length);
    // Here the number of slots cannot show that one is a glitch, or that one was removed.
    const hasRunt = findRunts(whole, this.#sampleInterval).length > 0;
    if (hasRunt || this.#mayHaveLostSlots(1)) this.#timingError ??= "uncertain";
    const frame = this.#createFrame(whole, readSlots(whole), true);
    const tailStart = this.#slots[whole.length]?.fall ?? fall;
    return tailStart === undefined ? [frame] : [frame, createIncompleteFrame(tailStart, time)];
  }

  #isInPresenceWindow({ fall }: Pulse): boolean {
    if (this.hasPresence || this.slotCount > 0) return false;
    const delay = measureDuration(this.#reset.rise, fall);
    return delay <= this.speed.maxPresenceDelay + this.#sampleInterval;
  }

  #isAmbiguous(width: number): boolean {
    const interval = this.#sampleInterval;
    const { samplePoint } = this.speed;
    const guard = Math.max(interval, SAMPLE_POINT_GUARD_FRACTION * samplePoint);
    if (Math.abs(width - samplePoint) < (1 - ROUNDING_TOLERANCE) * guard) return true;
    // If one pulse has a single sample, others like it may have fallen between samples.
    const isUndersampled = interval > (1 + ROUNDING_TOLERANCE) * MIN_PULSE_SECONDS;
    return isUndersampled && width < SINGLE_SAMPLE_LIMIT * interval;
  }

  /** Whether at least `count` real slots may have been removed. Noise also falls within slots. */
  #mayHaveLostSlots(count: number): boolean {
    const possibleSlots = this.#removedPossibleSlots;
    return possibleSlots >= count && possibleSlots > MIN_REMOVED_SLOT_RATIO * this.#removedSpikes;
  }

  #hasMasterStopped(time: number): boolean {
    const slots = this.#dropRunts();
    const longestPause = slots.slice(1)
      .reduce((longest, { fall }, i) => Math.max(longest, fall - slots[i].rise), 0);
    const idleTime = time - (slots.at(-1) ?? this.#reset).rise;
    return idleTime > Math.max(MIN_FINAL_IDLE_SECONDS, 2 * longestPause);
  }

  #dropRunts(): Slot[] {
    const runts = findRunts(this.#slots, this.#sampleInterval);
    return this.#slots.filter((slot) => !runts.includes(slot));
  }

  /** If the slots have an error, and have none without their runts, then those were glitches. */
  #createCompleteFrame(open: boolean): OneWireFrame {
    const content = readSlots(this.#slots);
    if (content.error) {
      const slots = this.#dropRunts();
      const repaired = readSlots(slots);
      // The slots were timed at the speed that the first reading of the command implied.
      const keepsSpeed = repaired.command === content.command ||
        [repaired, content].every(({ command }) => !ROM_COMMANDS.get(command)?.isOverdrive);
      if (!repaired.error && keepsSpeed) return this.#createFrame(slots, repaired, open);
    }
    return this.#createFrame(this.#slots, content, open);
  }

  #createFrame(slots: readonly Slot[], content: TransactionContent, open: boolean): OneWireFrame {
    const { command, id, data, extraBits } = content;
    const frame = {
      start: this.#start,
      end: Math.max(this.#minEnd, slots.at(-1)?.rise ?? -Infinity),
      data,
      presence: this.hasPresence,
      overdrive: this.speed === OVERDRIVE,
      command,
      id,
      extraBits,
      open,
    };
    // Lost slots give a framing error, unless they are whole bytes or the master is polling.
    const mayLackSlots = this.#mayHaveLostSlots(extraBits.length > 0 ? 1 : BYTE_BITS);
    const error = this.#timingError ?? content.error ?? (mayLackSlots ? "uncertain" : undefined);
    return error ? { ...frame, error } : frame;
  }
}
