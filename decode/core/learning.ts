/** Learns a bus's thresholds and rate from samples, and starts to decode. */

import { invalidArgument, type PicoError } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { type Bus, type EdgeSink, type LineOptions, oneByOne } from "./bus.ts";
import { EdgeReader } from "./lines.ts";
import { type Taps, tapsOf } from "./taps.ts";

/** What was found from the signal, because the options did not give it. */
export interface Learnt {
  /** By the name of the line, each in its channel's unit. */
  readonly thresholds: ReadonlyMap<string, { readonly level: number; readonly unit: string }>;
  readonly baud: number | undefined;
}

/** What the samples do not tell. */
export interface Lack {
  readonly option: "threshold" | "baud";
  /** How many edges they have. */
  readonly edges: number;
}

/** Who is told how the learning goes. */
export interface Observer {
  learnt?(learnt: Learnt): void;
  /** A stream has gone on for some time without telling this. */
  waiting?(lack: Lack): void;
}

/** Everything that a run of a decoder needs but the samples. */
export interface Job<Result> {
  readonly bus: Bus<Result>;
  readonly options: LineOptions;
  readonly observer: Observer;
  /** Where the frames go. */
  readonly frames: Result[];
}

/** The error for samples that do not tell something. */
export function refusal({ option, edges }: Lack): PicoError {
  return invalidArgument(
    option === "threshold"
      ? "No line swings between two levels, so no threshold can be found. Give one as `threshold`."
      : `The baud rate cannot be told from ${edges} edges like these. Give it as \`baud\`.`,
  );
}

function thresholdsOf(bus: Bus<unknown>, taps: Taps, { waveforms }: Capture<unknown>) {
  return Object.values(bus.lines).flatMap((name, line) => {
    const tap = taps[line];
    if (name === undefined || !tap || !("channel" in tap)) return [];
    return [[name, { level: tap.threshold, unit: waveforms[tap.channel].unit }] as const];
  });
}

/** A reader that decodes, or what is lacking. Unless `final`, more samples can be waited for. */
export function learn<Result>(
  { bus, options, observer, frames }: Job<Result>,
  capture: Capture<unknown>,
  final: boolean,
): EdgeReader | Lack {
  const taps = tapsOf(capture, bus, options, final);
  if (!taps) return { option: "threshold", edges: 0 };
  const replay = (sink: EdgeSink) => {
    const reader = new EdgeReader(taps, bus.startLine, oneByOne(sink));
    const pieces = reader.read(capture);
    while (!pieces.next().done);
    reader.finish();
  };
  const started = bus.start(frames, { replay, final });
  if (!started) {
    let edges = 0;
    replay({ begin() {}, edge: () => edges++, idle() {}, finish() {} });
    return { option: "baud", edges };
  }
  const thresholds = options.threshold === undefined ? thresholdsOf(bus, taps, capture) : [];
  observer.learnt?.({ thresholds: new Map(thresholds), baud: started.baud });
  return new EdgeReader(taps, bus.startLine, started.sink);
}
