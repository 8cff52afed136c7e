/** A fast stream of the ps2000 library. Samples are computed when they are polled for. */

import type { OverviewReady } from "../../drivers/ps2000/library.ts";
import { breathe, sliceUsed } from "../clock.ts";
import { Frontend } from "../frontend.ts";
import { nanosecondsOf, need } from "../hardware.ts";
import { fill } from "../readout.ts";
import type { Stream } from "../state.ts";
import { isEnabled, TriggerSearch } from "../trigger.ts";
import type { Unit } from "../unit.ts";
import { LOST_DATA, outOf } from "./scale.ts";
import type { FastStream } from "./state.ts";

/** The arguments of `ps2000_run_streaming_ns`. */
export interface FastArguments {
  readonly nanoseconds: number;
  /** The samples after which it stops by itself. */
  readonly limit: number;
  readonly overview: number;
}

/** The samples a second that one input can stream. */
const INPUT_RATE = 1e6;
/** The intervals that the library is known to keep: multiples of the first, up to the second. */
const TICK_NANOSECONDS = 10, LONGEST_KNOWN = 10_000;
/** What USB cannot carry is lost at the end of each stretch of this many samples. */
const STRETCH = 1000;
/** Without real time, polls bring twice as much each, between these. */
const FIRST_POLL = 2 ** 10, LARGEST_POLL = 2 ** 18;
/** Where a poll calls back several times, each has this many samples at most. */
const PART = 1500;

function intervalOf({ device: { model, quirks } }: Unit, nanoseconds: number): number {
  const isKnown = nanoseconds % TICK_NANOSECONDS === 0 && nanoseconds <= LONGEST_KNOWN;
  if (isKnown || quirks.oddStreamInterval === "kept") return nanoseconds;
  return nanosecondsOf(model, Math.round(Math.log2(nanoseconds / nanosecondsOf(model, 0))));
}

/** The share of the samples that arrives, or a refusal. */
function carriedShare({ device: { quirks }, enabledChannels }: Unit, nanoseconds: number): number {
  const inputs = enabledChannels.length;
  const rate = inputs * 1e9 / nanoseconds;
  const ofScope = INPUT_RATE * (quirks.twoInputStream === "carried" ? inputs : 1);
  need(rate <= ofScope || inputs === 1 || quirks.twoInputStream !== "refused", "PICO_BUSY");
  need(rate <= quirks.maxStreamingRate || quirks.fastStream === "accepted", "PICO_BUSY");
  return Math.min(1, ofScope / rate, quirks.maxStreamingRate / rate);
}

/** One run from `ps2000_run_streaming_ns` to `ps2000_stop`. */
export class FastRun implements FastStream, Pick<Stream, "running" | "stop"> {
  running = true;
  readonly #unit: Unit;
  readonly #args: FastArguments;
  readonly #interval: number;
  readonly #frontend: Frontend;
  /** How many samples of each stretch arrive. */
  readonly #carried: number;
  /** Present until the trigger has been found. */
  #search: TriggerSearch | undefined;
  #next = 0;
  #end: number;
  #pollSamples = FIRST_POLL;
  /** The samples before this one no longer fit the buffer. */
  #keptFrom = 0;
  /** The first check of a stream was seen to show a false overrun. */
  #overran = true;

