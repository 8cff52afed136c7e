/** The public face of an open oscilloscope. */

import { requireInteger } from "../internal/check.ts";
import type { EtsCapture } from "../signal/ets.ts";
import { planCapture, planRapidCapture } from "./block/capture.ts";
import { planEtsCapture, planEtsSeries } from "./block/ets.ts";
import { planReread } from "./block/reread.ts";
import { planSeries } from "./block/series.ts";
import type { Device } from "./device/device.ts";
import { DeviceGenerator, type SignalGenerator } from "./generator/generator.ts";
import type { ScopeInfo } from "./info.ts";
import {
  type AttachedScope,
  type DriverOptions,
  listScopes,
  openDevice,
  type OpenOptions,
} from "./open.ts";
import type { ChannelsOf, Chunk, RereadOf, ResultOf, Segment, SeriesResultOf } from "./results.ts";
import { type Cancellation, type Producer, Scheduler, type Task } from "./scheduling/scheduler.ts";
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
import type { Checked, Widened } from "./settings_types.ts";
import { planStreamProducer } from "./stream/stream.ts";

/** The argument of `ps2000aFlashLed` that flashes until the next capture. */
const FLASH_INDEFINITELY = -1;
const MAX_FLASHES = 32767;

/**
 * A PicoScope 2000 Series oscilloscope. Each acquisition takes its whole set-up, and captures that
 * are started together run one after another.
 *
 * Every acquisition can fail with a {@linkcode PicoError}: `INVALID_ARGUMENT` or `UNSUPPORTED` for
 * its settings, `TIMEOUT`, `BUSY` inside a series or a stream, `CLOSED`, `DISCONNECTED` or
 * `DRIVER_ERROR`. An aborted one rejects with its signal's reason.
 *
 * @example Capture one channel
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
  /** The scope's identity and limits. */
  readonly info: ScopeInfo;
  /** Its signal generator. */
  readonly generator: SignalGenerator;
  readonly #device: Device;
  readonly #scheduler: Scheduler;

  private constructor(device: Device) {
    this.info = device.info;
    this.#device = device;
    this.#scheduler = new Scheduler(device);
    this.generator = new DeviceGenerator(device, () => this.#scheduler.checkOpen());
  }

  /**
   * Lists the scopes that are attached and not open.
   *
   * @example
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * console.log(await Scope.list({ driver: new SimulatedDriver() }));
   * ```
   *
   * @param options The driver to use. By default, both of the vendor's libraries.
   * @returns The serial number and the model of each.
   * @throws {PicoError} `DRIVER_NOT_FOUND` or another code of a library that does not load.
   */
  static list(options: DriverOptions = {}): Promise<AttachedScope[]> {
    return listScopes(options);
  }

  /**
   * Opens the first free scope, or the one with `options.serial`.
   *
   * @param options The driver and the scope to use.
   * @returns The scope, which must be closed after use.
   * @throws {PicoError} `NO_SCOPE`, `SCOPE_IN_USE`, `WRONG_DRIVER`, `PERMISSION_DENIED`, or the code
   * of a library that does not load, such as `DRIVER_NOT_FOUND`.
   */
  static async open(options: OpenOptions = {}): Promise<Scope> {
    return new Scope(await openDevice(options));
  }

  /**
   * Takes one block of samples. The trigger is at time 0.
   *
   * @param settings The inputs, any two of `sampleInterval`, `samples` and `duration`, and a trigger.
   * @returns The capture, or with `downsample` one capture for each result.
   * @throws {PicoError} See {@linkcode Scope}.
   */
  capture<const S extends Widened<CaptureRequest>>(
    settings: Checked<S, CaptureRequest>,
  ): Promise<ResultOf<S>> {
    return this.#run(planCapture, settings);
  }

  /**
   * Takes `count` captures into the scope's memory, with microseconds between them.
   *
   * @example
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * await using scope = await Scope.open({ driver: new SimulatedDriver() });
   * const captures = await scope.captureRapid({
   *   channels: { A: { range: 2 } },
   *   sampleInterval: 1e-6,
   *   samples: 100,
   *   trigger: { source: "A", level: 0 },
   *   count: 10,
   * });
   * console.log(captures.map((capture) => capture.triggerOffset));
   * ```
   *
   * @param settings Those of `capture`, and `count`.
   * @returns The captures in order, each with its `triggerOffset`.
   * @throws {PicoError} See {@linkcode Scope}. `UNSUPPORTED` on a 2204A or 2205A.
   */
  captureRapid<const S extends Widened<CaptureRequest<RapidSettings>>>(
    settings: Checked<S, CaptureRequest<RapidSettings>>,
  ): Promise<(ResultOf<S> & Segment)[]> {
    return this.#run(planRapidCapture, settings);
  }

  /**
   * Takes one capture after another. The scope is armed again before each is yielded.
   *
   * @example
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * await using scope = await Scope.open({ driver: new SimulatedDriver() });
   * const settings = { channels: { A: { range: 2 } }, duration: 1e-3, count: 3 };
   * for await (const capture of scope.captureSeries(settings)) console.log(capture.length);
   * ```
   *
   * @param settings Those of `capture`, and optionally `count` and `batch`.
   * @returns The captures. Leaving the loop stops the scope.
   * @throws {PicoError} See {@linkcode Scope}. Errors are thrown inside the loop.
   */
  captureSeries<const S extends Widened<CaptureRequest<SeriesSettings>>>(
    settings: Checked<S, CaptureRequest<SeriesSettings>>,
  ): AsyncGenerator<SeriesResultOf<S>, void> {
    return this.#iterate("a series", planSeries, settings);
  }

  /**
   * Builds one waveform from many cycles of a repetitive signal, at a multiple of the sample rate.
   *
   * @example
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * await using scope = await Scope.open({ driver: new SimulatedDriver() });
   * const capture = await scope.captureEts({
   *   channels: { A: { range: 2 } },
   *   trigger: { source: "A", level: 0 },
   *   samples: 1000,
   *   interleave: 10,
   * });
   * console.log(capture.sampleInterval);
   * ```
   *
   * @param settings The channels, an edge trigger, `samples` and `interleave`.
   * @returns The capture, in which each sample has its own time.
   * @throws {PicoError} See {@linkcode Scope}.
   */
  captureEts<const S extends Widened<AutoRanged<EtsSettings>>>(
    settings: Checked<S, AutoRanged<EtsSettings>>,
  ): Promise<EtsCapture<ChannelsOf<S>>> {
    return this.#run(planEtsCapture, settings);
  }

  /**
   * Takes one ETS waveform after another. `reassembleEts` merges them.
   *
   * @param settings Those of `captureEts`, and optionally `count`.
   * @returns The waveforms. Leaving the loop stops the scope.
   * @throws {PicoError} See {@linkcode Scope}. Errors are thrown inside the loop.
   */
  captureEtsSeries<const S extends Widened<AutoRanged<EtsSeriesSettings>>>(
    settings: Checked<S, AutoRanged<EtsSeriesSettings>>,
  ): AsyncGenerator<EtsCapture<ChannelsOf<S>>, void> {
    return this.#iterate("an ETS series", planEtsSeries, settings);
  }

  /**
   * Samples continuously, and yields the samples in chunks that you may keep.
   *
   * @example
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * await using scope = await Scope.open({ driver: new SimulatedDriver() });
   * const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-5, duration: 0.05 };
   * for await (const chunk of scope.stream(settings)) console.log(chunk.length, chunk.gap);
   * ```
   *
   * @param settings The inputs, `sampleInterval`, and optionally when to end.
   * @returns The chunks. One that follows lost samples has a `gap`. Leaving the loop stops the scope.
   * @throws {PicoError} See {@linkcode Scope}. `OVERRUN` if every sample keeps being lost.
   */
  stream<const S extends Widened<AutoRanged<StreamSettings>>>(
    settings: Checked<S, AutoRanged<StreamSettings>>,
  ): AsyncGenerator<ResultOf<S> & Chunk, void> {
    return this.#iterate("a stream", planStreamProducer, settings);
  }

  /**
   * Reads the samples behind a capture again, with another window or downsampling.
   *
   * @example Read a part of a downsampled capture in full
   * ```ts
   * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
   *
   * await using scope = await Scope.open({ driver: new SimulatedDriver() });
   * const overview = await scope.capture({
   *   channels: { A: { range: 2 } },
   *   sampleInterval: 1e-6,
   *   samples: 10_000,
   *   downsample: { ratio: 100, mode: "aggregate" },
   * });
   * const detail = await scope.reread(overview, { start: 5000, samples: 200 });
   * console.log(detail.channels.A.volts());
   * ```
   *
   * @param result A result of the last `capture` or `captureRapid`. Given a chunk of a stream that
   * has ended, the newest samples that the driver kept are read.
   * @param settings The window and the downsampling. By default, all raw samples.
   * @returns A new capture.
   * @throws {PicoError} `DATA_REPLACED` after a later acquisition.
   */
  reread<R extends object, const S extends Widened<RereadSettings> = Record<never, never>>(
    result: R,
    settings: Checked<S, RereadSettings> = {} as Checked<S, RereadSettings>,
  ): Promise<ResultOf<S, RereadOf<R>>> {
    return this.#run(
      (device) => planReread(device, result, settings as RereadSettings),
      {},
    );
  }

  /**
   * Checks that the scope answers.
   *
   * @returns Resolves if it does.
   * @throws {PicoError} `DISCONNECTED` if it does not.
   */
  async ping(): Promise<void> {
    this.#scheduler.checkOpen();
    await this.#device.ping();
  }

  /**
   * Flashes the LED, to identify one of several scopes.
   *
   * @param times The number of flashes, 3 by default. 0 stops the flashing, and `Infinity`
   * continues until the next capture.
   * @returns Resolves once the flashing has begun.
   * @throws {PicoError} `BUSY` during an acquisition.
   */
  async flashLed(times = 3): Promise<void> {
    this.#scheduler.checkOpen();
    const isEndless = times === Infinity;
    const count = isEndless ? FLASH_INDEFINITELY : requireInteger("times", times, 0, MAX_FLASHES);
    await this.#device.call("ps2000aFlashLed", count);
  }

  /**
   * Closes the scope. Acquisitions under way reject with `CLOSED`. Closing again does nothing.
   *
   * @returns Resolves once the driver has released the scope.
   */
  close(): Promise<void> {
    return this.#scheduler.close();
  }

  /**
   * Closes the scope at the end of an `await using` block.
   *
   * @returns Resolves once the driver has released the scope.
   */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  // The casts below are needed because a result's type is computed from the type of its settings.
  async #run<S extends Cancellation, T>(
    plan: (device: Device, settings: S) => Task<unknown>,
    settings: unknown,
  ): Promise<T> {
    this.#scheduler.checkOpen();
    const task = plan(this.#device, settings as S);
    return await this.#scheduler.run(settings as S, task) as T;
  }

  #iterate<S extends Cancellation, T, Item>(
    name: string,
    plan: (device: Device, settings: S) => Producer<Item>,
    settings: unknown,
  ): AsyncGenerator<T, void> {
    try {
      this.#scheduler.checkOpen();
      const produce = plan(this.#device, settings as S);
      const { signal, timeout, keepOnAbort } = settings as S;
      const results = this.#scheduler.iterate(name, { signal, timeout, keepOnAbort }, produce);
      return results as AsyncGenerator<T, void>;
    } catch (error) {
      // The settings are read at once, but a mistake is thrown where the loop can catch it.
      return (async function* () {
        yield await Promise.reject<T>(error);
      })();
    }
  }
}
