/** From signals to counts: coupling, offset, noise, the 8-bit ADC and the digital comparators. */

import { hash, RANGE_VOLTS } from "./hardware.ts";
import { LOGIC_HIGH, type Signals } from "./inputs/connectors.ts";
import { meanOf, type Source } from "./inputs/source.ts";
import type { Lane } from "./state.ts";
import type { Unit } from "./unit.ts";

/** The `PS2000A_CHANNEL` of the EXT input, and the `PS2000A_DIGITAL_PORT` of the first port. */
export const EXT = 4, PORT0 = 0x80;

/** Noise is the sum of four random bytes, which is nearly Gaussian and has a bound. */
const NOISE_MIDDLE = 510, NOISE_RMS = 147.8;

/** An analog input and its converter. */
export class Converter implements Lane {
  clipped = false;
  readonly source: Source;
  /** Codes per volt of the source. */
  readonly #gain: number;
  /** Codes that are added to each sample. */
  readonly #shift: number;
  readonly #noise: number;
  readonly #seed: number;
  readonly #top: number;
  readonly #countsPerCode: number;

  constructor(
    source: Source,
    setup: { volts: number; shift: number; probe: number; noise: number; seed: number },
    bits: 8 | 16,
  ) {
    [this.#top, this.#countsPerCode] = bits === 8 ? [127, 256] : [32767, 1];
    const perVolt = this.#top / setup.volts;
    this.source = source;
    this.#gain = perVolt / setup.probe;
    this.#shift = setup.shift * perVolt;
    this.#noise = setup.noise * perVolt / NOISE_RMS;
    this.#seed = setup.seed;
  }

  sample(time: number, index: number): number {
    let level = this.source.at(time) * this.#gain + this.#shift;
    if (this.#noise) {
      const bits = hash(this.#seed, index);
      const sum = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >>> 24);
      level += (sum - NOISE_MIDDLE) * this.#noise;
    }
    const code = Math.floor(level + 0.5);
    if (code <= this.#top && code >= -this.#top) return code * this.#countsPerCode;
    this.clipped = true;
    return Math.sign(code) * this.#top * this.#countsPerCode;
  }

  /** The source's volts from which samples are at least `counts`. */
  boundary(counts: number): number {
    return (Math.ceil(counts / this.#countsPerCode) - 0.5 - this.#shift) / this.#gain;
  }

  /** The most that noise can add, in the source's volts. */
  get noiseBound(): number {
    return NOISE_MIDDLE * this.#noise / this.#gain;
  }
}

/** Eight digital lines and their comparators. */
export class Port implements Lane {
  clipped = false;
  readonly #word: Source;
  readonly #shift: number;
  readonly #threshold: number;
  /** The lines of both ports that have an input of their own. */
  readonly #own: Signals["lines"];

  constructor({ word, lines }: Signals, index: number, threshold: number) {
    this.#word = word;
    this.#shift = 8 * index;
    this.#threshold = threshold;
    this.#own = lines;
  }

  /** The lines in the low byte, and junk in the high one, which the guide leaves undefined. */
  sample(time: number, index: number): number {
    let bits = this.#word.at(time) >> this.#shift & 255;
    if (this.#threshold < 0 || this.#threshold >= LOGIC_HIGH) bits = this.#threshold < 0 ? 255 : 0;
    for (const { bit, source } of this.#own) {
      const place = this.#maskOf(bit);
      if (place) bits = source.at(time) > this.#threshold ? bits | place : bits & ~place;
    }
    return hash(this.#shift, index) << 24 >> 16 | bits;
  }

  /** A time up to which the lines of `mask` surely stay as they are at `time`. */
  until(time: number, mask: number): number {
    let until = Infinity;
    for (const { bit, source } of this.#own) {
      if (!(mask & this.#maskOf(bit))) continue;
      mask &= ~this.#maskOf(bit);
      until = Math.min(until, source.until(time, Math.abs(source.at(time) - this.#threshold)));
    }
    return mask ? Math.min(until, this.#word.until(time, 0)) : until;
  }

  /** A line's bit in this port's byte, or 0 if it is in the other port. */
  #maskOf(line: number): number {
    return 1 << line >> this.#shift & 255;
  }
}

/** The channels and ports as they were set when a run began. Later settings wait for the next run. */
export class Frontend {
  /** When the run began, on the unit's clock. */
  readonly origin: number;
  readonly seed: number;
  readonly signals: Signals;
  /** The enabled channels and EXT, by `PS2000A_CHANNEL`. */
  readonly converters = new Map<number, Converter>();
  /** The enabled ports, by `PS2000A_DIGITAL_PORT`. */
  readonly ports = new Map<number, Port>();
  /** All that is recorded: the channels and the ports. */
  readonly lanes = new Map<number, Lane>();

  constructor(unit: Unit, interval: number) {
    const { wiring, noise, model } = unit.device;
    this.origin = unit.clock.now();
    this.seed = hash(unit.device.seed, unit.runs++);
    this.signals = unit.connectors.begin(this.origin, interval);

    for (const index of unit.enabledChannels) {
      const { range, offset, dc } = unit.channels[index];
      const source = this.signals.input("ABCD"[index]);
      const probe = wiring.probes.get("ABCD"[index]) ?? 1;
      const shift = offset - (dc ? 0 : meanOf(source) / probe);
      const setup = { volts: RANGE_VOLTS[range], shift, probe, noise, seed: this.seed + index };
      this.converters.set(index, new Converter(source, setup, 8));
      this.lanes.set(index, this.converters.get(index)!);
    }
    if (model.extInput) {
      const setup = { volts: 5, shift: 0, probe: 1, noise: 0, seed: 0 };
      this.converters.set(EXT, new Converter(this.signals.input("EXT"), setup, 16));
    }
    for (const index of unit.enabledPorts) {
      const port = new Port(this.signals, index, unit.ports[index].level / 32767 * 5);
      this.ports.set(PORT0 + index, port);
      this.lanes.set(PORT0 + index, port);
    }
  }
}
