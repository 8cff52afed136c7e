/** Converts signals to counts: probes, coupling, offset, noise, the ADCs and the digital ports. */

import {
  type AdcFormat,
  CHANNEL_ADC,
  EXT_CHANNEL,
  FIRST_PORT,
  RANGE_VOLTS,
  THRESHOLD_ADC,
  THRESHOLD_RANGE_VOLTS,
  thresholdToVolts,
} from "./hardware.ts";
import { LOGIC_HIGH_VOLTS, type RunSignals, type WiredLine } from "./inputs/connectors.ts";
import { computeMean, type Source } from "./inputs/source.ts";
import { CHANNEL_NAMES, LINES_PER_PORT } from "./inputs/wiring.ts";
import { hash } from "./random.ts";
import type { Sampler } from "./state.ts";
import type { Unit } from "./unit.ts";

// Noise is the sum of four random bytes. It is nearly Gaussian, and its bound lets the trigger
// search skip ahead. The sum's mean is 4 * 127.5, and its variance is 4 * (256 ** 2 - 1) / 12.
const BYTE_SUM_MEAN = 510;
const BYTE_SUM_DEVIATION = 147.8;

interface AdcSettings {
  readonly rangeVolts: number;
  /** Added after the probe: the analog offset, less the mean if the input is AC coupled. */
  readonly offsetVolts: number;
  readonly attenuation: number;
  readonly noiseVolts: number;
  readonly seed: number;
}

const EXT_SETTINGS: AdcSettings = {
  rangeVolts: THRESHOLD_RANGE_VOLTS,
  offsetVolts: 0,
  attenuation: 1,
  noiseVolts: 0,
  seed: 0,
};

/** An analog input and its ADC. */
export class Adc implements Sampler {
  clipped = false;
  readonly source: Source;
  /** The most that noise can add or subtract, in the source's volts. */
  readonly maxNoiseVolts: number;
  readonly #format: AdcFormat;
  readonly #codesPerSourceVolt: number;
  readonly #offsetCodes: number;
  /** The codes per unit of the byte sum. */
  readonly #noiseScale: number;
  readonly #seed: number;

  constructor(source: Source, format: AdcFormat, settings: AdcSettings) {
    const codesPerVolt = format.maxCode / settings.rangeVolts;
    this.source = source;
    this.#format = format;
    this.#codesPerSourceVolt = codesPerVolt / settings.attenuation;
    this.#offsetCodes = settings.offsetVolts * codesPerVolt;
    this.#noiseScale = settings.noiseVolts * codesPerVolt / BYTE_SUM_DEVIATION;
    this.#seed = settings.seed;
    this.maxNoiseVolts = BYTE_SUM_MEAN * this.#noiseScale / this.#codesPerSourceVolt;
  }

