/** Runs a bus over a capture, a recording or a stream, and creates each bus's public function. */

import { type Capture, checkCapture } from "../../signal/capture.ts";
import type { Bus, LineOptions } from "./bus.ts";
import { type AnyFrame, type BusDefinition, createBus } from "./definition.ts";
import { EdgeReader } from "./edge_reader.ts";
import { createUndetectedError, type DetectionObserver, tryStartDecoding } from "./detection.ts";
import { decodeStream } from "./stream.ts";

export type { Frame, LineOptions } from "./bus.ts";

/** A decoder, which takes a capture or a stream. It starts afresh after a gap in the samples. */
export interface Decoder<Options, Result> {
  /** Decodes a capture or a recording, and returns its frames in order. */
  (capture: Capture<unknown>, options: Options): Result[];
  /** Decodes a stream, and yields each frame once it is complete. */
  (stream: AsyncIterable<Capture<unknown>>, options: Options): AsyncGenerator<Result, void>;
}

/** Decodes a capture piece by piece, and yields the frames of each piece. */
export function* decodeInBatches<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
  observer: DetectionObserver = {},
): Generator<Result[]> {
  checkCapture(capture);
  const frames: Result[] = [];
  const reader = tryStartDecoding({ bus, options, observer, frames }, capture, true);
  if (!(reader instanceof EdgeReader)) throw createUndetectedError(reader);
  for (const _piece of reader.read(capture)) yield frames.splice(0);
  reader.finish();
  yield frames;
}

/** Decodes a capture, but only as far as its frames are taken. */
export function* decodeLazily<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
): Generator<Result> {
  for (const batch of decodeInBatches(bus, capture, options)) yield* batch;
}

type CaptureOrStream = Capture<unknown> | AsyncIterable<Capture<unknown>>;

function isStream(source: CaptureOrStream): source is AsyncIterable<Capture<unknown>> {
  return Symbol.asyncIterator in Object(source);
}

/** Creates the public function of a bus. */
export function createDecoder<Options extends LineOptions, Result extends AnyFrame>(
  definition: BusDefinition<object, Result>,
): Decoder<Options, Result> {
  function decode(source: CaptureOrStream, options: Options) {
    const bus = createBus(definition, options);
    if (isStream(source)) return decodeStream(bus, source, options);
    return [...decodeLazily(bus, source, options)];
  }
  return decode as Decoder<Options, Result>;
}
