/** A block, rapid-block or ETS run, which goes on in the background. */

import type { BlockReady } from "../drivers/driver.ts";
import { PS2000A_SIGGEN_TRIG_SOURCE } from "../ffi/enums.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { Activity, breathe, sliceUsed } from "./clock.ts";
import { composite, type Cycle } from "./ets.ts";
import { EXT, Frontend } from "./frontend.ts";
import { hash, nanosecondsOf, need } from "./hardware.ts";
import { checkRequest, prepareRead } from "./readout.ts";
import type { Block, Request } from "./state.ts";
import { isEnabled, TriggerSearch } from "./trigger.ts";
import type { Unit } from "./unit.ts";

/** The arguments of `ps2000aRunBlock`. */
export interface BlockArguments {
  readonly pre: number;
  readonly post: number;
  readonly timebase: number;
  readonly segment: number;
  readonly callback: BlockReady | null;
  readonly context: unknown;
}

/** The time between rapid captures in which the scope is blind. The guide says under 2 µs. */
const REARM_SECONDS = 1e-6;

/** A run gives way so many times at most, as a program that polls is always in a call. */
const MOST_TURNS = 4;

/** ETS samples at this timebase, which every channel count allows. */
export const ETS_TIMEBASE = 1;

function triggersEts({ device: { model, quirks } }: Unit, channel: number): boolean {
  if (quirks.etsTrigger === "any") return true;
  return /^(2205AMSO|2405A)$|B/.test(model.variant) ? channel === 0 : channel !== EXT;
}

/** One run from `RunBlock` to its end. */
export class BlockRun extends Activity implements Block {
  readonly interval: number;
  ready = false;
  finished = 0;
  state = 2;
  readonly #unit: Unit;
  readonly #args: BlockArguments;
  readonly #frontend: Frontend;
  readonly #search: TriggerSearch | undefined;
  readonly #segments: number[];
  readonly #deferred: Request | undefined;
  readonly #ets: Unit["ets"];
  readonly #delay: number;
  readonly #autoSamples: number;
  #collected = false;

