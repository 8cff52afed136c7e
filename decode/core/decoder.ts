/** What the decoders share: one way to run over a capture, a recording or a live stream. */

import { type Capture, checkCapture } from "../../signal/capture.ts";
import type { Bus, LineOptions } from "./bus.ts";
import { type AnyFrame, type BusDefinition, busOf } from "./definition.ts";
import { learn, type Observer, refusal } from "./learning.ts";
import { EdgeReader } from "./lines.ts";
import { streamFrames } from "./stream.ts";

export type { Frame, LineOptions } from "./bus.ts";

/** A decoder, which takes a capture or a stream. After a gap it starts afresh. */
export interface Decoder<Options, Result> {
  /** Decodes a capture or a recording. */
  (capture: Capture<unknown>, options: Options): Result[];
  /** Decodes a stream, and yields each frame once it is whole. */
  (stream: AsyncIterable<Capture<unknown>>, options: Options): AsyncGenerator<Result, void>;
}

/** The frames of a capture, in batches as they are found. */
export function* batchesOf<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
  observer: Observer = {},
): Generator<Result[]> {
  checkCapture(capture);
  const frames: Result[] = [];
  const reader = learn({ bus, options, observer, frames }, capture, true);
  if (!(reader instanceof EdgeReader)) throw refusal(reader);
  for (const _ of reader.read(capture)) yield frames.splice(0);
  reader.finish();
  yield frames;
}

/** The same frames, one by one. */
export function* framesOf<Result>(
  bus: Bus<Result>,
  capture: Capture<unknown>,
  options: LineOptions,
): Generator<Result> {
  for (const batch of batchesOf(bus, capture, options)) yield* batch;
}

/** The public function of a protocol. */
export function decoderOf<Options extends LineOptions, Result extends AnyFrame>(
  definition: BusDefinition<object, Result>,
): Decoder<Options, Result> {
  return ((source: Capture<unknown> | AsyncIterable<Capture<unknown>>, options: Options) => {
    const bus = busOf(definition, options);
    return Symbol.asyncIterator in Object(source)
      ? streamFrames(bus, source as AsyncIterable<Capture<unknown>>, options)
      : [...framesOf(bus, source as Capture<unknown>, options)];
  }) as Decoder<Options, Result>;
}
