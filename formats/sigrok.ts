/** sigrok's .sr session files, versions 1 and 2. */

import { PicoError } from "../errors.ts";
import { type Capture, CaptureData } from "../signal/capture.ts";
import { PackedLines, StoredLines, wordReader } from "../signal/digital.ts";
import { type Axis, checkFits, spansOf } from "../signal/timing.ts";
import { type Reader, valueReader, ValuesWaveform } from "../signal/waveform.ts";
import { scaledDecimal } from "../units.ts";
import { badFile, bytesOf, checkVersion, damaged, utf8 } from "./files.ts";
import { distinctNames, printable, wholeRate } from "./names.ts";
import { type Member, writeZip } from "./zip.ts";

/** The version of our own section, which keeps what sigrok has no key for. */
const VERSION = 1;
/** sigrok itself writes chunks of up to 4 MiB. */
const CHUNK = 2 ** 20;

/** The bytes of a .sr file. */
export function writeSigrok(capture: Capture<unknown>): Generator<Uint8Array> {
  const { waveforms, digital } = capture;
  const rate = wholeRate(capture, "sigrok", 2 ** 53);
  const lines = digital?.lines ?? [];
  const probes = Math.max(0, ...lines.map(({ bit }) => bit + 1));
  const escaped = (name: string) => printable(name).trim().replaceAll("\\", "\\\\") || "?";
  const metadata = [
    ...["[global]", "sigrok version=0.5.2", "", "[device 1]", `samplerate=${rate} Hz`],
    ...probes ? ["capturefile=logic-1", `total probes=${probes}`] : [],
    `total analog=${waveforms.length}`,
    ...lines.map(({ name, bit }) => `probe${bit + 1}=${escaped(name)}`),
    ...waveforms.map(({ name }, i) => `analog${probes + 1 + i}=${escaped(name)}`),
    ...probes ? [`unitsize=${probes > 8 ? 2 : 1}`] : [],
    ...[
      "",
      "[scopekit]",
      `version=${VERSION}`,
      `start=${capture.startTime}`,
      `interval=${capture.sampleInterval}`,
      "",
    ],
  ];
  function* members(): Generator<[string, Uint8Array[]]> {
    yield ["version", [utf8("2")]];
    yield ["metadata", [utf8(metadata.join("\n"))]];
    let chunk = 0;
    for (const span of spansOf(capture, CHUNK)) {
      if (++chunk * (waveforms.length + 1) > 65000) {
        throw new PicoError(
          "TOO_LARGE",
          "This is too long for one .sr file. Write a slice, or .sigmf-meta.",
        );
      }
      const words = digital && wordReader(digital)(...span);
      if (words) yield [`logic-1-${chunk}`, [probes > 8 ? bytesOf(words) : new Uint8Array(words)]];
      for (const [i, waveform] of waveforms.entries()) {
        yield [`analog-1-${probes + 1 + i}-${chunk}`, [
          bytesOf(new Float32Array(valueReader(waveform)(...span))),
        ]];
      }
    }
  }
  return writeZip(members(), true);
}

/** The keys of each section, as "section/key". */
function parseIni(text: string): Map<string, string> {
  const keys = new Map<string, string>();
  let section = "";
  for (const line of text.split(/\r?\n/).map((line) => line.trim())) {
    const equals = line.indexOf("=");
    if (line.startsWith("[")) section = line.slice(1, -1);
    else if (equals > 0) {
      const value = line.slice(equals + 1).trim().replace(
        /\\(.)/g,
        (_, char) => /[stnr]/.test(char) ? " " : char,
      );
      keys.set(`${section}/${line.slice(0, equals).trim()}`, value);
    }
  }
  return keys;
}

