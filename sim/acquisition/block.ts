/**
 * Block, rapid-block and ETS runs. A run works in the background: it finds each trigger, waits
 * until the clock has passed the capture's last sample, and stores which samples the capture
 * covers. The samples themselves are computed later, by readout.ts.
 */

import { type BlockReady, PICO_STATUS, PS2000A_CHANNEL } from "../../drivers/mod.ts";
import { PS2000A_CAPTURE_STATE } from "../../ffi/ps2000a/enums.ts";
import { BackgroundTask, isTimeSliceOver, yieldToEventLoop } from "../event_loop.ts";
import { Frontend } from "../frontend.ts";
import { ETS_TIMEBASE, EXT_CHANNEL, getIntervalNs } from "../hardware.ts";
import { hash } from "../random.ts";
import type { Block, EtsSettings, ReadRequest } from "../state.ts";
import { ensure } from "../status.ts";
import { createTriggerSearch, type TriggerSearch } from "../trigger/search.ts";
import { countAutoTriggerSamples } from "../trigger/setup.ts";
import type { Unit } from "../unit.ts";
import { type EtsCycle, interleaveCycles } from "./ets.ts";
import { checkReadRequest, prepareRead } from "./readout.ts";

const {
  PS2000A_CAPTURE_STATE_IDLE: IDLE,
  PS2000A_CAPTURE_STATE_PRE_TRIGGER: PRE_TRIGGER,
  PS2000A_CAPTURE_STATE_WAIT_FOR_TRIGGER: WAIT_FOR_TRIGGER,
  PS2000A_CAPTURE_STATE_POST_TRIGGER: POST_TRIGGER,
} = PS2000A_CAPTURE_STATE;

/** The dead time between rapid-block captures. The guide says that it is under 2 µs. */
const REARM_SECONDS = 1e-6;
/** The shortest delay of a timer. */
const MIN_SLEEP_SECONDS = 1e-3;
/** Limits the wait for the program's calls, since a program that polls is always in one. */
const MAX_YIELDS_TO_PROGRAM = 4;
/**
 * The models on which only channel A can trigger ETS: the 2205A MSO, the 2405A and the B series.
 */
const ETS_ON_CHANNEL_A_ONLY = /^(2205AMSO|2405A)$|B/;

/** The arguments of `ps2000aRunBlock`. */
export interface BlockArguments {
  readonly preTrigger: number;
  readonly postTrigger: number;
  readonly timebase: number;
  readonly firstSegment: number;
  readonly callback: BlockReady | null;
  readonly context: unknown;
}

function canTriggerEts({ device: { model, quirks } }: Unit, channel: number): boolean {
  if (quirks.etsTrigger === "any") return true;
  if (!ETS_ON_CHANNEL_A_ONLY.test(model.variant)) return channel !== EXT_CHANNEL;
  return channel === PS2000A_CHANNEL.PS2000A_CHANNEL_A;
}

function checkEtsRun(unit: Unit, search: TriggerSearch | undefined): void {
  ensure(unit.enabledPorts.length === 0, "PICO_ETS_NOT_AVAILABLE_WITH_LOGIC_CHANNELS");
  ensure(search?.isPlainEdge, "PICO_TRIGGER_ERROR");
  for (const { channel } of unit.trigger.properties) {
    ensure(canTriggerEts(unit, channel), "PICO_TRIGGER_ERROR");
  }
  ensure(unit.capturesPerRun === 1, "PICO_ETS_MODE_SET");
}

/** One run, from `RunBlock` to its end. Sample numbers count from the start of the run. */
export class BlockRun extends BackgroundTask implements Block {
  /** The sample interval in seconds. */
  readonly interval: number;
  isReady = false;
  completedCaptures = 0;
  captureState: number = PRE_TRIGGER;

  readonly #unit: Unit;
  readonly #args: BlockArguments;
  readonly #length: number;
  readonly #frontend: Frontend;
  readonly #search: TriggerSearch | undefined;
  readonly #delaySamples: number;
  readonly #autoTriggerSamples: number;
  readonly #segments: number[];
  readonly #overlappedRead: ReadRequest | undefined;
  readonly #ets: EtsSettings | undefined;
  #hasBeenRead = false;

