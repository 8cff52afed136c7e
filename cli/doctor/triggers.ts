/**
 * Checks the timed, window and runt triggers. The generator repeats a pattern that has near misses
 * beside the true event, and each capture shows where in the pattern the scope triggered.
 */

import { getMessage, hasCode } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import type { TriggerCondition } from "../../scope/trigger/types.ts";
import { CHANNELS, PEAK_TO_PEAK_VOLTS } from "./check_support.ts";

/** The voltage in each time slot of one period. */
type Pattern = readonly number[];

/** A trigger, and the slots of the pattern at whose start it may fire. */
interface TriggerCase {
  readonly name: string;
  readonly trigger: TriggerCondition;
  readonly firesAt: readonly number[];
}

/** Throws if a case fails. Returns the names of the cases that the model supports. */
type TriggerCheck = (scope: Scope, signal?: AbortSignal) => Promise<string[]>;

const SLOT_SECONDS = 1e-4;
const SAMPLES_PER_SLOT = 10;
/** A long waveform table lets the generator set its frequency more exactly. */
const AWG_SAMPLES_PER_SLOT = 200;
/** How often each trigger is tried, so that it does not pass by chance. */
const ATTEMPTS = 4;
/** Each attempt captures this many more slots, so that the next is armed at another phase. */
const EXTRA_SLOTS_PER_ATTEMPT = 9;
const ATTEMPT_TIMEOUT_MS = 1000;
/** How far a sample may be from the pattern, whose levels are 1 V apart. */
const TOLERANCE_VOLTS = 0.3;

const repeat = (volts: number, count: number) => new Array<number>(count).fill(volts);
const high = (count: number) => repeat(1, count);
const middle = (count: number) => repeat(0, count);
const low = (count: number) => repeat(-1, count);
/** Converts a number of slots to seconds. */
const slots = (count: number) => count * SLOT_SECONDS;

/** Rises at slots 0, 5 and 15, and falls at 2, 9 and 23, of 35. */
const PULSES: Pattern = [high(2), low(3), high(4), low(6), high(8), low(12)].flat();
/** A pattern of 34 slots whose middle level is inside the window. */
const STEPS: Pattern = [
  low(4),
  middle(2),
  low(3),
  middle(4),
  high(5),
  middle(8),
  high(2),
  middle(6),
].flat();
const WINDOW_ENTRY_SLOTS = [4, 9, 18, 28];
const WINDOW_EXIT_SLOTS = [6, 13, 26, 0];

/** Returns the slot at which a capture begins, or `undefined` if it does not show the pattern. */
function findStartSlot(
  pattern: Pattern,
  volts: Float32Array,
  samplesPerSlot: number,
): number | undefined {
  const captured = pattern.map((_, slot) => volts[Math.floor((slot + 0.5) * samplesPerSlot)]);
  for (let start = 0; start < pattern.length; start++) {
    const rotated = [...pattern.slice(start), ...pattern.slice(0, start)];
    const matches = rotated.every((level, slot) =>
      Math.abs(captured[slot] - level) < TOLERANCE_VOLTS
    );
    if (matches) return start;
  }
  return undefined;
}

/** Throws unless the trigger fires at an expected slot in every attempt. */
async function checkCase(
  scope: Scope,
  pattern: Pattern,
  { trigger, firesAt }: TriggerCase,
  interrupt: AbortSignal | undefined,
): Promise<void> {
  const timeout = AbortSignal.timeout(ATTEMPT_TIMEOUT_MS * ATTEMPTS);
  const signal = interrupt ? AbortSignal.any([timeout, interrupt]) : timeout;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const capture = await scope.capture({
      channels: CHANNELS,
      sampleInterval: SLOT_SECONDS / SAMPLES_PER_SLOT,
      duration: slots(pattern.length + 1 + EXTRA_SLOTS_PER_ATTEMPT * attempt),
      trigger,
      signal,
    }).catch((error) => {
      throw signal.aborted ? new Error("never fired") : error;
    });
    const samplesPerSlot = SLOT_SECONDS / capture.sampleInterval;
    const slot = findStartSlot(pattern, capture.channels.A.volts(), samplesPerSlot);
    if (slot === undefined) throw new Error("fired, but the capture does not show the pattern");
    if (!firesAt.includes(slot)) {
      throw new Error(`fired at slot ${slot}, not ${firesAt.join(" or ")}`);
    }
  }
}

