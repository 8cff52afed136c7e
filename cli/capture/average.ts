/** The mean of the captures of --average, in memory that does not grow with their number. */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { calculate } from "../../signal/math/calculate.ts";
import { meanOf } from "../../signal/math/mean.ts";
import { captureOf } from "../../signal/own.ts";
import { Timed } from "../../signal/timing.ts";
import type { Item, Place } from "./items.ts";

/** Captures wait to be added until they are this many, or have this many samples in all. */
const MOST_WAITING = { captures: 256, samples: 2 ** 24 };

/** The mean of two captures, of which the second has the weight `share`. */
function blend(first: Capture<unknown>, second: Capture<unknown>, share: number): Capture<unknown> {
  const waveforms = first.waveforms.map(({ name, unit }) => {
    const parts = captureOf([
      calculate(first, `${name} * ${1 - share}`, { name: "first", unit }),
      calculate(second, `${name} * ${share}`, { name: "second", unit }),
    ]);
    return calculate(parts, "first + second", { name, unit });
  });
  return new CaptureData(Timed.axisOf(first), waveforms, undefined, first.metadata);
}

class RunningMean {
  readonly #place: Place;
  readonly #waiting: Capture<unknown>[] = [];
  #mean: Capture<unknown> | undefined;
  #count = 0;

  constructor(place: Place) {
    this.#place = place;
  }

  add(capture: Capture<unknown>): void {
    const waiting = this.#waiting.push(capture);
    const { captures, samples } = MOST_WAITING;
    if (waiting >= captures || waiting * capture.length >= samples) this.#absorb();
  }

  result(): Item {
    this.#absorb();
    return { place: this.#place, capture: this.#mean!, averaged: this.#count };
  }

  #absorb(): void {
    const batch = this.#waiting.splice(0);
    if (batch.length === 0) return;
    const mean = meanOf(batch);
    this.#count += batch.length;
    this.#mean = this.#mean ? blend(this.#mean, mean, batch.length / this.#count) : mean;
  }
}

/** One mean for each part. If the captures end early, it gives the mean so far, and then throws. */
export async function* averaged(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  const means = new Map<string | undefined, RunningMean>();
  try {
    for await (const { place, capture } of items) {
      if (!means.has(place.part)) means.set(place.part, new RunningMean(place));
      means.get(place.part)!.add(capture);
    }
  } finally {
    for (const mean of means.values()) yield mean.result();
  }
}
