/** The inputs of one open scope, from run to run and through changes. */

import type { Generator } from "../generator/generator.ts";
import type { Output } from "../generator/output.ts";
import { Filter, networkOf, type Start } from "./filter.ts";
import { shifted, type Source } from "./source.ts";
import { Timeline } from "./timeline.ts";
import type { Input, Wiring } from "./wiring.ts";

/** The volts of a high line in a word. */
export const LOGIC_HIGH = 3.3;

/** Before the first run nothing is sampled, and this stands in for the sample interval. */
const IDLE_INTERVAL = 1e-6;

/** A digital line that has an input of its own. */
export interface Line {
  /** 0 for D0, and so on. */
  readonly bit: number;
  readonly source: Source;
}

/** An input, and its signal since it was set or the run began. */
interface Connection {
  readonly input: Input;
  readonly source: Source;
}

/** When a run begins, and how it samples. */
interface Timing {
  /** On the unit's clock. */
  readonly origin: number;
  /** In the inputs' time. */
  readonly epoch: number;
  readonly interval: number;
}

const bitOf = (name: string) => /^D\d/.test(name) ? Number(name.slice(1)) : undefined;

function sameFilters(a: Input, b: Input): boolean {
  return JSON.stringify(a.stages) === JSON.stringify(b.stages);
}

/** The signals from the start of one run to the start of the next, in that run's time. */
export class Signals {
  readonly word: Source;
  /** It grows if a line gets an input of its own during the run. */
  readonly lines: Line[] = [];
  readonly #timing: Timing;
  readonly #generator: Output;
  readonly #connections = new Map<string, Connection>();
  readonly #timelines = new Map<string, Timeline>();

  /** `charges` has the volts in the filters that go on from an earlier run. */
  constructor(
    wiring: Wiring,
    generator: Generator,
    timing: Timing,
    charges: ReadonlyMap<string, number[]>,
  ) {
    this.#timing = timing;
    this.#generator = generator.during({
      origin: timing.origin,
      ext: () => this.input("EXT"),
      step: timing.interval,
    });
    this.word = shifted(wiring.word, timing.epoch);
    for (const [name, input] of wiring.inputs) {
      this.#add(name, this.#connect(name, input, { time: 0, charges: charges.get(name) }));
    }
  }

  /** The signal at A to D or EXT. */
  input(name: string): Source {
    return this.#timelines.get(name)!;
  }

  /** Changes an input at a time of the unit's clock. Only a run that is under way sees it. */
  change(name: string, input: Input, now: number, inRun: boolean): void {
    const time = now - this.#timing.origin;
    const old = this.#connections.get(name);
    const charges = old?.source instanceof Filter && sameFilters(old.input, input)
      ? old.source.charges(time)
      : input.stages.map(() => 0);
    const source = this.#connect(name, input, { time, charges });
    if (!inRun) return;
    const timeline = this.#timelines.get(name) ?? this.#add(name, this.#lineOfWord(bitOf(name)!));
    timeline.change(time, source);
    if (name === "EXT") this.#generator.watchAgain(time);
  }

  /** Lets go of what the inputs were between two samples, which will not be read again. */
  forget(from: number, to: number): void {
    const { interval } = this.#timing;
    for (const timeline of this.#timelines.values()) {
      timeline.forget(from * interval, to * interval);
    }
  }

  /** The volts, at a time of the unit's clock, in the filters of the inputs that `goOn`. */
  handOver(now: number, goOn: (input: Input) => boolean): Map<string, number[]> {
    const time = now - this.#timing.origin;
    const charges = new Map<string, number[]>();
    this.#generator.unwatched(() => {
      for (const [name, { input, source }] of this.#connections) {
        if (source instanceof Filter && goOn(input)) charges.set(name, source.charges(time));
      }
    });
    return charges;
  }

  #connect(name: string, input: Input, start: Start): Source {
    const { epoch, interval } = this.#timing;
    const signal = input.createSource(this.#generator.source, epoch);
    const source = input.stages.length > 0
      ? new Filter(networkOf(input.stages), signal, interval, start)
      : signal;
    this.#connections.set(name, { input, source });
    return source;
  }

  #add(name: string, source: Source): Timeline {
    const timeline = new Timeline(source, this.#timing.interval);
    this.#timelines.set(name, timeline);
    const bit = bitOf(name);
    if (bit !== undefined) this.lines.push({ bit, source: timeline });
    return timeline;
  }

  #lineOfWord(bit: number): Source {
    const { word } = this;
    return {
      at: (time) => (word.at(time) >> bit & 1) * LOGIC_HIGH,
      until: (time) => word.until(time, 0),
    };
  }
}

/** Gives each run its signals, and carries the charge of filters from one run to the next. */
export class Connectors {
  readonly #wiring: Wiring;
  readonly #generator: Generator;
  readonly #running: boolean;
  #signals: Signals;

  /** With `running`, the inputs' time is the unit's clock. Otherwise it restarts with each run. */
  constructor(wiring: Wiring, generator: Generator, running: boolean, now: number) {
    this.#wiring = wiring;
    this.#generator = generator;
    this.#running = running;
    this.#signals = this.#signalsFrom(now, IDLE_INTERVAL, new Map());
  }

  /** The signals of a run that starts at `origin` on the unit's clock. */
  begin(origin: number, interval: number): Signals {
    const charges = this.#signals.handOver(origin, (input) => this.#running || input.usesGenerator);
    this.#signals = this.#signalsFrom(origin, interval, charges);
    return this.#signals;
  }

  /** Changes an input from `now` on. */
  change(name: string, input: Input, now: number, inRun: boolean): void {
    this.#signals.change(name, input, now, inRun);
  }

  #signalsFrom(origin: number, interval: number, charges: Map<string, number[]>): Signals {
    const timing = { origin, epoch: this.#running ? origin : 0, interval };
    return new Signals(this.#wiring, this.#generator, timing, charges);
  }
}
