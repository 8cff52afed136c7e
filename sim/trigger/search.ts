/**
 * Searches a run's samples for the trigger, using only the driver's structs.
 *
 * Each sample updates the comparators, and then the logic: an OR of terms, each an AND of
 * comparator outputs and optionally the pulse-width qualifier. The search skips the samples for
 * which every source guarantees that no comparator can change, so a long wait costs little.
 */

import {
  PS2000A_PULSE_WIDTH_TYPE as WIDTH_TYPE,
  PS2000A_TRIGGER_STATE,
  type Struct,
} from "../../drivers/mod.ts";
import type { Frontend } from "../frontend.ts";
import { ensure } from "../status.ts";
import { AnalogComparator, type ComparatorOutput, DigitalComparator } from "./comparators.ts";
import {
  ANALOG_FIELDS,
  type DigitalDirections,
  isTriggerEnabled,
  type TriggerSetup,
} from "./setup.ts";

const { PS2000A_CONDITION_TRUE, PS2000A_CONDITION_DONT_CARE } = PS2000A_TRIGGER_STATE;

/** The samples that one `scan` evaluates at most, so that its caller can yield. */
const MAX_SAMPLES_PER_SCAN = 8192;
/** An edge lasts one sample, so the outputs are settled only at the second sample after a skip. */
const MIN_SAMPLES_BETWEEN_SKIPS = 2;
/**
 * An attempt to skip costs more than a sample, and keeps failing for a user's function or for noise
 * near a threshold. After this many samples with no skip, it is made only once in as many.
 */
const SKIP_RETRY_SAMPLES = 64;

/** An AND of comparator outputs. */
interface Term {
  readonly inputs: readonly { readonly output: ComparatorOutput; readonly expected: boolean }[];
  /** Whether it includes an edge, and so is true for one sample at a time. */
  readonly isEdge: boolean;
  /** The `PS2000A_TRIGGER_STATE` that is required of the pulse-width qualifier. */
  readonly qualifierState: number;
}

function areInputsTrue({ inputs }: Term): boolean {
  for (let i = 0; i < inputs.length; i++) {
    if (inputs[i].output.read() !== inputs[i].expected) return false;
  }
  return true;
}

function acceptsQualifier({ qualifierState }: Term, isQualified: boolean): boolean {
  if (qualifierState === PS2000A_CONDITION_DONT_CARE) return true;
  return isQualified === (qualifierState === PS2000A_CONDITION_TRUE);
}

/** Returns the search for a run, or undefined if the trigger is off. */
export function createTriggerSearch(
  setup: TriggerSetup,
  frontend: Frontend,
  interval: number,
): TriggerSearch | undefined {
  return isTriggerEnabled(setup) ? new TriggerSearch(setup, frontend, interval) : undefined;
}

/** The trigger of one run. Sample n is taken at `clockOffset + n * interval`. */
export class TriggerSearch {
  /** The next sample to evaluate. */
  position = 0;
  /** In seconds. ETS changes it for each cycle. */
  clockOffset = 0;
  /** Whether the signals are constant, so that only a call by the program can cause a trigger. */
  isIdle = false;

  readonly #setup: TriggerSetup;
  readonly #frontend: Frontend;
  readonly #interval: number;
  readonly #analogByChannel = new Map<number, AnalogComparator>();
  /** The same comparators as an array, which is faster to iterate for each sample. */
  readonly #analog: AnalogComparator[] = [];
  #digital: DigitalComparator | undefined;
  readonly #terms: Term[];
  readonly #qualifierTerms: Term[];

  /** The sample at which the qualifier's counter last restarted. */
  #counterStart: number | undefined;
  // Both start as true, so that a level that holds from the first sample on is not a transition.
  #wasQualifierTermTrue = true;
  #wasLevelTermTrue = true;
  #samplesSinceSkip = 0;

