/** A newly opened 2204A or 2205A, which a probe drives through the ps2000 library's own calls. */

import type {
  Arguments,
  Call,
  OverviewReady,
  Ps2000Signatures,
} from "../../../drivers/ps2000/library.ts";
import { searchUnits } from "../../../drivers/ps2000/opening.ts";
import {
  PS2000_CHANNEL,
  PS2000_CONSTANTS,
  PS2000_RANGE,
  PS2000_SWEEP_TYPE,
  PS2000_TDIR,
  PS2000_TIME_UNITS,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import type { Ps2000FunctionName } from "../../../ffi/ps2000/symbols.ts";
import { sleep } from "../../../internal/wait.ts";
import type { Finding } from "../finding.ts";
import {
  describeProbeError,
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

const { PS2000_CHANNEL_A, PS2000_CHANNEL_B } = PS2000_CHANNEL;
const { PS2000_NS } = PS2000_TIME_UNITS;
const { PS2000_SINE, PS2000_DC_VOLTAGE } = PS2000_WAVE_TYPE;

/** What the library's functions return when they fail. */
export const CALL_FAILED = 0;
/** What `ps2000_ready` returns during a block. It returns a negative number if the unit is gone. */
const NOT_READY = 0;
const DC_COUPLING = 1;
const NO_OVERSAMPLING = 1;
/** The index of channel A's maxima among the buffers of the streaming callback. */
const CHANNEL_A_BUFFER = 0;
const DEFAULT_BUFFER_SAMPLES = 1e6;

/** How long a probe waits for a block before it concludes that no trigger came. */
const BLOCK_TIMEOUT_MS = 300;
const POLL_MS = 5;

/** The samples of channel A in a block, with their times from the trigger. */
export interface Block {
  readonly times: Int32Array;
  readonly counts: Int16Array;
}

/** The sizes of a stream. */
export interface StreamOptions {
  /** The size of the library's overview buffer. */
  readonly bufferSamples?: number;
  /** The number of samples after which the library stops the stream. */
  readonly autoStopSamples?: number;
}

/** The totals from polling a stream. */
export interface StreamTotals {
  samples: number;
  /** The samples of channel A that the library marked as lost. */
  lostSamples: number;
  hasAutoStopped: boolean;
  maxCallbacksPerPoll: number;
  seconds: number;
}

/** Returns the generator's arguments for a built-in shape with no sweep. */
function buildGeneratorArguments(
  waveType: number,
  { peakToPeakMicrovolts, hertz }: { peakToPeakMicrovolts: number; hertz: number },
): Arguments<"ps2000_set_sig_gen_built_in"> {
  return [
    NO_OFFSET,
    peakToPeakMicrovolts,
    waveType,
    hertz,
    hertz,
    NO_INCREMENT,
    NO_DWELL,
    PS2000_SWEEP_TYPE.PS2000_UP,
    NO_SWEEPS,
  ];
}

function countLostSamples(counts: Int16Array | null): number {
  return counts?.filter((count) => count === PS2000_CONSTANTS.PS2000_LOST_DATA).length ?? 0;
}

/** One unit, for one probe. */
export class Bench {
  readonly #call: Call;
  readonly #handle: number;

  constructor(call: Call, handle: number) {
    this.#call = call;
    this.#handle = handle;
  }

  /** Calls a function on the unit, and returns its result. */
  call<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    const argsWithHandle = [this.#handle, ...args] as unknown as Ps2000Signatures[N];
    return this.#call(name, ...argsWithHandle);
  }

  /** Calls a function on the unit, and returns whether it succeeded. */
  async tryCall<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<boolean> {
    return await this.call(name, ...args) !== CALL_FAILED;
  }

  /** Calls a function on the unit, and throws if it fails. */
  async callOrThrow<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    const result = await this.call(name, ...args);
    if (result === CALL_FAILED) throw new Error(`${name} failed`);
    return result;
  }

  /** Enables the given channels on ±2 V, and disables the other. */
  async enableChannels(...enabled: number[]): Promise<void> {
    for (const channel of [PS2000_CHANNEL_A, PS2000_CHANNEL_B]) {
      await this.callOrThrow(
        "ps2000_set_channel",
        channel,
        Number(enabled.includes(channel)),
        DC_COUPLING,
        PS2000_RANGE.PS2000_2V,
      );
    }
  }

  /** Sets the simple trigger, on channel A rising. A negative delay gives pre-trigger samples. */
  async setSimpleTrigger(thresholdCounts: number, delayPercent = NO_DELAY): Promise<void> {
    await this.callOrThrow(
      "ps2000_set_trigger2",
      PS2000_CHANNEL_A,
      thresholdCounts,
      PS2000_TDIR.PS2000_RISING,
      delayPercent,
      NO_AUTO_TRIGGER,
    );
  }

  /** Plays a sine of ±1 V. */
  async playSine(hertz: number): Promise<void> {
    const args = buildGeneratorArguments(PS2000_SINE, {
      peakToPeakMicrovolts: PEAK_TO_PEAK_MICROVOLTS,
      hertz,
    });
    await this.callOrThrow("ps2000_set_sig_gen_built_in", ...args);
  }

  /** Returns the fastest timebase, from 1 up, whose interval is at least `minIntervalNs`. */
  async findTimebase(minIntervalNs: number): Promise<number> {
    const samples = 1;
    const intervalNs = new Int32Array(1);
    const timeUnits = new Int16Array(1);
    const maxSamples = new Int32Array(1);
    for (let timebase = 1;; timebase++) {
      await this.callOrThrow(
        "ps2000_get_timebase",
        timebase,
        samples,
        intervalNs,
        timeUnits,
        NO_OVERSAMPLING,
        maxSamples,
      );
      if (intervalNs[0] >= minIntervalNs) return timebase;
    }
  }

  /** Starts a block capture. */
  async startBlock(samples: number, timebase: number): Promise<void> {
    const durationMs = new Int32Array(1);
    await this.callOrThrow("ps2000_run_block", samples, timebase, NO_OVERSAMPLING, durationMs);
  }

  /** Captures a block of channel A. Returns `undefined` if it does not finish in time. */
  async captureBlock(
    samples: number,
    timebase: number,
    timeUnits: number = PS2000_NS,
  ): Promise<Block | undefined> {
    await this.startBlock(samples, timebase);
    const isFinished = await this.#waitForBlock();
    const block = isFinished ? await this.#readBlock(samples, timeUnits) : undefined;
    await this.stop();
    return block;
  }

  /** Starts a stream, and returns whether the library accepted it. */
  tryStartStream(intervalNs: number, options: StreamOptions = {}): Promise<boolean> {
    const { bufferSamples = DEFAULT_BUFFER_SAMPLES, autoStopSamples } = options;
    return this.tryCall(
      "ps2000_run_streaming_ns",
      intervalNs,
      PS2000_NS,
      autoStopSamples ?? bufferSamples,
      Number(autoStopSamples !== undefined),
      NO_DOWNSAMPLING,
      bufferSamples,
    );
  }

  /** Polls a stream for `durationMs`, or until it stops by itself. */
  async pollStream(durationMs: number, pauseMs = POLL_MS): Promise<StreamTotals> {
    const totals: StreamTotals = {
      samples: 0,
      lostSamples: 0,
      hasAutoStopped: false,
      maxCallbacksPerPoll: 0,
      seconds: 0,
    };
    const startedAt = performance.now();
    while (totals.seconds * 1000 < durationMs && !totals.hasAutoStopped) {
      await sleep(pauseMs);
      totals.seconds = (performance.now() - startedAt) / 1000;
      await this.#pollOnce(totals);
    }
    return totals;
  }

  /** Stops the acquisition. */
  async stop(): Promise<void> {
    await this.callOrThrow("ps2000_stop");
  }

  /** Stops the unit, sets its generator to 0 V and closes it. Failures are ignored. */
  async close(): Promise<void> {
    await this.call("ps2000_stop");
    const args = buildGeneratorArguments(PS2000_DC_VOLTAGE, { peakToPeakMicrovolts: 0, hertz: 0 });
    await this.call("ps2000_set_sig_gen_built_in", ...args);
    await this.call("ps2000_close_unit");
  }

  async #waitForBlock(): Promise<boolean> {
    const deadline = performance.now() + BLOCK_TIMEOUT_MS;
    let state = NOT_READY;
    while (state === NOT_READY && performance.now() < deadline) {
      await sleep(POLL_MS);
      state = await this.call("ps2000_ready");
    }
    return state > NOT_READY;
  }

  async #readBlock(samples: number, timeUnits: number): Promise<Block> {
    const times = new Int32Array(samples);
    const counts = new Int16Array(samples);
    const otherChannels = [null, null, null] as const;
    const overflow = new Int16Array(1);
    const length = await this.callOrThrow(
      "ps2000_get_times_and_values",
      times,
      counts,
      ...otherChannels,
      overflow,
      timeUnits,
      samples,
    );
    return { times: times.subarray(0, length), counts: counts.subarray(0, length) };
  }

  async #pollOnce(totals: StreamTotals): Promise<void> {
    let callbacks = 0;
    const addToTotals: OverviewReady = (
      copyBuffer,
      _overflow,
      _at,
      _triggered,
      autoStop,
      count,
    ) => {
      callbacks++;
      totals.samples += count;
      totals.lostSamples += countLostSamples(copyBuffer(CHANNEL_A_BUFFER));
      totals.hasAutoStopped ||= autoStop !== 0;
      totals.maxCallbacksPerPoll = Math.max(totals.maxCallbacksPerPoll, callbacks);
    };
    await this.call("ps2000_get_streaming_last_values", addToTotals);
  }
}

/** Describes one behaviour of a unit on which only channel A is enabled. */
export type Probe = (bench: Bench) => Promise<string>;

async function runProbe(call: Call, serial: string, probe: Probe): Promise<string> {
  const { match } = await searchUnits(call, (unit) => unit.serial === serial);
  if (!match) throw new Error("the scope did not open again");
  const bench = new Bench(call, match.handle);
  try {
    await bench.enableChannels(PS2000_CHANNEL_A);
    return await probe(bench);
  } finally {
    await bench.close();
  }
}

/** Runs each probe on the scope with the given serial number, which must be closed. */
export function observePs2000(
  call: Call,
  serial: string,
  probes: Record<string, Probe>,
): AsyncGenerator<Finding> {
  return runProbes(probes, (probe) => runProbe(call, serial, probe).catch(describeProbeError));
}
