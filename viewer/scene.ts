/** One capture, and what the page needs to draw any part of it. */

import { Buffer } from "node:buffer";
import { PicoError } from "../errors.ts";
import { bisect } from "../search.ts";
import type { Capture } from "../signal/capture.ts";
import { framesOf } from "../signal/decode/core/decoder.ts";
import { type AnyFrame, type BusDefinition, busOf } from "../signal/decode/core/definition.ts";
import { describeFrame } from "../signal/decode/core/text.ts";
import { measure } from "../signal/measure/measure.ts";
import { decibelsOf, quantityText } from "../signal/measure/text.ts";
import type { Measurements } from "../signal/measure/types.ts";
import { spectrum } from "../signal/spectrum/spectrum.ts";
import { hasCounts, type Waveform } from "../signal/waveform.ts";
import { si } from "../units.ts";
import { figuresOf } from "./figures.ts";
import { Overview } from "./overview.ts";
import type { Decoding, FrameRequest, View } from "./protocol.ts";

const SPECTRUM_SAMPLES = 2 ** 18;
const [MAX_FRAMES, SHOWN_FRAMES] = [200_000, 300];
/** The characters of a frame's text that are shown. */
const LONGEST_TEXT = 2000;

function base64(array: ArrayBufferView): string {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString("base64");
}

/** A result, or the message of the error that the user's choice led to. */
function attempt<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof PicoError) return error.message.replaceAll("`", "");
    throw error;
  }
}

/** A channel's range, or else eight round divisions around its values. */
function limitsOf(waveform: Waveform, { inRange: { min, max } }: Measurements): [number, number] {
  if (hasCounts(waveform)) {
    return [-waveform.range - waveform.offset, waveform.range - waveform.offset];
  }
  const rough = (max! - min! || Math.abs(max!) || 1) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const division = [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= rough)!;
  const middle = Math.round((min! + max!) / 2 / division) * division;
  return [middle - 4 * division, middle + 4 * division];
}

/** What is worked out once for a capture is kept here. */
export class Scene {
  readonly capture: Capture<unknown>;
  readonly #whole: [number, number];
  readonly #overview: Overview;
  #measurements: Measurements[] | undefined;
  #decoded: { key: string; frames: AnyFrame[] | string } | undefined;

  /** `whole` is the time that fills the screen, if that is not the capture's own. */
  constructor(capture: Capture<unknown>, whole?: [number, number]) {
    const { startTime, length, sampleInterval } = capture;
    this.capture = capture;
    this.#whole = whole ??
      [startTime, Math.max(capture.timeAt(length - 1), startTime + (sampleInterval || 1))];
    this.#overview = new Overview(capture);
  }