  sample(time: number, index: number): number {
    let level = this.source.at(time) * this.#codesPerSourceVolt + this.#offsetCodes;
    if (this.#noiseScale) {
      const bits = hash(this.#seed, index);
      const byteSum = (bits & 0xff) + (bits >> 8 & 0xff) + (bits >> 16 & 0xff) + (bits >>> 24);
      level += (byteSum - BYTE_SUM_MEAN) * this.#noiseScale;
    }
    const { maxCode, countsPerCode } = this.#format;
    const code = Math.floor(level + 0.5);
    if (code <= maxCode && code >= -maxCode) return code * countsPerCode;
    this.clipped = true;
    return Math.sign(code) * maxCode * countsPerCode;
  }

  /** Returns the lowest voltage of the source that, without noise, gives at least `counts`. */
  findTransitionVolts(counts: number): number {
    const code = Math.ceil(counts / this.#format.countsPerCode);
    return (code - 0.5 - this.#offsetCodes) / this.#codesPerSourceVolt;
  }
}

/** Eight digital lines and their comparators. */
export class DigitalPort implements Sampler {
  clipped = false;
  readonly #word: Source;
  /** The lines of both ports that have their own input. */
  readonly #wiredLines: readonly WiredLine[];
  readonly #firstLine: number;
  readonly #thresholdVolts: number;

  constructor(signals: RunSignals, portIndex: number, thresholdVolts: number) {
    this.#word = signals.word;
    this.#wiredLines = signals.wiredLines;
    this.#firstLine = LINES_PER_PORT * portIndex;
    this.#thresholdVolts = thresholdVolts;
  }

  /**
   * Returns the lines in the low byte. The guide leaves the high byte undefined, so it is random.
   */
  sample(time: number, index: number): number {
    const signedHighByte = hash(this.#firstLine, index) << 24 >> 16;
    return signedHighByte | this.readLines(time);
  }

  /** Returns the levels of the eight lines as a byte. */
  readLines(time: number): number {
    let byte = this.#word.at(time) >> this.#firstLine & 0xff;
    if (this.#thresholdVolts < 0) byte = 0xff;
    else if (this.#thresholdVolts >= LOGIC_HIGH_VOLTS) byte = 0;
    for (const { bit, source } of this.#wiredLines) {
      const mask = this.selectByte(1 << bit);
      if (mask === 0) continue;
      byte = source.at(time) > this.#thresholdVolts ? byte | mask : byte & ~mask;
    }
    return byte;
  }

  /** Returns a time up to which this port's lines in the 16-bit mask `lines` do not change. */
  stableUntil(time: number, lines: number): number {
    let linesFromWord = this.selectByte(lines);
    let end = Infinity;
    for (const { bit, source } of this.#wiredLines) {
      const mask = this.selectByte(1 << bit);
      if (!(linesFromWord & mask)) continue;
      linesFromWord &= ~mask;
      const margin = Math.abs(source.at(time) - this.#thresholdVolts);
      end = Math.min(end, source.stableUntil(time, margin));
    }
    return linesFromWord ? Math.min(end, this.#word.stableUntil(time, 0)) : end;
  }

  /** Returns this port's byte of a 16-bit mask of lines. */
  selectByte(lines: number): number {
    return lines >> this.#firstLine & 0xff;
  }
}

/** The inputs as they were set at the start of a run. Later settings apply to the next run. */
export class Frontend {
  /** The start of the run on the unit's clock. */
  readonly origin: number;
  /** The seed of this run's noise. */
  readonly seed: number;
  readonly signals: RunSignals;
  /** The enabled channels and EXT, by `PS2000A_CHANNEL`. */
  readonly adcs = new Map<number, Adc>();
  /** The enabled ports, by `PS2000A_DIGITAL_PORT`. */
  readonly ports = new Map<number, DigitalPort>();
  /** The inputs that are recorded: the enabled channels and ports. */
  readonly samplers = new Map<number, Sampler>();

  /** Begins a run of `unit` at the present time. */
  constructor(unit: Unit, interval: number) {
    this.origin = unit.clock.now();
    this.seed = hash(unit.device.seed, unit.runCount);
    unit.runCount++;
    this.signals = unit.connectors.beginRun(this.origin, interval);

    for (const channel of unit.enabledChannels) {
      const adc = this.#createChannelAdc(unit, channel);
      this.adcs.set(channel, adc);
      this.samplers.set(channel, adc);
    }
    if (unit.device.model.extInput) {
      const source = this.signals.getSource("EXT");
      this.adcs.set(EXT_CHANNEL, new Adc(source, THRESHOLD_ADC, EXT_SETTINGS));
    }
    for (const index of unit.enabledPorts) {
      const thresholdVolts = thresholdToVolts(unit.ports[index].thresholdCounts);
      const port = new DigitalPort(this.signals, index, thresholdVolts);
      this.ports.set(FIRST_PORT + index, port);
      this.samplers.set(FIRST_PORT + index, port);
    }
  }

  #createChannelAdc({ channels, device }: Unit, channel: number): Adc {
    const { range, offsetVolts, isDcCoupled } = channels[channel];
    const name = CHANNEL_NAMES[channel];
    const source = this.signals.getSource(name);
    const attenuation = device.wiring.probes.get(name) ?? 1;
    const blockedVolts = isDcCoupled ? 0 : computeMean(source) / attenuation;
    return new Adc(source, CHANNEL_ADC, {
      rangeVolts: RANGE_VOLTS[range],
      offsetVolts: offsetVolts - blockedVolts,
      attenuation,
      noiseVolts: device.noise,
      seed: this.seed + channel,
    });
  }
}
