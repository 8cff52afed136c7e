/** The state of one open simulated scope. */

import type { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import { Generator } from "./generator/generator.ts";
import { allowsFastest, memoryParts, need, sharingCost } from "./hardware.ts";
import { Connectors } from "./inputs/connectors.ts";
import type { Input } from "./inputs/wiring.ts";
import type { Block, Request, Stream, Trace, TriggerSetup } from "./state.ts";

/** Memory that was registered for one channel or port, segment and mode. */
export interface Registration {
  readonly max: Int16Array | null;
  readonly min: Int16Array | null;
}

/** An open unit. The call handlers read and write it directly. */
export class Unit {
  readonly device: Device;
  readonly handle: number;
  readonly clock: Clock;
  readonly generator: Generator;
  readonly connectors: Connectors;
  readonly channels: { enabled: boolean; dc: boolean; range: number; offset: number }[];
  readonly ports: { enabled: boolean; level: number }[];
  readonly trigger: TriggerSetup = {
    conditions: [],
    properties: [],
    directions: [2, 2, 2, 2, 2],
    lines: [],
    qualifierLines: [],
    delay: 0,
    autoMilliseconds: 0,
    edgeDetect: true,
  };
  readonly buffers = new Map<string, Registration>();
  /** What each segment holds. */
  readonly stored = new Map<number, Trace>();
  segments = 1;
  captures = 1;
  runs = 0;
  ets: { fast: boolean; cycles: number; interleave: number } | undefined;
  /** Stores one ETS time in the user's buffer, of either kind. */
  putEtsTime: ((index: number, femtoseconds: bigint) => void) | undefined;
  overlapped: Request | undefined;
  block: Block | undefined;
  stream: Stream | undefined;
  /** The stream of a 2204A or 2205A, which has other calls. */
  fastStream: Pick<Stream, "running" | "stop"> | undefined;
  /** A cable was pulled. The handle stays dead even if it is plugged in again. */
  unplugged = false;
  /** That happened during a run, which has not been stopped since. */
  lostInRun = false;
  inCall = false;
  inCallback = false;
  /** What a user's input function threw in the background, for the next call to throw. */
  fault: { error: unknown } | undefined;

  constructor(device: Device, handle: number, clock: Clock) {
    const { model, quirks } = device;
    this.device = device;
    this.handle = handle;
    this.clock = clock;
    this.generator = new Generator(model.ddsFrequency, device.seed);
    this.connectors = new Connectors(
      device.wiring,
      this.generator,
      device.hasRunningClock,
      clock.now(),
    );
    const enabled = quirks.afterOpen === "on" || model.family === "ps2000";
    this.channels = Array.from(
      { length: model.analogChannels },
      () => ({ enabled, dc: true, range: 8, offset: 0 }),
    );
    this.ports = Array.from({ length: model.digitalPorts }, () => ({ enabled: false, level: 0 }));
  }

  get enabledChannels(): number[] {
    return this.channels.flatMap(({ enabled }, index) => enabled ? [index] : []);
  }

  get enabledPorts(): number[] {
    return this.ports.flatMap(({ enabled }, index) => enabled ? [index] : []);
  }

  /** Whether a run is under way. */
  get sampling(): boolean {
    return Boolean(this.block?.sampling || this.stream?.running);
  }

  /** The samples of `nanoseconds` each after which the scope triggers by itself. */
  autoSamples(nanoseconds: number): number {
    const { autoMilliseconds, properties, qualifier } = this.trigger;
    const limited = this.device.quirks.autoTrigger === "plainAnalog";
    if (autoMilliseconds === 0 || (limited && (properties.length === 0 || qualifier))) {
      return Infinity;
    }
    // The driver counts microseconds in 32 bits.
    const microseconds = limited ? autoMilliseconds * 1000 % 2 ** 32 : autoMilliseconds * 1000;
    return Math.ceil(microseconds * 1000 / nanoseconds);
  }

  /** How many samples of each channel fit one segment. */
  get capacity(): number {
    const parts = memoryParts(this.enabledChannels.length, this.enabledPorts.length);
    const { model } = this.device;
    return Math.floor((model.bufferSamples - sharingCost(model, parts)) / this.segments / parts);
  }

  /** Refuses a block that the present channels and memory do not allow. */
  checkBlock(timebase: number, samples: number, segment: number): void {
    const [channels, ports] = [this.enabledChannels, this.enabledPorts.length];
    need(segment < this.segments, "PICO_SEGMENT_OUT_OF_RANGE");
    need(channels.length + ports > 0, "PICO_INVALID_CHANNEL");
    need(
      timebase > 0 || allowsFastest(this.device.model, channels, ports),
      "PICO_INVALID_TIMEBASE",
    );
    need(samples <= this.capacity, "PICO_TOO_MANY_SAMPLES");
  }

  /** The segments from one to another, which may wrap round the end. */
  segmentRange(from: number, to: number): number[] {
    need(from < this.segments && to < this.segments, "PICO_SEGMENT_OUT_OF_RANGE");
    const length = (to - from + this.segments) % this.segments + 1;
    return Array.from({ length }, (_, i) => (from + i) % this.segments);
  }

  /** Runs a user's callback, during which control calls are refused. */
  callBack(callback: () => void): void {
    this.inCallback = true;
    try {
      callback();
    } catch (error) {
      // As with the native driver, the exception does not unwind through the call.
      setTimeout(() => {
        throw error;
      });
    } finally {
      this.inCallback = false;
    }
  }

  /** Connects another signal to an input, from this instant on. */
  setInput(name: string, input: Input): void {
    const inRun = Boolean(this.block?.underWay || (this.stream ?? this.fastStream)?.running);
    this.connectors.change(name, input, this.clock.now(), inRun);
  }

  /** Ends whatever is running. */
  stop(): void {
    this.block?.stop();
    this.stream?.stop();
    this.fastStream?.stop();
  }
}
