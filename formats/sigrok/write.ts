/** Writes sigrok's .sr session files. Our [scopekit] section holds what sigrok has no key for. */

import { createError } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { getWordSource } from "../../signal/digital.ts";
import { createValueReader } from "../../signal/scan.ts";
import { splitIntoSpans } from "../../signal/timing.ts";
import { encodeUtf8, toBytes } from "../io/bytes.ts";
import { toPrintable } from "../names.ts";
import { requireIntegerRate } from "../sample_rate.ts";
import { encodeValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { type NewMember, writeZip } from "../zip/write.ts";

const SESSION_VERSION = "2";
/** A chunk is compressed in one call that cannot be aborted, so short chunks are preferred. */
const MIN_CHUNK_SAMPLES = 2 ** 16;
/** sigrok itself writes chunks of up to 4 MiB. */
const MAX_CHUNK_SAMPLES = 2 ** 20;
/** Without ZIP64, an archive has at most 65,535 members. */
const MAX_CHUNKS = 65_000;

/** The keys of one section. One whose value is undefined is left out. */
type Section = Record<string, string | number | undefined>;

function escapeValue(text: string): string {
  return toPrintable(text).trim().replaceAll("\\", "\\\\");
}

function formatSection(name: string, section: Section): string {
  const entries = Object.entries(section).filter(([, value]) => value !== undefined);
  return `[${name}]\n${entries.map(([key, value]) => `${key}=${value}\n`).join("")}`;
}

/** Counts the probes up to the last recorded line. Analog channels are numbered after them. */
function countProbes({ digital }: Capture<unknown>): number {
  return Math.max(0, ...(digital?.lines ?? []).map(({ bit }) => bit + 1));
}

function formatMetadata(capture: Capture<unknown>, rate: number): string {
  const { waveforms, digital, metadata: { acquiredAt } } = capture;
  const probeCount = countProbes(capture);
  const device: Section = {
    "samplerate": `${rate} Hz`,
    ...(probeCount > 0 && { "capturefile": "logic-1", "total probes": probeCount }),
    "total analog": waveforms.length,
  };
  const own: Section = {
    version: VERSIONS.sigrok,
    start: capture.startTime,
    interval: capture.sampleInterval,
    acquired: acquiredAt ? escapeValue(acquiredAt) : undefined,
  };
  for (const { name, bit } of digital?.lines ?? []) {
    device[`probe${bit + 1}`] = escapeValue(name) || "?";
  }
  for (const [index, waveform] of waveforms.entries()) {
    const number = probeCount + 1 + index;
    device[`analog${number}`] = escapeValue(waveform.name) || "?";
    if (waveform.unit !== "V") own[`unit${number}`] = escapeValue(waveform.unit);
    own[`unknown${number}`] = encodeValidity(waveform, waveforms.length);
  }
  if (probeCount > 0) device.unitsize = Math.ceil(probeCount / 8);
  return [
    formatSection("global", { "sigrok version": "0.5.2" }),
    formatSection("device 1", device),
    formatSection("scopekit", own),
  ].join("\n");
}

/** Chooses the shortest chunks that keep the number of members within the limit. */
function chooseChunkSamples({ length, waveforms }: Capture<unknown>): number {
  const maxChunksPerStream = Math.floor(MAX_CHUNKS / (waveforms.length + 1));
  const samples = Math.max(MIN_CHUNK_SAMPLES, Math.ceil(length / maxChunksPerStream));
  if (samples <= MAX_CHUNK_SAMPLES) return samples;
  throw createError("TOO_LARGE", "This is too long for one .sr file.", {
    remedy: "Write a slice, or .sigmf-meta.",
  });
}

function* createMembers(capture: Capture<unknown>, rate: number): Generator<NewMember> {
  const chunkSamples = chooseChunkSamples(capture);
  yield { name: "version", pieces: [encodeUtf8(SESSION_VERSION)] };
  yield { name: "metadata", pieces: [encodeUtf8(formatMetadata(capture, rate))] };

  const probeCount = countProbes(capture);
  const wordSource = capture.digital && getWordSource(capture.digital);
  const readers = capture.waveforms.map(createValueReader);
  let chunkNumber = 1;
  for (const [start, end] of splitIntoSpans(capture, chunkSamples)) {
    if (wordSource) {
      const words = wordSource.read(start, end);
      const bytes = probeCount > 8 ? toBytes(words) : new Uint8Array(words);
      yield { name: `logic-1-${chunkNumber}`, pieces: [bytes] };
    }
    for (const [index, read] of readers.entries()) {
      const bytes = toBytes(new Float32Array(read(start, end)));
      yield { name: `analog-1-${probeCount + 1 + index}-${chunkNumber}`, pieces: [bytes] };
    }
    chunkNumber++;
  }
}

/** Encodes a .sr file. */
export function write(capture: Capture<unknown>): Generator<Uint8Array> {
  const rate = requireIntegerRate(capture, "sigrok", 2 ** 53);
  return writeZip(createMembers(capture, rate), "deflated");
}
