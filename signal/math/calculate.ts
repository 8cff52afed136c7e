/**
 * Maths channels. The expression is parsed into a tree (parse.ts), and its sample-by-sample parts
 * run on the kernels (program.ts). Each process, such as a filter, is evaluated first into an array
 * that the enclosing formula reads (process.ts). The kernels give NaN wherever a result has no finite
 * value or depends on a clipped or empty sample. Interval arithmetic then decides whether each such
 * result is empty, over range on one side, or unknown (classify.ts).
 */

import { checkObject, OPTIONS, requireUnit } from "../../internal/check.ts";
import type { Operand } from "../../wasm/expression.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import { type Capture, checkCapture, findChannel, listChannelAndLineNames } from "../capture.ts";
import { holdsValues } from "../edges/trace.ts";
import { requireChannelName } from "../guards.ts";
import { countEmptySamples, hasUnlocatedClipping } from "../scan.ts";
import { BaseTiming, checkFitsInMemory, type Timing } from "../timing.ts";
import { IndexSet } from "../validity.ts";
import { ValuesWaveform, type Waveform } from "../waveform.ts";
import { classifyNans } from "./classify.ts";
import { createBoundsReader, createInput, type Input } from "./input.ts";
import { boundFormula, UNKNOWN_INTERVAL } from "./interval.ts";
import { parseExpression } from "./parse.ts";
import { applyProcess, checkProcess, checkSampled } from "./process.ts";
import { createArrayOperand, evaluateFormula } from "./program.ts";
import { rewriteRunningMeans } from "./running_mean.ts";
import {
  type Expression,
  listChannelNames,
  listInputTerms,
  listLeaves,
  mapLeaves,
  type ProcessTerm,
} from "./tree.ts";
import { inferUnit } from "./unit.ts";

/** Options of {@linkcode calculate}. */
export interface CalculateOptions {
  /**
   * The result's name.
   *
   * @default {the expression}
   */
  readonly name?: string;
  /**
   * The result's unit.
   *
   * @default {the unit that follows from the channels' units, or else ""}
   */
  readonly unit?: string;
}

/** The values of an expression, before its NaNs are classified. */
interface Evaluation {
  readonly values: Float64Array;
  readonly hasNan: boolean;
}

/** Evaluates expressions on the channels of one capture. */
class Evaluator {
  readonly #timing: Timing;
  readonly #channels: ReadonlyMap<string, Waveform>;
  readonly #inputs: ReadonlyMap<string, Input>;
  /** The total length of the intermediate results that are still needed. */
  #samplesInMemory = 0;

  constructor(timing: Timing, channels: ReadonlyMap<string, Waveform>) {
    this.#timing = timing;
    this.#channels = channels;
    this.#inputs = new Map([...channels].map(([name, channel]) => [name, createInput(channel)]));
  }

  evaluate(expression: Expression): Evaluation {
    const samplesBefore = this.#samplesInMemory;
    const intermediates: Float64Array[] = [];
    const formula = mapLeaves(expression, (term): Operand => {
      if (term.kind === "channel") return this.#inputs.get(term.name)!;
      const values = term.kind === "time" ? this.#createTimes() : this.#evaluateProcess(term);
      intermediates.push(values);
      return createArrayOperand(values);
    });
    // The result overwrites an intermediate array, if there is one.
    const values = intermediates[0] ?? this.#allocate();
    this.#samplesInMemory = samplesBefore + values.length;
    return { values, hasNan: evaluateFormula(formula, values) };
  }