  /** Refuses a run that the driver would refuse, and otherwise starts it. */
  constructor(unit: Unit, args: BlockArguments) {
    super();
    const { trigger, ets, captures } = unit;
    const length = args.pre + args.post;
    const timebase = ets ? ETS_TIMEBASE : args.timebase;
    need(args.pre >= 0 && args.post >= 0 && length > 0, "PICO_INVALID_PARAMETER");
    unit.checkBlock(timebase, length, args.segment);
    need(captures <= unit.segments, "PICO_NOT_ENOUGH_SEGMENTS");
    this.interval = nanosecondsOf(unit.device.model, timebase) / 1e9;
    this.#unit = unit;
    this.#args = args;
    this.#ets = ets;
    this.#frontend = new Frontend(unit, this.interval);
    this.#search = isEnabled(trigger)
      ? new TriggerSearch(trigger, this.#frontend, this.interval)
      : undefined;
    if (ets) {
      need(unit.enabledPorts.length === 0, "PICO_ETS_NOT_AVAILABLE_WITH_LOGIC_CHANNELS");
      need(this.#search?.isPlainEdge, "PICO_TRIGGER_ERROR");
      need(
        trigger.properties.every(({ channel }) => triggersEts(unit, channel)),
        "PICO_TRIGGER_ERROR",
      );
      need(captures === 1, "PICO_ETS_MODE_SET");
    }
    this.#delay = this.#search ? trigger.delay : 0;
    this.#autoSamples = ets
      ? Infinity
      : unit.autoSamples(nanosecondsOf(unit.device.model, timebase));
    this.#segments = unit.segmentRange(args.segment, (args.segment + captures - 1) % unit.segments);
    const deferred = this.#deferred = unit.overlapped;
    for (const segment of deferred ? unit.segmentRange(deferred.from, deferred.to) : []) {
      checkRequest(unit, deferred!, segment, { lanes: this.#frontend.lanes, length });
      const place = (segment - args.segment + unit.segments) % unit.segments;
      need(place < captures, "PICO_SEGMENT_OUT_OF_RANGE");
    }
    if (unit.device.quirks.overlapped === "once") unit.overlapped = undefined;

    unit.stop();
    if (unit.stream) unit.stored.clear();
    unit.stream = undefined;
    for (const segment of this.#segments) unit.stored.delete(segment);
    this.#giveWay().then(() => ets ? this.#runEts(ets) : this.#run()).catch((error) => {
      unit.fault = { error };
      this.#signal();
    });
  }

  get sampling(): boolean {
    return !this.ready && !this.cancelled;
  }

  get underWay(): boolean {
    return this.#ets ? !this.cancelled : this.sampling;
  }

  collected(): void {
    this.#collected = true;
    if (this.#ets) this.wake();
  }

  stop(): void {
    const pending = this.sampling;
    this.cancel();
    this.state = 1;
    const { stopCallback, stopTiming } = this.#unit.device.quirks;
    if (!pending || stopCallback === "none") return;
    const status = stopCallback === "ok" ? PICO_STATUS.PICO_OK : PICO_STATUS.PICO_CANCELLED;
    if (stopTiming === "late") breathe().then(() => this.#callBack(status));
    else this.#callBack(status);
  }

  #callBack(status: number): void {
    const { callback, context } = this.#args;
    if (callback) this.#unit.callBack(() => callback(this.#unit.handle, status, context));
  }

  #signal(): void {
    if (this.cancelled) return;
    this.ready = true;
    this.state = 1;
    this.#callBack(PICO_STATUS.PICO_OK);
  }

  async #run(): Promise<void> {
    const { pre, post } = this.#args;
    const { interval } = this;
    let start = 0;
    for (const segment of this.#segments) {
      const index = await this.#trigger(start, start + pre);
      const triggered = this.#search?.position === index + 1;
      const lateness = triggered ? this.#search!.lateness(index) : 0;
      const crossed = triggered && pre > 0;
      const first = index + this.#delay - pre;
      await this.#reach(first + pre + post);
      if (this.cancelled) return;
      const { lanes } = this.#frontend;
      this.#unit.stored.set(segment, {
        lanes,
        length: pre + post,
        first,
        interval,
        lateness,
        crossed,
      });
      this.finished++;
      start = first + pre + post + Math.ceil(REARM_SECONDS / interval);
    }
    if (this.#deferred) await prepareRead(this.#unit, this.#deferred)();
    this.#signal();
  }

  async #runEts({ fast, cycles, interleave }: NonNullable<Unit["ets"]>): Promise<void> {
    const { pre, post, segment } = this.#args;
    const { interval } = this;
    const search = this.#search!;
    const [before, after] = [pre, post].map((samples) => Math.ceil(samples / interleave) + 1);
    let kept: Cycle[] = [];
    for (let start = 0, number = 0; !this.cancelled;) {
      // Fast mode keeps older cycles; slow mode waits for a whole new set.
      kept = fast ? kept.slice(interleave) : [];
      while (kept.length < cycles) {
        // The sample clock runs free of the signal, which is what spreads the cycles.
        search.phase = hash(this.#frontend.seed, number++) / 2 ** 32 * interval;
        const index = await this.#trigger(start, start + before);
        const lateness = search.lateness(index);
        await this.#reach(start = index + this.#delay + after);
        if (this.cancelled) return;
        kept.push({ crossing: search.phase + index * interval - lateness, lateness });
      }
      const sorted = this.#unit.device.quirks.etsOrder === "sorted";
      const ets = composite(kept, { pre, post, interleave, interval, sorted, delay: this.#delay });
      const { lanes } = this.#frontend;
      const length = pre + post;
      this.#unit.stored.set(segment, { lanes, length, first: start, interval, lateness: 0, ets });
      this.#frontend.signals.forget(0, kept[0].crossing / interval - before - 1);
      this.finished = 1;
      this.#collected = false;
      if (this.#deferred) await prepareRead(this.#unit, this.#deferred)();
      this.#signal();
      while (!this.#collected && !this.cancelled) await this.sleep();
      await this.#giveWay();
    }
  }

  /** The samples that have been taken by now. */
  #taken(): number {
    return (this.#unit.clock.horizon - this.#frontend.origin) / this.interval;
  }

  /** Lets time pass: `seconds` of the computer's, or virtual time up to the caller's timer. */
  #pass(seconds: number): Promise<void> {
    if (this.#unit.clock.ringTimer()) return this.#giveWay();
    return seconds < 1e-3 ? breathe() : this.sleep(seconds);
  }

  /** Lets the calls that a program makes at once go first, however busy the computer is. */
  async #giveWay(): Promise<void> {
    let turns = 0;
    do await breathe(); while (this.#unit.inCall && ++turns < MOST_TURNS);
  }

  /** Waits until `samples` samples have been taken. */
  async #reach(samples: number): Promise<void> {
    while (!this.cancelled && this.#taken() < samples) {
      await this.#pass((samples - this.#taken()) * this.interval);
    }
    if (!this.cancelled) this.#advance(samples);
    if (sliceUsed()) await breathe();
  }

  #advance(samples: number): void {
    this.#unit.clock.advance(this.#frontend.origin + samples * this.interval);
  }

  /** Waits for the first trigger from sample `armedAt` on, or for the auto-trigger. */
  async #trigger(start: number, armedAt: number): Promise<number> {
    const search = this.#search;
    const deadline = armedAt + this.#autoSamples;
    let index = search ? undefined : armedAt;
    search?.restart(start);
    while (search && index === undefined && !this.cancelled) {
      const taken = Math.floor(this.#taken());
      this.state = search.position < armedAt ? 2 : 3;
      index = search.scan(armedAt, Math.min(deadline, taken), 8192);
      if (index !== undefined) break;
      this.#advance(search.position);
      this.#frontend.signals.forget(start, search.position - (armedAt - start) - 2);
      if (search.position >= deadline) index = deadline;
      else if (search.idle || search.position >= taken) await this.#pass(1e-3);
      else if (sliceUsed()) await breathe();
    }
    if (this.cancelled) return armedAt;
    this.state = 4;
    const time = this.#frontend.origin + index! * this.interval;
    this.#unit.generator.trigger(PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_SCOPE_TRIG, time, true);
    return index!;
  }
}
