/** Searches the signal for the trigger, from the driver-level structs alone. */

import { PS2000A_PULSE_WIDTH_TYPE, PS2000A_TRIGGER_STATE } from "../ffi/enums.ts";
import type { Struct } from "../ffi/structs.ts";
import { AnalogComparator, DigitalComparator, type Output } from "./comparators.ts";
import type { Frontend } from "./frontend.ts";
import { need } from "./hardware.ts";
import type { Lines, TriggerSetup } from "./state.ts";

const ANALOG = ["channelA", "channelB", "channelC", "channelD", "external"] as const;
const { PS2000A_CONDITION_TRUE } = PS2000A_TRIGGER_STATE;
const WIDTH = PS2000A_PULSE_WIDTH_TYPE;

/** Whether a run would wait. Having no properties switches off the analog trigger only. */
export function isEnabled({ conditions, properties, lines }: TriggerSetup): boolean {
  return conditions.some((term) =>
    (properties.length > 0 && ANALOG.some((field) => term[field])) ||
    (lines.length > 0 && term.digital)
  );
}

/** An AND of inputs. */
interface Term {
  readonly inputs: readonly { output: Output; wanted: boolean }[];
  readonly isEvent: boolean;
  /** What the pulse-width qualifier must say, if it is asked. */
  readonly qualified?: boolean;
}

function holds({ inputs }: Term): boolean {
  for (const { output, wanted } of inputs) if (output.read() !== wanted) return false;
  return true;
}

/** Walks through the samples of one run. Sample i is taken at `phase + i * interval`. */
export class TriggerSearch {
  /** The next sample to look at. */
  position = 0;
  phase = 0;
  /** The signal will not change by itself, so only a call to the driver can bring a trigger. */
  idle = false;
  readonly #setup: TriggerSetup;
  readonly #frontend: Frontend;
  readonly #interval: number;
  readonly #analog = new Map<number, AnalogComparator>();
  #digital: DigitalComparator | undefined;
  readonly #terms: Term[];
  readonly #qualifierTerms: Term[];
  /** The sample at which the qualifier's counter last restarted. */
  #counterStart: number | undefined;
  #qualifierWas = true;
  #stateWas = true;
  #calm = 0;