  /** Refuses a run that the library would refuse, and otherwise starts it. */
  constructor(unit: Unit, args: FastArguments) {
    need(unit.enabledChannels.length > 0 && args.nanoseconds > 0, "PICO_INVALID_PARAMETER");
    const nanoseconds = intervalOf(unit, args.nanoseconds);
    this.#carried = Math.floor(STRETCH * carriedShare(unit, nanoseconds));
    this.#unit = unit;
    this.#args = args;
    this.#interval = nanoseconds / 1e9;
    this.#frontend = new Frontend(unit, this.#interval);
    this.#search = isEnabled(unit.trigger)
      ? new TriggerSearch(unit.trigger, this.#frontend, this.#interval)
      : undefined;
    const waits = this.#search && unit.device.quirks.autoStopCounts === "fromTrigger";
    this.#end = waits ? Infinity : args.limit;
    unit.block = undefined;
    unit.stored.clear();
    unit.fastStream = this;
  }

  stop(): void {
    this.running = false;
  }

  readOverrun(): boolean {
    const overran = this.#overran;
    const stays = this.#keptFrom > 0 && this.#unit.device.quirks.overrunFlag === "stays";
    this.#overran = stays;
    return overran;
  }

  async poll(callback: OverviewReady): Promise<boolean> {
    const { device: { quirks }, clock } = this.#unit;
    const taken = Math.min(this.#end, this.#taken());
    clock.advance(this.#frontend.origin + taken * this.#interval);
    const trigger = await this.#findTrigger(taken);
    const withholds = quirks.triggeredStream === "fromTrigger";
    if (withholds && (this.#search || trigger !== undefined)) this.#next = trigger ?? taken;
    const [first, end] = [this.#next, Math.min(taken, this.#end)];
    const most = quirks.callbacksPerPoll === "several" ? PART : Infinity;
    while (this.#next < end) {
      const start = this.#next;
      const count = Math.min(most, end - start);
      const { buffers, overflow } = await this.#samples(start, count);
      this.#next += count;
      const at = (trigger ?? -1) - start;
      const marks: [number, number] = at >= 0 && at < count ? [at, 1] : [0, 0];
      const copy = (index: number) => buffers[index >> 1]?.slice() ?? null;
      callback(copy, overflow, ...marks, Number(this.#next >= this.#end), count);
    }
    if (withholds && this.#search && taken >= this.#end) callback(() => null, 0, 0, 0, 1, 0);
    this.#frontend.signals.forget(0, this.#next - 1);
    return end > first;
  }

  /** The sample up to which this poll reaches. */
  #taken(): number {
    const { clock } = this.#unit;
    const { overview } = this.#args;
    const sampled = Math.floor((clock.horizon - this.#frontend.origin) / this.#interval);
    if (clock.realTime) {
      if (sampled - Math.max(this.#next, this.#keptFrom) > overview) {
        this.#keptFrom = sampled - overview;
        this.#overran = true;
      }
      return Math.min(sampled, this.#next + Math.min(overview, LARGEST_POLL));
    }
    if (sampled <= this.#next && clock.ringTimer()) return this.#next;
    const taken = Math.min(sampled, this.#next + Math.min(overview, this.#pollSamples));
    this.#pollSamples = Math.min(LARGEST_POLL, 2 * this.#pollSamples);
    return taken;
  }

  async #findTrigger(end: number): Promise<number | undefined> {
    const search = this.#search;
    let index: number | undefined;
    while (search && index === undefined && search.position < end) {
      index = search.scan(0, end, 8192);
      if (sliceUsed()) await breathe();
    }
    if (index === undefined) return undefined;
    this.#search = undefined;
    this.#end = Math.min(this.#end, index + this.#args.limit);
    return index;
  }

  async #samples(start: number, count: number) {
    const lost = Math.max(0, Math.min(count, this.#keptFrom - start));
    const targets = [...this.#frontend.lanes]
      .map(([id, lane]) => ({ id, lane, first: new Int16Array(count), room: count }));
    const span = { start: start + lost, samples: count - lost, ratio: 1, at: lost };
    const overflow = await fill({ first: 0, interval: this.#interval }, targets, span);
    const buffers: (Int16Array | undefined)[] = [];
    for (const { id, first: values } of targets) {
      for (let i = 0; i < count; i++) {
        const arrives = i >= lost && (start + i) % STRETCH < this.#carried;
        values[i] = arrives ? outOf(values[i]) : LOST_DATA;
      }
      buffers[id] = values;
    }
    return { buffers, overflow };
  }
}