  /** Fails the call, as the driver does at the start of a run, if the settings are inconsistent. */
  constructor(setup: TriggerSetup, frontend: Frontend, interval: number) {
    this.#setup = { ...setup };
    this.#frontend = frontend;
    this.#interval = interval;
    this.#terms = setup.conditions.map((condition) =>
      this.#createTerm(condition, (channel) => setup.directions[channel], setup.digitalDirections)
    );
    const usesQualifier = setup.conditions.some((condition) => condition.pulseWidthQualifier);
    this.#qualifierTerms = usesQualifier ? this.#createQualifierTerms() : [];
  }

  /** Whether the trigger uses only edges of analog thresholds, as ETS requires. */
  get isPlainEdge(): boolean {
    if (this.#digital || this.#qualifierTerms.length > 0) return false;
    const hasWindow = this.#analog.some((comparator) => comparator.isWindow);
    return !hasWindow && this.#terms.every((term) => term.isEdge);
  }

  /** Continues after a gap. The sample `position` sets the comparators, and cannot trigger. */
  restart(position: number): void {
    this.#counterStart = undefined;
    this.#samplesSinceSkip = 0;
    this.isIdle = false;
    this.#evaluate(position);
    this.position = position + 1;
  }

  /**
   * Advances towards the sample `end`, and returns the first sample from `armedAt` on that
   * triggers. It may stop early with no result, so call it until `position` reaches `end`.
   */
  scan(armedAt: number, end: number): number | undefined {
    // An idle wait takes no samples, so that its real duration cannot affect the virtual time.
    if (this.isIdle && end === Infinity && this.#findNextChange(this.position - 1) === Infinity) {
      return undefined;
    }
    this.isIdle = false;
    for (let count = 0; count < MAX_SAMPLES_PER_SCAN && this.position < end; count++) {
      const index = this.position;
      this.position++;
      if (this.#evaluate(index) && index >= armedAt) return index;
      this.#samplesSinceSkip++;
      if (!this.#shouldTrySkip()) continue;

      const limit = index < armedAt ? Math.min(armedAt, end) : end;
      const next = Math.min(this.#findNextChange(index), limit);
      if (next === Infinity) {
        this.isIdle = true;
        return undefined;
      }
      if (next > this.position) {
        this.position = next;
        this.#samplesSinceSkip = 0;
      }
    }
    return undefined;
  }

  /**
   * Returns the seconds from the threshold crossing to the sample `index`, which just triggered.
   */
  findTriggerOffset(index: number): number {
    const time = this.#toTime(index);
    for (const comparator of this.#analog) {
      const crossing = comparator.findCrossing(time - this.#interval, time);
      if (crossing !== undefined) return time - crossing;
    }
    return 0;
  }

  #createQualifierTerms(): Term[] {
    const { qualifier, qualifierDigitalDirections, conditions, directions } = this.#setup;
    ensure(qualifier, "PICO_PULSE_WIDTH_QUALIFIER");
    const getDirection = (channel: number) => {
      // In level mode, the trigger and the qualifier need different directions on one channel.
      const isInTrigger = conditions.some((condition) => condition[ANALOG_FIELDS[channel]]);
      const isShared = isInTrigger && directions[channel] === qualifier.direction;
      const canShare = this.#setup.canShareThresholds || this.#getComparator(channel).isWindow;
      ensure(!isShared || canShare, "PICO_PULSE_WIDTH_QUALIFIER");
      return qualifier.direction;
    };
    return qualifier.conditions.map((condition) =>
      this.#createTerm(condition, getDirection, qualifierDigitalDirections)
    );
  }

  #createTerm(
    condition: Struct<"PS2000A_PWQ_CONDITIONS"> & { pulseWidthQualifier?: number },
    getDirection: (channel: number) => number,
    digitalDirections: DigitalDirections,
  ): Term {
    const inputs = [];
    for (const [channel, field] of ANALOG_FIELDS.entries()) {
      if (condition[field] === PS2000A_CONDITION_DONT_CARE) continue;
      const output = this.#getComparator(channel).getOutput(getDirection(channel));
      inputs.push({ output, expected: condition[field] === PS2000A_CONDITION_TRUE });
    }
    if (condition.digital !== PS2000A_CONDITION_DONT_CARE) {
      this.#digital ??= new DigitalComparator(this.#frontend.ports);
      const output = this.#digital.getOutput(digitalDirections);
      inputs.push({ output, expected: condition.digital === PS2000A_CONDITION_TRUE });
    }
    return {
      inputs,
      isEdge: inputs.some(({ output, expected }) => output.isEdge && expected),
      qualifierState: condition.pulseWidthQualifier ?? PS2000A_CONDITION_DONT_CARE,
    };
  }

  /** Returns a channel's comparator, which is created on first use. */
  #getComparator(channel: number): AnalogComparator {
    const existing = this.#analogByChannel.get(channel);
    if (existing) return existing;
    const adc = this.#frontend.adcs.get(channel);
    const properties = this.#setup.properties.find((entry) => entry.channel === channel);
    ensure(adc, "PICO_INVALID_TRIGGER_CHANNEL");
    ensure(properties, "PICO_INVALID_CONDITION_CHANNEL");
    const comparator = new AnalogComparator(adc, properties);
    this.#analogByChannel.set(channel, comparator);
    this.#analog.push(comparator);
    return comparator;
  }

  #toTime(index: number): number {
    return this.clockOffset + index * this.#interval;
  }

  /** Takes the sample `index`, and returns whether the trigger's condition is met. */
  #evaluate(index: number): boolean {
    const time = this.#toTime(index);
    for (let i = 0; i < this.#analog.length; i++) this.#analog[i].update(time, index);
    this.#digital?.update(time);

    // An edge is qualified by the width that it ends, and a level by the width in progress.
    const isEndedWidthValid = this.#isWidthValid(index);
    if (this.#qualifierTerms.length > 0) this.#updateCounter(index);
    const isCurrentWidthValid = this.#isWidthValid(index);

    let isEdgeTermTrue = false;
    let isLevelTermTrue = false;
    for (let i = 0; i < this.#terms.length; i++) {
      const term = this.#terms[i];
      const isQualified = term.isEdge ? isEndedWidthValid : isCurrentWidthValid;
      if (!acceptsQualifier(term, isQualified) || !areInputsTrue(term)) continue;
      if (term.isEdge) isEdgeTermTrue = true;
      else isLevelTermTrue = true;
    }
    const isLevelSuppressed = this.#setup.edgeDetect && this.#wasLevelTermTrue;
    this.#wasLevelTermTrue = isLevelTermTrue;
    return isEdgeTermTrue || (isLevelTermTrue && !isLevelSuppressed);
  }

  /** Restarts the qualifier's counter at an edge, or when a level becomes true. */
  #updateCounter(index: number): void {
    const term = this.#qualifierTerms.find(areInputsTrue);
    if (term && (term.isEdge || !this.#wasQualifierTermTrue)) this.#counterStart = index;
    this.#wasQualifierTermTrue = term !== undefined;
  }

  #isWidthValid(index: number): boolean {
    if (this.#counterStart === undefined) return false;
    const { lower, upper, type } = this.#setup.qualifier!;
    const width = index - this.#counterStart;
    if (type === WIDTH_TYPE.PS2000A_PW_TYPE_LESS_THAN) return width < lower;
    if (type === WIDTH_TYPE.PS2000A_PW_TYPE_GREATER_THAN) return width > lower;
    const isInRange = width >= lower && width <= upper;
    return type === WIDTH_TYPE.PS2000A_PW_TYPE_IN_RANGE ? isInRange : !isInRange;
  }

  #shouldTrySkip(): boolean {
    const samples = this.#samplesSinceSkip;
    if (samples < SKIP_RETRY_SAMPLES) return samples >= MIN_SAMPLES_BETWEEN_SKIPS;
    return samples % SKIP_RETRY_SAMPLES === 0;
  }

  /** Returns a sample before which no comparator, nor the qualifier, can differ from `index`. */
  #findNextChange(index: number): number {
    const time = this.#toTime(index);
    let stableEnd = this.#digital?.stableUntil(time) ?? Infinity;
    for (const comparator of this.#analog) {
      stableEnd = Math.min(stableEnd, comparator.stableUntil(time));
    }
    // One sample less allows for rounding.
    let next = Math.floor((stableEnd - this.clockOffset) / this.#interval) - 1;
    if (this.#counterStart === undefined) return next;
    const { lower, upper } = this.#setup.qualifier!;
    for (const limit of [this.#counterStart + lower, this.#counterStart + upper]) {
      if (limit >= index) next = Math.min(next, limit);
    }
    return next;
  }
}