  /** Starts a run in place of any other, or fails the call if the settings do not allow it. */
  constructor(unit: Unit, args: BlockArguments) {
    super();
    const { trigger, ets, capturesPerRun, device: { model, quirks } } = unit;
    const { preTrigger, postTrigger, firstSegment } = args;
    const timebase = ets ? ETS_TIMEBASE : args.timebase;
    this.#unit = unit;
    this.#args = args;
    this.#ets = ets;
    this.#length = preTrigger + postTrigger;
    ensure(preTrigger >= 0 && postTrigger >= 0 && this.#length > 0, "PICO_INVALID_PARAMETER");
    unit.checkBlock(timebase, this.#length, firstSegment);
    ensure(capturesPerRun <= unit.segmentCount, "PICO_NOT_ENOUGH_SEGMENTS");

    const intervalNs = getIntervalNs(model, timebase);
    this.interval = intervalNs / 1e9;
    this.#frontend = new Frontend(unit, this.interval);
    this.#search = createTriggerSearch(trigger, this.#frontend, this.interval);
    if (ets) checkEtsRun(unit, this.#search);
    this.#delaySamples = this.#search ? trigger.delaySamples : 0;
    this.#autoTriggerSamples = ets
      ? Infinity
      : countAutoTriggerSamples(trigger, quirks.autoTrigger, intervalNs);

    const lastSegment = (firstSegment + capturesPerRun - 1) % unit.segmentCount;
    this.#segments = unit.listSegments(firstSegment, lastSegment);
    this.#overlappedRead = unit.overlappedRead;
    if (this.#overlappedRead) this.#checkOverlappedRead(this.#overlappedRead);
    if (quirks.overlapped === "once") unit.overlappedRead = undefined;
    this.#start();
  }

  get isPending(): boolean {
    return !this.isReady && !this.isCancelled;
  }

  get isRunning(): boolean {
    return this.#ets ? !this.isCancelled : this.isPending;
  }

  /** The duration of the run in whole milliseconds, without any wait for a trigger. */
  get durationMs(): number {
    return Math.floor(this.#length * this.#segments.length * this.interval * 1000);
  }

  notifyRead(): void {
    this.#hasBeenRead = true;
    if (this.#ets) this.wake();
  }

  stop(): void {
    const wasPending = this.isPending;
    this.cancel();
    this.captureState = IDLE;
    const { stopCallback, stopTiming } = this.#unit.device.quirks;
    if (!wasPending || stopCallback === "none") return;
    const status = stopCallback === "ok" ? PICO_STATUS.PICO_OK : PICO_STATUS.PICO_CANCELLED;
    if (stopTiming === "late") yieldToEventLoop().then(() => this.#callBack(status));
    else this.#callBack(status);
  }

  #checkOverlappedRead(request: ReadRequest): void {
    const unit = this.#unit;
    const capture = { samplers: this.#frontend.samplers, length: this.#length };
    const segmentsOfRun = new Set(this.#segments);
    for (const segment of unit.listSegments(request.fromSegment, request.toSegment)) {
      checkReadRequest(unit, request, segment, capture);
      ensure(segmentsOfRun.has(segment), "PICO_SEGMENT_OUT_OF_RANGE");
    }
  }

  #start(): void {
    const unit = this.#unit;
    unit.stop();
    if (unit.stream) unit.captures.clear();
    unit.stream = undefined;
    for (const segment of this.#segments) unit.captures.delete(segment);
    this.#yieldToProgram()
      .then(() => this.#ets ? this.#acquireEts(this.#ets) : this.#acquireBlocks())
      .catch((error) => {
        // Reporting the run as ready makes the program call the driver, which throws the error.
        unit.pendingError = { error };
        this.#reportReady();
      });
  }

  #callBack(status: number): void {
    const { callback, context } = this.#args;
    if (callback) this.#unit.runCallback(() => callback(this.#unit.handle, status, context));
  }

  #reportReady(): void {
    if (this.isCancelled) return;
    this.isReady = true;
    this.captureState = IDLE;
    this.#callBack(PICO_STATUS.PICO_OK);
  }

  async #acquireBlocks(): Promise<void> {
    const { preTrigger } = this.#args;
    const search = this.#search;
    let start = 0;
    for (const segment of this.#segments) {
      const triggerSample = await this.#waitForTrigger(start, start + preTrigger);
      // The search stops just after a sample that triggers, but before that of an auto-trigger.
      const isRealTrigger = search?.position === triggerSample + 1;
      const triggerOffset = isRealTrigger ? search.findTriggerOffset(triggerSample) : 0;
      const firstSample = triggerSample + this.#delaySamples - preTrigger;
      const end = firstSample + this.#length;
      await this.#waitForSamples(end);
      if (this.isCancelled) return;
      this.#unit.captures.set(segment, {
        samplers: this.#frontend.samplers,
        length: this.#length,
        firstSample,
        interval: this.interval,
        triggerOffset,
        hasTriggerCrossing: isRealTrigger && preTrigger > 0,
      });
      this.completedCaptures++;
      start = end + Math.ceil(REARM_SECONDS / this.interval);
    }
    if (this.#overlappedRead) await prepareRead(this.#unit, this.#overlappedRead)();
    this.#reportReady();
  }

  /** Produces one waveform after another, each once the one before has been read. */
  async #acquireEts(ets: EtsSettings): Promise<void> {
    const { interval } = this;
    const search = this.#search!;
    const samplesBefore = Math.ceil(this.#args.preTrigger / ets.interleave) + 1;
    const samplesAfter = Math.ceil(this.#args.postTrigger / ets.interleave) + 1;
    let cycles: EtsCycle[] = [];
    let cycleNumber = 0;
    let start = 0;
    while (!this.isCancelled) {
      // Fast mode replaces only the oldest cycles. Slow mode collects a whole new set.
      cycles = ets.isFast ? cycles.slice(ets.interleave) : [];
      while (cycles.length < ets.cycles) {
        search.clockOffset = hash(this.#frontend.seed, cycleNumber) / 2 ** 32 * interval;
        cycleNumber++;
        const triggerSample = await this.#waitForTrigger(start, start + samplesBefore);
        const triggerOffset = search.findTriggerOffset(triggerSample);
        start = triggerSample + this.#delaySamples + samplesAfter;
        await this.#waitForSamples(start);
        if (this.isCancelled) return;
        const crossingTime = search.clockOffset + triggerSample * interval - triggerOffset;
        cycles.push({ crossingTime, triggerOffset });
      }
      this.#storeEtsWaveform(cycles, ets.interleave, start);
      this.#frontend.signals.discard(0, cycles[0].crossingTime / interval - samplesBefore - 1);
      this.#hasBeenRead = false;
      if (this.#overlappedRead) await prepareRead(this.#unit, this.#overlappedRead)();
      this.#reportReady();
      while (!this.#hasBeenRead && !this.isCancelled) await this.sleep();
      await this.#yieldToProgram();
    }
  }

  /** `firstSample` only selects the noise here, since an ETS waveform lists its own times. */
  #storeEtsWaveform(cycles: readonly EtsCycle[], interleave: number, firstSample: number): void {
    const { interval } = this;
    const length = this.#length;
    const ets = interleaveCycles(cycles, {
      preTrigger: this.#args.preTrigger,
      length,
      delaySamples: this.#delaySamples,
      interleave,
      interval,
      isSorted: this.#unit.device.quirks.etsOrder === "sorted",
    });
    const { samplers } = this.#frontend;
    const capture = { samplers, length, firstSample, interval, triggerOffset: 0, ets };
    this.#unit.captures.set(this.#args.firstSegment, capture);
    this.completedCaptures = 1;
  }

  /** Returns the first sample from `armedAt` on that triggers, or that of the auto-trigger. */
  async #waitForTrigger(start: number, armedAt: number): Promise<number> {
    const search = this.#search;
    const deadline = armedAt + this.#autoTriggerSamples;
    let triggerSample = search ? undefined : armedAt;
    search?.restart(start);
    while (search && triggerSample === undefined && !this.isCancelled) {
      const available = Math.floor(this.#countAvailableSamples());
      this.captureState = search.position < armedAt ? PRE_TRIGGER : WAIT_FOR_TRIGGER;
      triggerSample = search.scan(armedAt, Math.min(deadline, available));
      if (triggerSample !== undefined) break;
      this.#advanceClock(search.position);
      // Keep the inputs of the pre-trigger samples, and of two more to locate the crossing.
      this.#frontend.signals.discard(start, search.position - (armedAt - start) - 2);
      if (search.position >= deadline) triggerSample = deadline;
      else if (search.isIdle || search.position >= available) await this.#wait(MIN_SLEEP_SECONDS);
      else if (isTimeSliceOver()) await yieldToEventLoop();
    }
    if (this.isCancelled || triggerSample === undefined) return armedAt;
    this.captureState = POST_TRIGGER;
    this.#unit.generator.notifyScopeTrigger(this.#frontend.origin + triggerSample * this.interval);
    return triggerSample;
  }

  /** Waits until the run has taken `samples` samples. */
  async #waitForSamples(samples: number): Promise<void> {
    while (!this.isCancelled && this.#countAvailableSamples() < samples) {
      await this.#wait((samples - this.#countAvailableSamples()) * this.interval);
    }
    if (!this.isCancelled) this.#advanceClock(samples);
    if (isTimeSliceOver()) await yieldToEventLoop();
  }

  /** Returns the number of samples that the clock allows so far. */
  #countAvailableSamples(): number {
    return (this.#unit.clock.samplingLimit - this.#frontend.origin) / this.interval;
  }

  #advanceClock(samples: number): void {
    this.#unit.clock.advanceTo(this.#frontend.origin + samples * this.interval);
  }

  /** Advances to the next virtual timer if there is one, and otherwise waits in real time. */
  #wait(seconds: number): Promise<void> {
    if (this.#unit.clock.fireNextTimer()) return this.#yieldToProgram();
    return seconds < MIN_SLEEP_SECONDS ? yieldToEventLoop() : this.sleep(seconds);
  }

  /** Lets the program's immediate calls finish first, so that CPU load cannot change the order. */
  async #yieldToProgram(): Promise<void> {
    for (let yields = 0; yields < MAX_YIELDS_TO_PROGRAM; yields++) {
      await yieldToEventLoop();
      if (!this.#unit.isInCall) return;
    }
  }
}
