/** The library's fast streaming, at any interval of intervals.ts and on the A API's scale. */

import { si } from "../../units.ts";
import { rescale } from "./counts.ts";
import { PS2000_TIME_UNITS } from "./enums.ts";
import { check, Failure, refused } from "./failure.ts";
import { sourceOf } from "./intervals.ts";
import { type Piece, splitAtLosses } from "./pieces.ts";
import type { Samples } from "./state.ts";
import { sendTrigger } from "./trigger.ts";
import type { Unit } from "./unit.ts";

/** The most that the library's buffer takes. Field code passes it for both sizes. */
const OVERVIEW_SAMPLES = 1_000_000;
/** The library samples at 100 kS/s or more, so after this long without a sample the scope is gone. */
const SILENT_MS = 3000;
/** Samples may seem to come early by this share of the time, and these seconds. */
const EARLY_SHARE = 0.02, EARLY_SECONDS = 0.05;

const POLL = "ps2000_get_streaming_last_values";

/** A stream of the library that has no trigger and no end. */
export class Feed {
  readonly #unit: Unit;
  readonly #channels: readonly number[];
  /** The library's own interval, of whose samples `every` nth is kept. */
  readonly #source: { nanoseconds: number; every: number };
  #started = 0;
  /** The library's samples so far, lost ones included. */
  #received = 0;
  #silentSince: number | undefined;

  private constructor(unit: Unit, nanoseconds: number) {
    this.#unit = unit;
    this.#channels = unit.channels;
    this.#source = sourceOf(nanoseconds);
  }

  /** Starts the library, which must be stopped. */
  static async start(unit: Unit, nanoseconds: number): Promise<Feed> {
    check(!unit.ets, "PICO_ETS_MODE_SET");
    check(unit.channels.length > 0, "PICO_INVALID_CHANNEL");
    const feed = new Feed(unit, nanoseconds);
    await sendTrigger(unit);
    const interval = [feed.#source.nanoseconds, PS2000_TIME_UNITS.PS2000_NS] as const;
    feed.#started = unit.now();
    await unit.tell(
      "ps2000_run_streaming_ns",
      ...interval,
      OVERVIEW_SAMPLES,
      0,
      1,
      OVERVIEW_SAMPLES,
    );
    unit.acquiring = "stream";
    unit.pingsInStream = await unit.ask("ps2000PingUnit") !== 0;
    return feed;
  }

  /** The seconds since the start. On a simulator without real time there are none. */
  get elapsed(): number {
    return this.#unit.now() - this.#started;
  }

  /** The seconds that the samples so far cover. */
  get covered(): number {
    return this.#received * this.#source.nanoseconds / 1e9;
  }

  /** What has arrived since the last poll. */
  async poll(): Promise<Piece[]> {
    const before = this.#received;
    const arrived: Samples[] = [];
    await this.#unit.ask(POLL, (copy, overflow, _at, _triggered, stopped, count) => {
      if (stopped) throw refused(POLL);
      if (count > 0) arrived.push(this.#take(copy, overflow, count));
    });
    if (this.#received > before) this.#silentSince = undefined;
    else this.#noteSilence();
    this.#checkPace();
    return arrived.flatMap(splitAtLosses);
  }

  #take(copy: (index: number) => Int16Array | null, overflow: number, count: number): Samples {
    const { every } = this.#source;
    const first = (every - this.#received % every) % every;
    const length = Math.max(0, Math.ceil((count - first) / every));
    this.#received += count;
    const lanes = new Map<number, Int16Array>();
    for (const channel of this.#channels) {
      const all = copy(2 * channel);
      if (!all) throw refused(POLL);
      const kept = every === 1 ? all : new Int16Array(length).map((_, i) => all[first + i * every]);
      lanes.set(channel, rescale(kept));
    }
    return { length, lanes, overflow };
  }

  /** A poll gives 0 both for no data and for a failure, and a ping may not tell either. */
  #noteSilence(): void {
    this.#silentSince ??= performance.now();
    check(performance.now() - this.#silentSince < SILENT_MS, "PICO_NOT_RESPONDING");
  }

  /** The library does not say which interval it took, so the clock must. */
  #checkPace(): void {
    const { elapsed, covered } = this;
    if (elapsed === 0 || covered <= elapsed * (1 + EARLY_SHARE) + EARLY_SECONDS) return;
    throw new Failure(
      "PICO_STREAMING_FAILED",
      "DRIVER_ERROR",
      `The driver gave ${si(covered, "s", 3)} of samples in ${si(elapsed, "s", 3)}, so it does ` +
        "not keep the interval, and their times are unknown. Use another sampleInterval, and " +
        "report the output of `ps2000a doctor --self-test`.",
      POLL,
    );
  }
}
