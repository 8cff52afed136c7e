/** The library's fast streaming, at any interval of intervals.ts and on the A API's scale. */

import { rescale } from "./counts.ts";
import { PS2000_TIME_UNITS } from "../../ffi/ps2000/enums.ts";
import { check, refused } from "./failure.ts";
import { sourceOf } from "./intervals.ts";
import { Pace } from "./pace.ts";
import { type Piece, splitAtLosses } from "./pieces.ts";
import type { Samples } from "./state.ts";
import { sendTrigger } from "./trigger.ts";
import type { Unit } from "./unit.ts";

/** The most that the library's buffer takes. Field code passes it for both sizes. */
const OVERVIEW_SAMPLES = 1_000_000;
/** The library samples at 100 kS/s or more, so after this long without a sample the scope is gone. */
const SILENT_MS = 3000;
/** For how long a backlog is read before other calls get their turn. */
const CATCH_UP_MS = 50;

const POLL = "ps2000_get_streaming_last_values";

/** A stream of the library that has no trigger and no end. */
export class Feed {
  readonly pace: Pace = new Pace();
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

  /** What has arrived since the last poll. No source says that one call gives all of that. */
  async poll(): Promise<Piece[]> {
    const before = this.#received;
    const arrived: Samples[] = [];
    const until = performance.now() + CATCH_UP_MS;
    do await this.#pollInto(arrived); while (this.pace.hasBacklog && performance.now() < until);
    if (this.#received > before) this.#silentSince = undefined;
    else this.#noteSilence();
    this.pace.checkSteady();
    return arrived.flatMap(splitAtLosses);
  }

  async #pollInto(arrived: Samples[]): Promise<void> {
    const asked = this.elapsed;
    await this.#unit.ask(POLL, (copy, overflow, _at, _triggered, stopped, count) => {
      if (stopped) throw refused(POLL);
      if (count > 0) arrived.push(this.#take(copy, overflow, count));
    });
    const covered = this.#received * this.#source.nanoseconds / 1e9;
    this.pace.note({ asked, answered: this.elapsed, covered });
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
}
