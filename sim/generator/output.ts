/**
 * The generator's output as a signal for one run. A `time` counts from the start of the run, and a
 * `clockTime` is on the unit's clock. If EXT triggers the generator, that input is scanned on
 * demand, as far as the output is read.
 */

import { PS2000A_SIGGEN_TRIG_TYPE } from "../../drivers/mod.ts";
import { chargeByLevel } from "../inputs/rc.ts";
import { computeMean, findLastStarted, type Source } from "../inputs/source.ts";
import {
  computeOutput,
  countStableTicks,
  getIdleVolts,
  getPeriodTicks,
  toWholeTicks,
} from "./dds.ts";
import {
  applyGate,
  type Burst,
  findBurstEnd,
  isGate,
  type Playback,
  startBurst,
  usesExt,
} from "./playback.ts";

/** What the output needs to know about its run. */
export interface RunContext {
  /** The start of the run on the unit's clock. */
  readonly origin: number;
  /** The sample interval, at which EXT is scanned. */
  readonly interval: number;
  readonly getExt: () => Source;
}

/** The generator's state at one time. */
interface OutputState {
  /** Undefined if the generator has not been programmed. */
  readonly playback: Playback | undefined;
  /** Undefined if the output is idle. */
  readonly burst: Burst | undefined;
  /** The next known change of state, on the unit's clock. */
  readonly end: number;
}

