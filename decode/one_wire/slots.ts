/** Gathers the slots after one reset, and makes frames of them. */

import { between, OVERDRIVE, type Pulse, type Speed, STANDARD, widthOf } from "./pulses.ts";
import {
  BYTE,
  bytesOf,
  COMMANDS,
  type Content,
  type OneWireFrame,
  readContent,
} from "./transaction.ts";

/** One bit on the wire. */
interface Slot extends Pulse {
  readonly bit: number;
  readonly speed: Speed;
}

/** The specification's shortest pulse. With samples further apart, a slot can go unseen. */
const SHORTEST_PULSE = 1e-6;
/** Times that differ by less than this share differ only by their rounding. */
const ROUNDING = 0.01;
/** A 1 is odd if it is shorter than this share of the usual one among the first `FIRST_ONES`. */
const ODD_SHARE = 0.5, FIRST_ONES = 5;
/** More odd ones than this are a master's way to read, and no glitches. */
const MOST_GLITCHES = 4;
/** The master has stopped once the line rests for this many seconds, and twice its longest pause. */
const LEAST_REST = 1e-3;

/** A frame of which nothing is known but its time. */
export function cutFrame(start: number, end: number): OneWireFrame {
  const content = { command: null, id: null, data: [], extraBits: [] };
  const flags = { presence: false, overdrive: false, open: false };
  return { start, end, ...content, ...flags, error: "incomplete" };
}

function contentOf(slots: readonly Slot[]): Content {
  return readContent(slots.map(({ bit }) => bit));
}

/** The few ones that are much shorter than the master's others. */
function oddOnes(slots: readonly Slot[], step: number): Slot[] {
  const ones = slots.filter(({ bit }) => bit === 1);
  return [...new Set(ones.map(({ speed }) => speed))].flatMap((speed) => {
    const alike = ones.filter((slot) => slot.speed === speed);
    const widths = alike.slice(0, FIRST_ONES).map(widthOf).sort((a, b) => a - b);
    const usual = widths[widths.length >> 1];
    const short = alike.filter((slot) => widthOf(slot) < ODD_SHARE * usual + step);
    if (short.length > MOST_GLITCHES) return [];
    return short.filter((slot) => widthOf(slot) < Math.min(speed.brief, ODD_SHARE * usual));
  });
}

/** What follows one reset. */
export class Slots {
  /** The speed of the next pulse. */
  speed: Speed;
  presence = false;
  readonly #reset: Pulse;
  readonly #step: number;
  #slots: Slot[] = [];
  #start: number;
  #end: number;
  #fault: "framing" | "uncertain" | undefined;

  constructor(reset: Pulse, speed: Speed, step: number) {
    this.#reset = reset;
    this.speed = speed;
    this.#step = step;
    this.#start = reset.fall;
    this.#end = reset.rise;
  }

  /** When it began. */
  get start(): number {
    return this.#start;
  }

  /** The slots so far. */
  get count(): number {
    return this.#slots.length;
  }

