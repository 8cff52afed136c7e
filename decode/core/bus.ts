/** What a protocol is given, and what it gives back. */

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
  /** The volts between low and high. By default it is found from each line's levels. */
  readonly threshold?: number;
  /** The volts around the threshold in which a level is kept. The default is a fifth of the swing. */
  readonly hysteresis?: number;
}

/**
 * Why the samples begin where they do. "trigger": on an edge of the line that starts a frame.
 * "unknown": at time 0 of samples that do not say how they were taken. "arbitrary": by chance.
 */
export type Origin = "trigger" | "unknown" | "arbitrary";

/** The first of a run of samples without a gap. */
export interface Beginning {
  readonly time: number;
  readonly origin: Origin;
  /** The seconds between samples, or 0 where each has its own time. */
  readonly step: number;
}

/** What follows the lines. Bit n of `levels` is the n-th of them. */
export interface EdgeSink {
  /** A run of samples begins. */
  begin(levels: number, beginning: Beginning): void;
  /** One or more of the lines changed. */
  edge(levels: number, time: number): void;
  /** Nothing more has changed before this time. */
  idle(time: number): void;
  /** The run of samples ends, at a gap or for good. */
  finish(): void;
}

/** Edges in order: the levels after each, and its time. The arrays may be longer than `count`. */
export interface Batch {
  readonly levels: Int32Array;
  readonly times: Float64Array;
  count: number;
}

/** What takes edges from the lines. A call for each edge costs as much as a decoder's own work. */
export interface BatchSink extends Omit<EdgeSink, "edge"> {
  /** The batch is good until this returns. */
  edges(batch: Batch): void;
}

/** Hands batches to a sink that takes one edge at a time. */
export function oneByOne(sink: EdgeSink): BatchSink {
  return {
    begin: (levels, beginning) => sink.begin(levels, beginning),
    edges({ levels, times, count }) {
      for (let i = 0; i < count; i++) sink.edge(levels[i], times[i]);
    },
    idle: (time) => sink.idle(time),
    finish: () => sink.finish(),
  };
}

/** The samples so far, for a protocol that must first learn from them. */
export interface Survey {
  /** Shows their edges to a sink. */
  replay(sink: EdgeSink): void;
  /** Whether to make do with them. If not, more will come, and only ample evidence counts. */
  readonly final: boolean;
}

/** A protocol that is ready for edges. */
export interface Started {
  /** It puts frames into the list that it was made with. */
  readonly sink: BatchSink;
  /** The bits per second, if they were found from the signal. */
  readonly baud?: number;
}

/** Where in an analog line's swing to part low from high, from 0 at the bottom to 1 at the top. */
export interface Parting {
  /** A level between the outer two counts as low if it lies below this. */
  readonly pivot: number;
  /** The threshold's bounds, which leave room for a level that has not been seen yet. */
  readonly lowest?: number;
  readonly highest?: number;
}

/** What a protocol makes of its options. */
export interface Bus<Result> {
  /** The name of each line, by its role. Their order is that of the bits that the sink gets. */
  readonly lines: Readonly<Record<string, string | undefined>>;
  /** The name of the line whose edge starts a frame. */
  readonly startLine: string | undefined;
  /** The default is the middle. Unless the samples are `final`, more levels may come. */
  parting?(final: boolean): Parting;
  /** Starts the protocol, or gives nothing if the survey does not tell its rate. */
  start(frames: Result[], survey: Survey): Started | undefined;
}
