/**
 * The contract between the decoder framework and a bus.
 *
 * The framework turns samples into edges: it finds thresholds (inputs.ts) and merges the lines into
 * one ordered list of changes (edge_reader.ts). A glitch filter (glitches.ts, or clock.ts for a
 * clocked bus) removes short pulses and reports them. The bus is a state machine, an `EdgeSink`,
 * that turns what is left into frames, and decides whether a removed pulse puts a frame in doubt.
 */

/** What every decoded frame has. */
export interface Frame {
  /** The time at which the frame began, in seconds. */
  readonly start: number;
  /** The time at which it ended, in seconds. */
  readonly end: number;
  /** The payload. */
  readonly data: readonly number[];
}

/** How analog channels are turned into logic levels. Digital lines need neither option. */
export interface LineOptions {
  /**
   * The voltage between low and high.
   *
   * @default found from each line's levels
   */
  readonly threshold?: number;
  /**
   * The width of the band around the threshold within which a line keeps its level, in volts.
   *
   * @default a fifth of the swing
   */
  readonly hysteresis?: number;
}

/**
 * Why a segment begins where it does.
 *
 * - "trigger": on an edge of the line that starts a frame.
 * - "unknown": at time 0 of a file that does not record its trigger.
 * - "arbitrary": at a moment that has nothing to do with the traffic.
 */
export type SegmentOrigin = "trigger" | "unknown" | "arbitrary";

/** The first sample of a segment, which is a run of samples without a gap. */
export interface SegmentStart {
  readonly time: number;
  readonly origin: SegmentOrigin;
  /** The seconds between samples, or 0 if each sample has its own time. */
  readonly sampleInterval: number;
}

/** The value of a state machine's `SegmentStart` before its first segment. */
export const NO_SEGMENT: SegmentStart = { time: 0, origin: "arbitrary", sampleInterval: 0 };

/**
 * A consumer of edges. Bit n of `levels` is the level of the bus's line n.
 *
 * How often `advance` is called depends on the chunks of a stream, so it may only do early what
 * the next `edge` would do anyway.
 */
export interface EdgeSink {
  /** Begins a segment. */
  begin(levels: number, segment: SegmentStart): void;
  /** Takes a change of one or more lines. */
  edge(levels: number, time: number): void;
  /** Learns that there are no more edges before `time`. */
  advance(time: number): void;
  /** Ends the segment, at a gap or at the end of the samples. */
  finish(): void;
}

/** Creates a sink that ignores everything but the edges. */
export function createEdgeListener(edge: EdgeSink["edge"]): EdgeSink {
  return { begin() {}, edge, advance() {}, finish() {} };
}

/** Edges in order of time, with the levels after each. The arrays may be longer than `count`. */
export interface EdgeBatch {
  readonly levels: Int32Array;
  readonly times: Float64Array;
  count: number;
}

/** Creates an empty batch. */
export function createEdgeBatch(capacity: number): EdgeBatch {
  return { levels: new Int32Array(capacity), times: new Float64Array(capacity), count: 0 };
}

/** A consumer of batches. A call for each edge would cost as much as the decoding itself. */
export interface BatchSink extends Omit<EdgeSink, "edge"> {
  /** Takes a batch, which is valid only during the call. */
  edges(batch: EdgeBatch): void;
}

/** Adapts a sink that takes one edge at a time. */
export function toBatchSink(sink: EdgeSink): BatchSink {
  return {
    begin: (levels, segment) => sink.begin(levels, segment),
    edges({ levels, times, count }) {
      for (let i = 0; i < count; i++) sink.edge(levels[i], times[i]);
    },
    advance: (time) => sink.advance(time),
    finish: () => sink.finish(),
  };
}

/** The edges of the samples so far, from which a bus can find its bit rate. */
export interface EdgeSource {
  /** Sends all the edges to a sink. It may be called more than once. */
  replay(sink: EdgeSink): void;
  /** Whether these are all the samples. If more will come, it is better to wait than to guess. */
  readonly isFinal: boolean;
}

/** A bus's state machine, ready for edges. */
export interface Receiver {
  readonly sink: BatchSink;
  /** The bit rate, if it was found from the signal. */
  readonly baud?: number;
}

/** Where to put an analog line's threshold, in fractions of the swing above its lowest level. */
export interface ThresholdPolicy {
  /** An intermediate level counts as low if it is below this fraction. */
  readonly pivot: number;
  /** Bounds on the threshold, which leave room for a level that has not been seen yet. */
  readonly min?: number;
  readonly max?: number;
}

/** A line of a bus, as the user chose it. */
export interface BusLine {
  /** The option that names the line, such as `["rx"]` or `["data", 3]`. */
  readonly path: readonly (string | number)[];
  /** The name of the channel or digital line. An optional line that was left out reads as low. */
  readonly name: string | undefined;
}

/** Lists lines that each have an option of their own, in the order of the keys. */
export function listLines(names: Readonly<Record<string, string | undefined>>): BusLine[] {
  return Object.entries(names).map(([option, name]) => ({ path: [option], name }));
}

/** A bus with its options applied. */
export interface Bus<Result> {
  /** The lines, in the order of their bits in `levels`. */
  readonly lines: readonly BusLine[];
  /** The name of the line whose edge starts a frame. */
  readonly startLine: string | undefined;
  /** The default puts the threshold midway. Unless `isFinal`, more levels may yet appear. */
  thresholdPolicy?(isFinal: boolean): ThresholdPolicy;
  /** Creates a receiver that appends to `frames`. Returns `undefined` if it finds no bit rate. */
  createReceiver(frames: Result[], source: EdgeSource): Receiver | undefined;
}
