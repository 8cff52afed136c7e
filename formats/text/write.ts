/** Writes the layout that the PicoScope application exports. */

import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf, Timed } from "../../signal/timing.ts";
import { hasCounts, rawStatistics, valueReader, type Waveform } from "../../signal/waveform.ts";
import { dated } from "../description.ts";
import { utf8 } from "../files.ts";
import { printable } from "../names.ts";
import type { WriteOptions } from "../options.ts";
import { HELD_TIME } from "./headings.ts";
import { isHexUnit, LITERAL, LOGIC_UNIT, valueUnitOf } from "./units.ts";

const PREFIXES = ["", "m", "u", "n", "p"];
/** The most bytes of a cell: a double's shortest form is no longer. */
const CELL = 26;

/** A heading that no spreadsheet takes for a formula, whichever separator it splits at. */
function heading(name: string): string {
  const text = printable(name).trim().replace(/^(?='*[=+\-@])/, "'").replace(
    /;(?=[\s"]*[=+\-@])/g,
    ";'",
  );
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * A channel's unit as it must be written to be read back the same: "mV" would come back as "V", and
 * "Time 2" in seconds as the times of the next channel.
 */
function unitText({ name, unit }: Waveform): string {
  if (unit === "") return "?";
  const isSpecial = (unit === "s" && /time/i.test(name)) || unit === LOGIC_UNIT ||
    isHexUnit(unit) || /[()[\]]/.test(unit);
  return valueUnitOf(unit).unit === unit && !isSpecial ? unit : LITERAL + unit;
}

/** How many steps of 1000 make the interval exact in 8 decimals, or give it 8 digits. */
function timeSteps({ sampleInterval, even, length }: Capture<unknown>): number {
  const fits = (steps: number) => {
    const units = sampleInterval * 1000 ** steps;
    const exact = even && Math.abs(units * 1e8 - Math.round(units * 1e8)) < 1e-6;
    return units >= 0.01 || (exact && units * length >= 0.1 && units >= 1e-6);
  };
  return sampleInterval > 0 ? [0, 1, 2, 3].find(fits) ?? 4 : 0;
}

/** 8 decimals keep enough digits of a column whose largest value is at least this. */
const LEAST_PEAK = 0.01;

/** Small values get a prefix of so many `steps`, or an exponent where none would do. */
function notationOf(waveform: Waveform): { steps: number; put: typeof putNumber } {
  const plain = { steps: 0, put: putNumber };
  if (hasCounts(waveform)) return plain;
  const { min, max } = rawStatistics(waveform);
  const peak = Math.max(-min, max);
  if (!(peak > 0)) return plain;
  const choices = ["V", "A", "W"].includes(waveform.unit) ? [...PREFIXES.keys()] : [0];
  const steps = choices.find((steps) => peak * 1000 ** steps >= LEAST_PEAK);
  return steps === undefined ? { steps: 0, put: putExponential } : { steps, put: putNumber };
}

function putText(out: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) out[at + i] = text.charCodeAt(i);
  return at + text.length;
}

function putExponential(out: Uint8Array, at: number, value: number): number {
  return putText(out, at, value.toExponential(8));
}

/** Writes a number with 8 decimals, and gives the place after it. */
function putNumber(out: Uint8Array, at: number, value: number): number {
  const size = Math.abs(value);
  if (!(size < 2e7)) return putText(out, at, String(value));
  const units = Math.round(size * 1e8);
  let whole = Math.floor(units / 1e8) | 0;
  let fraction = units - whole * 1e8 | 0;
  if (value < 0 && units > 0) out[at++] = 45;
  const first = at++;
  for (let rest = whole; rest >= 10; rest = rest / 10 | 0) at++;
  for (let i = at - 1; i >= first; i--, whole = whole / 10 | 0) out[i] = 48 + whole % 10;
  out[at] = 46;
  for (let i = 8; i > 0; i--, fraction = fraction / 10 | 0) out[at + i] = 48 + fraction % 10;
  return at + 9;
}

/** The bytes of a .csv file. */
export function* writeCsv(
  capture: Capture<unknown>,
  options: WriteOptions = {},
): Generator<Uint8Array> {
  const { waveforms, digital } = capture;
  const lines = digital?.lines ?? [];
  const time = timeSteps(capture);
  const notations = waveforms.map(notationOf);
  const steps = notations.map((notation) => notation.steps);
  const names = waveforms.map(({ name }) => /^[A-H]$/.test(name) ? `Channel ${name}` : name);
  const units = waveforms.map((each, i) => PREFIXES[steps[i]] + unitText(each));
  const holds = Timed.axisOf(capture).held && waveforms.length > 0;
  const header = [
    [holds ? HELD_TIME : "Time", ...names, ...lines.map(({ name }) => name)],
    [`${PREFIXES[time]}s`, ...units, ...lines.map(() => LOGIC_UNIT)].map((unit) => `(${unit})`),
  ];
  const { acquiredAt } = dated(capture.metadata?.acquiredAt);
  if (options.dated && acquiredAt) yield utf8(`# acquiredAt: ${acquiredAt}\n`);
  yield utf8(`${header.map((row) => row.map(heading).join(",")).join("\n")}\n\n`);

  const readers = waveforms.map(valueReader);
  const [perSecond, ...factors] = [time, ...steps].map((steps) => 1000 ** steps);
  for (const [start, end] of spansOf(capture, 2 ** 14)) {
    const columns = readers.map((read) => read(start, end));
    const words = digital && wordReader(digital)(start, end);
    const out = new Uint8Array((end - start) * (CELL * (columns.length + 1) + 2 * lines.length));
    let at = 0;
    for (let i = 0; i < end - start; i++) {
      at = putNumber(out, at, capture.timeAt(start + i) * perSecond);
      for (let column = 0; column < columns.length; column++) {
        out[at++] = 44;
        at = notations[column].put(out, at, columns[column][i] * factors[column]);
      }
      for (const { bit } of lines) {
        out[at++] = 44;
        out[at++] = 48 + (words![i] >> bit & 1);
      }
      out[at++] = 10;
    }
    yield out.subarray(0, at);
  }
}
