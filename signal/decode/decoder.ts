/** What the decoders share: one way to run over a capture, a recording or a live stream. */

import { object } from "../../check.ts";
import { invalid } from "../../errors.ts";
import { type Capture, CaptureData, checkCapture } from "../capture.ts";
import { PackedLines } from "../digital.ts";
import { CountsWaveform, hasCounts, ValuesWaveform } from "../waveform.ts";
import { EdgeReader, type EdgeSink, type Taps, tapsOf } from "./lines.ts";

/** What every decoded frame has. */
export interface Frame {
  /** When it began, in seconds. */
  readonly start: number;
  /** When it ended. */
  readonly end: number;
  /** The payload. */
  readonly data: readonly number[];
}

/** How analog channels are turned into levels. Digital lines need neither. */
export interface LineOptions {
  /** The volts between low and high. By default it is midway between each line's two levels. */
  readonly threshold?: number;
  /** The volts around the threshold in which a level is kept. The default is a fifth of the swing. */
  readonly hysteresis?: number;
}

/** A decoder, which takes a capture or a stream. After a gap it starts afresh. */
export interface Decoder<Options, Result> {
  /** Decodes a capture or a recording. */
  (capture: Capture<unknown>, options: Options): Result[];
  /** Decodes a stream, and yields each frame once it is whole. */
  (stream: AsyncIterable<Capture<unknown>>, options: Options): AsyncGenerator<Result, void>;
}

/** One bus's state machine. It puts frames into the list that it was made with. */
export interface Machine extends EdgeSink {
  /** The samples end here. */
  finish(): void;
}

/** What a protocol makes of its options. */
export interface Bus<Result> {
  /** The name of each line, by its role. Their order is that of the bits that the machine gets. */
  readonly lines: Readonly<Record<string, string | undefined>>;
  /**
   * Makes the machine. One that must first learn from the signal has `survey` show it the edges so
   * far, and gives nothing if they are too few, unless they are `all` there will be.
   */
  start(frames: Result[], survey: (sink: EdgeSink) => void, all: boolean): Machine | undefined;
}

/** Checks options, which may have `keys` beside those of all decoders. */
export function checkOptions(options: object, keys: string[], required: string[]): void {
  object("options", options, [...keys, "threshold", "hysteresis"]);
  const missing = required.find((key) =>
    typeof (options as Record<string, unknown>)[key] !== "string"
  );
  if (missing) {
    throw invalid(`${missing} must be the name of a channel or a line, such as "A" or "D0".`);
  }
}

/** Learning looks at no more samples than this. */
const SURVEY_SAMPLES = 2 ** 24;
/** Fewer edges than this in so many samples are glitches on an idle bus. */
const BUSY_EDGES = 8;

function begin<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
  frames: Result[],
  all: boolean,
) {
  const taps: Taps | undefined = tapsOf(capture, bus.lines, options, !all);
  if (!taps && all) {
    throw invalid(
      "No line swings between two levels, so no threshold can be found. Give one as `threshold`.",
    );
  }
  const survey = (sink: EdgeSink) => void [...new EdgeReader(taps!, sink).read(capture)];
  const machine = taps && bus.start(frames, survey, all);
  return machine && { machine, reader: new EdgeReader(taps, machine) };
}

/** The frames of a capture, as they are found. */
export function* framesOf<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
): Generator<Result> {
  checkCapture(capture);
  const frames: Result[] = [];
  const { machine, reader } = begin(bus, capture, options, frames, true)!;
  for (const _ of reader.read(capture)) yield* frames.splice(0);
  machine.finish();
  yield* frames;
}

function join<T extends Int16Array | Uint16Array | Float32Array>(arrays: T[], into: T): T {
  arrays.reduce((at, array) => (into.set(array, at), at + array.length), 0);
  return into;
}

/** Chunks end to end, to learn thresholds and rates from. */
function concatenate(chunks: readonly Capture<unknown>[]): Capture<unknown> {
  const [first] = chunks;
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const axis = { length, sampleInterval: first.sampleInterval, startTime: 0 };
  const waveforms = first.waveforms.map((waveform, i) =>
    hasCounts(waveform)
      ? new CountsWaveform(
        axis,
        waveform.name,
        waveform,
        join(chunks.map(({ waveforms }) => waveforms[i].counts!), new Int16Array(length)),
        false,
      )
      : new ValuesWaveform(
        axis,
        waveform.name,
        waveform.unit,
        join(chunks.map(({ waveforms }) => waveforms[i].volts()), new Float32Array(length)),
      )
  );
  const words = first.digital &&
    join(chunks.map(({ digital }) => digital!.words), new Uint16Array(length));
  return new CaptureData(
    axis,
    waveforms,
    words && new PackedLines(axis, words, first.digital!.lines),
  );
}

/** The frames of a stream, as they are found. */
export async function* streamFrames<Result>(
  bus: Bus<Result>,
  stream: AsyncIterable<Capture<unknown>>,
  options: LineOptions,
): AsyncGenerator<Result, void> {
  const frames: Result[] = [];
  const waiting: Capture<unknown>[] = [];
  let running: ReturnType<typeof begin>;
  let [held, tried] = [0, 0];
  function* drain() {
    for (const chunk of waiting.splice(0)) {
      for (const _ of running!.reader.read(chunk)) yield* frames.splice(0);
    }
  }
  for await (const chunk of stream) {
    checkCapture(chunk);
    waiting.push(chunk);
    held += chunk.length;
    // Chunks wait until there is enough to learn from. Each try costs all of them, so tries thin out.
    if (!running && (held >= 1.25 * tried || held >= SURVEY_SAMPLES)) {
      const capture = concatenate(waiting);
      const busy = held >= SURVEY_SAMPLES && edgesOf(bus, capture, options) >= BUSY_EDGES;
      running = begin(bus, capture, options, frames, busy);
      tried = held;
      // A bus that has been silent for this long leaves nothing to decode, bar the latest samples.
      if (!running && held >= SURVEY_SAMPLES) {
        waiting.splice(0, waiting.length - 1);
        [held, tried] = [chunk.length, 0];
      }
    }
    if (running) yield* drain();
  }
  const rest = waiting.length > 0 ? concatenate(waiting) : undefined;
  if (rest && edgesOf(bus, rest, options) > 0) running = begin(bus, rest, options, frames, true);
  if (!running) return;
  yield* drain();
  running.machine.finish();
  yield* frames;
}

function edgesOf(bus: Bus<unknown>, capture: Capture<unknown>, options: LineOptions): number {
  const taps = tapsOf(capture, bus.lines, options);
  let edges = 0;
  if (taps) {
    [...new EdgeReader(taps, { reset() {}, idle() {}, edge: () => void edges++ }).read(capture)];
  }
  return edges;
}

/** The public function of a protocol. */
export function decoderOf<Options extends LineOptions, Result>(
  busOf: (options: Options) => Bus<Result>,
): Decoder<Options, Result> {
  return ((source: Capture<unknown> | AsyncIterable<Capture<unknown>>, options: Options) => {
    const bus = busOf(options);
    return Symbol.asyncIterator in Object(source)
      ? streamFrames(bus, source as AsyncIterable<Capture<unknown>>, options)
      : [...framesOf(bus, source as Capture<unknown>, options)];
  }) as Decoder<Options, Result>;
}
