/** Reduces a stream to one row for each interval of the computer's clock. */

import { object, positive, show } from "../../check.ts";
import { invalid } from "../../errors.ts";
import type { Chunk } from "../../scope/results.ts";
import { Scope } from "../../scope/scope.ts";
import type { Capture } from "../../signal/capture.ts";
import { si } from "../../units.ts";
import { Drift } from "./drift.ts";
import { Interval } from "./interval.ts";
import type { LogRow, LogSettings } from "./options.ts";

const USUAL_INTERVAL = 1e-5;
/** A row's time is given in milliseconds. */
const SHORTEST_ROW = 1e-3;
/** A part of a sample or of a row that is only rounding. */
const NUDGE = 1e-6;

/** The rows of a stream, up to the one that holds the end of `duration`. */
export async function* rowsOf(
  chunks: AsyncIterable<Capture<unknown> & Chunk>,
  every: number,
  duration: number,
  now: () => number = Date.now,
): AsyncGenerator<LogRow<string>, void> {
  const rows = Math.ceil(duration / every - NUDGE);
  const drift = new Drift();
  let origin = 0;
  let names: string[] = [];
  let interval: Interval | undefined;
  let index = 0;
  const finish = () => {
    const row = interval!.row(origin + 1000 * every * index++);
    interval = new Interval(names);
    return row;
  };
  try {
    for await (const chunk of chunks) {
      const { length, sampleInterval, startTime } = chunk;
      if (!interval) {
        origin = Date.parse(chunk.metadata.acquiredAt!);
        names = chunk.waveforms.map(({ name }) => name);
        interval = new Interval(names);
      }
      const afterGap = chunk.gap !== undefined;
      const end = startTime + length * sampleInterval;
      const jumped = drift.note(end, (now() - origin) / 1000, afterGap);
      let missing = afterGap || jumped;
      for (let start = 0; start < length;) {
        interval.gap ||= missing;
        const rowEnd = Math.min((index + 1) * every, duration) - drift.correction;
        const reach = Math.ceil((rowEnd - startTime) / sampleInterval - NUDGE);
        if (reach > start) {
          interval.add(chunk, start, Math.min(length, reach));
          start = reach;
          missing = false;
        }
        if (reach > length) break;
        yield finish();
        if (index >= rows) return;
      }
    }
  } catch (error) {
    // An hour's row that is cut short may hold the very spike that was looked for.
    if (interval && !interval.isEmpty) yield { ...finish(), gap: true };
    throw error;
  }
}

/** See `dataLog` in procedures/mod.ts. */
export async function* dataLog(
  scope: Scope,
  settings: LogSettings,
): AsyncGenerator<LogRow<string>, void> {
  if (!(scope instanceof Scope)) {
    throw invalid(`dataLog takes the result of Scope.open(), but got ${show(scope)}.`);
  }
  const keys = ["channels", "every", "sampleInterval", "duration", "reconnect", "signal"];
  object("the settings", settings, keys);
  const { channels, signal, reconnect = true, sampleInterval = USUAL_INTERVAL } = settings;
  const every = positive("every", settings.every);
  const shortest = Math.max(SHORTEST_ROW, 2 * positive("sampleInterval", sampleInterval));
  if (every < shortest) {
    throw invalid(
      `every is ${si(every, "s")}, but must be at least ${si(SHORTEST_ROW, "s")}, and twice ` +
        `sampleInterval, which is ${si(sampleInterval, "s")}.`,
    );
  }
  const { duration = Infinity } = settings;
  if (duration !== Infinity) positive("duration", duration);
  yield* rowsOf(scope.stream({ channels, sampleInterval, reconnect, signal }), every, duration);
}
