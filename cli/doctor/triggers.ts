/**
 * Checks the timed, window and runt triggers. The generator repeats a pattern that has near misses
 * beside the true event, and each capture shows where in the pattern the scope triggered.
 */

import { getMessage, hasCode } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { TriggerCondition } from "../../scope/trigger/types.ts";

/** A pattern holds each voltage for a whole number of slots. */
const SLOT_SECONDS = 1e-4;
const SAMPLES_PER_SLOT = 10;
/** Each trigger is tried this often, so that it does not pass by luck. */
const TRIES = 4;
/** How long each try waits for its trigger. */
const TRIGGER_TIMEOUT_MS = 1000;
/** How far a sample may be from the pattern, whose levels are 1 V apart. */
const TOLERANCE_VOLTS = 0.3;

const pattern = (...runs: [volts: number, slots: number][]) =>
  runs.flatMap(([volts, slots]) => new Array<number>(slots).fill(volts));
const slotsToSeconds = (count: number) => count * SLOT_SECONDS;

/** Rises at slots 0, 5 and 15, and falls at 2, 9 and 23, of 35. */
const PULSES = pattern([1, 2], [-1, 3], [1, 4], [-1, 6], [1, 8], [-1, 12]);
/** Enters the window at slots 4, 9, 18 and 28, and leaves it at 6, 13, 26 and 0, of 34. */
const STEPS = pattern([-1, 4], [0, 2], [-1, 3], [0, 4], [1, 5], [0, 8], [1, 2], [0, 6]);
const ENTRIES = [4, 9, 18, 28];
const EXITS = [6, 13, 26, 0];

const LEVEL = { source: "A", level: 0 } as const;
const WINDOW = { source: "A", lower: -0.5, upper: 0.5 } as const;

/** A trigger, and the slots at whose start it may fire. */
type TriggerCase = readonly [name: string, trigger: TriggerCondition, ...slots: number[]];

/** The slot of the pattern at which a capture of one period begins. */
function findStartSlot(shape: readonly number[], volts: Float32Array, perSlot: number): number {
  const fitsFrom = (first: number) =>
    shape.every((_, slot) => {
      const middle = volts[Math.floor((slot + 0.5) * perSlot)];
      return Math.abs(middle - shape[(first + slot) % shape.length]) < TOLERANCE_VOLTS;
    });
  return shape.findIndex((_, first) => fitsFrom(first));
}

async function tryCase(
  scope: Scope,
  shape: readonly number[],
  [, trigger, ...expected]: TriggerCase,
  interrupt?: AbortSignal,
) {
  const signal = AbortSignal.any([
    AbortSignal.timeout(TRIGGER_TIMEOUT_MS * TRIES),
    ...interrupt ? [interrupt] : [],
  ]);
  for (let i = 0; i < TRIES; i++) {
    const capture = await scope.capture({
      channels: { A: { range: 2 } },
      sampleInterval: SLOT_SECONDS / SAMPLES_PER_SLOT,
      // Each try starts to look at another place in the pattern.
      duration: slotsToSeconds(shape.length + 1 + 9 * i),
      trigger,
      signal,
    }).catch((error) => {
      throw signal.aborted ? new Error("never fired") : error;
    });
    const slot = findStartSlot(
      shape,
      capture.channels.A.volts(),
      SLOT_SECONDS / capture.sampleInterval,
    );
    if (slot < 0) throw new Error("fired, but the capture does not show the pattern");
    if (!expected.includes(slot)) {
      throw new Error(`fired at slot ${slot}, not ${expected.join(" or ")}`);
    }
  }
}

function createCheck(shape: readonly number[], ...cases: TriggerCase[]) {
  return async (scope: Scope, signal?: AbortSignal): Promise<string[]> => {
    await scope.generator.start({
      // A longer table is played at a more exact frequency.
      shape: shape.flatMap((volts) => new Array<number>(200).fill(volts)),
      frequency: 1 / slotsToSeconds(shape.length),
      peakToPeak: 2,
    });
    const failures: string[] = [];
    const passed: string[] = [];
    for (const one of cases) {
      const [name] = one;
      try {
        await tryCase(scope, shape, one, signal);
        passed.push(name);
      } catch (error) {
        const isUnsupportedByModel = hasCode(error, "UNSUPPORTED") && error.status === undefined;
        if (!isUnsupportedByModel) failures.push(`${name}: ${getMessage(error)}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join("; "));
    return passed;
  };
}

const pulse = { ...LEVEL, type: "pulse" } as const;
const interval = { ...LEVEL, type: "interval" } as const;
const window = { ...WINDOW, type: "window" } as const;

/** A check for each kind of trigger. It returns the names of the cases that the model supports. */
export const TRIGGER_CHECKS: Record<
  string,
  (scope: Scope, signal?: AbortSignal) => Promise<string[]>
> = {
  "Pulse trigger": createCheck(
    PULSES,
    ["shorter", { ...pulse, width: { shorterThan: slotsToSeconds(3) } }, 2],
    ["longer", { ...pulse, width: { longerThan: slotsToSeconds(6) } }, 23],
    ["between", { ...pulse, width: { between: [slotsToSeconds(3), slotsToSeconds(6)] } }, 9],
    [
      "not between",
      { ...pulse, width: { notBetween: [slotsToSeconds(3), slotsToSeconds(10)] } },
      2,
    ],
    ["either", { ...pulse, polarity: "either", width: { longerThan: slotsToSeconds(7) } }, 23, 0],
    [
      "negative",
      {
        ...pulse,
        polarity: "negative",
        width: { between: [slotsToSeconds(4.5), slotsToSeconds(9)] },
      },
      15,
    ],
  ),
  "Interval trigger": createCheck(
    PULSES,
    ["rising", { ...interval, width: { between: [slotsToSeconds(7), slotsToSeconds(15)] } }, 15],
    [
      "falling",
      { ...interval, direction: "falling", width: { shorterThan: slotsToSeconds(10) } },
      9,
    ],
  ),
  "Dropout trigger": createCheck(
    PULSES,
    ["low", { ...LEVEL, type: "dropout", longerThan: slotsToSeconds(9) }, 32],
    ["high", { ...LEVEL, type: "dropout", stays: "high", longerThan: slotsToSeconds(6) }, 21],
  ),
  "Window trigger": createCheck(
    STEPS,
    ["enter", { ...window, direction: "enter" }, ...ENTRIES],
    ["exit", { ...window, direction: "exit" }, ...EXITS],
    ["either", { ...window, direction: "either" }, ...ENTRIES, ...EXITS],
    ["inside", { ...window, direction: "inside" }, ...ENTRIES],
    ["outside", { ...window, direction: "outside" }, ...EXITS],
  ),
  "Timed window": createCheck(
    STEPS,
    ["inside", { ...window, direction: "exit", width: { longerThan: slotsToSeconds(7) } }, 26],
    ["staying", { ...window, direction: "inside", width: { longerThan: slotsToSeconds(7) } }, 25],
    ["outside", { ...window, direction: "enter", width: { longerThan: slotsToSeconds(4.5) } }, 18],
  ),
  "Runt trigger": createCheck(
    STEPS,
    ["positive", { ...WINDOW, type: "runt" }, 6],
    ["negative", { ...WINDOW, type: "runt", polarity: "negative" }, 26],
  ),
};
