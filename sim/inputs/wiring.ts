/** Checks what a user connects to a simulated scope's inputs, and fills in the default signals. */

import type { Model } from "../../drivers/mod.ts";
import {
  checkObject,
  checkOptionalFunction,
  definedEntries,
  describeValue,
  mustBe,
  requireFinite,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { apiOnly, msg, setting } from "../../internal/message.ts";
import type { Path } from "../../internal/path.ts";
import type { ReplayedWaveform, SimulatedInput, SimulatedScope } from "../options.ts";
import type { Stage } from "./filter.ts";
import { EDGE_EPSILON, shiftSource, type Source } from "./source.ts";
import { createConstant, createFunctionSource, createReplay, createWave } from "./signals.ts";

/** A checked input: a signal, and the filters that it passes through. */
export interface Input {
  /** Returns the unfiltered signal in the time of a run that starts at the inputs' time `epoch`. */
  readonly createSource: (generator: Source, epoch: number) => Source;
  /** Whether the signal depends on the generator, whose time never restarts. */
  readonly usesGenerator: boolean;
  readonly stages: readonly Stage[];
}

/** Everything that is connected to one scope. */
export interface Wiring {
  /** The inputs by name. `setInput` replaces entries. */
  readonly inputs: Map<string, Input>;
  /** The digital lines that have no entry in `inputs`, as a word in which bit n is Dn. */
  readonly word: Source;
  /** The attenuation of the probes, by channel name. */
  readonly probes: ReadonlyMap<string, number>;
}

/** The names of the analog channels, in the order of `PS2000A_CHANNEL`. */
export const CHANNEL_NAMES: readonly string[] = ["A", "B", "C", "D"];
/** The number of digital lines in a port. */
export const LINES_PER_PORT = 8;

/** With more equal stages, the partial fractions would lose their precision. */
const MAX_FILTER_STAGES = 4;
const FILTER_KINDS = ["lowPass", "highPass"] as const;

const DEFAULT_FREQUENCY_HZ = 1000;
const DEFAULT_INPUTS: Readonly<Record<string, SimulatedInput>> = {
  A: { shape: "sine", frequency: DEFAULT_FREQUENCY_HZ },
  B: { shape: "square", frequency: DEFAULT_FREQUENCY_HZ },
  C: { shape: "triangle", frequency: DEFAULT_FREQUENCY_HZ },
  D: { shape: "rampUp", frequency: DEFAULT_FREQUENCY_HZ },
  EXT: 0,
};

const COUNTER_RATE_HZ = 1e5;
/** The default digital signal: a 16-bit binary counter. */
const COUNTER: Source = {
  at: (time) => Math.floor(time * COUNTER_RATE_HZ + EDGE_EPSILON) % 2 ** 16,
  stableUntil: (time) => Math.floor(time * COUNTER_RATE_HZ + EDGE_EPSILON + 1) / COUNTER_RATE_HZ,
};

/** The channel letter that ends a waveform's name, as in "A" or "Channel A". */
const TRAILING_CHANNEL_LETTER = /(?:^|\s)([A-D])$/;

/** Creates an unfiltered input that does not depend on the generator. */
function toInput(source: Source): Input {
  return {
    createSource: (_, epoch) => shiftSource(source, epoch),
    usesGenerator: false,
    stages: [],
  };
}

function parseFunction(path: Path, compute: Extract<SimulatedInput, CallableFunction>): Input {
  return {
    createSource(generator, epoch) {
      // The user's function works in the inputs' time, and `generator` in the run's.
      const generatorAt = shiftSource(generator, -epoch).at;
      return shiftSource(createFunctionSource(path, (time) => compute(time, generatorAt)), epoch);
    },
    usesGenerator: compute.length > 1,
    stages: [],
  };
}

function parseWaveform(path: Path, waveform: ReplayedWaveform): Input {
  if (typeof waveform.volts !== "function" || typeof waveform.times !== "function") {
    throw mustBe(path, "a channel to replay, with the methods volts() and times()", waveform);
  }
  return toInput(createReplay(path, waveform.volts(), waveform.times(), "linear"));
}

function parseStage(path: Path, filter: { lowPass?: number; highPass?: number }): Stage {
  checkObject(path, filter, [...FILTER_KINDS, "input"]);
  const kinds = FILTER_KINDS.filter((kind) => filter[kind] !== undefined);
  if (kinds.length !== 1) {
    throw invalidArgument(msg`${setting(path)} must have either lowPass or highPass.`, {
      path,
      remedy: apiOnly(
        "For both, give one as the other's input: { lowPass: 10e3, input: { highPass: 100 } }.",
      ),
    });
  }
  const [kind] = kinds;
  return { kind, corner: requirePositive([...path, kind], filter[kind]) };
}

/** Checks an input. `depth` is the number of filters that it is nested in. */
export function parseInput(path: Path, input: SimulatedInput, depth = 0): Input {
  if (input === "generator") {
    return { createSource: (generator) => generator, usesGenerator: true, stages: [] };
  }
  if (typeof input === "number") return toInput(createConstant(requireFinite(path, input)));
  if (typeof input === "function") return parseFunction(path, input);
  if (typeof input !== "object" || input === null) {
    const requirement = 'volts, a wave, a channel to replay, a filter, a function or "generator"';
    throw mustBe(path, requirement, input);
  }
  if ("volts" in input) return parseWaveform(path, input);
  if ("shape" in input) return toInput(createWave(path, input));
  if (!FILTER_KINDS.some((kind) => kind in input)) {
    const keys = Object.keys(input).map(describeValue).join(", ") || "no key";
    const problem = msg`${setting(path)} must have a shape, lowPass or highPass, but has ${keys}.`;
    throw invalidArgument(problem, { path });
  }
  if (depth === MAX_FILTER_STAGES) {
    throw invalidArgument(msg`${setting(path)} is one filter too many.`, {
      path,
      remedy: `An input can have ${MAX_FILTER_STAGES} in a row.`,
    });
  }
  const stage = parseStage(path, input);
  const inner = parseInput([...path, "input"], input.input ?? "generator", depth + 1);
  return { ...inner, stages: [...inner.stages, stage] };
}

function listChannelNames(model: Model): string[] {
  return CHANNEL_NAMES.slice(0, model.analogChannels);
}

/** Checks that a model has the input `name`, which is a key of the option at `path`. */
export function checkInputName(path: Path, name: string, model: Model): void {
  const analog = listChannelNames(model);
  if (model.extInput) analog.push("EXT");
  const lines = Array.from({ length: LINES_PER_PORT * model.digitalPorts }, (_, bit) => `D${bit}`);
  const choices = [...analog, ...lines];
  if (choices.includes(name)) return;
  const summary = lines.length > 0 ? [...analog, `D0 to ${lines.at(-1)}`] : analog;
  throw invalidArgument(`The ${model.variant} has no input ${describeValue(name)}.`, {
    path: [...path, String(name)],
    allowed: { choices },
    remedy: `Its inputs are ${summary.join(", ")}.`,
  });
}

/**
 * Assigns a capture's waveforms to channels: by name if each names a different channel of the
 * model, and otherwise in order. The remaining channels get 0 V.
 */
function parseReplay(
  path: Path,
  replay: NonNullable<SimulatedScope["replay"]>,
  channels: readonly string[],
): [string, Input][] {
  if (!Array.isArray(replay?.waveforms)) throw mustBe(path, "a capture", replay);
  const letters = replay.waveforms.map(({ name }) => TRAILING_CHANNEL_LETTER.exec(name)?.[1] ?? "");
  const areDistinct = new Set(letters).size === letters.length;
  const matchesByName = areDistinct && letters.every((letter) => channels.includes(letter));
  return channels.map((channel, position) => {
    const index = matchesByName ? letters.indexOf(channel) : position;
    return [channel, parseInput([...path, "waveforms", index], replay.waveforms[index] ?? 0)];
  });
}

function parseWord(path: Path, { digital, replay }: SimulatedScope): Source {
  checkOptionalFunction([...path, "digital"], digital);
  if (digital) return createFunctionSource([...path, "digital"], digital);
  if (!replay?.digital) return COUNTER;
  const { words } = replay.digital;
  return createReplay([...path, "replay", "digital"], words, replay.digital.times(), "hold");
}

/** Checks the signals of the scope whose options are at `path`. */
export function parseWiring(path: Path, scope: SimulatedScope, model: Model): Wiring {
  const { inputs: givenInputs = {}, probes: givenProbes = {}, replay } = scope;
  const channels = listChannelNames(model);

  const inputs = new Map<string, Input>();
  for (const [name, input] of Object.entries(DEFAULT_INPUTS)) {
    inputs.set(name, parseInput([], input));
  }
  const replayed = replay === undefined ? [] : parseReplay([...path, "replay"], replay, channels);
  for (const [name, input] of replayed) inputs.set(name, input);
  checkObject([...path, "inputs"], givenInputs);
  for (const [name, input] of definedEntries(givenInputs)) {
    checkInputName([...path, "inputs"], name, model);
    inputs.set(name, parseInput([...path, "inputs", name], input));
  }

  const probes = new Map<string, number>();
  checkObject([...path, "probes"], givenProbes, channels);
  for (const [name, attenuation] of definedEntries(givenProbes)) {
    probes.set(name, requirePositive([...path, "probes", name], attenuation));
  }
  return { inputs, word: parseWord(path, scope), probes };
}
