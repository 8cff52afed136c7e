/** Checks a log's settings, and runs its stream. */

import {
  checkObject,
  checkOptionalSignal,
  requirePositive,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Scope } from "../../scope/scope.ts";
import { formatSi } from "../../internal/units.ts";
import { checkScope } from "../check_scope.ts";
import type { Now } from "./drift.ts";
import type { LogRow, LogSettings } from "./options.ts";
import { type Piece, Rows } from "./rows.ts";
import { withSilences } from "./heartbeat.ts";

const USUAL_INTERVAL = 1e-5;
/** A row's time is given in milliseconds. */
const SHORTEST_ROW = 1e-3;
/** Samples that are this late are given up. A driver may gather many before it sends any. */
const LATE_SECONDS = 1, LATE_SAMPLES = 1024;

/** The rows of chunks, among which `undefined` tells that none came for `late` seconds. */
export async function* reduceToRows(
  chunks: AsyncIterable<Piece | undefined>,
  { every, duration, late }: { every: number; duration: number; late: number },
  now: () => Now = () => ({ wall: Date.now(), steady: performance.now() }),
): AsyncGenerator<LogRow<string>, void> {
  let rows: Rows | undefined;
  try {
    for await (const chunk of chunks) {
      if (chunk) {
        rows ??= new Rows(chunk, every, duration);
        yield* rows.add(chunk, now());
      } else if (rows) yield* rows.giveUp(now().wall - 1000 * late);
      if (rows?.isDone) return;
    }
  } catch (error) {
    if (rows) yield* rows.cutShort();
    throw error;
  }
}

/** See `dataLog` in procedures/mod.ts. */
export async function* dataLog(
  scope: Scope,
  settings: LogSettings,
): AsyncGenerator<LogRow<string>, void> {
  checkScope("dataLog", scope);
  const keys = ["channels", "every", "sampleInterval", "duration", "reconnect", "signal"];
  checkObject(SETTINGS, settings, keys);
  const { channels, signal, reconnect = true, sampleInterval = USUAL_INTERVAL } = settings;
  const every = requirePositive("every", settings.every);
  const shortest = Math.max(SHORTEST_ROW, 2 * requirePositive("sampleInterval", sampleInterval));
  if (every < shortest) {
    throw invalidArgument(
      `every is ${formatSi(every, "s")}, but must be at least ${
        formatSi(SHORTEST_ROW, "s")
      }, and twice ` +
        `sampleInterval, which is ${formatSi(sampleInterval, "s")}.`,
    );
  }
  const { duration = Infinity } = settings;
  if (duration !== Infinity) requirePositive("duration", duration);
  checkOptionalSignal(signal);
  const late = LATE_SECONDS + LATE_SAMPLES * sampleInterval;
  const open = (signal: AbortSignal) =>
    scope.stream({ channels, sampleInterval, reconnect, signal });
  yield* reduceToRows(withSilences(open, late, signal), { every, duration, late });
}
