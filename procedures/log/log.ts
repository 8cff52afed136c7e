/** Validates a log's settings, and reduces its stream to rows. */

import {
  checkObject,
  checkOptionalSignal,
  requirePositive,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { Scope } from "../../scope/scope.ts";
import type { Capture } from "../../signal/capture.ts";
import { checkScope } from "../check_scope.ts";
import type { ClockReading } from "./drift.ts";
import { withHeartbeat } from "./heartbeat.ts";
import type { LogRow, LogSettings } from "./options.ts";
import { RowSplitter } from "./rows.ts";

const LOG_KEYS = ["channels", "every", "sampleInterval", "duration", "reconnect", "signal"];
const DEFAULT_SAMPLE_INTERVAL = 1e-5;
/** A row's time has a resolution of one millisecond. */
const MIN_ROW_SECONDS = 1e-3;
/** A row expires after this time plus this many samples. The stream reports a gap before that. */
const MAX_SILENCE_SECONDS = 1;
const MAX_SILENCE_SAMPLES = 1024;

function readClock(): ClockReading {
  return { wall: Date.now(), steady: performance.now() };
}

/** Reduces chunks to rows. `undefined` in `chunks` means that none came for `maxLatency` seconds. */
export async function* reduceToRows(
  chunks: AsyncIterable<Capture<unknown> | undefined>,
  { every, duration, maxLatency }: { every: number; duration: number; maxLatency: number },
  now: () => ClockReading = readClock,
): AsyncGenerator<LogRow<string>, void> {
  let rows: RowSplitter | undefined;
  try {
    for await (const chunk of chunks) {
      if (chunk) {
        rows ??= new RowSplitter(chunk, every, duration);
        yield* rows.add(chunk, now());
      } else if (rows) {
        yield* rows.expire(now().wall - 1000 * maxLatency);
      }
      if (rows?.isDone) return;
    }
  } catch (error) {
    if (rows) yield* rows.flush();
    throw error;
  }
}

function requireRowSeconds(value: unknown, sampleInterval: number): number {
  const every = requirePositive("every", value);
  const min = Math.max(MIN_ROW_SECONDS, 2 * sampleInterval);
  if (every >= min) return every;
  throw invalidArgument(
    msg`${setting("every")} is ${formatSi(every, "s")}, but must be at least
      ${formatSi(MIN_ROW_SECONDS, "s")}, and twice ${setting("sampleInterval")}, which is
      ${formatSi(sampleInterval, "s")}.`,
    { path: "every", value, allowed: { min } },
  );
}

/** Implements `dataLog` of procedures/mod.ts. */
export async function* runLog(
  scope: Scope,
  settings: LogSettings,
): AsyncGenerator<LogRow<string>, void> {
  checkScope("dataLog", scope);
  checkObject(SETTINGS, settings, LOG_KEYS);
  const { channels, reconnect = true, duration = Infinity } = settings;
  const { sampleInterval = DEFAULT_SAMPLE_INTERVAL } = settings;
  requirePositive("sampleInterval", sampleInterval);
  const every = requireRowSeconds(settings.every, sampleInterval);
  if (duration !== Infinity) requirePositive("duration", duration);
  checkOptionalSignal(settings.signal);
  const maxLatency = MAX_SILENCE_SECONDS + MAX_SILENCE_SAMPLES * sampleInterval;
  const openStream = (signal: AbortSignal) =>
    scope.stream({ channels, sampleInterval, reconnect, signal });
  const chunks = withHeartbeat(openStream, maxLatency, settings.signal);
  yield* reduceToRows(chunks, { every, duration, maxLatency });
}
