/** Checks what a user connects to the simulated inputs. */

import {
  checkObject,
  checkOptionalFunction,
  definedEntries,
  describeValue,
  requireFinite,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Model } from "../../drivers/models.ts";
import type { ReplayedWaveform, SimulatedInput, SimulatedScope } from "../options.ts";
import type { Stage } from "./filter.ts";
import { NUDGE, shifted, type Source } from "./source.ts";
import { constantSource, functionSource, loopSource, waveSource } from "./waves.ts";

/** A checked input: a signal, and the filters that it passes. */
export interface Input {
  /** The signal in the time of a run that begins at the inputs' time `epoch`. */
  readonly during: (generator: Source, epoch: number) => Source;
  /** Whether it follows the generator, which never restarts. */
  readonly generated: boolean;
  readonly stages: readonly Stage[];
}

/** What is connected to a scope. */
export interface Wiring {
  /** `setInput` changes it. */
  readonly inputs: Map<string, Input>;
  /** The digital lines that have no input of their own, as a word. */
  readonly word: Source;
  readonly probes: ReadonlyMap<string, number>;
}

/** More equal stages than this would lose their digits in partial fractions. */
const MOST_STAGES = 4;
const FILTER_KINDS = ["lowPass", "highPass"] as const;

function fixed(source: Source, stages: readonly Stage[]): Input {
  return { during: (_, epoch) => shifted(source, epoch), generated: false, stages };
}

function stageOf(name: string, filter: { lowPass?: number; highPass?: number }): Stage {
  checkObject(name, filter, [...FILTER_KINDS, "input"]);
  const kinds = FILTER_KINDS.filter((kind) => filter[kind] !== undefined);
  if (kinds.length !== 1) {
    throw invalidArgument(
      `${name} must have either lowPass or highPass. For both, give one as the other's input: ` +
        "{ lowPass: 10e3, input: { highPass: 100 } }.",
    );
  }
  const [kind] = kinds;
  return { kind, corner: requirePositive(`${name}.${kind}`, filter[kind]) };
}

/** Checks an input, which is followed by the filters `stages`. */
export function inputOf(name: string, input: SimulatedInput, stages: readonly Stage[] = []): Input {
  if (input === "generator") return { during: (generator) => generator, generated: true, stages };
  if (typeof input === "number") return fixed(constantSource(requireFinite(name, input)), stages);
  if (typeof input === "function") {
    const during: Input["during"] = (generator, epoch) => {
      const { at } = shifted(generator, -epoch);
      return shifted(functionSource(name, (time) => input(time, at)), epoch);
    };
    return { during, generated: input.length > 1, stages };
  }
  if (typeof input !== "object" || input === null) {
    throw invalidArgument(
      `${name} must be volts, a wave, a channel to replay, a filter, a function or "generator", ` +
        `but is ${describeValue(input)}.`,
    );
  }
  if ("volts" in input) return fixed(loopSource(name, input.volts(), input.times()), stages);
  if ("shape" in input) return fixed(waveSource(name, input), stages);
  if (!FILTER_KINDS.some((kind) => kind in input)) {
    const keys = Object.keys(input).map(describeValue).join(", ") || "no key";
    throw invalidArgument(`${name} must have a shape, lowPass or highPass, but has ${keys}.`);
  }
  if (stages.length === MOST_STAGES) {
    throw invalidArgument(
      `${name} is one filter too many. An input can have ${MOST_STAGES} in a row.`,
    );
  }
  return inputOf(`${name}.input`, input.input ?? "generator", [stageOf(name, input), ...stages]);
}

/** A replayed channel keeps its letter where all have one that the model has. */
function replayInputs(replay: SimulatedScope["replay"], letters: string[]) {
  if (replay === undefined) return [];
  if (!Array.isArray(replay?.waveforms)) {
    throw invalidArgument(`replay must be a capture, but is ${describeValue(replay)}.`);
  }
  const own = replay.waveforms.map(({ name }) => /(?:^|\s)([A-D])$/.exec(name)?.[1] ?? "");
  const keep = new Set(own).size === own.length && own.every((name) => letters.includes(name));
  return letters.map((letter, i): [string, ReplayedWaveform | 0] => [
    letter,
    replay.waveforms[keep ? own.indexOf(letter) : i] ?? 0,
  ]);
}

const COUNTER: Source = {
  at: (time) => Math.floor(time * 1e5 + NUDGE) % 65536,
  until: (time) => Math.floor(time * 1e5 + NUDGE + 1) / 1e5,
};

const lettersOf = (model: Model) => [..."ABCD"].slice(0, model.analogChannels);

/** The names of a model's inputs. */
export function connectorsOf(model: Model): string[] {
  const lines = Array.from({ length: 8 * model.digitalPorts }, (_, bit) => `D${bit}`);
  return [...lettersOf(model), ...model.extInput ? ["EXT"] : [], ...lines];
}

/** Checks a scope's signals against its model's connectors. */
export function wiringOf(scope: SimulatedScope, model: Model): Wiring {
  const letters = lettersOf(model);
  const { inputs = {}, probes = {}, digital, replay } = scope;
  checkObject(`the inputs of a ${model.variant}`, inputs, connectorsOf(model));
  checkObject("probes", probes, letters);
  checkOptionalFunction("digital", digital);
  const defaults = (["sine", "square", "triangle", "rampUp"] as const)
    .map((shape, i): [string, SimulatedInput] => ["ABCD"[i], { shape, frequency: 1000 }]);
  const all: [string, SimulatedInput][] = [
    ...defaults,
    ["EXT", 0],
    ...replayInputs(replay, letters),
    ...definedEntries(inputs),
  ];
  const replayed = replay?.digital &&
    loopSource("replay.digital", replay.digital.words, replay.digital.times(), true);
  return {
    inputs: new Map(all.map(([name, input]) => [name, inputOf(`inputs.${name}`, input)])),
    word: digital ? functionSource("digital", digital) : replayed ?? COUNTER,
    probes: new Map(
      definedEntries(probes).map((
        [name, probe],
      ) => [name, requirePositive(`probes.${name}`, probe)]),
    ),
  };
}
