/**
 * Chooses a timebase by querying the driver, so that no model's formula is assumed.
 *
 * The first few timebases are queried one by one. On most models the later intervals grow linearly,
 * so their index is calculated from the last two and then confirmed. On the others each interval
 * is twice the one before, and all are queried.
 */

import { findStreamedTimebase, PICO_STATUS } from "../../drivers/mod.ts";
import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { Device } from "../device/device.ts";
import type { InputPlan } from "./inputs.ts";

/** A timebase, for the current inputs and number of segments. */
export interface Timebase {
  /** The driver's timebase number. */
  readonly index: number;
  readonly intervalNs: number;
  /** The memory depth of each input in each segment. */
  readonly maxSamples: number;
}

/** `Math.floor`, `Math.ceil` or `Math.round`. */
type Rounding = (steps: number) => number;

/** Times within this relative difference are equal: 8e-9 s is not exactly 8 ns in binary. */
export const TIME_TOLERANCE = 1e-12;

/** The slowest timebase. */
export const MAX_TIMEBASE_INDEX = 2 ** 32 - 1;

/** From this timebase on, intervals that grow linearly do so on every model. */
const FIRST_LINEAR_INDEX = 3;
/** Below this index a timebase may be unavailable. From it on, a refusal is a fault. */
const OPTIONAL_INDEX_LIMIT = 32;
/** The relative error of an interval that the driver returns as a 32-bit float. */
const FLOAT32_TOLERANCE = 2 ** -22;

/** The timebases that are available with one set of inputs and number of segments. */
export class TimebaseTable {
  readonly #device: Device;
  readonly #inputs: InputPlan;
  readonly #cacheKey: string;
  /** The timebases that were queried one by one, fastest first. */
  readonly #listed: Timebase[] = [];

  private constructor(device: Device, inputs: InputPlan, segments: number) {
    this.#device = device;
    this.#inputs = inputs;
    this.#cacheKey = `timebase/${inputs.sources}/${segments}`;
  }

  /** Queries a device that is configured with these inputs and segments. */
  static async query(device: Device, inputs: InputPlan, segments: number): Promise<TimebaseTable> {
    const table = new TimebaseTable(device, inputs, segments);
    for (let index = 0; !table.#isListComplete(index); index++) {
      const timebase = await table.#queryOne(index);
      if (timebase) table.#listed.push(timebase);
    }
    return table;
  }

  get fastest(): Timebase {
    return this.#listed[0];
  }

  /** Returns the slowest timebase whose interval is at most `seconds`. */
  async findAtMost(seconds: number): Promise<Timebase> {
    const maxNs = seconds * 1e9 * (1 + TIME_TOLERANCE);
    if (maxNs < this.fastest.intervalNs) throw this.#tooFastError(seconds);
    return await this.#findLinear(maxNs, Math.floor) ??
      this.#listed.findLast(({ intervalNs }) => intervalNs <= maxNs)!;
  }

  /** Returns the fastest timebase whose interval is at least `seconds`, or else the slowest. */
  async findAtLeast(seconds: number): Promise<Timebase> {
    const minNs = seconds * 1e9 * (1 - TIME_TOLERANCE);
    return await this.#findLinear(minNs, Math.ceil) ??
      this.#listed.find(({ intervalNs }) => intervalNs >= minNs) ??
      this.#listed.at(-1)!;
  }

  /** Returns a timebase near `seconds` at which the model can stream a block, if it has any. */
  async findStreamed(seconds: number, round: Rounding): Promise<Timebase | undefined> {
    const found = findStreamedTimebase(this.#inputs.info.capabilities, seconds * 1e9, round);
    if (!found) return undefined;
    const timebase = await this.#queryOne(found.index);
    // The driver's float is not exact for the longest intervals.
    return { ...timebase!, intervalNs: found.nanoseconds };
  }

  #isListComplete(nextIndex: number): boolean {
    if (this.#inputs.info.capabilities.doublingIntervals) return nextIndex === OPTIONAL_INDEX_LIMIT;
    return this.#listed.length >= 2 && this.#listed.at(-2)!.index >= FIRST_LINEAR_INDEX;
  }

  /** Returns undefined for a timebase that is too fast for the enabled inputs. */
  #queryOne(index: number): Promise<Timebase | undefined> {
    const device = this.#device;
    return device.cached(`${this.#cacheKey}/${index}`, async () => {
      const interval = new Float32Array(1);
      const samples = new Int32Array(1);
      const status = await device.tryCall("ps2000aGetTimebase2", index, 1, interval, 0, samples, 0);
      if (status === PICO_STATUS.PICO_OK) {
        return { index, intervalNs: interval[0], maxSamples: samples[0] };
      }
      const isUnavailable = status === PICO_STATUS.PICO_INVALID_TIMEBASE;
      if (isUnavailable && index < OPTIONAL_INDEX_LIMIT) return undefined;
      throw await device.diagnoseFailure("ps2000aGetTimebase2", status);
    });
  }

  /** Returns the timebase near `wantedNs` in the linear region, if that is beyond the listed ones. */
  async #findLinear(wantedNs: number, round: Rounding): Promise<Timebase | undefined> {
    if (this.#inputs.info.capabilities.doublingIntervals) return undefined;
    const [previous, last] = this.#listed.slice(-2);
    const stepNs = (last.intervalNs - previous.intervalNs) / (last.index - previous.index);
    const wantedSteps = round((wantedNs - last.intervalNs) / stepNs);
    const steps = Math.min(MAX_TIMEBASE_INDEX - last.index, wantedSteps);
    if (steps <= 0) return undefined;
    const timebase = await this.#queryOne(last.index + steps) ?? last;
    // The driver's float has seven digits. If the calculated interval agrees, it is more precise.
    const calculatedNs = last.intervalNs + steps * stepNs;
    const agrees = Math.abs(timebase.intervalNs - calculatedNs) <= calculatedNs * FLOAT32_TOLERANCE;
    return agrees ? { ...timebase, intervalNs: calculatedNs } : timebase;
  }

  #tooFastError(seconds: number): PicoError {
    const { summary, sources, info } = this.#inputs;
    const min = this.fastest.intervalNs / 1e9;
    const fewerChannels = sources.length > 1 ? ", fewer channels" : "";
    return invalidArgument(
      msg`${setting("sampleInterval")} is ${formatSi(seconds, "s")}, but the shortest that the
        ${info.model} has with ${summary} is ${formatSi(min, "s")}.`,
      {
        path: "sampleInterval",
        value: seconds,
        allowed: { min },
        remedy: msg`Use that interval${fewerChannels}, or ${term("ets")} for a repetitive signal.`,
      },
    );
  }
}
