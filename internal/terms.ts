/**
 * Phrases whose wording depends on who reads them. A script takes a part of a capture with
 * `slice()`, the command with flags, and the viewer by zooming. This table has the wording for
 * scripts. Each front end has a table of the same type, so the compiler makes it word every term.
 */

/** The wording of each term for a script. */
export const API_TERMS = {
  /** A remedy for a waveform that is too long, or has a part that cannot be analysed. */
  takePart: () => "take a part with slice() or between()",
  /** The same for the reference waveform of a mask. */
  takePartOfReference: () => "take a part without them with between()",
  /** A remedy for an output file that exists. */
  allowOverwrite: () => "replace it with { overwrite: true }",
  /** The ways to give the path of the driver library. */
  libraryOptions: () => "the `library` option or PS2000A_LIBRARY",
  /** The way to load a file of arbitrary waveform values. */
  awgReader: () => "readAwgCsv",
  /** The way to play arbitrary waveform values. */
  arbitraryShape: () => "a shape of your own values",
  /** A remedy for a shape that the model lacks. `values` says what to play instead. */
  playValues: (values: string) => `load ${values} as the shape`,
  /** A remedy for a rapid block on a model that has none. */
  plainSeries: () => "take a series with no batch",
  /** A remedy for a trigger that cannot wait for its condition to become true. */
  skipWaitForEdge: () => "set waitForEdge to false",
  /** What to do about a driver that behaves unexpectedly. */
  reportSelfTest: () => "report the result of the self-test in `ps2000a doctor`",
  /** The way to stream to a file. */
  recorder: () => "`record`",
  /** The way to acquire more samples than the scope's memory holds. */
  streaming: () => "stream",
  /** The way to sample faster than a stream can. */
  blockCapture: () => "capture a block",
  /** The way to use equivalent-time sampling. */
  ets: () => "ETS",
  /** The way to take more captures than the scope's memory holds. */
  smallerBatches: () => "captureSeries with a smaller batch",
  /** A lower sample rate. */
  longerInterval: () => "a longer sampleInterval",
  /** A higher sample rate. */
  shorterInterval: () => "a shorter sampleInterval",
  /** A remedy for a stream whose consumer is too slow. */
  consumeFaster: () => "block the event loop less",
  /** A remedy for a scope that is closed or no longer answers. */
  reopen: () => "open it again with Scope.open()",
  /** A remedy for settings with no inputs. */
  enableAnyChannel: () => "give a channel, such as channels: { A: { range: 2 } }",
  /** A remedy for a setting that refers to a channel that is off. */
  enableChannel: () => "add it to channels",
  /** A remedy for a setting that refers to a line of a digital port that is off. */
  enablePort: (port: string) => `add ${port} to the digital setting`,
  /** The way to declare a probe's attenuation. */
  declareProbe: () => "give it as `probe`",
};

/** The name of a term. */
export type TermName = keyof typeof API_TERMS;

/** A wording of every term. */
export type Terms = { readonly [Name in TermName]: (typeof API_TERMS)[Name] };