function createCheck(pattern: Pattern, cases: readonly TriggerCase[]): TriggerCheck {
  return async (scope, signal) => {
    await scope.generator.start({
      shape: pattern.flatMap((volts) => repeat(volts, AWG_SAMPLES_PER_SLOT)),
      frequency: 1 / slots(pattern.length),
      peakToPeak: PEAK_TO_PEAK_VOLTS,
    });
    const passed: string[] = [];
    const failures: string[] = [];
    for (const triggerCase of cases) {
      try {
        await checkCase(scope, pattern, triggerCase, signal);
        passed.push(triggerCase.name);
      } catch (error) {
        // An error with a status comes from the driver, which refused what the model should have.
        const isUnsupportedByModel = hasCode(error, "UNSUPPORTED") && error.status === undefined;
        if (!isUnsupportedByModel) failures.push(`${triggerCase.name}: ${getMessage(error)}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join("; "));
    return passed;
  };
}

const LEVEL = { source: "A", level: 0 } as const;
const PULSE = { ...LEVEL, type: "pulse" } as const;
const INTERVAL = { ...LEVEL, type: "interval" } as const;
const DROPOUT = { ...LEVEL, type: "dropout" } as const;
const BAND = { source: "A", lower: -0.5, upper: 0.5 } as const;
const WINDOW = { ...BAND, type: "window" } as const;
const RUNT = { ...BAND, type: "runt" } as const;

/** A check for each kind of trigger, by its name in the report. */
export const TRIGGER_CHECKS: Record<string, TriggerCheck> = {
  "Pulse trigger": createCheck(PULSES, [
    { name: "shorter", trigger: { ...PULSE, width: { shorterThan: slots(3) } }, firesAt: [2] },
    { name: "longer", trigger: { ...PULSE, width: { longerThan: slots(6) } }, firesAt: [23] },
    {
      name: "between",
      trigger: { ...PULSE, width: { between: [slots(3), slots(6)] } },
      firesAt: [9],
    },
    {
      name: "not between",
      trigger: { ...PULSE, width: { notBetween: [slots(3), slots(10)] } },
      firesAt: [2],
    },
    {
      name: "either",
      trigger: { ...PULSE, polarity: "either", width: { longerThan: slots(7) } },
      firesAt: [23, 0],
    },
    {
      name: "negative",
      trigger: { ...PULSE, polarity: "negative", width: { between: [slots(4.5), slots(9)] } },
      firesAt: [15],
    },
  ]),
  "Interval trigger": createCheck(PULSES, [
    {
      name: "rising",
      trigger: { ...INTERVAL, width: { between: [slots(7), slots(15)] } },
      firesAt: [15],
    },
    {
      name: "falling",
      trigger: { ...INTERVAL, direction: "falling", width: { shorterThan: slots(10) } },
      firesAt: [9],
    },
  ]),
  "Dropout trigger": createCheck(PULSES, [
    { name: "low", trigger: { ...DROPOUT, longerThan: slots(9) }, firesAt: [32] },
    { name: "high", trigger: { ...DROPOUT, stays: "high", longerThan: slots(6) }, firesAt: [21] },
  ]),
  "Window trigger": createCheck(STEPS, [
    { name: "enter", trigger: { ...WINDOW, direction: "enter" }, firesAt: WINDOW_ENTRY_SLOTS },
    { name: "exit", trigger: { ...WINDOW, direction: "exit" }, firesAt: WINDOW_EXIT_SLOTS },
    {
      name: "either",
      trigger: { ...WINDOW, direction: "either" },
      firesAt: [...WINDOW_ENTRY_SLOTS, ...WINDOW_EXIT_SLOTS],
    },
    { name: "inside", trigger: { ...WINDOW, direction: "inside" }, firesAt: WINDOW_ENTRY_SLOTS },
    { name: "outside", trigger: { ...WINDOW, direction: "outside" }, firesAt: WINDOW_EXIT_SLOTS },
  ]),
  "Timed window": createCheck(STEPS, [
    {
      name: "inside",
      trigger: { ...WINDOW, direction: "exit", width: { longerThan: slots(7) } },
      firesAt: [26],
    },
    {
      name: "staying",
      trigger: { ...WINDOW, direction: "inside", width: { longerThan: slots(7) } },
      firesAt: [25],
    },
    {
      name: "outside",
      trigger: { ...WINDOW, direction: "enter", width: { longerThan: slots(4.5) } },
      firesAt: [18],
    },
  ]),
  "Runt trigger": createCheck(STEPS, [
    { name: "positive", trigger: RUNT, firesAt: [6] },
    { name: "negative", trigger: { ...RUNT, polarity: "negative" }, firesAt: [26] },
  ]),
};
