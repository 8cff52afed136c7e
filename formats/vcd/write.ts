/** Writes a value change dump: digital lines as wires, analog channels as reals. */

import { type Capture, namesOf } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf } from "../../signal/timing.ts";
import { valueReader } from "../../signal/waveform.ts";
import { dated } from "../description.ts";
import { utf8 } from "../files.ts";
import { identifiers } from "../names.ts";
import { UNITS } from "./definitions.ts";
import { NOTE_MARK, noteFor } from "./note.ts";

/** The coarsest tick, as a negative power of ten, that divides the interval or gives it 4 digits. */
function decimalsOf({ sampleInterval, even }: Capture<unknown>): number {
  for (let decimals = 0; decimals < 15; decimals++) {
    const ticks = sampleInterval * 10 ** decimals;
    if (ticks >= 1e4 || (even && ticks > 0.5 && Math.abs(ticks - Math.round(ticks)) < 1e-9)) {
      return decimals;
    }
  }
  return 15;
}

/** The bytes of a .vcd file. A comment keeps the names, the start and the interval. */
export function* writeVcd(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, startTime, sampleInterval, even, waveforms, digital } = capture;
  const lines = digital?.lines ?? [];
  const decimals = decimalsOf(capture);
  const unit = Math.ceil(decimals / 3);
  const names = namesOf(capture);
  const codes = names.map((_, i) => `s${i}`);
  const { acquiredAt } = dated(capture.metadata?.acquiredAt);
  yield utf8([
    `$comment ${NOTE_MARK} ${noteFor(capture)} $end`,
    ...acquiredAt ? [`$date ${acquiredAt} $end`] : [],
    `$timescale ${10 ** (3 * unit - decimals)} ${UNITS[unit]} $end`,
    "$scope module scope $end",
    ...identifiers(names).map((name, i) =>
      `$var ${i < waveforms.length ? "real 64" : "wire 1"} ${codes[i]} ${name} $end`
    ),
    "$upscope $end",
    "$enddefinitions $end\n",
  ].join("\n"));

  const ticks = (seconds: number) => BigInt(Math.round(seconds * 10 ** decimals));
  const readers = waveforms.map(valueReader);
  const last: number[] = [];
  for (const [start, end] of spansOf(capture, 2 ** 14)) {
    const columns = readers.map((read) => read(start, end));
    const words = digital && wordReader(digital)(start, end);
    let text = "";
    for (let i = 0; i < end - start; i++) {
      let changes = "";
      for (let n = 0; n < codes.length; n++) {
        const value = n < columns.length
          ? columns[n][i]
          : words![i] >> lines[n - columns.length].bit & 1;
        if (Object.is(value, last[n])) continue;
        last[n] = value;
        changes += n < columns.length
          ? `r${String(value).replace("Infinity", "inf")} ${codes[n]}\n`
          : `${value}${codes[n]}\n`;
      }
      const seconds = even ? (start + i) * sampleInterval : capture.timeAt(start + i) - startTime;
      if (changes || !even) text += `#${ticks(seconds)}\n${changes}`;
    }
    yield utf8(text);
  }
  if (even) yield utf8(`#${ticks(length * sampleInterval)}\n`);
}