  /** The ROM command, once it is there. */
  get command(): number | null {
    return bytesOf(this.#slots.slice(0, BYTE).map(({ bit }) => bit))[0] ?? null;
  }

  /** Whether two zeros have come closer together than standard slots can. */
  get isQuick(): boolean {
    const zeros = this.#slots.filter(({ bit }) => bit === 0);
    return zeros.some(({ fall }, i) => i > 0 && fall - zeros[i - 1].fall < STANDARD.slot);
  }

  /** Takes a pulse that is no reset. */
  add(pulse: Pulse): void {
    const { speed } = this, width = widthOf(pulse);
    const isEarly = between(this.#reset.rise, pulse.fall) <= speed.latestPresence + this.#step;
    if (isEarly && !this.presence && this.count === 0) {
      if (width <= speed.brief) return;
      if (width >= speed.leastPresence) {
        this.presence = true;
        this.#end = pulse.rise;
        return;
      }
    }
    if (width > speed.longestZero) {
      this.#fault = "framing";
      return;
    }
    if (pulse.isCrowded || this.#isDoubtful(width)) this.#fault ??= "uncertain";
    const bit = Number(width < speed.samplePoint);
    this.#slots.push({ fall: pulse.fall, rise: pulse.rise, bit, speed });
    if (this.count === BYTE && COMMANDS.get(this.command)?.isOverdrive) this.speed = OVERDRIVE;
  }

  /** The frame, which a reset has ended. */
  closed(): OneWireFrame {
    return this.#ended(false);
  }

  /** The frame so far. Only its command and id are kept for the next part. */
  part(): OneWireFrame {
    const content = contentOf(this.#slots);
    const frame = this.#frame(this.#slots, content, true);
    this.#slots = this.#slots.slice(0, content.headBits);
    this.#start = this.#end = frame.end;
    return frame;
  }

  /** The frames of samples that end at `time`, with a line that is low since `fall`, if it is. */
  cut(time: number, fall: number | undefined): OneWireFrame[] {
    if (fall === undefined && this.#hasStopped(time)) return [this.#ended(true)];
    const last = this.#slots.at(-1);
    // A slot counts once its time is over.
    const isInSlot = last !== undefined && fall === undefined &&
      between(last.fall, time) < last.speed.slot;
    const slots = isInSlot ? this.#slots.slice(0, -1) : this.#slots;
    const { headBits, extraBits, ...head } = contentOf(slots);
    if (headBits === undefined) {
      const frame = this.#frame(slots, { ...head, extraBits: [] }, true);
      return [{ ...frame, end: time, error: "incomplete" }];
    }
    const whole = slots.slice(0, slots.length - extraBits.length);
    // The count of slots cannot show here whether one of them is a glitch.
    if (oddOnes(whole, this.#step).length > 0) this.#fault ??= "uncertain";
    const frame = this.#frame(whole, contentOf(whole), true);
    const restStart = this.#slots[whole.length]?.fall ?? fall;
    return restStart === undefined ? [frame] : [frame, cutFrame(restStart, time)];
  }

  #hasStopped(time: number): boolean {
    const odd = oddOnes(this.#slots, this.#step);
    const slots = this.#slots.filter((slot) => !odd.includes(slot));
    const longestPause = slots.slice(1)
      .reduce((longest, { fall }, i) => Math.max(longest, fall - slots[i].rise), 0);
    return time - (slots.at(-1) ?? this.#reset).rise > Math.max(LEAST_REST, 2 * longestPause);
  }

  #isDoubtful(width: number): boolean {
    const step = this.#step, { samplePoint } = this.speed;
    const doubt = Math.max(step, samplePoint / 15);
    if (Math.abs(width - samplePoint) < (1 - ROUNDING) * doubt) return true;
    // Where one pulse is a single sample, others like it may have fallen between two.
    return step > (1 + ROUNDING) * SHORTEST_PULSE && width < 1.5 * step;
  }

  /** A glitch between slots looks like a 1. It is told by its length, and by being one too many. */
  #ended(open: boolean): OneWireFrame {
    const content = contentOf(this.#slots);
    const odd = content.error ? oddOnes(this.#slots, this.#step) : [];
    if (odd.length > 0) {
      const slots = this.#slots.filter((slot) => !odd.includes(slot));
      const mended = contentOf(slots);
      const keepsSpeed = mended.command === content.command ||
        ![mended, content].some(({ command }) => COMMANDS.get(command)?.isOverdrive);
      if (!mended.error && keepsSpeed) return this.#frame(slots, mended, open);
    }
    return this.#frame(this.#slots, content, open);
  }

  #frame(slots: readonly Slot[], content: Content, open: boolean): OneWireFrame {
    const { command, id, data, extraBits } = content;
    const last = slots.at(-1);
    const frame = {
      start: this.#start,
      end: Math.max(this.#end, last?.rise ?? -Infinity),
      data,
      presence: this.presence,
      overdrive: this.speed === OVERDRIVE,
      command,
      id,
      extraBits,
      open,
    };
    const error = this.#fault ?? content.error;
    return error ? { ...frame, error } : frame;
  }
}