function axisOf(path: string, keys: Map<string, string>, length: number): Axis {
  // sigrok ignores the case, so "2 mHz" is megahertz.
  const [, digits, prefix = ""] =
    /^(\d+\.?\d*)\s*([kmg])?(?:hz)?$/i.exec(keys.get("device 1/samplerate") ?? "") ?? [];
  const rate = digits
    ? scaledDecimal(digits, 3 * (prefix ? "kmg".indexOf(prefix.toLowerCase()) + 1 : 0))
    : 0;
  if (!(rate > 0 && rate < Infinity)) {
    throw badFile(
      path,
      "It has no sample rate, so its times are unknown. Set one in PulseView, and save it again.",
    );
  }
  if (!keys.has("scopekit/version")) return { length, startTime: 0, sampleInterval: 1 / rate };
  checkVersion(path, Number(keys.get("scopekit/version")), VERSION);
  const [startTime, sampleInterval] = ["start", "interval"].map((key) =>
    Number(keys.get(`scopekit/${key}`))
  );
  if (Number.isFinite(startTime) && Math.abs(sampleInterval * rate - 1) < 0.01) {
    return { length, startTime, sampleInterval };
  }
  throw damaged(path, "Its start and interval do not fit its sample rate");
}

/** The members `base`, or `base-1` and on. */
function chunksOf(path: string, members: Map<string, Member>, base: string) {
  const count = [...members.keys()].filter((name) => name.startsWith(`${base}-`)).length;
  const names = members.has(base)
    ? [base]
    : Array.from({ length: Math.max(1, count) }, (_, i) => `${base}-${i + 1}`);
  const chunks = names.map((name) =>
    members.get(name) ?? (() => {
      throw damaged(path, `Its member ${JSON.stringify(name)} is missing`);
    })()
  );
  const size = chunks.reduce((sum, chunk) => sum + chunk.size, 0);
  const read = () => {
    const all = new Uint8Array(size);
    chunks.reduce((at, chunk) => (all.set(chunk.read(), at), at + chunk.size), 0);
    return all;
  };
  return { size, read, chunks };
}

/** Widens samples of one byte a chunk at a time, so that they are never all in memory twice. */
function narrowWordsOf(axis: Axis, chunks: Member[], probes: [number, string][]) {
  const mask = probes.reduce((mask, [probe]) => mask | 1 << probe, 0) * 0x01010101;
  const words = new Uint16Array(axis.length);
  let at = 0;
  for (const chunk of chunks) {
    const bytes = chunk.read().subarray(0, words.length - at);
    const fours = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
    for (let i = 0; i < fours.length; i++) fours[i] &= mask;
    for (let i = 4 * fours.length; i < bytes.length; i++) bytes[i] &= mask;
    words.set(bytes, at);
    at += bytes.length;
  }
  return new PackedLines(axis, words, probes.map(([bit, name]) => ({ name, bit })));
}

/** Words of one or two bytes, from chunks that are unpacked as they are reached. */
function scanningReader(chunks: Member[], unit: number): Reader<Uint16Array> {
  const unpackers = chunks.map((chunk) => chunk.load());
  let words = new Uint16Array(0);
  let held: Uint8Array | Uint16Array = words;
  let first = 0, next = 0;
  return (start, end) => {
    if (words.length < end - start) words = new Uint16Array(end - start);
    if (start < first) [held, first, next] = [new Uint8Array(0), 0, 0];
    for (let at = start; at < end;) {
      if (at < first + held.length) {
        const part = held.subarray(at - first, end - first);
        words.set(part, at - start);
        at += part.length;
        continue;
      }
      const bytes = unpackers[next++]();
      first += held.length;
      held = unit === 1 ? bytes : new Uint16Array(bytes.buffer, 0, bytes.length / unit);
    }
    return words.subarray(0, end - start);
  };
}

