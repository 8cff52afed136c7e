/** Takes the captures of one scope, in the mode that the flags choose. */

import type { Scope } from "../../scope/scope.ts";
import type { EtsSettings } from "../../scope/settings.ts";
import type { Capture } from "../../signal/capture.ts";
import { reassembleEts } from "../../signal/ets.ts";
import { addMathChannels } from "../math.ts";
import type { CaptureFlags } from "./flags.ts";
import { type LabelledCapture, listLabels } from "./labels.ts";
import { buildRequest } from "./request.ts";
import type { CaptureProgress } from "./progress.ts";

/** One scope's part of the run. */
export interface CaptureJob {
  readonly scope: Scope;
  readonly flags: CaptureFlags;
  readonly signal: AbortSignal;
  readonly progress: CaptureProgress;
}

/** Takes --count ETS passes, and merges them into one capture. */
async function takeEts({ scope, flags, signal, progress }: CaptureJob): Promise<object> {
  const { interleave, cycles } = flags.ets!;
  const settings = {
    ...buildRequest(flags),
    sampleInterval: undefined,
    signal,
    onArmed: () => progress.noteArmed(flags),
    interleave,
    cycles,
    mode: flags.etsMode,
    count: flags.count ?? 1,
  };
  const passes = [];
  for await (const pass of scope.captureEtsSeries(settings as EtsSettings)) passes.push(pass);
  progress.countCaptures(1);
  return reassembleEts(passes, { sampleInterval: flags.interval });
}

async function* takeSeries({ scope, flags, signal, progress }: CaptureJob): AsyncGenerator<object> {
  const { batch, reconnect } = flags;
  const count = flags.forever ? Infinity : flags.count ?? 1;
  const settings = { ...buildRequest(flags), signal, count, batch, reconnect, keepOnAbort: true };
  // `onArmed` is not used here, because it would delay every capture of the series.
  progress.noteArming(flags);
  for await (const result of scope.captureSeries(settings)) {
    progress.countCaptures(1);
    yield result;
  }
}

async function* takeRapidBlock(
  { scope, flags, signal, progress }: CaptureJob,
  count: number,
): AsyncGenerator<object> {
  let counted = 0;
  const onProgress = (finished: number) => {
    progress.countCaptures(finished - counted);
    counted = finished;
  };
  const onArmed = () => progress.noteArmed(flags);
  const settings = {
    ...buildRequest(flags),
    signal,
    count,
    onArmed,
    onProgress,
    keepOnAbort: true,
  };
  const captures = await scope.captureRapid(settings);
  yield* captures;
  // `keepOnAbort` returns the finished captures of an aborted block, so the abort is thrown here.
  if (captures.length < count) signal.throwIfAborted();
}

async function takeSingle({ scope, flags, signal, progress }: CaptureJob): Promise<object> {
  const onArmed = () => progress.noteArmed(flags);
  const result = await scope.capture({ ...buildRequest(flags), signal, onArmed });
  progress.countCaptures(1);
  return result;
}

/** Yields the library's results. Each is a capture, or with --downsample a set of named parts. */
async function* takeResults(job: CaptureJob): AsyncGenerator<object> {
  const { ets, series, count } = job.flags;
  if (ets) yield await takeEts(job);
  else if (series) yield* takeSeries(job);
  else if (count !== undefined) yield* takeRapidBlock(job, count);
  else yield await takeSingle(job);
}

/** Returns the downsampled or reread part of a result, or all of it if `part` is absent. */
async function selectPart(
  { scope, flags }: CaptureJob,
  result: object,
  part: string | undefined,
): Promise<Capture<unknown>> {
  if (part === undefined) return result as Capture<unknown>;
  if (part !== "reread") return Reflect.get(result, part);
  const { start, samples } = flags.reread!;
  return await scope.reread(result, { start, samples });
}

/** Yields each part of each capture, with the channels of --math. */
export async function* takeCaptures(job: CaptureJob): AsyncGenerator<LabelledCapture> {
  const { scope, flags } = job;
  let index = 0;
  for await (const result of takeResults(job)) {
    const { triggerOffset, reconnected }: Partial<LabelledCapture> = result;
    for (const label of listLabels(flags, scope.info.serial, index)) {
      const capture = await selectPart(job, result, label.part);
      yield { label, capture: await addMathChannels(capture, flags), triggerOffset, reconnected };
    }
    index++;
  }
}
