/** Reads sigrok's .sr session files, versions 1 and 2. */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { type DigitalWaveform, PackedLines, StoredLines } from "../../signal/digital.ts";
import type { Axis } from "../../signal/timing.ts";
import { ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { parseScaledDecimal } from "../../internal/units.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { sampleArray } from "../../wasm/memory/resident.ts";
import { dated } from "../description.ts";
import { badFile, bytesOf, checkVersion, damaged, InputFile } from "../files.ts";
import { givenInterval } from "../given.ts";
import { checkChannels, MAX_CHANNELS } from "../limits.ts";
import { distinctNames } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { storedValues } from "../samples.ts";
import { VERSIONS } from "../versions.ts";
import type { Member } from "../zip/member.ts";
import { readZip } from "../zip/read.ts";
import { type Chunks, chunksIn } from "./chunks.ts";
import { type Logic, probesToRead, wordsOf } from "./logic.ts";

const NEWEST_SESSION = 2;
const MOST_METADATA = 2 ** 20;
/** A file that unpacks to more than this stays packed, and is read piece by piece. */
const MOST_UNPACKED_BYTES = 2 ** 27;
/** A file up to this size is kept in memory as it is, so that it may be deleted or replaced. */
const MOST_HELD_BYTES = 2 ** 26;

type Keys = ReadonlyMap<string, string>;

/** The keys of each section, as "section/key". */
function parseIni(text: string): Keys {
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

function textOf(path: string, members: ReadonlyMap<string, Member>, name: string): string {
  const member = members.get(name);
  if (!member || member.size > MOST_METADATA) {
    throw damaged(path, `Its member "${name}" is missing or too long`);
  }
  return new TextDecoder().decode(member.read());
}

/** The channels of a kind in the order of their numbers, with distinct names. */
function channelsOf(path: string, keys: Keys, kind: "probe" | "analog") {
  const pattern = new RegExp(`^device 1/${kind}([1-9]\\d{0,3})$`);
  const channels = [...keys].flatMap(([key, name]) => {
    const number = pattern.exec(key)?.[1];
    return number ? [{ number: Number(number), name }] : [];
  }).sort((a, b) => a.number - b.number);
  checkChannels(path, channels.length);
  const names = distinctNames(channels.map(({ name }) => name));
  return channels.map(({ number }, i) => ({ number, name: names[i] }));
}

function rateOf(keys: Keys): number | undefined {
  // sigrok ignores the case, so "2 mHz" is megahertz.
  const pattern = /^(\d{1,30}(?:\.\d{0,30})?) ?([kmg])?(?:hz)?$/i;
  const text = keys.get("device 1/samplerate")?.replace(/\s+/, " ") ?? "";
  const [, digits = "0", prefix] = pattern.exec(text) ?? [];
  const exponent = prefix ? 3 * ("kmg".indexOf(prefix.toLowerCase()) + 1) : 0;
  return parseScaledDecimal(digits, exponent) || undefined;
}

function axisOf(path: string, keys: Keys, length: number, options: ReadOptions): Axis {
  const rate = rateOf(keys);
  if (rate === undefined) {
    const sampleInterval = givenInterval(path, options, "It has no sample rate");
    return { length, startTime: 0, sampleInterval };
  }
  if (!keys.has("scopekit/version")) return { length, startTime: 0, sampleInterval: 1 / rate };
  checkVersion(path, Number(keys.get("scopekit/version")), VERSIONS.sigrok);
  const [startTime, sampleInterval] = ["start", "interval"].map((key) =>
    Number(keys.get(`scopekit/${key}`))
  );
  if (Number.isFinite(startTime) && Math.abs(sampleInterval * rate - 1) < 0.01) {
    return { length, startTime, sampleInterval };
  }
  throw damaged(path, "Its start and interval do not fit its sample rate");
}

function logicOf(path: string, keys: Keys, chunksOf: (base: string) => Chunks): Logic | undefined {
  const unit = Number(keys.get("device 1/unitsize") ?? 1);
  const named = channelsOf(path, keys, "probe");
  if (named.length === 0) return undefined;
  if (!Number.isInteger(unit) || unit < 1 || 8 * unit > MAX_CHANNELS) {
    throw damaged(path, "Its unitsize is not valid");
  }
  const probes = named.filter(({ number }) => number <= 8 * unit)
    .map(({ number, name }) => ({ name, bit: number - 1 }));
  if (probes.length === 0) return undefined;
  return { chunks: chunksOf(keys.get("device 1/capturefile") ?? "logic-1"), unit, probes };
}

/** How samples are held: all unpacked, packed, or packed for one walk from start to end. */
type Holding = "unpacked" | "packed" | "scanned";

function digitalOf(axis: Axis, logic: Logic, holding: Holding): DigitalWaveform {
  const { lines, fill } = wordsOf(logic, holding !== "scanned");
  const readerOn = (make: (length: number) => Uint16Array) => (start: number, end: number) => {
    const words = make(Math.min(end, axis.length) - start);
    fill(start, words);
    return words;
  };
  const read = readerOn((length) => newArray(Uint16Array, length));
  if (holding === "unpacked") {
    const words = read(0, axis.length);
    logic.chunks.check();
    return new PackedLines(axis, words, lines);
  }
  if (holding === "packed") {
    logic.chunks.checkFirst();
    return new StoredLines(axis, read, lines);
  }
  let lent = new Uint16Array(0);
  const lend = readerOn((length) => {
    if (lent.length < length) lent = new Uint16Array(length);
    return lent.subarray(0, length);
  });
  return new StoredLines(axis, lend, lines);
}

function waveformOf(
  axis: Axis,
  { name, unit, chunks }: { name: string; unit: string; chunks: Chunks },
  holding: Holding,
): Waveform {
  const read = (start: number, end: number) => {
    const make = holding === "unpacked" ? sampleArray : newArray;
    const values = make(Float32Array, Math.min(end, axis.length) - start);
    chunks.readInto(bytesOf(values), 4 * start);
    return values;
  };
  if (holding !== "unpacked") {
    chunks.checkFirst();
    return storedValues(axis, name, unit, read);
  }
  const values = read(0, axis.length);
  chunks.check();
  return new ValuesWaveform(axis, name, unit, values);
}

/** Reads a .sr file. See `readForScan` in read.ts for `forScan`. */
export function readSigrok(open: InputFile, options: ReadOptions, forScan: boolean): Capture {
  const { path, size, isOnDisk } = open;
  const isHeld = isOnDisk && size <= MOST_HELD_BYTES;
  const members = readZip(
    isHeld ? InputFile.ofBytes(path, [open.read(0, size)]) : open.forLaterReads({ mayGrow: false }),
  );
  checkVersion(path, Number(textOf(path, members, "version")), NEWEST_SESSION);
  const keys = parseIni(textOf(path, members, "metadata"));
  const chunksOf = chunksIn(path, members);
  const logic = logicOf(path, keys, chunksOf);
  const analog = channelsOf(path, keys, "analog").map(({ number, name }) => ({
    name,
    unit: keys.get(`scopekit/unit${number}`) ?? "V",
    chunks: chunksOf(`analog-1-${number}`),
  }));

  const lengths = analog.map(({ chunks }) => chunks.size / 4);
  if (logic) lengths.push(logic.chunks.size / logic.unit);
  // Logic and analog data are stopped separately, so one may run on a little.
  const length = Math.min(...lengths);
  if (length === 0 || lengths.length === 0) {
    throw badFile(path, "It has no samples. Capture and save it again.");
  }
  if (!lengths.every(Number.isInteger)) throw damaged(path, "Its data ends within a sample");
  const axis = axisOf(path, keys, length, options);

  const bytes = length * (4 * analog.length + (logic ? 2 : 0));
  const holding = bytes <= MOST_UNPACKED_BYTES ? "unpacked" : "packed";
  const digital = logic && digitalOf(
    axis,
    { ...logic, probes: probesToRead(path, logic, length, options.lines) },
    forScan ? "scanned" : holding,
  );
  const waveforms = analog.map((channel) => waveformOf(axis, channel, holding));
  return new CaptureData(axis, waveforms, digital, dated(keys.get("scopekit/acquired")));
}
