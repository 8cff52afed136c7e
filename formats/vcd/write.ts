/** Writes a value change dump: analog channels as reals, and digital lines as wires. */

import { type Capture, listChannelAndLineNames } from "../../signal/capture.ts";
import { createWordReader } from "../../signal/digital.ts";
import { createValueReader } from "../../signal/scan.ts";
import { splitIntoSpans } from "../../signal/timing.ts";
import { parseAcquiredAt } from "../description.ts";
import { encodeUtf8 } from "../io/bytes.ts";
import { toIdentifiers } from "../names.ts";
import { TIMESCALE_UNITS } from "./definitions.ts";
import { formatOwnComment, OWN_COMMENT_MARKER } from "./own_comment.ts";

/** The finest tick is 10^-15 s. */
const MAX_TICK_DECIMALS = 15;
/** An interval that no tick divides gets at least this many ticks. */
const MIN_TICKS_PER_INTERVAL = 1e4;
const WHOLE_TICK_TOLERANCE = 1e-9;
const SAMPLES_PER_PIECE = 2 ** 14;

/** Chooses the tick, 10^-decimals s: the coarsest that divides the interval or resolves it well. */
function chooseTickDecimals({ sampleInterval, even }: Capture<unknown>): number {
  for (let decimals = 0; decimals < MAX_TICK_DECIMALS; decimals++) {
    const ticks = sampleInterval * 10 ** decimals;
    const isWhole = ticks > 0.5 && Math.abs(ticks - Math.round(ticks)) < WHOLE_TICK_TOLERANCE;
    if ((even && isWhole) || ticks >= MIN_TICKS_PER_INTERVAL) return decimals;
  }
  return MAX_TICK_DECIMALS;
}

/** `codes` are the identifier codes of the waveforms and then of the lines. */
function formatHeader(capture: Capture<unknown>, decimals: number, codes: string[]): string {
  const unitIndex = Math.ceil(decimals / 3);
  const { acquiredAt } = parseAcquiredAt(capture.metadata?.acquiredAt);
  const variables = toIdentifiers(listChannelAndLineNames(capture)).map((name, i) => {
    const type = i < capture.waveforms.length ? "real 64" : "wire 1";
    return `$var ${type} ${codes[i]} ${name} $end`;
  });
  return [
    `$comment ${OWN_COMMENT_MARKER} ${formatOwnComment(capture)} $end`,
    ...acquiredAt ? [`$date ${acquiredAt} $end`] : [],
    `$timescale ${10 ** (3 * unitIndex - decimals)} ${TIMESCALE_UNITS[unitIndex]} $end`,
    "$scope module scope $end",
    ...variables,
    "$upscope $end",
    "$enddefinitions $end\n",
  ].join("\n");
}

/** Yields the bytes of a .vcd file. Its times count from the first sample. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, startTime, sampleInterval, even, waveforms, digital } = capture;
  const lines = digital?.lines ?? [];
  const decimals = chooseTickDecimals(capture);
  const codes = listChannelAndLineNames(capture).map((_, i) => `s${i}`);
  yield encodeUtf8(formatHeader(capture, decimals, codes));

  const formatTime = (seconds: number) => `#${BigInt(Math.round(seconds * 10 ** decimals))}\n`;
  const readers = waveforms.map(createValueReader);
  const previous: number[] = [];
  for (const [start, end] of splitIntoSpans(capture, SAMPLES_PER_PIECE)) {
    const columns = readers.map((read) => read(start, end));
    const words = digital ? createWordReader(digital)(start, end) : new Uint16Array();
    let text = "";
    for (let i = 0; i < end - start; i++) {
      let changes = "";
      for (let signal = 0; signal < codes.length; signal++) {
        const isReal = signal < columns.length;
        const value = isReal
          ? columns[signal][i]
          : words[i] >> lines[signal - columns.length].bit & 1;
        if (Object.is(value, previous[signal])) continue;
        previous[signal] = value;
        const valueText = isReal ? `r${String(value).replace("Infinity", "inf")} ` : value;
        changes += `${valueText}${codes[signal]}\n`;
      }
      // An uneven capture needs every time, even one at which nothing changes.
      if (!even) text += formatTime(capture.timeAt(start + i) - startTime) + changes;
      else if (changes) text += formatTime((start + i) * sampleInterval) + changes;
    }
    yield encodeUtf8(text);
  }
  if (even) yield encodeUtf8(formatTime(length * sampleInterval));
}
