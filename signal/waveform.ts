/** One analog channel's samples. */

import { countsToVolts, floatOutput, FULL_SCALE } from "../wasm/volts.ts";
import { type Axis, Timed, type Timing } from "./timing.ts";

/** One analog channel, from a scope or a file. */
export interface Waveform extends Timing {
  /** The channel's letter, or its heading in a file. */
  readonly name: string;
  /** "V", unless a file says otherwise. Empty where the file does not know. */
  readonly unit: string;
  /** The signal left the range, so some samples are clipped. */
  readonly overRange: boolean;
  /** The ADC's counts, where they are known. */
  readonly counts: Int16Array | undefined;
  /**
   * The samples at the probe tip, converted on each call. A clipped count reads as the end of the
   * range; a cell that a file marks as over range reads as an infinity.
   *
   * @param out An array to fill instead of a new one. It may be longer than needed.
   */
  volts(out?: Float32Array): Float32Array;
}

/** How a channel was set up, as achieved. */
export interface Scaling {
  /** The volts at the probe tip that 32512 counts stand for. */
  readonly range: number;
  /** The volts at the probe tip that were added before the ADC. */
  readonly offset: number;
  /** The probe's attenuation, which `range` and `offset` already include. */
  readonly probe: number;
  /** The input's coupling. */
  readonly coupling: "AC" | "DC";
}

/** A channel as the scope digitised it. */
export interface ScopeWaveform extends Waveform, Scaling {
  /** The ADC's counts, from -32512 to 32512. The array is yours to keep. */
  readonly counts: Int16Array;
}

/** Counts with their scaling. */
export class CountsWaveform extends Timed implements ScopeWaveform {
  readonly name: string;
  readonly unit: string = "V";
  readonly range: number;
  readonly offset: number;
  readonly probe: number;
  readonly coupling: "AC" | "DC";
  readonly overRange: boolean;
  readonly counts: Int16Array;

  constructor(axis: Axis, name: string, scaling: Scaling, counts: Int16Array, overRange: boolean) {
    super(axis);
    this.name = name;
    this.range = scaling.range;
    this.offset = scaling.offset;
    this.probe = scaling.probe;
    this.coupling = scaling.coupling;
    this.overRange = overRange;
    this.counts = counts;
  }

  volts(out?: Float32Array): Float32Array {
    return countsToVolts(this.counts, this, out);
  }
}

/** Values from a file, at the file's own precision. */
export class ValuesWaveform extends Timed implements Waveform {
  readonly name: string;
  readonly unit: string;
  readonly overRange: boolean;
  readonly counts: undefined;
  readonly values: Float32Array | Float64Array;

  constructor(axis: Axis, name: string, unit: string, values: Float32Array | Float64Array) {
    super(axis);
    this.name = name;
    this.unit = unit;
    this.overRange = values.includes(Infinity) || values.includes(-Infinity);
    this.values = values;
  }

  volts(out?: Float32Array): Float32Array {
    const volts = floatOutput(this.length, out);
    volts.set(this.values);
    return volts;
  }
}

/** Whether a waveform has counts and their scaling. */
export function hasCounts(waveform: Waveform): waveform is ScopeWaveform {
  return waveform.counts !== undefined && "range" in waveform;
}

/** The samples in the most precise form at hand: `value = samples[i] * scale - offset`. */
export interface RawSamples {
  readonly samples: Int16Array | Float32Array | Float64Array;
  readonly scale: number;
  readonly offset: number;
  /** The count at which a sample is over range, or 0 if none is. */
  readonly rail: number;
}

/** A waveform's samples without a conversion. */
export function rawSamples(waveform: Waveform): RawSamples {
  if (hasCounts(waveform)) {
    const { counts, range, offset, overRange } = waveform;
    return { samples: counts, scale: range / FULL_SCALE, offset, rail: overRange ? FULL_SCALE : 0 };
  }
  const samples = waveform instanceof ValuesWaveform ? waveform.values : waveform.volts();
  return { samples, scale: 1, offset: 0, rail: 0 };
}

/** A function from a sample's index to its value, with an infinity for one that is over range. */
export function readerOf(waveform: Waveform): (index: number) => number {
  const { samples, scale, offset, rail } = rawSamples(waveform);
  return (index) => {
    const sample = samples[index];
    return rail && Math.abs(sample) >= rail ? sample * Infinity : sample * scale - offset;
  };
}