/** Packs the named probes into 16 bits. Beyond 16 of them, those that never change are left out. */
function wordsOf(
  path: string,
  axis: Axis,
  logic: ReturnType<typeof chunksOf>,
  unit: number,
  probes: [number, string][],
  forScan: boolean,
) {
  if (forScan && unit <= 2 && logic.chunks.every(({ size }) => size % unit === 0)) {
    const lines = probes.map(([bit, name]) => ({ name, bit }));
    return new StoredLines(axis, scanningReader(logic.chunks, unit), lines);
  }
  if (unit === 1) return narrowWordsOf(axis, logic.chunks, probes);
  const bytes = logic.read();
  const level = (i: number, probe: number) => bytes[i * unit + (probe >> 3)] >> (probe & 7) & 1;
  if (probes.length > 16) {
    probes = probes.filter(([probe]) =>
      bytes.some((_, i) => i < axis.length && level(i, probe) !== level(0, probe))
    );
  }
  if (probes.length > 16) {
    throw new PicoError(
      "UNSUPPORTED",
      `${path} has ${probes.length} active digital lines, and 16 can be read. Save fewer.`,
    );
  }
  const keep = probes.every(([probe]) => probe < 16);
  const lines = probes.map(([probe, name], i) => ({ name, bit: keep ? probe : i }));
  const mask = lines.reduce((mask, { bit }) => mask | 1 << bit, 0);
  const words = new Uint16Array(axis.length);
  for (let i = 0; i < words.length; i++) {
    if (keep) words[i] = (bytes[i * unit] | bytes[i * unit + 1] << 8) & mask;
    else for (let bit = 0; bit < probes.length; bit++) words[i] |= level(i, probes[bit][0]) << bit;
  }
  return new PackedLines(axis, words, lines);
}

/** Reads a .sr file. See `readForScan` in read.ts for `forScan`. */
export function readSigrok(path: string, members: Map<string, Member>, forScan = false): Capture {
  const [version, metadata] = ["version", "metadata"].map((name) => {
    const member = members.get(name);
    if (!member || member.size > 2 ** 20) {
      throw damaged(path, `Its member "${name}" is missing or too long`);
    }
    return new TextDecoder().decode(member.read());
  });
  checkVersion(path, Number(version), 2);
  const keys = parseIni(metadata);
  const numbered = (kind: string) =>
    [...keys].flatMap(([key, name]): [number, string][] => {
      const number = new RegExp(`^device 1/${kind}([1-9]\\d{0,3})$`).exec(key)?.[1];
      return number ? [[Number(number), name]] : [];
    }).sort((a, b) => a[0] - b[0]);
  const unit = Number(keys.get("device 1/unitsize") ?? 1);
  if (!Number.isInteger(unit) || unit < 1 || unit > 16) {
    throw damaged(path, "Its unitsize is not valid");
  }
  const [probes, analog] = [
    numbered("probe").filter(([number]) => number <= 8 * unit),
    numbered("analog"),
  ];
  const logic = probes.length > 0
    ? chunksOf(path, members, keys.get("device 1/capturefile") ?? "logic-1")
    : undefined;
  const floats = analog.map(([number]) => chunksOf(path, members, `analog-1-${number}`));
  const lengths = [...logic ? [logic.size / unit] : [], ...floats.map(({ size }) => size / 4)];
  // Logic and analog data are stopped separately, so one may run on a little.
  const length = Math.min(...lengths);
  if (length === 0 || lengths.length === 0) {
    throw badFile(path, "It has no samples. Capture and save it again.");
  }
  if (!lengths.every(Number.isInteger)) throw damaged(path, "Its data ends within a sample");
  checkFits(
    path,
    Math.max(...lengths) * (floats.length + (logic ? Math.ceil(unit / 4) : 0)),
    "Save a part of it in PulseView.",
  );

  const axis = axisOf(path, keys, length);
  const names = distinctNames(analog.map(([, name]) => name));
  const waveforms = floats.map(({ read }, i) =>
    new ValuesWaveform(axis, names[i], "V", new Float32Array(read().buffer, 0, length))
  );
  const lineNames = distinctNames(probes.map(([, name]) => name));
  const named = probes.map(([number], i): [number, string] => [number - 1, lineNames[i]]);
  return new CaptureData(
    axis,
    waveforms,
    logic && wordsOf(path, axis, logic, unit, named, forScan),
  );
}
