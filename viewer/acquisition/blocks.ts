/** Repeated block captures, with the Auto trigger mode of a bench oscilloscope. */

import { hasCode } from "../../internal/errors.ts";
import { bisect } from "../../internal/search.ts";
import { sleep } from "../../internal/wait.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureSettings } from "../../scope/settings.ts";
import { isLineName, type Trigger } from "../../scope/trigger/types.ts";
import type { Capture } from "../../signal/capture.ts";
import { computeEnvelope } from "../../signal/envelope.ts";
import { DIVISIONS } from "../state/scale.ts";
import type { Acquisition, AcquisitionPlan } from "./plan.ts";

/** Captures are taken no faster than a display shows them. */
const MIN_CAPTURE_PERIOD_MS = 1000 / 60;

/** A capture that is overdue by this much is reported as waiting for its trigger. */
const OVERDUE_MS = 300;

/** Auto waits longer once it has triggered, so that a signal of 1 Hz stays locked. */
const MIN_AUTO_SECONDS = { freeRunning: 0.1, locked: 1.5 };

/** A cautious rate of transfer from the scope, which is allowed for in Auto's wait. */
const TRANSFER_SAMPLES_PER_SECOND = 2e6;

/**
 * The simulator tests each sample for a trigger, so at a fast timebase its auto-trigger comes very
 * late. A short, fast capture is therefore abandoned `graceSeconds` after Auto's wait has ended.
 */
const FAST_CAPTURE = { maxIntervalSeconds: 0.5e-6, maxSeconds: 2.5e-3, graceSeconds: 0.3 };

/** A trigger edge is looked for within this many samples of time 0. */
const EDGE_SEARCH_SAMPLES = 2;

/** The options of {@linkcode acquireBlocks}. */
export interface BlockOptions {
  readonly signal: AbortSignal;
  /** Whether to wait for a real trigger even in the Auto mode, as Single does. */
  readonly requiresTrigger: boolean;
  /** Called when a trigger is overdue. */
  readonly onWaiting: () => void;
}

/** Returns whether the trigger is a single edge, and the samples have that edge at time 0. */
function hasTriggerEdge(capture: Capture<unknown>, trigger: Trigger): boolean {
  if (!("type" in trigger) || trigger.type !== "edge") return false;
  const { source, level = 0, hysteresis = 0 } = trigger;
  const zero = bisect(capture.length, (i) => capture.timeAt(i) >= 0);
  const start = Math.max(0, zero - EDGE_SEARCH_SAMPLES);
  const end = zero + EDGE_SEARCH_SAMPLES + 1;
  if (isLineName(source)) return capture.slice(start, end).digital!.edges(source).length > 0;
  const waveform = capture.waveforms.find(({ name }) => name === source);
  if (!waveform) return false;
  const nearZero = waveform.slice(start, end).volts();
  if (Math.min(...nearZero) > level || Math.max(...nearZero) < level) return false;
  // Noise crosses the level too, but stays within the hysteresis.
  const { length } = capture;
  const { min, max } = computeEnvelope(waveform, { start: 0, end: length, ratio: length });
  return Math.max(level - min[0], max[0] - level) > hysteresis;
}

/** Captures with a trigger, or without it if that takes longer than `timeout` seconds. */
async function captureOrForce(
  scope: Scope,
  settings: CaptureSettings,
  timeout: number,
): Promise<Capture<unknown>> {
  try {
    return await scope.capture({ ...settings, timeout });
  } catch (error) {
    if (!hasCode(error, "TIMEOUT")) throw error;
    return await scope.capture({ ...settings, trigger: undefined });
  }
}

/** Takes one capture. `autoAfter` is the wait of the Auto mode in seconds, if that applies. */
async function acquireBlock(
  scope: Scope,
  plan: AcquisitionPlan,
  autoAfter: number | undefined,
  { signal, onWaiting }: BlockOptions,
): Promise<Acquisition> {
  const { trigger, sampleInterval } = plan.settings;
  const duration = DIVISIONS * plan.controls.timebase.perDivision;
  const maxWaitSeconds = (autoAfter ?? 0) + (trigger?.delay ?? 0);
  const overdueTimer = trigger &&
    setTimeout(onWaiting, OVERDUE_MS + 1000 * (maxWaitSeconds + duration));
  try {
    if (!trigger || autoAfter === undefined) {
      const capture = await scope.capture({ ...plan.settings, signal });
      return { capture, settings: plan.settings, status: "running", fillsScreen: true };
    }
    const settings = { ...plan.settings, trigger: { ...trigger, autoAfter } };
    const { maxIntervalSeconds, maxSeconds, graceSeconds } = FAST_CAPTURE;
    const startedAt = performance.now();
    const capture = sampleInterval < maxIntervalSeconds && duration < maxSeconds
      ? await captureOrForce(scope, { ...settings, signal }, maxWaitSeconds + graceSeconds)
      : await scope.capture({ ...settings, signal });
    // The driver does not report whether it triggered automatically.
    const endedEarly = performance.now() - startedAt < 1000 * maxWaitSeconds;
    const status = endedEarly || hasTriggerEdge(capture, trigger) ? "running" : "untriggered";
    return { capture, settings, status, fillsScreen: true };
  } finally {
    clearTimeout(overdueTimer);
  }
}

/** Returns how many seconds the Auto mode waits for a trigger. */
function getAutoWait({ controls, settings }: AcquisitionPlan, isLocked: boolean): number {
  const minSeconds = isLocked ? MIN_AUTO_SECONDS.locked : MIN_AUTO_SECONDS.freeRunning;
  const twoScreens = 2 * DIVISIONS * controls.timebase.perDivision;
  const transferSeconds = settings.samples / TRANSFER_SAMPLES_PER_SECOND;
  return Number((Math.max(minSeconds, twoScreens) + transferSeconds).toPrecision(2));
}

/** Yields capture after capture, until the signal is aborted or the caller stops iterating. */
export async function* acquireBlocks(
  scope: Scope,
  plan: AcquisitionPlan,
  options: BlockOptions,
): AsyncGenerator<Acquisition> {
  const isAuto = plan.controls.trigger.mode === "auto" && !options.requiresTrigger;
  let isLocked = false;
  while (true) {
    const startedAt = performance.now();
    const autoAfter = isAuto ? getAutoWait(plan, isLocked) : undefined;
    const acquisition = await acquireBlock(scope, plan, autoAfter, options);
    isLocked = acquisition.status === "running";
    yield acquisition;
    // A timer fires about 1 ms late.
    const remainingMs = startedAt + MIN_CAPTURE_PERIOD_MS - performance.now() - 1;
    await sleep(Math.max(0, remainingMs), options.signal);
  }
}
