/** A freshly opened 2204A or 2205A, driven through the library's own calls. */

import { getMessage } from "../../../internal/errors.ts";
import {
  PS2000_CONSTANTS,
  PS2000_RANGE,
  PS2000_TIME_UNITS,
  PS2000_WAVE_TYPE,
} from "../../../ffi/ps2000/enums.ts";
import type { Arguments, Call, Ps2000Signatures } from "../../../drivers/ps2000/library.ts";
import { searchUnits } from "../../../drivers/ps2000/opening.ts";
import type { Ps2000FunctionName } from "../../../ffi/ps2000/symbols.ts";
import { sleep } from "../../../internal/wait.ts";
import type { Finding } from "../finding.ts";
import { finishBeforeExit } from "../../uninterrupted.ts";

/** How long a probe waits for a block before it concludes that no trigger came. */
const BLOCK_TIMEOUT_MS = 300;
const POLL_MS = 5;
const { PS2000_NS } = PS2000_TIME_UNITS;

/** The totals from polling a stream. */
export interface StreamTotals {
  samples: number;
  lost: number;
  triggered: boolean;
  stopped: boolean;
  /** The most callbacks in one poll. */
  callbacks: number;
  seconds: number;
}

/** One unit, for one probe. */
export class Bench {
  readonly #call: Call;
  readonly #handle: number;

  constructor(call: Call, handle: number) {
    this.#call = call;
    this.#handle = handle;
  }

  call<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    return this.#call(name, ...[this.#handle, ...args] as unknown as Ps2000Signatures[N]);
  }

  async callOrThrow<N extends Ps2000FunctionName>(name: N, ...args: Arguments<N>): Promise<number> {
    const result = await this.call(name, ...args);
    if (result === 0) throw new Error(`${name} failed`);
    return result;
  }

  /** Switches on A, or A and B, on ±2 V. */
  async enableInputs(count: 1 | 2): Promise<void> {
    for (const channel of [0, 1]) {
      await this.callOrThrow(
        "ps2000_set_channel",
        channel,
        Number(channel < count),
        1,
        PS2000_RANGE.PS2000_2V,
      );
    }
  }

  /** Plays ±1 V of a built-in shape. */
  async play(shape: number, hertz: number): Promise<void> {
    await this.callOrThrow("ps2000_set_sig_gen_built_in", 0, 2e6, shape, hertz, hertz, 0, 0, 0, 0);
  }

  /** Finds the fastest timebase whose interval is at least the given nanoseconds. */
  async findTimebase(least: number): Promise<{ index: number; nanoseconds: number }> {
    const [interval, advice, most] = [new Int32Array(1), new Int16Array(1), new Int32Array(1)];
    let index = 0;
    while (interval[0] < least) {
      await this.callOrThrow("ps2000_get_timebase", ++index, 1, interval, advice, 1, most);
    }
    return { index, nanoseconds: interval[0] };
  }

  /** A block of channel A, or undefined if it does not end. */
  async captureBlock(samples: number, timebase: number, units: number = PS2000_NS) {
    await this.callOrThrow("ps2000_run_block", samples, timebase, 1, new Int32Array(1));
    const end = performance.now() + BLOCK_TIMEOUT_MS;
    let ready = 0;
    while (ready === 0 && performance.now() < end) {
      await sleep(POLL_MS);
      ready = await this.call("ps2000_ready");
    }
    const [times, values] = [new Int32Array(samples), new Int16Array(samples)];
    const buffers = [times, values, null, null, null, new Int16Array(1)] as const;
    const count = ready > 0 &&
      await this.callOrThrow("ps2000_get_times_and_values", ...buffers, units, samples);
    await this.callOrThrow("ps2000_stop");
    return count
      ? { times: times.subarray(0, count), values: values.subarray(0, count) }
      : undefined;
  }

  /**
   * Starts a stream, and returns whether the library accepted it. It stops after `limit` samples.
   */
  async startStream(nanoseconds: number, { overview = 1e6, limit = 0 } = {}): Promise<boolean> {
    const sizes = [limit || overview, Number(limit > 0), 1, overview] as const;
    return await this.call("ps2000_run_streaming_ns", nanoseconds, PS2000_NS, ...sizes) !== 0;
  }

  /** Polls a stream for a while. */
  async pollStream(milliseconds: number, pause = POLL_MS): Promise<StreamTotals> {
    const flow = {
      samples: 0,
      lost: 0,
      triggered: false,
      stopped: false,
      callbacks: 0,
      seconds: 0,
    };
    const began = performance.now();
    while (flow.seconds * 1000 < milliseconds && !flow.stopped) {
      await sleep(pause);
      flow.seconds = (performance.now() - began) / 1000;
      let callbacks = 0;
      await this.call(
        "ps2000_get_streaming_last_values",
        (copy, _flags, _at, fired, stopped, count) => {
          flow.samples += count;
          flow.lost += copy(0)?.filter((value) =>
            value === PS2000_CONSTANTS.PS2000_LOST_DATA
          ).length ?? 0;
          flow.triggered ||= fired !== 0;
          flow.stopped ||= stopped !== 0;
          flow.callbacks = Math.max(flow.callbacks, ++callbacks);
        },
      );
    }
    return flow;
  }
}

/** Describes one behaviour of a unit that has only channel A switched on. */
export type Probe = (bench: Bench) => Promise<string>;

async function runProbe(call: Call, serial: string, probe: Probe): Promise<string> {
  const { match } = await searchUnits(call, (found) => found.serial === serial);
  if (!match) throw new Error("the scope did not open again");
  const bench = new Bench(call, match.handle);
  try {
    await bench.enableInputs(1);
    return await probe(bench);
  } finally {
    await bench.call("ps2000_stop");
    const off = PS2000_WAVE_TYPE.PS2000_DC_VOLTAGE;
    await bench.call("ps2000_set_sig_gen_built_in", 0, 0, off, 0, 0, 0, 0, 0, 0);
    await bench.call("ps2000_close_unit");
  }
}

/** Runs each probe on the scope with this serial, which must be closed. */
export async function* observePs2000(
  call: Call,
  serial: string,
  probes: Record<string, Probe>,
): AsyncGenerator<Finding> {
  for (const [name, probe] of Object.entries(probes)) {
    const detail = await finishBeforeExit(() => runProbe(call, serial, probe)).catch((error) =>
      `not seen: ${getMessage(error)}`
    );
    yield { name, outcome: "seen", detail };
  }
}
