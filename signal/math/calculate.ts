/** Maths channels. */

import { checkObject, OPTIONS, requireUnit } from "../../internal/check.ts";
import type { Operand } from "../../wasm/expression.ts";
import { sampleArray } from "../../wasm/memory/resident.ts";
import { type Capture, channelOf, checkCapture, namesOf } from "../capture.ts";
import { holdsValues } from "../edges/trace.ts";
import { channelName } from "../own.ts";
import { checkFits, Timed, type Timing } from "../timing.ts";
import { emptiesIn, hidesClipping, ValuesWaveform, type Waveform } from "../waveform.ts";
import { createValidity, type IndexSet } from "../validity.ts";
import { emptinessOf } from "./empties.ts";
import { type Input, inputOf, stepOperand } from "./input.ts";
import { ANYTHING, intervalOf } from "./interval.ts";
import { type Bounding, markMissing } from "./marks.ts";
import { parseExpression } from "./parse.ts";
import { applyProcess, checkProcess } from "./process.ts";
import { run } from "./program.ts";
import { channelsIn, type Expression, type Term, withLeaves } from "./tree.ts";
import { unitIn } from "./unit.ts";

/** Options of {@linkcode calculate}. */
export interface CalculateOptions {
  /** The result's name. The default is the expression. */
  readonly name?: string;
  /** The result's unit. By default it follows from the channels' where that is plain, or is empty. */
  readonly unit?: string;
}

/** The values of a formula, which are NaN where it has none. */
interface Worked {
  readonly values: Float64Array;
  readonly holed: boolean;
}

/** One expression on one capture. Each process is a step, whose result the next step reads. */
class Calculation {
  readonly #timing: Timing;
  readonly #channels: ReadonlyMap<string, Waveform>;
  readonly #inputs: ReadonlyMap<string, Input>;
  /** The samples of steps that are in memory at once. */
  #held = 0;

  constructor(timing: Timing, channels: ReadonlyMap<string, Waveform>) {
    this.#timing = timing;
    this.#channels = channels;
    this.#inputs = new Map([...channels].map(([name, channel]) => [name, inputOf(channel)]));
  }

  work(expression: Expression): Worked {
    const held = this.#held;
    const steps: Float64Array[] = [];
    const formula = withLeaves(expression, (term): Operand => {
      if (typeof term === "string") return this.#inputs.get(term)!;
      const values = this.#step(term);
      steps.push(values);
      return stepOperand(values);
    });
    const values = steps[0] ?? this.#newValues();
    this.#held = held + values.length;
    return { values, holed: run(formula, values) };
  }

  /** Marks the results that have no value. Tells if any of them could be anything. */
  mark(values: Float64Array, expression: Expression): IndexSet {
    const bound: Bounding = (ofInput) =>
      intervalOf(
        expression,
        (term) => typeof term === "string" ? ofInput(this.#inputs.get(term)!) : ANYTHING,
      );
    const sparse = new Map([...this.#channels].filter(([, channel]) => emptiesIn(channel) > 0));
    const emptiness = sparse.size > 0 ? emptinessOf(expression, sparse, this.#timing) : undefined;
    return markMissing(values, [...this.#inputs.values()], bound, emptiness);
  }

  #step({ process, of }: Exclude<Term, string>): Float64Array {
    checkProcess(process, this.#timing, channelsIn(of).map((name) => this.#channels.get(name)!));
    const { values, holed } = this.work(of);
    applyProcess(process, values, this.#timing, holed);
    return values;
  }

  #newValues(): Float64Array {
    const { length } = this.#timing;
    checkFits(
      "The calculation",
      this.#held + length,
      "Take a part of the capture, or downsample it.",
    );
    return sampleArray(Float64Array, length);
  }
}

/**
 * Works out an expression of a capture's channels, sample by sample. It takes `+ - * / ^`, `abs`,
 * `sqrt`, `exp`, `log`, `derivative`, `integral`, `lowPass` and `highPass`. A sample that depends on
 * a clipped one, or has no result, is over range.
 *
 * ```ts ignore
 * const current = calculate(capture, "lowPass((A - B) / 0.1, 10e3)", { name: "I", unit: "A" });
 * ```
 */
export function calculate(
  capture: Capture<unknown>,
  text: string,
  options: CalculateOptions = {},
): Waveform {
  checkCapture(capture);
  checkObject(OPTIONS, options, ["name", "unit"]);
  const expression = parseExpression(text, namesOf(capture));
  const name = channelName(options.name ?? text.trim().replace(/\s+/g, " "));
  const unitOfChannel = (own: string) => capture.waveforms.find((each) => each.name === own)?.unit;
  const unit = requireUnit("unit", options.unit ?? unitIn(expression, unitOfChannel));
  const channels = new Map(channelsIn(expression).map((own) => [own, channelOf(capture, own)]));
  const used = [...channels.values()];

  const calculation = new Calculation(capture, channels);
  const { values, holed } = calculation.work(expression);
  const unknowns = holed ? calculation.mark(values, expression) : [];

  const held = used.length > 0 && used.every(holdsValues);
  const axis = held ? { ...Timed.axisOf(capture), held } : Timed.axisOf(capture);
  const validity = createValidity(unknowns, used.some(hidesClipping));
  return new ValuesWaveform(axis, name, unit, values, holed ? undefined : false, validity);
}
