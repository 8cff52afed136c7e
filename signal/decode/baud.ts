/** Finds the bit rate of a line from the times between its edges. */

import { invalid } from "../../errors.ts";
import type { EdgeSink } from "./lines.ts";

const STANDARD = [
  ...[110, 300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200],
  ...[230400, 460800, 921600, 31250, 10e3, 20e3, 50e3, 100e3, 125e3, 250e3, 500e3, 800e3, 1e6, 2e6],
];
const [FEWEST, ENOUGH, MOST] = [3, 24, 4096];
/** A longer time than this many bits is a pause, which need not be a whole number of them. */
const LONGEST = 9.5;

/** The bits per second, or nothing if more edges should be waited for. */
export function findBaud(survey: (sink: EdgeSink) => void, all: boolean): number | undefined {
  const widths: number[] = [];
  let last: number | undefined;
  survey({
    reset: () => last = undefined,
    idle() {},
    edge(_levels, time) {
      if (last !== undefined && widths.length < MOST) widths.push(time - last);
      last = time;
    },
  });
  if (widths.length < ENOUGH && !all) return undefined;
  widths.sort((a, b) => a - b);

  /** Refines a guess at one bit, from short widths to long, and counts the widths that fit. */
  const fit = (bit: number) => {
    let [time, bits, fitting, seen, single] = [0, 0, 0, 0, 0];
    for (const width of widths) {
      const count = Math.round(width / bit);
      if (width / bit > LONGEST) break;
      seen++;
      if (count === 0 || Math.abs(width / bit - count) > 0.3) continue;
      [time, bits, fitting] = [time + width, bits + count, fitting + 1];
      // The shortest widths alone would pull the guess down.
      if (count > 1) bit = time / bits;
      else single++;
    }
    // Every pulse is a multiple of a glitch of half a bit, but few are as short.
    const good = fitting >= Math.max(FEWEST, 0.75 * seen, 0.4 * widths.length) &&
      single >= fitting / 10;
    return { bit: time / bits, good };
  };
  // A glitch is shorter than a bit, so the first few distinct widths are each tried as one.
  for (let i = 0, tries = 0; i < widths.length && tries < 8; tries++) {
    const near = widths.filter((width) => width >= widths[i] && width < 1.45 * widths[i]);
    const { bit, good } = fit(near.reduce((sum, width) => sum + width, 0) / near.length);
    if (good) {
      return STANDARD.find((rate) => Math.abs(rate * bit - 1) < 0.01) ?? Math.round(1 / bit);
    }
    i += Math.max(1, near.length);
  }
  throw invalid(
    `The baud rate cannot be told from ${widths.length} pulses like these. Give it as \`baud\`.`,
  );
}