  /** `bus` is the one that the request's decoding names. */
  view(request: FrameRequest, bus?: BusDefinition): View {
    const { capture } = this;
    const { length, waveforms, digital, sampleInterval } = capture;
    const span = request.span ?? this.#whole;
    const [first, last] = span.map((time) => bisect(length, (i) => capture.timeAt(i) > time));
    // One sample beyond each side lets the trace run to the edge.
    const start = Math.max(0, first - 1);
    const end = Math.max(start + 1, Math.min(length, last + 1));
    const { blocks, analog, words } = this.#overview.of(start, end, request.columns);
    const times = Float64Array.from(
      { length: Math.ceil((blocks.end - blocks.start) / blocks.ratio) },
      (_, i) =>
        capture.timeAt(
          Math.min(length - 1, blocks.start + i * blocks.ratio + (blocks.ratio - 1 >> 1)),
        ),
    );
    const measurements = this.#measurements ??= waveforms.map((waveform) => measure(waveform));
    return {
      ...{ whole: this.#whole, span, samples: length, sampleInterval, times: base64(times) },
      channels: waveforms.map((waveform, i) => ({
        ...{ name: waveform.name, unit: waveform.unit, overRange: waveform.overRange },
        min: base64(analog[i].min),
        max: base64(analog[i].max),
        measurements: measurements[i],
        ...figuresOf(waveform, measurements[i]),
        limits: limitsOf(waveform, measurements[i]),
      })),
      digital: words && { lines: digital!.lines, min: base64(words.min), max: base64(words.max) },
      gaps: capture.gaps.filter((index) => index >= start && index < end).slice(0, 200).map((
        index,
      ) => capture.timeAt(index)),
      spectrum: request.spectrum && waveforms.length > 0
        ? this.#spectrum(start, end, request.columns)
        : undefined,
      decoded: bus && request.decoding && this.#frames(bus, request.decoding, span),
    };
  }

  #spectrum(start: number, end: number, columns: number): View["spectrum"] {
    const part = this.capture.slice(start, Math.min(end, start + SPECTRUM_SAMPLES));
    const results = part.waveforms.map((waveform) =>
      attempt(() => spectrum(waveform, { window: "blackmanHarris" }))
    );
    // Bins are grouped as they fall on a logarithmic axis, which has no place for 0 Hz.
    const bins = Math.floor(part.length / 2) + 1;
    const edges = [
      ...new Set(Array.from({ length: columns + 1 }, (_, i) => Math.round(bins ** (i / columns)))),
    ];
    const grouped = (value: (from: number, to: number) => number) =>
      base64(Float32Array.from(edges.slice(1), (to, i) => value(edges[i], to)));
    const levelsOf = (dBV: Float32Array) =>
      grouped((from, to) => dBV.subarray(from, to).reduce((a, b) => Math.max(a, b)));
    const notes = results.map((result, i) => {
      if (typeof result === "string") return result;
      const { peak, thd, unit, reason } = result;
      const figures = peak
        ? `${si(peak.frequency, "Hz", 5)}, ${quantityText(peak.dBV, decibelsOf(unit))}`
        : `no peak. ${reason}`;
      return `${part.waveforms[i].name}: ${figures}${
        thd === null ? "" : `, THD ${thd.toFixed(1)} dB`
      }`;
    });
    const units = new Set(part.waveforms.map(({ unit }) => unit));
    return {
      // The axis has room for no longer name. The note gives each channel's own.
      unit: units.size === 1 && units.has("V") ? "dBV" : "dB",
      hertz: grouped((from, to) => (from + to - 1) / 2 / (part.length * part.sampleInterval)),
      levels: results.map((result) => typeof result === "string" ? null : levelsOf(result.dBV())),
      note: [...notes, ...end - start > part.length ? [`first ${part.length} visible samples`] : []]
        .join("   "),
    };
  }

  #frames(bus: BusDefinition, decoding: Decoding, [from, to]: [number, number]): View["decoded"] {
    const key = JSON.stringify(decoding);
    if (this.#decoded?.key !== key) {
      const frames = attempt(() => {
        const found = [];
        for (
          const frame of framesOf(
            busOf(bus, decoding.options),
            this.capture,
            decoding.options,
          )
        ) {
          if (found.push(frame) === MAX_FRAMES) break;
        }
        return found;
      });
      this.#decoded = { key, frames };
    }
    const { frames } = this.#decoded;
    if (typeof frames === "string") return { frames: [], note: frames };
    const [first, end] = [
      bisect(frames.length, (i) => frames[i].end >= from),
      bisect(frames.length, (i) => frames[i].start > to),
    ];
    const shown = frames.slice(first, Math.min(end, first + SHOWN_FRAMES));
    const count = `${frames.length === MAX_FRAMES ? "the first " : ""}${frames.length} frame${
      frames.length === 1 ? "" : "s"
    }`;
    return {
      frames: shown.map((frame) => ({
        start: frame.start,
        end: frame.end,
        text: describeFrame(bus, frame, LONGEST_TEXT),
        bad: !!frame.error,
      })),
      note: end - first > shown.length
        ? `${count}; zoom in to see more than ${SHOWN_FRAMES}`
        : count,
    };
  }
}
