/**
 * The signals at an open scope's inputs. Each run gets its own set, on a time axis that starts with
 * the run. Filter capacitors keep their voltage from run to run, and through `setInput`.
 */

import type { Generator } from "../generator/generator.ts";
import type { GeneratorOutput } from "../generator/output.ts";
import { Filter, type InitialState } from "./filter.ts";
import { shiftSource, type Source } from "./source.ts";
import { Timeline } from "./timeline.ts";
import type { Input, Wiring } from "./wiring.ts";

/** The voltage of a 1 bit in the digital word. */
export const LOGIC_HIGH_VOLTS = 3.3;

/** The sample interval, in seconds, that filters assume before the first run. */
const IDLE_INTERVAL = 1e-6;

/** A digital line that has its own input, and so ignores the digital word. */
export interface WiredLine {
  /** 0 for D0, and so on. */
  readonly bit: number;
  readonly source: Source;
}

/** The input that is connected at present, and its filtered signal. */
interface Connection {
  readonly input: Input;
  readonly source: Source;
}

interface RunTiming {
  /** The start of the run on the unit's clock. */
  readonly origin: number;
  /** The start of the run in the inputs' time: `origin` with a running clock, and otherwise 0. */
  readonly epoch: number;
  readonly interval: number;
}

/** The voltages of each filtered input's capacitors, by the name of the input. */
type FilterStates = ReadonlyMap<string, number[]>;

/** Returns n for the name "Dn", and undefined for an analog input. */
function parseLineNumber(name: string): number | undefined {
  return /^D\d/.test(name) ? Number(name.slice(1)) : undefined;
}

function haveSameFilters(a: Input, b: Input): boolean {
  return JSON.stringify(a.stages) === JSON.stringify(b.stages);
}

/** The signals from the start of one run to the start of the next. */
export class RunSignals {
  readonly word: Source;
  /** Grows if `setInput` connects another line during the run. */
  readonly wiredLines: WiredLine[] = [];
  readonly #timing: RunTiming;
  readonly #generatorOutput: GeneratorOutput;
  readonly #connections = new Map<string, Connection>();
  readonly #timelines = new Map<string, Timeline>();

  constructor(wiring: Wiring, generator: Generator, timing: RunTiming, filters: FilterStates) {
    this.#timing = timing;
    this.#generatorOutput = generator.beginRun({
      origin: timing.origin,
      interval: timing.interval,
      getExt: () => this.getSource("EXT"),
    });
    this.word = shiftSource(wiring.word, timing.epoch);
    for (const [name, input] of wiring.inputs) {
      const source = this.#connect(name, input, { time: 0, capacitorVolts: filters.get(name) });
      this.#addTimeline(name, source);
    }
  }

  /** Returns the signal at A to D, or EXT. */
  getSource(name: string): Source {
    return this.#timelines.get(name)!;
  }

  /** Changes an input at the unit's time `now`. The samples of a finished run are not affected. */
  change(name: string, input: Input, now: number, isRunning: boolean): void {
    const time = now - this.#timing.origin;
    const old = this.#connections.get(name);
    const capacitorVolts = old?.source instanceof Filter && haveSameFilters(old.input, input)
      ? old.source.readCapacitors(time)
      : input.stages.map(() => 0);
    const source = this.#connect(name, input, { time, capacitorVolts });
    if (!isRunning) return;
    const timeline = this.#timelines.get(name) ??
      this.#addTimeline(name, this.#extractLine(parseLineNumber(name)!));
    timeline.change(time, source);
    if (name === "EXT") this.#generatorOutput.rescanExtFrom(time);
  }

  /**
   * Frees the inputs that were connected only between two samples, which will not be read again.
   */
  discard(fromSample: number, toSample: number): void {
    const { interval } = this.#timing;
    for (const timeline of this.#timelines.values()) {
      timeline.discard(fromSample * interval, toSample * interval);
    }
  }

  /** Returns the state, at the unit's time `now`, of the filters on the selected inputs. */
  readFilters(now: number, isSelected: (input: Input) => boolean): FilterStates {
    const time = now - this.#timing.origin;
    const states = new Map<string, number[]>();
    this.#generatorOutput.withoutScanningExt(() => {
      for (const [name, { input, source }] of this.#connections) {
        if (!(source instanceof Filter) || !isSelected(input)) continue;
        states.set(name, source.readCapacitors(time));
      }
    });
    return states;
  }

  #connect(name: string, input: Input, initial: InitialState): Source {
    const { epoch, interval } = this.#timing;
    const unfiltered = input.createSource(this.#generatorOutput.source, epoch);
    const source = input.stages.length > 0
      ? new Filter(input.stages, unfiltered, interval, initial)
      : unfiltered;
    this.#connections.set(name, { input, source });
    return source;
  }

  #addTimeline(name: string, source: Source): Timeline {
    const timeline = new Timeline(source, this.#timing.interval);
    this.#timelines.set(name, timeline);
    const bit = parseLineNumber(name);
    if (bit !== undefined) this.wiredLines.push({ bit, source: timeline });
    return timeline;
  }

  /** Returns one bit of the digital word as a voltage. */
  #extractLine(bit: number): Source {
    const { word } = this;
    return {
      at: (time) => (word.at(time) >> bit & 1) * LOGIC_HIGH_VOLTS,
      stableUntil: (time) => word.stableUntil(time, 0),
    };
  }
}

/** Creates the signals of each run, and carries the state of filters from one run to the next. */
export class Connectors {
  readonly #wiring: Wiring;
  readonly #generator: Generator;
  readonly #hasRunningClock: boolean;
  #signals: RunSignals;

  constructor(wiring: Wiring, generator: Generator, hasRunningClock: boolean, now: number) {
    this.#wiring = wiring;
    this.#generator = generator;
    this.#hasRunningClock = hasRunningClock;
    this.#signals = this.#createSignals(now, IDLE_INTERVAL, new Map());
  }

  /** Returns the signals of a run that starts at `origin` on the unit's clock. */
  beginRun(origin: number, interval: number): RunSignals {
    // A filter whose input restarts at time 0 starts again in its steady state.
    const isContinuous = (input: Input) => this.#hasRunningClock || input.usesGenerator;
    const filters = this.#signals.readFilters(origin, isContinuous);
    this.#signals = this.#createSignals(origin, interval, filters);
    return this.#signals;
  }

  /** Changes an input from the unit's time `now` on. */
  change(name: string, input: Input, now: number, isRunning: boolean): void {
    this.#signals.change(name, input, now, isRunning);
  }

  #createSignals(origin: number, interval: number, filters: FilterStates): RunSignals {
    const timing = { origin, epoch: this.#hasRunningClock ? origin : 0, interval };
    return new RunSignals(this.#wiring, this.#generator, timing, filters);
  }
}
