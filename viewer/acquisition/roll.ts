/** Roll mode: at a slow timebase the scope streams, and the screen shows the newest samples. */

import type { Scope } from "../../scope/scope.ts";
import type { Capture } from "../../signal/capture.ts";
import { getGapBefore } from "../../signal/timing.ts";
import { differs } from "../state/patch.ts";
import { DIVISIONS } from "../state/scale.ts";
import type { ScopeControls } from "../state/state.ts";
import type { Acquisition, AcquisitionPlan } from "./plan.ts";
import { RollBuffer } from "./roll_buffer.ts";

/** The fastest timebase that rolls, by trigger mode. Auto must still be able to lock on 1 Hz. */
const MIN_SECONDS_PER_DIVISION = { off: 0.1, auto: 1, normal: Infinity };

const MAX_ROLL_SAMPLES = 100_000;
const MIN_UPDATE_PERIOD_MS = 1000 / 30;

/** Returns whether Run uses roll mode under these controls. */
export function usesRollMode({ timebase, trigger }: ScopeControls): boolean {
  return timebase.roll && timebase.perDivision >= MIN_SECONDS_PER_DIVISION[trigger.mode];
}

/** Returns whether the samples that were rolled under one plan can stay under the next. */
export function canContinueRolling(previous: AcquisitionPlan, next: AcquisitionPlan): boolean {
  const describeSampling = ({ controls, settings }: AcquisitionPlan) => {
    const { channels, digital, samples } = settings;
    return usesRollMode(controls) && [channels, digital, samples, controls.timebase.perDivision];
  };
  return !differs(describeSampling(previous), describeSampling(next));
}

/** One rolling trace. If its stream is restarted, it continues after a gap. */
export class RollingTrace {
  #buffer: RollBuffer | undefined;
  #lastChunkAtMs = 0;

  /** Streams, and yields the trace as it grows, until the signal is aborted. */
  async *acquire(
    scope: Scope,
    plan: AcquisitionPlan,
    signal: AbortSignal,
  ): AsyncGenerator<Acquisition> {
    const { channels, digital, samples } = plan.settings;
    const duration = DIVISIONS * plan.controls.timebase.perDivision;
    const wantedInterval = duration / Math.min(samples - 1, MAX_ROLL_SAMPLES);
    const stream = scope.stream({ channels, digital, sampleInterval: wantedInterval, signal });
    let yieldedAtMs = 0;
    for await (const chunk of stream) {
      const nowMs = performance.now();
      const { sampleInterval } = chunk;
      const isRestart = this.#buffer !== undefined && chunk.firstSample === 0;
      const missingSeconds = isRestart ? this.#measurePause(chunk, nowMs) : getLostSeconds(chunk);
      this.#buffer ??= new RollBuffer(Math.ceil(duration / sampleInterval) + 1);
      this.#buffer.append(chunk, missingSeconds);
      this.#lastChunkAtMs = nowMs;
      if (nowMs - yieldedAtMs < MIN_UPDATE_PERIOD_MS) continue;
      yieldedAtMs = nowMs;
      const capture = this.#buffer.toCapture();
      const settings = { channels, digital, sampleInterval, samples: capture.length };
      yield { capture, settings, status: "rolling", fillsScreen: this.#buffer.isFull };
    }
  }

  /** Returns the seconds between the end of the previous stream and the start of `firstChunk`. */
  #measurePause(firstChunk: Capture<unknown>, nowMs: number): number {
    const elapsedSeconds = (nowMs - this.#lastChunkAtMs) / 1000;
    return Math.max(0, elapsedSeconds - firstChunk.length * firstChunk.sampleInterval);
  }
}

/** Returns the duration of the gap before a chunk, if there is one. */
function getLostSeconds(chunk: Capture<unknown>): number | undefined {
  const gap = getGapBefore(chunk);
  return gap && (gap.estimatedSamples ?? 0) * chunk.sampleInterval;
}
