/**
 * The sample-by-sample sum of one channel over many captures, from which their mean is taken. The
 * kernels add a batch of waveforms in one pass, and give NaN where any sample is clipped or empty.
 * For those samples the bounds of the sum are accumulated instead.
 */

import type { Operand } from "../../wasm/expression.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import { hasUnlocatedClipping } from "../scan.ts";
import { BaseTiming } from "../timing.ts";
import { IndexSet } from "../validity.ts";
import { ValuesWaveform, type Waveform } from "../waveform.ts";
import { classifyNans } from "./classify.ts";
import { type BoundsReader, createBoundsReader, createInput, type Input } from "./input.ts";
import { addIntervals, sumIntervals } from "./interval.ts";
import { createArrayOperand, evaluateFormula } from "./program.ts";
import type { Formula } from "./tree.ts";

/** What is known of the sum at each sample where it is NaN. */
interface SumBounds {
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly isEmpty: Uint8Array;
}

function createSumFormula(operands: readonly Operand[]): Formula<Operand> {
  return operands
    .map((leaf): Formula<Operand> => ({ kind: "leaf", leaf }))
    .reduce((left, right) => ({ kind: "operator", operator: "+", left, right }));
}

/** The sum of waveforms that have the same length. */
export class ChannelSum {
  readonly #length: number;
  #count = 0;
  #sum: Float64Array | undefined;
  /** The array for the next sum. Adding in place would lose the old sum where the new one is NaN. */
  #spare: Float64Array | undefined;
  #bounds: SumBounds | undefined;
  #hasUnlocated = false;

  constructor(length: number) {
    this.#length = length;
  }

  /** Adds a batch of waveforms. */
  add(batch: readonly Waveform[]): void {
    const inputs = this.#accept(batch);
    const previous = this.#sum;
    const sum = this.#spare ?? allocateSamples(Float64Array, this.#length);
    const hasNan = evaluateFormula(this.#createFormula(inputs), sum);
    if (hasNan) this.#storeBounds(sum, this.#createBoundsReader(inputs));
    this.#sum = sum;
    this.#spare = previous;
  }

  /** Adds a last batch, which must not be empty, and returns the mean. It is labelled like `model`. */
  finish(batch: readonly Waveform[], model: Waveform): Waveform {
    const inputs = this.#accept(batch);
    const count = this.#count;
    const mean = this.#spare ?? allocateSamples(Float64Array, this.#length);
    const left = this.#createFormula(inputs);
    const right = { kind: "number", value: count } as const;
    const hasNan = evaluateFormula({ kind: "operator", operator: "/", left, right }, mean);
    const readSumBounds = this.#createBoundsReader(inputs);
    const readMeanBounds: BoundsReader = (index) => {
      const bounds = readSumBounds(index);
      return bounds && { low: bounds.low / count, high: bounds.high / count };
    };
    const unknown = hasNan ? classifyNans(mean, readMeanBounds) : new IndexSet();
    const validity = { unknown, hasUnlocated: this.#hasUnlocated };
    const overRange = hasNan ? undefined : false;
    const { name, unit } = model;
    return new ValuesWaveform(BaseTiming.getAxis(model), name, unit, mean, overRange, validity);
  }

  #accept(batch: readonly Waveform[]): Input[] {
    this.#count += batch.length;
    this.#hasUnlocated ||= batch.some(hasUnlocatedClipping);
    return batch.map(createInput);
  }

  /** Returns the formula of the sum so far plus `inputs`. */
  #createFormula(inputs: readonly Input[]): Formula<Operand> {
    return createSumFormula(this.#sum ? [createArrayOperand(this.#sum), ...inputs] : inputs);
  }

  /** Returns a reader of the bounds of the sum so far plus `inputs`. */
  #createBoundsReader(inputs: readonly Input[]): BoundsReader {
    const readBatch = createBoundsReader(inputs, this.#length, sumIntervals);
    const sum = this.#sum;
    if (!sum) return readBatch;
    return (index) => {
      const batch = readBatch(index);
      if (!batch) return undefined;
      if (!Number.isNaN(sum[index])) {
        return addIntervals({ low: sum[index], high: sum[index] }, batch);
      }
      const { low, high, isEmpty } = this.#bounds!;
      if (isEmpty[index]) return undefined;
      return addIntervals({ low: low[index], high: high[index] }, batch);
    };
  }

  #storeBounds(sum: Float64Array, readBounds: BoundsReader): void {
    this.#bounds ??= {
      low: new Float64Array(this.#length),
      high: new Float64Array(this.#length),
      isEmpty: new Uint8Array(this.#length),
    };
    const { low, high, isEmpty } = this.#bounds;
    for (let i = 0; i < sum.length; i++) {
      if (!Number.isNaN(sum[i])) continue;
      const bounds = readBounds(i);
      if (bounds) {
        low[i] = bounds.low;
        high[i] = bounds.high;
      } else {
        isEmpty[i] = 1;
      }
    }
  }
}
