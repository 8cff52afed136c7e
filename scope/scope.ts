/** An open oscilloscope. */

import { requireInteger } from "../internal/check.ts";
import type { EtsCapture } from "../signal/ets.ts";
import { captureBlock, captureRapid } from "./block/capture.ts";
import { captureEts, captureEtsSeries } from "./block/ets.ts";
import { type SignalGenerator, UnitGenerator } from "./generator/generator.ts";
import type { ScopeInfo } from "./info.ts";
import {
  type AttachedScope,
  type DriverOptions,
  listScopes,
  type OpenOptions,
  openUnit,
} from "./open.ts";
import { captureSeries } from "./block/series.ts";
import { type Limits, Operations, type Producer, type Work } from "./operations.ts";
import { reread } from "./block/reread.ts";
import type { ChannelsOf, Chunk, RereadOf, ResultOf, Segment, SeriesResultOf } from "./results.ts";
import type {
  AutoRanged,
  CaptureRequest,
  EtsSeriesSettings,
  EtsSettings,
  RapidSettings,
  RereadSettings,
  SeriesSettings,
  StreamSettings,
} from "./settings.ts";
import { stream } from "./stream/stream.ts";
import type { Unit } from "./unit.ts";

/**
 * A PicoScope 2000 Series oscilloscope. Each acquisition takes its whole set-up, and
 * captures that are started together take turns.
 *
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const capture = await scope.capture({
 *   channels: { A: { range: 2 } },
 *   sampleInterval: 1e-6,
 *   samples: 1000,
 * });
 * console.log(capture.channels.A.volts());
 * ```
 */
export class Scope implements AsyncDisposable {
  /** What the scope is and can do. */
  readonly info: ScopeInfo;
  /** Its signal generator. */
  readonly generator: SignalGenerator;
  readonly #unit: Unit;
  readonly #operations: Operations;

  private constructor(unit: Unit) {
    this.info = unit.info;
    this.#unit = unit;
    this.#operations = new Operations(unit);
    this.generator = new UnitGenerator(unit, () => this.#operations.checkOpen());
  }

  /** The scopes that are attached and not open. */
  static list(options: DriverOptions = {}): Promise<AttachedScope[]> {
    return listScopes(options);
  }

  /** Opens the first free scope, or the one with `serial`. */
  static async open(options: OpenOptions = {}): Promise<Scope> {
    return new Scope(await openUnit(options));
  }

  /** Takes one block of samples. The trigger is time 0. */
  capture<const S extends CaptureRequest>(settings: S): Promise<ResultOf<S>> {
    return this.#run(captureBlock, settings);
  }

  /** Takes `count` captures within the device's memory, with microseconds between them. */
  captureRapid<const S extends CaptureRequest<RapidSettings>>(
    settings: S,
  ): Promise<(ResultOf<S> & Segment)[]> {
    return this.#run(captureRapid, settings);
  }

  /** Takes capture after capture. The scope is armed again before each one is yielded. */
  captureSeries<const S extends CaptureRequest<SeriesSettings>>(
    settings: S,
  ): AsyncGenerator<SeriesResultOf<S>, void> {
    return this.#iterate("a series", captureSeries, settings);
  }

  /** Builds one waveform from many cycles of a repetitive signal, at a multiple of the sample rate. */
  captureEts<const S extends AutoRanged<EtsSettings>>(
    settings: S,
  ): Promise<EtsCapture<ChannelsOf<S>>> {
    return this.#run(captureEts, settings);
  }

  /** Takes ETS waveform after waveform. `reassembleEts` merges them. */
  captureEtsSeries<const S extends AutoRanged<EtsSeriesSettings>>(
    settings: S,
  ): AsyncGenerator<EtsCapture<ChannelsOf<S>>, void> {
    return this.#iterate("an ETS series", captureEtsSeries, settings);
  }

  /** Samples without a pause, and yields chunks that are yours to keep. Leaving the loop stops it. */
  stream<const S extends AutoRanged<StreamSettings>>(
    settings: S,
  ): AsyncGenerator<ResultOf<S> & Chunk, void> {
    return this.#iterate("a stream", stream, settings);
  }

  /**
   * Reads the samples behind a capture again, with another window or downsampling. Given a chunk of
   * a stream that has ended, it reads the newest samples that the driver kept.
   */
  reread<R extends object, const S extends RereadSettings>(
    result: R,
    settings: S = {} as S,
  ): Promise<ResultOf<S, RereadOf<R>>> {
    return this.#run((unit) => reread(unit, result, settings), {});
  }

  /** Resolves if the scope answers, and rejects with `DISCONNECTED` if not. */
  async ping(): Promise<void> {
    this.#operations.checkOpen();
    await this.#unit.ping();
  }

  /** Flashes the LED, to tell scopes apart. 0 stops it, and `Infinity` goes on until a capture. */
  async flashLed(times = 3): Promise<void> {
    this.#operations.checkOpen();
    const start = times === Infinity ? -1 : requireInteger("times", times, 0, 32767);
    await this.#unit.call("ps2000aFlashLed", start);
  }

  /** Closes the scope. Acquisitions under way reject with `CLOSED`. Closing again does nothing. */
  close(): Promise<void> {
    return this.#operations.close();
  }

  /** Closes the scope at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  // The results' types follow from the settings, which is more than the workers can express.
  async #run<S extends Limits, T>(plan: (unit: Unit, settings: S) => Work<unknown>, settings: S) {
    this.#operations.checkOpen();
    const work = plan(this.#unit, settings);
    return await this.#operations.run(settings, work) as T;
  }

  #iterate<S extends Limits, T, Item>(
    what: string,
    plan: (unit: Unit, settings: S) => Producer<Item>,
    settings: S,
  ): AsyncGenerator<T, void> {
    try {
      this.#operations.checkOpen();
      const produce = plan(this.#unit, settings);
      const { signal, timeout, keepOnAbort } = settings;
      const limits = { signal, timeout, keepOnAbort };
      return this.#operations.iterate(what, limits, produce) as AsyncGenerator<T, void>;
    } catch (error) {
      // Settings are read at once, but a mistake in them is raised where the loop can catch it.
      return (async function* () {
        yield await Promise.reject<T>(error);
      })();
    }
  }
}