  /** Refuses a set-up that the driver would refuse at the start of a run. */
  constructor(setup: TriggerSetup, frontend: Frontend, interval: number) {
    this.#setup = { ...setup };
    this.#frontend = frontend;
    this.#interval = interval;
    const { qualifier, directions } = setup;
    this.#terms = setup.conditions.map((term) => ({
      ...this.#term(term, (channel) => directions[channel], setup.lines),
      qualified: term.pulseWidthQualifier
        ? term.pulseWidthQualifier === PS2000A_CONDITION_TRUE
        : undefined,
    }));
    const asked = this.#terms.some((term) => term.qualified !== undefined);
    need(qualifier || !asked, "PICO_PULSE_WIDTH_QUALIFIER");
    this.#qualifierTerms = (asked ? qualifier!.conditions : []).map((term) =>
      this.#term(term, (channel) => {
        const shared = !setup.sharesThresholds &&
          setup.conditions.some((other) => other[ANALOG[channel]]) &&
          directions[channel] === qualifier!.direction;
        need(!shared || this.#analog.get(channel)!.isWindow, "PICO_PULSE_WIDTH_QUALIFIER");
        return qualifier!.direction;
      }, setup.qualifierLines)
    );
  }

  /** Whether it waits for edges of analog levels only, as ETS needs. */
  get isPlainEdge(): boolean {
    return !this.#digital && this.#qualifierTerms.length === 0 &&
      this.#terms.every((term) => term.isEvent) &&
      [...this.#analog.values()].every((comparator) => !comparator.isWindow);
  }

  /** Forgets the signal so far, and goes on at sample `position`. */
  restart(position: number): void {
    this.position = position;
    this.#counterStart = undefined;
    this.#calm = 0;
    this.idle = false;
    this.#step(position, Infinity);
    this.position++;
  }

  /**
   * Looks at the samples before `end`, for at most `budget` steps, and gives the first from `armedAt`
   * on that triggers.
   */
  scan(armedAt: number, end: number, budget: number): number | undefined {
    // Waiting takes no samples, so that how long it lasts cannot move the virtual time.
    if (this.idle && end === Infinity && this.#nextChange(this.position - 1) === Infinity) return;
    this.idle = false;
    while (this.position < end && budget-- > 0) {
      const index = this.position++;
      if (this.#step(index, armedAt)) return index;
      // An event lasts one sample, so two are looked at in a row before each skip.
      if (this.#calm++ === 0) continue;
      const next = Math.min(this.#nextChange(index), index < armedAt ? armedAt : Infinity, end);
      if (next === Infinity) return void (this.idle = true);
      if (next > this.position) [this.position, this.#calm] = [next, 0];
    }
    return undefined;
  }

  /** The seconds by which the trigger sample came after the signal crossed the threshold. */
  lateness(index: number): number {
    const time = this.phase + index * this.#interval;
    for (const comparator of this.#analog.values()) {
      const crossing = comparator.crossing(time - this.#interval, time);
      if (crossing !== undefined) return time - crossing;
    }
    return 0;
  }

  #term(
    term: Struct<"PS2000A_PWQ_CONDITIONS">,
    directionOf: (channel: number) => number,
    lines: Lines,
  ): Term {
    const inputs = ANALOG.flatMap((field, channel) => {
      if (!term[field]) return [];
      const converter = this.#frontend.converters.get(channel);
      const properties = this.#setup.properties.find((entry) => entry.channel === channel);
      need(converter, "PICO_INVALID_TRIGGER_CHANNEL");
      need(properties, "PICO_INVALID_CONDITION_CHANNEL");
      if (!this.#analog.has(channel)) {
        this.#analog.set(channel, new AnalogComparator(converter, properties));
      }
      const output = this.#analog.get(channel)!.output(directionOf(channel));
      return [{ output, wanted: term[field] === PS2000A_CONDITION_TRUE }];
    });
    if (term.digital) {
      this.#digital ??= new DigitalComparator(this.#frontend.ports);
      const output = this.#digital.output(lines);
      inputs.push({ output, wanted: term.digital === PS2000A_CONDITION_TRUE });
    }
    return { inputs, isEvent: inputs.some(({ output, wanted }) => output.isEvent && wanted) };
  }

  #step(index: number, armedAt: number): boolean {
    const time = this.phase + index * this.#interval;
    for (const comparator of this.#analog.values()) comparator.step(time, index);
    this.#digital?.step(time);

    // An edge is judged by the interval that it ends, a state by the one that is running.
    const ended = this.#qualifies(index);
    const qualifier = this.#qualifierTerms.find(holds);
    if (qualifier && (qualifier.isEvent || !this.#qualifierWas)) this.#counterStart = index;
    this.#qualifierWas = qualifier !== undefined;
    const running = this.#qualifies(index);

    let [event, state] = [false, false];
    for (const term of this.#terms) {
      // Comparing undefined with a boolean has V8 throw this method's fast code away, time and again.
      const qualifies = term.isEvent ? ended : running;
      if ((term.qualified ?? qualifies) !== qualifies || !holds(term)) continue;
      if (term.isEvent) event = true;
      else state = true;
    }
    const fires = event || (state && !(this.#setup.edgeDetect && this.#stateWas));
    this.#stateWas = state;
    return fires && index >= armedAt;
  }

  #qualifies(index: number): boolean {
    if (this.#counterStart === undefined) return false;
    const { lower, upper, type } = this.#setup.qualifier!;
    const width = index - this.#counterStart;
    if (type === WIDTH.PS2000A_PW_TYPE_LESS_THAN) return width < lower;
    if (type === WIDTH.PS2000A_PW_TYPE_GREATER_THAN) return width > lower;
    return (width >= lower && width <= upper) === (type === WIDTH.PS2000A_PW_TYPE_IN_RANGE);
  }

  /** The first sample at which anything could be different. */
  #nextChange(index: number): number {
    const time = this.phase + index * this.#interval;
    let until = this.#digital?.until(time) ?? Infinity;
    for (const comparator of this.#analog.values()) until = Math.min(until, comparator.until(time));
    let next = Math.floor((until - this.phase) / this.#interval) - 1;
    if (this.#counterStart !== undefined) {
      const { lower, upper } = this.#setup.qualifier!;
      for (const limit of [lower, upper]) {
        if (this.#counterStart + limit >= index) next = Math.min(next, this.#counterStart + limit);
      }
    }
    return next;
  }
}