/** Reads the generator's history, which continues to grow until the next run. */
export class GeneratorOutput {
  readonly source: Source = {
    at: (time) => this.#readSteppedVolts(time),
    stableUntil: (time, margin) => this.#findStableEnd(time, margin),
    mean: () => computeMean({ ...this.source, mean: undefined, period: this.#findPeriod() }),
    rcDrive: {
      at: (time) => this.#readSmoothedVolts(time),
      constantUntil: (time) => this.#findStableEnd(time, undefined),
      charge: (volts, from, to, tau) => this.#charge(volts, from, to, tau),
      // A filter on the generator starts when the scope is opened, and the generator is off.
      steadyState: () => 0,
    },
  };
  readonly #history: readonly Playback[];
  readonly #seed: number;
  readonly #run: RunContext;
  #extScannedUntil = 0;
  #wasExtHigh: boolean | undefined;

  constructor(history: readonly Playback[], seed: number, run: RunContext) {
    this.#history = history;
    this.#seed = seed;
    this.#run = run;
  }

  /** Undoes the scan of EXT beyond `time`, at which another signal was connected to it. */
  rescanExtFrom(time: number): void {
    const playback = this.#history.at(-1);
    if (!playback || !usesExt(playback) || this.#extScannedUntil <= time) return;
    const { bursts } = playback;
    const clockTime = this.#run.origin + time;
    bursts.length = findLastStarted(bursts, clockTime) + 1;
    const last = bursts.at(-1);
    if (last && last.end > clockTime) last.end = findBurstEnd(playback, last.start);
    this.#extScannedUntil = time;
    this.#wasExtHigh = undefined;
  }

  /** Calls `read` with the scan of EXT suspended. Scanning the time between runs would be slow. */
  withoutScanningExt(read: () => void): void {
    const scannedUntil = this.#extScannedUntil;
    this.#extScannedUntil = Infinity;
    try {
      read();
    } finally {
      this.#extScannedUntil = scannedUntil;
    }
  }

  /** Returns the period in seconds, if the output is periodic from the start of the run on. */
  #findPeriod(): number | undefined {
    const { playback, burst } = this.#lookUpState(this.#run.origin);
    if (!playback || burst?.end !== Infinity) return undefined;
    const ticks = getPeriodTicks(playback.program);
    return ticks && ticks / playback.ticksPerSecond;
  }

  /** Returns the DAC's output, which holds each value for one tick. */
  #readSteppedVolts(time: number): number {
    const { playback, burst } = this.#findState(time);
    if (!playback) return 0;
    if (!burst) return getIdleVolts(playback.program);
    const ticks = toWholeTicks(this.#toTicks(playback, burst, time));
    return computeOutput(playback.program, ticks, this.#seed);
  }

  /** Returns the voltage that a filter receives, which has no DAC steps. */
  #readSmoothedVolts(time: number): number {
    const { playback, burst } = this.#findState(time);
    if (!playback || !burst) return this.#readSteppedVolts(time);
    return playback.rcResponse.at(this.#toTicks(playback, burst, time));
  }

  /**
   * Returns a time up to which the stepped output stays within `margin`, or with no margin, up to
   * which the smoothed output is constant.
   */
  #findStableEnd(time: number, margin: number | undefined): number {
    const { playback, burst, end } = this.#findState(time);
    const stateEnd = end - this.#run.origin;
    if (!playback || !burst) {
      return usesExt(playback) ? Math.min(stateEnd, this.#extScannedUntil) : stateEnd;
    }
    if (playback.program.amplitude === 0) return stateEnd;
    if (margin === undefined) return time;
    const ticks = toWholeTicks(this.#toTicks(playback, burst, time));
    const endTick = ticks + 1 + countStableTicks(playback.program, ticks, margin);
    return Math.min(stateEnd, burst.start - this.#run.origin + endTick / playback.ticksPerSecond);
  }

  /** Charges a capacitor through each state of the generator between two times. */
  #charge(volts: number, from: number, to: number, tau: number): number {
    const { origin } = this.#run;
    // Finding the final state scans EXT, and so records every burst on the way.
    if (usesExt(this.#history.at(-1))) this.#findState(to);
    let time = from;
    let clockTime = origin + from;
    while (time < to) {
      const { playback, burst, end } = this.#lookUpState(clockTime);
      const next = Math.max(time, Math.min(to, end - origin));
      if (playback && burst && playback.program.amplitude > 0) {
        const fromTick = Math.max(0, this.#toTicks(playback, burst, time));
        const toTick = this.#toTicks(playback, burst, next);
        volts = playback.rcResponse.charge(volts, fromTick, toTick, tau * playback.ticksPerSecond);
      } else {
        const level = playback ? getIdleVolts(playback.program) : 0;
        volts = chargeByLevel(volts, level, (next - time) / tau);
      }
      time = next;
      clockTime = end;
    }
    return volts;
  }

  #toTicks(playback: Playback, burst: Burst, time: number): number {
    return (this.#run.origin - burst.start + time) * playback.ticksPerSecond;
  }

  /** Returns the state at a time of the run, after scanning EXT up to it if necessary. */
  #findState(time: number): OutputState {
    const clockTime = this.#run.origin + time;
    const state = this.#lookUpState(clockTime);
    if (!state.playback || !usesExt(state.playback) || this.#extScannedUntil > time) return state;
    this.#scanExt(state.playback, time);
    return this.#lookUpState(clockTime);
  }

  /** Returns the recorded state. The program at the start of the run also applies before it. */
  #lookUpState(clockTime: number): OutputState {
    const history = this.#history;
    const index = history.length > 1 ? Math.max(0, findLastStarted(history, clockTime)) : 0;
    const playback: Playback | undefined = history[index];
    if (!playback || playback.start > Math.max(clockTime, this.#run.origin)) {
      return { playback: undefined, burst: undefined, end: playback?.start ?? Infinity };
    }
    const playbackEnd = index + 1 < history.length ? history[index + 1].start : Infinity;
    const { bursts } = playback;
    const burstIndex = findLastStarted(bursts, clockTime);
    const isRunning = burstIndex >= 0 && clockTime < bursts[burstIndex].end;
    const burst = isRunning ? bursts[burstIndex] : undefined;
    const nextEdge = burst ? burst.end : bursts[burstIndex + 1]?.start ?? Infinity;
    return { playback, burst, end: Math.min(nextEdge, playbackEnd) };
  }

  /** Records the bursts that EXT starts and ends up to the time `until`. */
  #scanExt(playback: Playback, until: number): void {
    const { origin, interval, getExt } = this.#run;
    const { extThresholdVolts, triggerType } = playback.program;
    const triggersOnRise = triggerType === PS2000A_SIGGEN_TRIG_TYPE.PS2000A_SIGGEN_RISING;
    this.#extScannedUntil = Math.max(this.#extScannedUntil, playback.start - origin);
    while (this.#extScannedUntil <= until) {
      const time = this.#extScannedUntil;
      // Advancing first prevents endless recursion if EXT is wired to this output.
      this.#extScannedUntil += interval;
      const volts = getExt().at(time);
      const isHigh = volts >= extThresholdVolts;
      const isEdge = this.#wasExtHigh === !isHigh;
      if (isGate(triggerType)) applyGate(playback, origin + time, isHigh);
      else if (isEdge && isHigh === triggersOnRise) startBurst(playback, origin + time);
      this.#wasExtHigh = isHigh;
      const stableEnd = getExt().stableUntil(time, Math.abs(volts - extThresholdVolts));
      this.#extScannedUntil = Math.max(this.#extScannedUntil, stableEnd);
    }
  }
}
