/** A newly opened unit, which a probe drives through the ps2000a library's own calls. */

import { bind, type Binding } from "../../../drivers/driver.ts";
import {
  type BlockReady,
  type Driver,
  PICO_STATUS,
  PS2000A_CHANNEL,
  PS2000A_COUPLING,
  PS2000A_ETS_MODE,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_RANGE,
  PS2000A_RATIO_MODE,
  PS2000A_SIGGEN_TRIG_SOURCE,
  PS2000A_SIGGEN_TRIG_TYPE,
  PS2000A_SWEEP_TYPE,
  PS2000A_THRESHOLD_DIRECTION,
  PS2000A_TIME_UNITS,
  PS2000A_WAVE_TYPE,
  statusName,
  type StreamingReady,
  toCString,
} from "../../../drivers/mod.ts";
import type { Finding } from "../finding.ts";
import {
  describeProbeError,
  type EtsSettings,
  NO_AUTO_TRIGGER,
  NO_DELAY,
  NO_DOWNSAMPLING,
  NO_DWELL,
  NO_INCREMENT,
  NO_OFFSET,
  NO_SWEEPS,
  PEAK_TO_PEAK_MICROVOLTS,
  runProbes,
} from "../probe_support.ts";

const { PS2000A_CHANNEL_A, PS2000A_MAX_CHANNELS } = PS2000A_CHANNEL;
const { PS2000A_RATIO_MODE_NONE } = PS2000A_RATIO_MODE;

const ENABLED = 1;
const FIRST_SEGMENT = 0;
const FIRST_SAMPLE = 0;
const NO_PRE_TRIGGER = 0;
const NO_AUTO_STOP = 0;
const NO_SHOTS = 0;
/** The library ignores its `oversample` arguments. */
const UNUSED_OVERSAMPLE = 0;
const UNUSED_EXTERNAL_THRESHOLD = 0;
/** The frequency that accompanies a DC level, on which it has no effect. */
const DC_FREQUENCY_HZ = 1000;

/** The length and timebase of a block. */
interface BlockSettings {
  readonly preTrigger: number;
  readonly postTrigger: number;
  readonly timebase: number;
}

/** Throws unless a status is `PICO_OK`. */
export function requireOk(status: number): void {
  if (status !== PICO_STATUS.PICO_OK) throw new Error(`a call returned ${statusName(status)}`);
}

/** One unit, for one probe. A method that returns no status throws if its call fails. */
export class Bench {
  readonly #library: Binding;
  readonly #handle: number;

  private constructor(library: Binding, handle: number) {
    this.#library = library;
    this.#handle = handle;
  }

  /** Opens the unit with the given serial number. */
  static async open(library: Binding, serial: string): Promise<Bench> {
    const handle = new Int16Array(1);
    requireOk(await library.ps2000aOpenUnit(handle, toCString(serial)));
    return new Bench(library, handle[0]);
  }

  /** Pings the unit, and returns the status. */
  ping(): Promise<number> {
    return this.#library.ps2000aPingUnit(this.#handle);
  }

  /** Makes the memory one segment, and returns its size in samples. */
  async useOneSegment(): Promise<number> {
    const segmentCount = 1;
    const samples = new Int32Array(1);
    requireOk(await this.#library.ps2000aMemorySegments(this.#handle, segmentCount, samples));
    return samples[0];
  }

  /** Returns the status of a timebase query, and the most samples that each channel can have. */
  async queryTimebase(timebase: number): Promise<{ status: number; maxSamples: number }> {
    const samples = 1;
    const intervalNs = new Float32Array(1);
    const maxSamples = new Int32Array(1);
    const status = await this.#library.ps2000aGetTimebase2(
      this.#handle,
      timebase,
      samples,
      intervalNs,
      UNUSED_OVERSAMPLE,
      maxSamples,
      FIRST_SEGMENT,
    );
    return { status, maxSamples: maxSamples[0] };
  }

