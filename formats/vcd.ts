/** Value change dumps: digital lines as wires, analog channels as reals. */

import { finite, integer, nonNegative } from "../check.ts";
import { PicoError } from "../errors.ts";
import { type Capture, CaptureData, namesOf } from "../signal/capture.ts";
import { wordReader } from "../signal/digital.ts";
import { type Axis, checkFits, spansOf, unevenAxis } from "../signal/timing.ts";
import { valueReader, ValuesWaveform } from "../signal/waveform.ts";
import { described, records, text as textOf } from "./description.ts";
import { badFile, checkVersion, damaged, utf8 } from "./files.ts";
import { distinctNames, identifiers, packLines } from "./names.ts";
import type { TextFile } from "./text/lines.ts";

const VERSION = 1;
const UNITS = ["s", "ms", "us", "ns", "ps", "fs"];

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
  const channels = names.map((name, i) => ({ name, unit: waveforms[i]?.unit }));
  const note = JSON.stringify({
    version: VERSION,
    length,
    startTime,
    sampleInterval,
    even,
    channels,
  })
    .replace(/[^!-#%-~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  yield utf8([
    `$comment scopekit ${note} $end`,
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

/** Whether a file's first characters are those of a VCD. sigrok-cli may put `META` lines first. */
export function isVcd(head: string): boolean {
  const text = head.replaceAll("\0", "").replace(/^[ï»¿ÿþ\ufeff\s]*/, "");
  const first = text.split(/[\r\n]/).find((line) => line.trim() && !line.startsWith("META "));
  return /^\s*\$(comment|date|version|timescale|scope|var|attrbegin)(\s|$)/.test(first ?? "");
}

function* tokensOf(file: TextFile): Generator<string, undefined> {
  for (const line of file.lines()) yield* line.split(/\s+/).filter(Boolean);
}

/** The words up to the next `$end`. */
function section(path: string, tokens: Iterator<string, undefined>): string[] {
  const words = [];
  for (let word; (word = tokens.next().value) !== "$end"; words.push(word)) {
    if (word === undefined) throw damaged(path, "A section has no $end");
  }
  return words;
}

function noteOf(path: string, json: string) {
  return described(path, json, (note) => {
    checkVersion(path, note.version, VERSION);
    return {
      length: integer("length", note.length, 1),
      startTime: finite("startTime", note.startTime),
      sampleInterval: nonNegative("sampleInterval", note.sampleInterval),
      even: note.even === true,
      channels: records("channels", note.channels).map(({ name, unit }) => ({
        name: textOf("name", name),
        unit: textOf("unit", unit ?? ""),
      })),
    };
  });
}

function definitionsOf(path: string, tokens: Iterator<string, undefined>) {
  const signals: { code: string; name: string; real: boolean }[] = [];
  let [tick, note] = [NaN, undefined as ReturnType<typeof noteOf> | undefined];
  for (let keyword: string | undefined = ""; keyword !== "$enddefinitions";) {
    keyword = tokens.next().value;
    const words = section(path, tokens);
    if (keyword === "$comment" && words[0] === "scopekit") note = noteOf(path, words[1] ?? "");
    if (keyword === "$timescale") {
      const [, count, unit] = /^(10{0,2})(\w+)$/.exec(words.join("")) ?? [];
      tick = UNITS.includes(unit) ? Number(`${count}e${-3 * UNITS.indexOf(unit)}`) : NaN;
    }
    if (keyword !== "$var") continue;
    const [type, size, code, ...name] = words;
    if (type !== "real" && size !== "1") {
      throw badFile(
        path,
        `${
          JSON.stringify(name.join(" "))
        } is a bus, and only single wires and reals are read. Export its bits.`,
      );
    }
    signals.push({ code, name: name.join(" "), real: type === "real" });
  }
  if (Number.isNaN(tick) || signals.length === 0) {
    throw damaged(path, "It has no valid timescale, or no signal");
  }
  if (note && note.channels.length !== signals.length) {
    throw damaged(path, "Its signals are not those described");
  }
  if (signals.filter(({ real }) => !real).length > 16) {
    throw new PicoError("UNSUPPORTED", `${path} has more than 16 wires. Export fewer.`);
  }
  return { signals, tick, note };
}

/** Reads a .vcd file. Unless it is ours and even, each of its times becomes one sample. */
export function readVcd(file: TextFile, _options: import("./options.ts").ReadOptions): Capture {
  const { path } = file;
  const tokens = tokensOf(file);
  const { signals, tick, note } = definitionsOf(path, tokens);
  const grid = note?.even ? note : undefined;
  checkFits(
    path,
    (note?.length ?? 0) * Math.max(1, signals.filter(({ real }) => real).length),
    "Split it.",
  );
  const places = new Map(
    signals.map((
      { code },
    ) => [code, signals.flatMap((other, i) => other.code === code ? [i] : [])]),
  );
  const values = signals.map(({ real }): number => real ? NaN : 0);
  const times: number[] = [];
  const grown = (length: number) =>
    signals.map(({ real }) => real ? new Float64Array(length) : new Uint8Array(length));
  let [columns, length, now] = [grown(0), 0, -1];
  /** Holds the present values up to sample `end`. */
  const hold = (end: number) => {
    if (end > columns[0].length) {
      checkFits(path, end, "Split it.");
      const before = columns;
      columns = grown(Math.min(grid?.length ?? Infinity, 2 * end));
      columns.forEach((column, i) => column.set(before[i]));
    }
    columns.forEach((column, i) => column.fill(values[i], length, end));
    length = end;
  };

  for (const token of tokens) {
    if (token === "$comment") section(path, tokens);
    else if (token[0] === "#") {
      const next = /^#\d+$/.test(token) ? Number(token.slice(1)) * tick : NaN;
      const index = grid ? Math.round(next / grid.sampleInterval) : times.push(next) - 1;
      if (!(next >= now && index <= (note?.length ?? Infinity))) {
        throw damaged(path, `The time ${JSON.stringify(token)} is out of order`);
      }
      hold(index);
      now = next;
    } else if (token[0] !== "$") {
      const apart = /^[rb]/i.test(token);
      const [written, code] = apart
        ? [token.slice(1), tokens.next().value]
        : [token[0], token.slice(1)];
      const value = Number(written.replace(/inf$/i, "Infinity"));
      const changed = places.get(code ?? "");
      if (
        !changed ||
        (signals[changed[0]].real
          ? !written || (Number.isNaN(value) && !/nan/i.test(written))
          : !/^[01]$/.test(written))
      ) {
        throw badFile(
          path,
          `${
            JSON.stringify(token)
          } is no 0, 1 or real of a known signal. Levels x and z cannot be read.`,
        );
      }
      for (const i of changed) values[i] = value;
    }
  }
  if (!grid) hold(times.length);
  if (length === 0 || length !== (note?.length ?? length)) {
    throw damaged(path, "Its samples end early");
  }

  const axis: Axis = grid
    ? { length, startTime: grid.startTime, sampleInterval: grid.sampleInterval }
    : {
      ...unevenAxis(Float64Array.from(times, (time) => time + (note?.startTime ?? 0))),
      held: true,
    };
  const names = note?.channels.map(({ name }) => name) ??
    distinctNames(signals.map(({ name }) => name));
  const all = columns.map((column, i) => ({
    name: names[i],
    unit: note?.channels[i].unit ?? "",
    values: column.subarray(0, length),
  }));
  const waveforms = all.flatMap(({ name, unit, values }) =>
    values instanceof Float64Array ? [new ValuesWaveform(axis, name, unit, values)] : []
  );
  return new CaptureData(
    axis,
    waveforms,
    packLines(axis, all.filter(({ values }) => values instanceof Uint8Array)),
  );
}
