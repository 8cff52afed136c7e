/** The trigger's view of one input: thresholds with hysteresis, and digital patterns. */

import { PS2000A_DIGITAL_DIRECTION, PS2000A_THRESHOLD_DIRECTION } from "../ffi/enums.ts";
import type { Struct } from "../ffi/structs.ts";
import { type Converter, type Port, PORT0 } from "./frontend.ts";
import { need } from "./hardware.ts";

/** One input's answer at the latest sample. An event is true for one sample; a state lasts. */
export interface Output {
  readonly isEvent: boolean;
  read(): boolean;
}

/** A state that is unknown until the signal has left the hysteresis band. */
class Latch {
  on: boolean | undefined;
  /** It went from off to on at the latest sample. */
  set = false;

  update(set: boolean, reset: boolean): void {
    this.set = set && this.on === false;
    if (set || reset) this.on = set;
  }
}

const D = PS2000A_THRESHOLD_DIRECTION;

/** The two thresholds of an analog input. */
export class AnalogComparator {
  readonly isWindow: boolean;
  readonly #converter: Converter;
  readonly #properties: Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">;
  /** The source's volts at which a latch can change: first the thresholds, then the hysteresis. */
  readonly #boundaries: number[];
  readonly #above = new Latch();
  readonly #below = new Latch();
  readonly #aboveLower = new Latch();
  readonly #belowLower = new Latch();
  readonly #inside = new Latch();
  readonly #outside = new Latch();
  /** For each polarity: the pulse began beyond one threshold and has not reached the other. */
  readonly #runt = { positive: false, negative: false };
  readonly #latches: Latch[];