  /** Enables channel A alone, on ±2 V. Two-channel models refuse C and D, which is ignored. */
  async enableOnlyChannelA(): Promise<void> {
    for (let channel = 0; channel < PS2000A_MAX_CHANNELS; channel++) {
      await this.#library.ps2000aSetChannel(
        this.#handle,
        channel,
        Number(channel === PS2000A_CHANNEL_A),
        PS2000A_COUPLING.PS2000A_DC,
        PS2000A_RANGE.PS2000A_2V,
        NO_OFFSET,
      );
    }
  }

  /** Triggers when channel A rises through a threshold. */
  async setRisingTrigger(thresholdCounts: number): Promise<void> {
    const status = await this.#library.ps2000aSetSimpleTrigger(
      this.#handle,
      ENABLED,
      PS2000A_CHANNEL_A,
      thresholdCounts,
      PS2000A_THRESHOLD_DIRECTION.PS2000A_RISING,
      NO_DELAY,
      NO_AUTO_TRIGGER,
    );
    requireOk(status);
  }

  /** Gives the driver a buffer for the samples of channel A. */
  async setDataBuffer(samples: number): Promise<void> {
    const status = await this.#library.ps2000aSetDataBuffer(
      this.#handle,
      PS2000A_CHANNEL_A,
      new Int16Array(samples),
      samples,
      FIRST_SEGMENT,
      PS2000A_RATIO_MODE_NONE,
    );
    requireOk(status);
  }

  /** Switches on slow equivalent-time sampling. */
  async enableEts({ cycles, interleave }: EtsSettings): Promise<void> {
    const mode = PS2000A_ETS_MODE.PS2000A_ETS_SLOW;
    const intervalPs = new Int32Array(1);
    requireOk(
      await this.#library.ps2000aSetEts(this.#handle, mode, cycles, interleave, intervalPs),
    );
  }

  /** Gives the driver a buffer for the times of ETS samples, in femtoseconds. */
  async setEtsTimeBuffer(timesFs: BigInt64Array): Promise<void> {
    requireOk(await this.#library.ps2000aSetEtsTimeBuffer(this.#handle, timesFs, timesFs.length));
  }

  /** Starts a block capture. */
  async startBlock(settings: BlockSettings, onReady: BlockReady): Promise<void> {
    const status = await this.#library.ps2000aRunBlock(
      this.#handle,
      settings.preTrigger,
      settings.postTrigger,
      settings.timebase,
      UNUSED_OVERSAMPLE,
      null,
      FIRST_SEGMENT,
      onReady,
      null,
    );
    requireOk(status);
  }

  /** Reads a finished block into the buffers, and returns the status. */
  readBlock(samples: number): Promise<number> {
    const overflow = new Int16Array(1);
    return this.#library.ps2000aGetValues(
      this.#handle,
      FIRST_SAMPLE,
      Uint32Array.of(samples),
      NO_DOWNSAMPLING,
      PS2000A_RATIO_MODE_NONE,
      FIRST_SEGMENT,
      overflow,
    );
  }

  /** Starts a stream of channel A. Returns the status, and the interval that the driver chose. */
  async startStream(
    requestedIntervalNs: number,
    bufferSamples: number,
  ): Promise<{ status: number; intervalNs: number }> {
    await this.enableOnlyChannelA();
    await this.setDataBuffer(bufferSamples);
    const intervalNs = Uint32Array.of(requestedIntervalNs);
    const status = await this.#library.ps2000aRunStreaming(
      this.#handle,
      intervalNs,
      PS2000A_TIME_UNITS.PS2000A_NS,
      NO_PRE_TRIGGER,
      bufferSamples,
      NO_AUTO_STOP,
      NO_DOWNSAMPLING,
      PS2000A_RATIO_MODE_NONE,
      bufferSamples,
    );
    return { status, intervalNs: intervalNs[0] };
  }

  /** Polls a stream once, and returns the status. */
  pollStream(onReady: StreamingReady): Promise<number> {
    return this.#library.ps2000aGetStreamingLatestValues(this.#handle, onReady, null);
  }

  /** Stops the acquisition, and returns the status. */
  stop(): Promise<number> {
    return this.#library.ps2000aStop(this.#handle);
  }

  /** Plays a sine of ±1 V. */
  async playSine(hertz: number): Promise<void> {
    const { PS2000A_SINE } = PS2000A_WAVE_TYPE;
    requireOk(await this.#setGenerator(PS2000A_SINE, PEAK_TO_PEAK_MICROVOLTS, hertz));
  }

  /** Stops the unit, sets its generator to 0 V and closes it. Failures are ignored. */
  async close(): Promise<void> {
    await this.stop();
    const noAmplitude = 0;
    await this.#setGenerator(PS2000A_WAVE_TYPE.PS2000A_DC_VOLTAGE, noAmplitude, DC_FREQUENCY_HZ);
    await this.#library.ps2000aCloseUnit(this.#handle);
  }

  #setGenerator(waveType: number, peakToPeakMicrovolts: number, hertz: number): Promise<number> {
    return this.#library.ps2000aSetSigGenBuiltInV2(
      this.#handle,
      NO_OFFSET,
      peakToPeakMicrovolts,
      waveType,
      hertz,
      hertz,
      NO_INCREMENT,
      NO_DWELL,
      PS2000A_SWEEP_TYPE.PS2000A_UP,
      PS2000A_EXTRA_OPERATIONS.PS2000A_ES_OFF,
      NO_SHOTS,
      NO_SWEEPS,
      PS2000A_SIGGEN_TRIG_TYPE.PS2000A_SIGGEN_RISING,
      PS2000A_SIGGEN_TRIG_SOURCE.PS2000A_SIGGEN_NONE,
      UNUSED_EXTERNAL_THRESHOLD,
    );
  }
}

/** Describes one behaviour of a unit. `openSecond` opens another unit, if one is attached. */
export type Probe = (bench: Bench, openSecond: () => Promise<Bench | undefined>) => Promise<string>;

/** Runs a probe on a newly opened unit, and closes every unit that was opened for it. */
async function runProbe(
  library: Binding,
  serial: string,
  secondSerial: string | undefined,
  probe: Probe,
): Promise<string> {
  const opened: Bench[] = [];
  const open = async (unitSerial: string) => {
    const bench = await Bench.open(library, unitSerial);
    opened.push(bench);
    return bench;
  };
  const openSecond = async () => secondSerial === undefined ? undefined : await open(secondSerial);
  try {
    return await probe(await open(serial), openSecond);
  } catch (error) {
    return describeProbeError(error);
  } finally {
    for (const bench of opened) await bench.close();
  }
}

/** Runs each probe on the scope with the given serial number, which must be closed. */
export function observePs2000a(
  driver: Driver,
  serial: string,
  secondSerial: string | undefined,
  probes: Record<string, Probe>,
): AsyncGenerator<Finding> {
  const library = bind(driver);
  return runProbes(probes, (probe) => runProbe(library, serial, secondSerial, probe));
}
