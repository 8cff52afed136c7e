/** From signals to counts: coupling, offset, noise, the 8-bit ADC and the digital comparators. */

import { hash, RANGE_VOLTS } from "./hardware.ts";
import { meanOf, type Source } from "./inputs.ts";
import type { Unit } from "./unit.ts";

/** The `PS2000A_CHANNEL` of the EXT input, and the `PS2000A_DIGITAL_PORT` of the first port. */
export const EXT = 4, PORT0 = 0x80;

/** Noise is the sum of four random bytes, which is nearly Gaussian and has a bound. */
const NOISE_MIDDLE = 510, NOISE_RMS = 147.8;

/** Something that gives one value for each sample. */
export interface Lane {
  /** The value at a time. `index` selects the noise. */
  sample(time: number, index: number): number;
  /** Set by a sample that was clipped. */
  clipped: boolean;
}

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

const LOGIC_HIGH = 3.3;

/** Eight digital lines and their comparators. */
export class Port implements Lane {
  clipped = false;
  readonly #word: Source;
  readonly #shift: number;
  readonly #threshold: number;
  readonly #own: [bit: number, source: Source][];

  constructor(word: Source, index: number, threshold: number, lines: (Source | undefined)[]) {
    this.#word = word;
    this.#shift = 8 * index;
    this.#threshold = threshold;
    this.#own = lines.flatMap((line, bit) => line ? [[bit, line] as [number, Source]] : []);
  }

  /** The lines in the low byte, and junk in the high one, which the guide leaves undefined. */
  sample(time: number, index: number): number {
    let bits = this.#word.at(time) >> this.#shift & 255;
    if (this.#threshold < 0 || this.#threshold >= LOGIC_HIGH) bits = this.#threshold < 0 ? 255 : 0;
    for (const [bit, line] of this.#own) {
      bits = bits & ~(1 << bit) | Number(line.at(time) > this.#threshold) << bit;
    }
    return hash(this.#shift, index) << 24 >> 16 | bits;
  }

  /** A time up to which the lines of `mask` surely stay as they are at `time`. */
  until(time: number, mask: number): number {
    let until = Infinity;
    for (const [bit, line] of this.#own) {
      if (!(mask >> bit & 1)) continue;
      mask &= ~(1 << bit);
      until = Math.min(until, line.until(time, Math.abs(line.at(time) - this.#threshold)));
    }
    return mask ? Math.min(until, this.#word.until(time, 0)) : until;
  }
}

/** The inputs as they were set when a run began. Later settings wait for the next run. */
export class Frontend {
  /** When the run began, on the unit's clock. */
  readonly origin: number;
  readonly seed: number;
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
    const generator = unit.generator.during(this.origin, () => ext, interval);
    const input = (name: string) => wiring.inputs.get(name)?.(generator);
    const ext: Source = input("EXT")!;

    for (const index of unit.enabledChannels) {
      const { range, offset, dc } = unit.channels[index];
      const source = input("ABCD"[index])!;
      const probe = wiring.probes.get("ABCD"[index]) ?? 1;
      const shift = offset - (dc ? 0 : meanOf(source) / probe);
      const setup = { volts: RANGE_VOLTS[range], shift, probe, noise, seed: this.seed + index };
      this.converters.set(index, new Converter(source, setup, 8));
      this.lanes.set(index, this.converters.get(index)!);
    }
    if (model.extInput) {
      const setup = { volts: 5, shift: 0, probe: 1, noise: 0, seed: 0 };
      this.converters.set(EXT, new Converter(ext, setup, 16));
    }
    for (const index of unit.enabledPorts) {
      const lines = Array.from({ length: 8 }, (_, bit) => input(`D${8 * index + bit}`));
      const port = new Port(wiring.word, index, unit.ports[index].level / 32767 * 5, lines);
      this.ports.set(PORT0 + index, port);
      this.lanes.set(PORT0 + index, port);
    }
  }
}
