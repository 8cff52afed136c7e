/** Chooses a timebase by asking the driver, so that no model's formula is assumed. */

import { invalid } from "../errors.ts";
import { PICO_STATUS } from "../ffi/status.ts";
import { si } from "../units.ts";
import type { Inputs } from "./inputs.ts";
import type { Unit } from "./unit.ts";

/** A timebase with the present channels and segments. */
export interface Timebase {
  readonly index: number;
  readonly nanoseconds: number;
  readonly maxSamples: number;
}

const LAST = 2 ** 32 - 1;
/** From this timebase on, every model's intervals grow in equal steps. */
const FIRST_EVEN = 3;
/** A timebase beyond this one that the driver refuses is a fault, not a limit of the channels. */
const LAST_REFUSED = 32;

function ask(unit: Unit, key: string, index: number): Promise<Timebase | undefined> {
  return unit.remember(`timebase/${key}/${index}`, async () => {
    const [interval, samples] = [new Float32Array(1), new Int32Array(1)];
    const status = await unit.status("ps2000aGetTimebase2", index, 1, interval, 0, samples, 0);
    if (status === PICO_STATUS.PICO_INVALID_TIMEBASE && index < LAST_REFUSED) return undefined;
    if (status !== PICO_STATUS.PICO_OK) throw await unit.failure("ps2000aGetTimebase2", status);
    return { index, nanoseconds: interval[0], maxSamples: samples[0] };
  });
}

/** The slowest timebase that is at least as fast as `seconds`, or without that the fastest. */
export async function chooseTimebase(
  unit: Unit,
  inputs: Inputs,
  segments: number,
  seconds: number | undefined,
): Promise<Timebase> {
  const key = `${inputs.lanes}/${segments}`;
  const fast: Timebase[] = [];
  for (let index = 0; !(fast.length > 1 && fast.at(-2)!.index >= FIRST_EVEN); index++) {
    const timebase = await ask(unit, key, index);
    if (timebase) fast.push(timebase);
  }
  if (seconds === undefined) return fast[0];
  // 8e-9 s is not exactly 8 ns in binary.
  const wanted = seconds * 1e9 * (1 + 1e-12);
  if (wanted < fast[0].nanoseconds) {
    throw invalid(
      `sampleInterval is ${
        si(seconds, "s")
      }, but the shortest that the ${unit.info.model} has with ` +
        `${inputs.summary} is ${si(fast[0].nanoseconds / 1e9, "s")}. Use that` +
        `${inputs.lanes.length > 1 ? ", fewer channels" : ""}, or ETS for a repetitive signal.`,
    );
  }
  const [before, last] = fast.slice(-2);
  const step = (last.nanoseconds - before.nanoseconds) / (last.index - before.index);
  const steps = Math.min(LAST - last.index, Math.floor((wanted - last.nanoseconds) / step));
  if (steps <= 0) return fast.findLast(({ nanoseconds }) => nanoseconds <= wanted)!;
  const answer = await ask(unit, key, last.index + steps) ?? last;
  // The driver's float has seven digits. Where the steps agree with it, they give the rest.
  const exact = last.nanoseconds + steps * step;
  const agree = Math.abs(answer.nanoseconds - exact) <= exact * 2 ** -22;
  return agree ? { ...answer, nanoseconds: exact } : answer;
}
