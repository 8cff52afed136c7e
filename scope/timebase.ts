/** Chooses a timebase by asking the driver, so that no model's formula is assumed. */

import { invalidArgument } from "../internal/errors.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { formatSi } from "../internal/units.ts";
import type { Inputs } from "./inputs.ts";
import type { Unit } from "./unit.ts";

/** A timebase with the present channels and segments. */
export interface Timebase {
  readonly index: number;
  readonly nanoseconds: number;
  readonly maxSamples: number;
}

const LAST = 2 ** 32 - 1;
/** From this timebase on, every model's intervals grow in equal steps. */
const FIRST_EVEN = 3;
/** A timebase beyond this one that the driver refuses is a fault, not a limit of the channels. */
const LAST_REFUSED = 32;
/** Times that differ by this share are the same: 8e-9 s is not exactly 8 ns in binary. */
export const ROUNDING = 1e-12;

function ask(unit: Unit, key: string, index: number): Promise<Timebase | undefined> {
  return unit.remember(`timebase/${key}/${index}`, async () => {
    const [interval, samples] = [new Float32Array(1), new Int32Array(1)];
    const status = await unit.status("ps2000aGetTimebase2", index, 1, interval, 0, samples, 0);
    if (status === PICO_STATUS.PICO_INVALID_TIMEBASE && index < LAST_REFUSED) return undefined;
    if (status !== PICO_STATUS.PICO_OK) throw await unit.failure("ps2000aGetTimebase2", status);
    return { index, nanoseconds: interval[0], maxSamples: samples[0] };
  });
}

/** The timebases that one set of inputs and segments has. */
export class Timebases {
  readonly #unit: Unit;
  readonly #inputs: Inputs;
  readonly #key: string;
  /** All, if they double. Else the fastest, of which the last two grow in equal steps. */
  readonly #fast: Timebase[] = [];

  private constructor(unit: Unit, inputs: Inputs, segments: number) {
    this.#unit = unit;
    this.#inputs = inputs;
    this.#key = `${inputs.lanes}/${segments}`;
  }

  /** Asks a unit that has been given these inputs and segments. */
  static async of(unit: Unit, inputs: Inputs, segments: number): Promise<Timebases> {
    const timebases = new Timebases(unit, inputs, segments);
    const fast = timebases.#fast;
    const isComplete = (next: number) =>
      inputs.info.capabilities.doublingIntervals
        ? next === LAST_REFUSED
        : fast.length > 1 && fast.at(-2)!.index >= FIRST_EVEN;
    for (let index = 0; !isComplete(index); index++) {
      const timebase = await ask(unit, timebases.#key, index);
      if (timebase) fast.push(timebase);
    }
    return timebases;
  }

  get fastest(): Timebase {
    return this.#fast[0];
  }

  /** The slowest timebase that is at least as fast as `seconds`. */
  async atMost(seconds: number): Promise<Timebase> {
    const wanted = seconds * 1e9 * (1 + ROUNDING);
    if (wanted < this.fastest.nanoseconds) {
      const { summary, lanes, info } = this.#inputs;
      throw invalidArgument(
        `sampleInterval is ${
          formatSi(seconds, "s")
        }, but the shortest that the ${info.model} has with ` +
          `${summary} is ${formatSi(this.fastest.nanoseconds / 1e9, "s")}. Use that` +
          `${lanes.length > 1 ? ", fewer channels" : ""}, or ETS for a repetitive signal.`,
      );
    }
    return await this.#slow(wanted, Math.floor) ??
      this.#fast.findLast(({ nanoseconds }) => nanoseconds <= wanted)!;
  }

  /** The fastest timebase that is at least as slow as `seconds`, or else the slowest. */
  async atLeast(seconds: number): Promise<Timebase> {
    const wanted = seconds * 1e9 * (1 - ROUNDING);
    return await this.#slow(wanted, Math.ceil) ??
      this.#fast.find(({ nanoseconds }) => nanoseconds >= wanted) ?? this.#fast.at(-1)!;
  }

  /** The timebase near `seconds` for a capture that the memory does not hold, if there is one. */
  async streamed(seconds: number, round: (steps: number) => number): Promise<Timebase | undefined> {
    if (this.#inputs.info.capabilities.streamedCaptureSamples === 0) return undefined;
    const { nanosecondsOf, timebaseNear } = await import("../drivers/ps2000/intervals.ts");
    const index = timebaseNear(seconds * 1e9, round);
    if (index === undefined) return undefined;
    // The driver's float is not exact for the longest intervals.
    return { ...(await ask(this.#unit, this.#key, index))!, nanoseconds: nanosecondsOf(index)! };
  }

  /** The timebase near `wanted` nanoseconds, if that lies beyond the fast ones. */
  async #slow(wanted: number, round: (steps: number) => number): Promise<Timebase | undefined> {
    if (this.#inputs.info.capabilities.doublingIntervals) return undefined;
    const [before, last] = this.#fast.slice(-2);
    const step = (last.nanoseconds - before.nanoseconds) / (last.index - before.index);
    const steps = Math.min(LAST - last.index, round((wanted - last.nanoseconds) / step));
    if (steps <= 0) return undefined;
    const answer = await ask(this.#unit, this.#key, last.index + steps) ?? last;
    // The driver's float has seven digits. Where the steps agree with it, they give the rest.
    const exact = last.nanoseconds + steps * step;
    const agree = Math.abs(answer.nanoseconds - exact) <= exact * 2 ** -22;
    return agree ? { ...answer, nanoseconds: exact } : answer;
  }
}
