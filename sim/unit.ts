/** The state of one open simulated scope, which both simulated libraries share. */

import { PS2000A_RANGE } from "../drivers/mod.ts";
import type { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import { Generator } from "./generator/generator.ts";
import { allowsTimebaseZero, countMemoryParts, getUsableSamples } from "./hardware.ts";
import { Connectors } from "./inputs/connectors.ts";
import type { Input } from "./inputs/wiring.ts";
import type {
  Block,
  EtsSettings,
  ReadRequest,
  StoppableStream,
  StoredCapture,
  Stream,
} from "./state.ts";
import { ensure } from "./status.ts";
import { createTriggerSetup, type TriggerSetup } from "./trigger/setup.ts";

interface ChannelSettings {
  enabled: boolean;
  isDcCoupled: boolean;
  /** A `PS2000A_RANGE`. */
  range: number;
  offsetVolts: number;
}

interface PortSettings {
  enabled: boolean;
  thresholdCounts: number;
}

/** The user's buffers for one input, segment and downsampling mode. Only aggregation uses `min`. */
interface RegisteredBuffers {
  readonly max: Int16Array | null;
  readonly min: Int16Array | null;
}

function listEnabled(inputs: readonly { enabled: boolean }[]): number[] {
  return [...inputs.keys()].filter((index) => inputs[index].enabled);
}

/** An open unit. The call handlers read and write its fields directly. */
export class Unit {
  readonly device: Device;
  readonly handle: number;
  readonly clock: Clock;
  readonly generator: Generator;
  readonly connectors: Connectors;

  readonly channels: ChannelSettings[];
  readonly ports: PortSettings[];
  readonly trigger: TriggerSetup = createTriggerSetup();
  segmentCount = 1;
  capturesPerRun = 1;
  ets: EtsSettings | undefined;

  /** By the key from `getBufferKey`. */
  readonly buffers = new Map<string, RegisteredBuffers>();
  /** Stores one ETS time in the buffer or buffers that the user registered. */
  writeEtsTime: ((index: number, femtoseconds: bigint) => void) | undefined;
  overlappedRead: ReadRequest | undefined;
  /** The scope's memory, by segment. */
  readonly captures = new Map<number, StoredCapture>();

  /** The number of runs so far. It gives each run different noise. */
  runCount = 0;
  block: Block | undefined;
  stream: Stream | undefined;
  ps2000Stream: StoppableStream | undefined;

  /** Stays true if the scope is plugged in again, since the old handle does not recover. */
  isUnplugged = false;
  /** Whether the scope was unplugged during a run that has not been stopped since. */
  wasUnpluggedInRun = false;
  isInCall = false;
  isInCallback = false;
  /** What a user's input function threw in the background. A later call throws it. */
  pendingError: { error: unknown } | undefined;

  constructor(device: Device, handle: number, clock: Clock) {
    const { model, quirks, wiring, hasRunningClock } = device;
    this.device = device;
    this.handle = handle;
    this.clock = clock;
    this.generator = new Generator(model.ddsFrequency, device.seed);
    this.connectors = new Connectors(wiring, this.generator, hasRunningClock, clock.now());
    this.channels = Array.from({ length: model.analogChannels }, () => ({
      enabled: quirks.afterOpen === "on" || model.family === "ps2000",
      isDcCoupled: true,
      range: PS2000A_RANGE.PS2000A_5V,
      offsetVolts: 0,
    }));
    this.ports = Array.from({ length: model.digitalPorts }, () => ({
      enabled: false,
      thresholdCounts: 0,
    }));
  }

  /** The indices of the enabled channels. */
  get enabledChannels(): number[] {
    return listEnabled(this.channels);
  }

  /** The indices of the enabled digital ports. */
  get enabledPorts(): number[] {
    return listEnabled(this.ports);
  }

  /** Whether a block is pending or a stream is running, so that stored data cannot be read. */
  get isSampling(): boolean {
    return Boolean(this.block?.isPending || this.stream?.isRunning);
  }

  /** The number of samples of each enabled input that fit in one segment. */
  get segmentCapacity(): number {
    const parts = countMemoryParts(this.enabledChannels.length, this.enabledPorts.length);
    return Math.floor(getUsableSamples(this.device.model, parts) / this.segmentCount / parts);
  }

  /** Fails the call unless the enabled inputs and the memory allow such a block. */
  checkBlock(timebase: number, samples: number, segment: number): void {
    const channels = this.enabledChannels;
    const ports = this.enabledPorts.length;
    this.checkSegment(segment);
    ensure(channels.length + ports > 0, "PICO_INVALID_CHANNEL");
    const hasTimebase = timebase > 0 || allowsTimebaseZero(this.device.model, channels, ports);
    ensure(hasTimebase, "PICO_INVALID_TIMEBASE");
    ensure(samples <= this.segmentCapacity, "PICO_TOO_MANY_SAMPLES");
  }

  /** Fails the call unless the memory has this segment. */
  checkSegment(segment: number): void {
    ensure(segment < this.segmentCount, "PICO_SEGMENT_OUT_OF_RANGE");
  }

  /** Lists the segments from `from` to `to` inclusive. The range may wrap around the last one. */
  listSegments(from: number, to: number): number[] {
    this.checkSegment(from);
    this.checkSegment(to);
    const length = (to - from + this.segmentCount) % this.segmentCount + 1;
    return Array.from({ length }, (_, i) => (from + i) % this.segmentCount);
  }

  /** Returns the contents of a segment, or fails the call if it is empty. */
  requireCapture(segment: number): StoredCapture {
    const capture = this.captures.get(segment);
    ensure(capture, "PICO_NO_SAMPLES_AVAILABLE");
    return capture;
  }

  /** Runs a user's callback. Calls that control the unit fail until it returns. */
  runCallback(callback: () => void): void {
    this.isInCallback = true;
    try {
      callback();
    } catch (error) {
      // As with the native driver, the exception is uncaught, and does not fail the driver's call.
      setTimeout(() => {
        throw error;
      });
    } finally {
      this.isInCallback = false;
    }
  }

  /** Throws and clears the error from the background, if there is one. */
  throwPendingError(): void {
    const pending = this.pendingError;
    this.pendingError = undefined;
    if (pending) throw pending.error;
  }

  /** Connects another signal to an input, from the present time on. */
  setInput(name: string, input: Input): void {
    const stream = this.stream ?? this.ps2000Stream;
    const isRunning = Boolean(this.block?.isRunning || stream?.isRunning);
    this.connectors.change(name, input, this.clock.now(), isRunning);
  }

  /** Stops any run. */
  stop(): void {
    this.block?.stop();
    this.stream?.stop();
    this.ps2000Stream?.stop();
  }
}
