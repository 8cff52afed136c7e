/** Takes the captures of one scope, in the mode that the flags choose. */

import type { Scope } from "../../scope/scope.ts";
import type { EtsSettings } from "../../scope/settings.ts";
import type { Capture } from "../../signal/capture.ts";
import { reassembleEts } from "../../signal/ets.ts";
import { withMath } from "../math.ts";
import type { Flags } from "./flags.ts";
import { type Item, placesOf } from "./items.ts";
import { requestOf } from "./request.ts";
import type { Watch } from "./watch.ts";

/** One scope's part of the run. */
export interface Job {
  readonly scope: Scope;
  readonly flags: Flags;
  readonly signal: AbortSignal;
  readonly watch: Watch;
}

async function etsOf({ scope, flags, signal, watch }: Job): Promise<object> {
  const [interleave, cycles] = flags.ets!;
  const settings = {
    ...requestOf(flags),
    sampleInterval: undefined,
    signal,
    onArmed: () => watch.armed(flags),
    interleave,
    cycles,
    mode: flags.etsMode,
    count: flags.count ?? 1,
  };
  const passes = [];
  for await (const pass of scope.captureEtsSeries(settings as EtsSettings)) passes.push(pass);
  watch.took(1);
  return reassembleEts(passes, { sampleInterval: flags.interval });
}

async function* seriesOf({ scope, flags, signal, watch }: Job): AsyncGenerator<object> {
  const { batch, reconnect } = flags;
  const count = flags.forever ? Infinity : flags.count ?? 1;
  const settings = { ...requestOf(flags), signal, count, batch, reconnect, keepOnAbort: true };
  // onArmed would have every capture of the series wait for it.
  watch.arming(flags);
  for await (const result of scope.captureSeries(settings)) {
    watch.took(1);
    yield result;
  }
}

async function* rapidOf(
  { scope, flags, signal, watch }: Job,
  count: number,
): AsyncGenerator<object> {
  let told = 0;
  const onProgress = (finished: number) => {
    watch.took(finished - told);
    told = finished;
  };
  const onArmed = () => watch.armed(flags);
  const settings = { ...requestOf(flags), signal, count, onArmed, onProgress, keepOnAbort: true };
  const captures = await scope.captureRapid(settings);
  yield* captures;
  if (captures.length < count) signal.throwIfAborted();
}

async function* resultsOf(job: Job): AsyncGenerator<object> {
  const { scope, flags, signal, watch } = job;
  if (flags.ets) yield await etsOf(job);
  else if (flags.series) yield* seriesOf(job);
  else if (flags.count !== undefined) yield* rapidOf(job, flags.count);
  else {
    const onArmed = () => watch.armed(flags);
    const result = await scope.capture({ ...requestOf(flags), signal, onArmed });
    watch.took(1);
    yield result;
  }
}

/** Returns the downsampled or reread part of a result, or all of it if `part` is absent. */
async function selectPart(
  { scope, flags }: Job,
  result: object,
  part: string | undefined,
): Promise<Capture<unknown>> {
  if (part === undefined) return result as Capture<unknown>;
  if (part !== "reread") return Reflect.get(result, part);
  const [start, samples] = flags.reread!;
  return await scope.reread(result, { start, samples });
}

/** Yields each part of each capture, with the channels of --math. */
export async function* itemsOf(job: Job): AsyncGenerator<Item> {
  const { scope, flags } = job;
  let index = 0;
  for await (const result of resultsOf(job)) {
    const { triggerOffset, reconnected }: Partial<Item> = result;
    for (const place of placesOf(flags, scope.info.serial, index++)) {
      const capture = await selectPart(job, result, place.part);
      yield { place, capture: await withMath(capture, flags), triggerOffset, reconnected };
    }
  }
}