  constructor(converter: Converter, properties: Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">) {
    const { thresholdUpper: upper, thresholdLower: lower } = properties;
    const { thresholdUpperHysteresis: upperBand, thresholdLowerHysteresis: lowerBand } = properties;
    this.isWindow = properties.thresholdMode === 1;
    this.#converter = converter;
    this.#properties = properties;
    this.#latches = [this.#above, this.#below, this.#aboveLower, this.#belowLower];
    this.#boundaries = [
      ...[upper, upper + 1, lower, lower + 1],
      ...[upper - upperBand, upper + upperBand + 1, lower - lowerBand, lower + lowerBand + 1],
    ].map((counts) => converter.boundary(counts));
  }

  step(time: number, index: number): void {
    const x = this.#converter.sample(time, index);
    const { thresholdUpper: upper, thresholdLower: lower } = this.#properties;
    const upperBand = this.#properties.thresholdUpperHysteresis;
    const lowerBand = this.#properties.thresholdLowerHysteresis;
    // A runt is judged on the sample that ends it, so the flags trail the latches by one.
    const runt = this.#runt;
    runt.positive = this.#belowLower.on === true || (runt.positive && x < upper);
    runt.negative = this.#above.on === true || (runt.negative && x > lower);
    if (x >= upper) runt.positive = false;
    if (x <= lower) runt.negative = false;
    this.#above.update(x >= upper, x < upper - upperBand);
    this.#below.update(x <= upper, x > upper + upperBand);
    this.#aboveLower.update(x >= lower, x < lower - lowerBand);
    this.#belowLower.update(x <= lower, x > lower + lowerBand);
    this.#inside.update(x >= lower && x <= upper, x > upper + upperBand || x < lower - lowerBand);
    this.#outside.update(x > upper || x < lower, x <= upper - upperBand && x >= lower + lowerBand);
  }

  /** The answer for a `PS2000A_THRESHOLD_DIRECTION`. */
  output(direction: number): Output {
    const state = (latch: Latch) => ({ isEvent: false, read: () => latch.on === true });
    const event = (read: () => boolean) => ({ isEvent: true, read });
    const [first, second] = this.isWindow
      ? [this.#inside, this.#outside]
      : [this.#above, this.#below];
    const outputs: Record<number, Output> = {
      [D.PS2000A_ABOVE]: state(first),
      [D.PS2000A_BELOW]: state(second),
      [D.PS2000A_RISING]: event(() => first.set),
      [D.PS2000A_FALLING]: event(() => second.set),
      [D.PS2000A_RISING_OR_FALLING]: event(() => first.set || second.set),
      ...this.isWindow
        ? {
          [D.PS2000A_POSITIVE_RUNT]: event(() => this.#runt.positive && this.#belowLower.set),
          [D.PS2000A_NEGATIVE_RUNT]: event(() => this.#runt.negative && this.#above.set),
        }
        : {
          [D.PS2000A_ABOVE_LOWER]: state(this.#aboveLower),
          [D.PS2000A_BELOW_LOWER]: state(this.#belowLower),
          [D.PS2000A_RISING_LOWER]: event(() => this.#aboveLower.set),
          [D.PS2000A_FALLING_LOWER]: event(() => this.#belowLower.set),
        },
    };
    need(outputs[direction], "PICO_TRIGGER_ERROR");
    return outputs[direction];
  }

  /** A time up to which no latch can change. */
  until(time: number): number {
    const { source, noiseBound } = this.#converter;
    const volts = source.at(time);
    let margin = Infinity;
    for (const boundary of this.#boundaries) margin = Math.min(margin, Math.abs(volts - boundary));
    return margin >= noiseBound ? source.until(time, margin - noiseBound) : time;
  }

  /** When the signal itself crossed the threshold that the latest sample passed, if it did. */
  crossing(before: number, after: number): number | undefined {
    const which = this.#latches.findIndex((latch) => latch.set);
    if (which < 0) return undefined;
    const side = (time: number) => this.#converter.source.at(time) >= this.#boundaries[which];
    const final = side(after);
    if (side(before) === final) return undefined;
    for (let i = 0; i < 32; i++) {
      const middle = (before + after) / 2;
      if (side(middle) === final) after = middle;
      else before = middle;
    }
    return after;
  }
}

/** The 16 digital lines. */
export class DigitalComparator {
  readonly #ports: ReadonlyMap<number, Port>;
  #used = 0;
  #word: number | undefined;
  #changed = 0;

  constructor(ports: ReadonlyMap<number, Port>) {
    this.#ports = ports;
  }

  step(time: number): void {
    const byte = (port: number) => (this.#ports.get(PORT0 + port)?.sample(time, 0) ?? 0) & 255;
    const word = byte(0) | byte(1) << 8;
    this.#changed = word ^ (this.#word ?? word);
    this.#word = word;
  }

  /** True where every listed level holds and, if edges are listed, one of them occurs. */
  output(directions: readonly Struct<"PS2000A_DIGITAL_CHANNEL_DIRECTIONS">[]): Output {
    const mask = (name: "LOW" | "HIGH" | "RISING" | "FALLING" | "RISING_OR_FALLING") =>
      directions
        .filter((line) =>
          line.direction === PS2000A_DIGITAL_DIRECTION[`PS2000A_DIGITAL_DIRECTION_${name}`]
        )
        .reduce((bits, line) => bits | 1 << line.channel, 0);
    const [low, high, either] = [mask("LOW"), mask("HIGH"), mask("RISING_OR_FALLING")];
    const [rising, falling] = [mask("RISING") | either, mask("FALLING") | either];
    const used = low | high | rising | falling;
    need(used, "PICO_TRIGGER_ERROR");
    for (const port of [0, 1]) {
      need(!(used >> 8 * port & 255) || this.#ports.has(PORT0 + port), "PICO_TRIGGER_ERROR");
    }
    this.#used |= used;
    const isEvent = (rising | falling) !== 0;
    return {
      isEvent,
      read: () => {
        const word = this.#word!;
        return (word & (low | high)) === high &&
          (!isEvent || (this.#changed & (word & rising | ~word & falling)) !== 0);
      },
    };
  }

  until(time: number): number {
    let until = Infinity;
    for (const [id, port] of this.#ports) {
      until = Math.min(until, port.until(time, this.#used >> 8 * (id - PORT0) & 255));
    }
    return until;
  }
}
