/** The two ways to keep capturing: block after block, and a stream that rolls. */

import { hasCode } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureSettings } from "../../scope/settings.ts";
import { sleep } from "../../internal/wait.ts";
import type { Capture } from "../../signal/capture.ts";
import type { Status } from "../protocol.ts";
import { DIVISIONS } from "../state/scale.ts";
import type { Plan } from "./plan.ts";
import { Roll } from "./roll.ts";
import { showsEdge } from "./trigger.ts";

const FRAME_MS = 1000 / 60;
const ROLL_FRAME_MS = 1000 / 30;
/** A trigger that takes this much longer than the screen's time is shown as being waited for. */
const PATIENCE_MS = 300;
/** Auto waits at least this many seconds for a trigger, and longer once there has been one. */
const AUTO_AFTER = { free: 0.1, locked: 1.5 };
/** The samples a second that are allowed for in the time that a capture may take. */
const TRANSFER_RATE = 2e6;
/** A short capture at such an interval is given up so many seconds after Auto's wait has ended. */
const FAST_INTERVAL = 0.5e-6, FAST_DURATION = 2.5e-3, GRACE = 0.3;
const MOST_ROLLED = 100_000;

/** A capture, and how it came. */
export interface Arrival {
  readonly capture: Capture<unknown>;
  readonly settings: CaptureSettings;
  readonly status: "running" | "untriggered" | "rolling";
  /** It fills the screen. A trace that has only begun to roll does not. */
  readonly isWhole: boolean;
}

/** What a run needs. It ends when the signal is aborted, or its caller stops asking. */
export interface Run {
  readonly scope: Scope;
  readonly plan: Plan;
  readonly signal: AbortSignal;
  readonly report: (status: Status) => void;
}

/** The simulator looks for a trigger sample by sample, and at a fast timebase falls far behind. */
async function takeInTime({ scope, signal }: Run, settings: CaptureSettings, timeout: number) {
  try {
    return await scope.capture({ ...settings, signal, timeout });
  } catch (error) {
    if (!hasCode(error, "TIMEOUT")) throw error;
    return await scope.capture({ ...settings, signal, trigger: undefined });
  }
}

/** Takes block after block. `waits` makes the Auto mode wait for a true trigger. */
export async function* blocks(run: Run, waits: boolean): AsyncGenerator<Arrival> {
  const { scope, plan: { controls, settings: planned }, signal } = run;
  const { timebase, trigger } = controls;
  const duration = DIVISIONS * timebase.perDivision;
  const isAuto = trigger.mode === "auto" && !waits;
  let isTriggered = false;
  while (true) {
    const least: number = isTriggered ? AUTO_AFTER.locked : AUTO_AFTER.free;
    const wait = Math.max(least, 2 * duration) + planned.samples / TRANSFER_RATE;
    const autoAfter = Number(wait.toPrecision(2));
    const settings = isAuto ? { ...planned, trigger: { ...planned.trigger!, autoAfter } } : planned;
    const began = performance.now();
    const late = planned.trigger &&
      setTimeout(
        () => run.report("waiting"),
        PATIENCE_MS + 1000 * ((isAuto ? wait : 0) + duration + trigger.delay),
      );
    const taken = isAuto && planned.sampleInterval < FAST_INTERVAL && duration < FAST_DURATION
      ? takeInTime(run, settings, autoAfter + trigger.delay + GRACE)
      : scope.capture({ ...settings, signal });
    const capture = await taken.finally(() => clearTimeout(late));
    // The driver does not tell a true trigger from its own, but the clock or the samples do.
    const isEarly = performance.now() - began < 1000 * (autoAfter + trigger.delay);
    isTriggered = !isAuto || isEarly || showsEdge(capture, controls);
    yield { capture, settings, status: isTriggered ? "running" : "untriggered", isWhole: true };
    await sleep(Math.max(0, began + FRAME_MS - performance.now() - 1), signal);
  }
}

/** A rolling trace, which goes on after a gap if its stream has to be started again. */
export class Roller {
  #roll: Roll | undefined;
  #lastChunkAt = 0;

  async *run({ scope, plan, signal }: Run): AsyncGenerator<Arrival> {
    const { channels, digital, samples } = plan.settings;
    const { perDivision } = plan.controls.timebase;
    const duration = DIVISIONS * perDivision;
    const sampleInterval = duration / Math.min(samples - 1, MOST_ROLLED);
    const settings = { channels, digital, sampleInterval };
    let shownAt = 0;
    for await (const chunk of scope.stream({ ...settings, signal })) {
      const now = performance.now();
      const length = chunk.length * chunk.sampleInterval;
      const isRestart = this.#roll !== undefined && chunk.firstSample === 0;
      const paused = isRestart ? Math.max(0, (now - this.#lastChunkAt) / 1000 - length) : undefined;
      const lost = chunk.gap && chunk.gap.estimatedSamples * chunk.sampleInterval;
      const roll = this.#roll ??= new Roll(Math.ceil(duration / chunk.sampleInterval) + 1);
      roll.add(chunk, paused ?? lost);
      this.#lastChunkAt = now;
      if (now - shownAt < ROLL_FRAME_MS) continue;
      shownAt = now;
      const capture = roll.capture();
      const taken = { ...settings, sampleInterval: chunk.sampleInterval, samples: capture.length };
      yield { capture, settings: taken, status: "rolling", isWhole: roll.isFull };
    }
  }
}