  /** Classifies the NaNs in the values of `expression`, and returns the unknown samples. */
  classify(expression: Expression, values: Float64Array): IndexSet {
    const names = [...this.#inputs.keys()];
    const readBounds = createBoundsReader(
      [...this.#inputs.values()],
      values.length,
      (bounds) =>
        boundFormula(
          expression,
          (term) => term.kind === "channel" ? bounds[names.indexOf(term.name)] : UNKNOWN_INTERVAL,
        ),
    );
    const sparseNames = names.filter((name) => countEmptySamples(this.#channels.get(name)!) > 0);
    if (sparseNames.length === 0) return classifyNans(values, readBounds);
    const emptyMask = this.#createEmptyMask(expression, sparseNames);
    return classifyNans(values, (i) => Number.isNaN(emptyMask[i]) ? undefined : readBounds(i));
  }

  /**
   * Returns NaN for each result that needs an empty sample of the channels `sparseNames`, and 0 for
   * the others. A process spreads NaN through this mask exactly as it does through the values.
   */
  #createEmptyMask(expression: Expression, sparseNames: readonly string[]): Float64Array {
    const { length } = this.#timing;
    const mask = new Float64Array(length);
    const copyNans = (samples: ArrayLike<number>) => {
      for (let i = 0; i < length; i++) if (Number.isNaN(samples[i])) mask[i] = NaN;
    };
    for (const term of listLeaves(expression)) {
      if (term.kind === "channel" && sparseNames.includes(term.name)) {
        copyNans(this.#inputs.get(term.name)!.read(0, length));
      } else if (term.kind === "process") {
        const argumentMask = this.#createEmptyMask(term.argument, sparseNames);
        applyProcess(term.process, argumentMask, this.#timing, true);
        copyNans(argumentMask);
      }
    }
    return mask;
  }

  #evaluateProcess({ process, argument }: ProcessTerm): Float64Array {
    const channels = listChannelNames(argument).map((name) => this.#channels.get(name)!);
    checkProcess(process, this.#timing, channels);
    const { values, hasNan } = this.evaluate(argument);
    applyProcess(process, values, this.#timing, hasNan);
    return values;
  }

  #createTimes(): Float64Array {
    this.#reserve();
    return this.#timing.times();
  }

  #allocate(): Float64Array {
    this.#reserve();
    return allocateSamples(Float64Array, this.#timing.length);
  }

  #reserve(): void {
    this.#samplesInMemory += this.#timing.length;
    const remedy = "Take a part of the capture, or downsample it.";
    checkFitsInMemory("The calculation", this.#samplesInMemory, remedy);
  }
}

/** Refuses `T` with a list of changes, since the time does not hold from one row to the next. */
function checkTimeTerm(tree: Expression, capture: Capture<unknown>): void {
  if (!listInputTerms(tree).some((term) => term.kind === "time")) return;
  const names = BaseTiming.getAxis(capture).held
    ? listChannelAndLineNames(capture)
    : listChannelNames(tree);
  for (const name of names) checkSampled("T", findChannel(capture, name));
}

/**
 * Calculates a new channel from those of a capture, sample by sample and in double precision.
 *
 * An expression has channel names, numbers, the time `T`, the operators `+ - * / ^`, and the functions
 * `abs`, `sqrt`, `exp`, `log`, `derivative`, `integral`, `lowPass`, `highPass` and `movingRms`. It is
 * parsed, and never run as code. A result that depends on a clipped sample, or that has no finite
 * value, is over range.
 *
 * @param capture The capture whose channels and digital lines the expression refers to.
 * @param expression The expression, such as `"(A - B) / 0.1"`.
 * @param options The result's name and unit.
 * @returns A waveform with the capture's times.
 * @throws {PicoError} `INVALID_ARGUMENT` if the expression is malformed, names no channel of the
 * capture, or uses a function that these samples do not allow. `TOO_LARGE` if the result and the
 * intermediate results have more than 2^28 samples.
 *
 * @example The current through a shunt of 0.1 Ω
 * ```ts
 * import { calculate, captureOf, waveformOf } from "@scopekit/ps2000a";
 *
 * const A = waveformOf([5, 5], { sampleInterval: 1e-3, name: "A" });
 * const B = waveformOf([4.5, 4], { sampleInterval: 1e-3, name: "B" });
 * const current = calculate(captureOf([A, B]), "(A - B) / 0.1", { name: "I", unit: "A" });
 * console.log(current.volts()); // 5, 10
 * ```
 */
export function calculate(
  capture: Capture<unknown>,
  expression: string,
  options: CalculateOptions = {},
): Waveform {
  checkCapture(capture);
  checkObject(OPTIONS, options, ["name", "unit"]);
  const parsed = parseExpression(expression, listChannelAndLineNames(capture));
  const name = requireChannelName(options.name ?? expression.trim().replace(/\s+/g, " "));
  const lookUpUnit = (wanted: string) => capture.waveforms.find((w) => w.name === wanted)?.unit;
  const unit = requireUnit("unit", options.unit ?? inferUnit(parsed, lookUpUnit));
  checkTimeTerm(parsed, capture);

  const tree = rewriteRunningMeans(parsed, capture.startTime);
  const channels = new Map(
    listChannelNames(tree).map((used) => [used, findChannel(capture, used)]),
  );
  const evaluator = new Evaluator(capture, channels);
  const { values, hasNan } = evaluator.evaluate(tree);
  const unknown = hasNan ? evaluator.classify(tree, values) : new IndexSet();

  const inputs = [...channels.values()];
  const validity = { unknown, hasUnlocated: inputs.some(hasUnlocatedClipping) };
  const held = inputs.length > 0 && inputs.every(holdsValues);
  const axis = held ? { ...BaseTiming.getAxis(capture), held } : BaseTiming.getAxis(capture);
  // Without NaNs there are no infinities either, which saves the constructor a pass.
  const overRange = hasNan ? undefined : false;
  return new ValuesWaveform(axis, name, unit, values, overRange, validity);
}
