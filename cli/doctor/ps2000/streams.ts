/** Probes undocumented behaviour of the ps2000 library's streams. */

import { PS2000_CONSTANTS } from "../../../ffi/ps2000/enums.ts";
import { sleep } from "../../../internal/wait.ts";
import { formatSi } from "../../../internal/units.ts";
import type { Bench, Probe } from "./bench.ts";

/** For how long a stream's rate is measured, after a while for it to start. */
const RATE_MS = 250;
const START_MS = 100;
const FASTEST_INTERVAL_NS = 1000;
const SLOW_INTERVAL_NS = 10_000;
/** No signal of the self-test rises through this. */
const UNREACHED_COUNTS = PS2000_CONSTANTS.PS2000_MAX_VALUE - 1000;

async function start(bench: Bench, ...args: Parameters<Bench["startStream"]>): Promise<void> {
  if (!await bench.startStream(...args)) throw new Error("the stream was refused");
}

/** Describes the delivered rate of a stream, and its lost samples. */
async function describeRate(bench: Bench, nanoseconds: number): Promise<string> {
  const asked = `at ${formatSi(nanoseconds / 1e9, "s")}`;
  if (!await bench.startStream(nanoseconds)) return `refused ${asked}`;
  await bench.pollStream(START_MS);
  const { samples, lost, seconds } = await bench.pollStream(RATE_MS);
  await bench.callOrThrow("ps2000_stop");
  const rate = `${formatSi(samples / seconds, "S/s", 3)} of ${
    formatSi(1e9 / nanoseconds, "S/s", 3)
  }`;
  return `${rate} ${asked}, ${lost > 0 ? `${lost} marked as lost` : "none lost"}`;
}

/** The probe that needs nothing connected to the scope. */
export const RATE_PROBE: Record<string, Probe> = {
  async "Streaming rate"(bench) {
    const one = await describeRate(bench, FASTEST_INTERVAL_NS);
    await bench.enableInputs(2);
    return `one channel: ${one}; two: ${await describeRate(bench, FASTEST_INTERVAL_NS)}`;
  },
};

/** The further probes of the self-test. */
export const STREAM_PROBES: Record<string, Probe> = {
  "Other intervals": async (bench) =>
    `${await describeRate(bench, 1005)}; ${await describeRate(bench, 30_000)}`,

  async "Streaming callback"(bench) {
    await start(bench, SLOW_INTERVAL_NS);
    const { callbacks } = await bench.pollStream(START_MS * 2, START_MS / 2);
    return `${["no callback", "one callback"][callbacks] ?? "several callbacks"} in a poll`;
  },

  async "Triggered stream"(bench) {
    await bench.callOrThrow("ps2000_set_trigger2", 0, UNREACHED_COUNTS, 0, 0, 0);
    await start(bench, SLOW_INTERVAL_NS);
    const { samples } = await bench.pollStream(START_MS * 2);
    await bench.callOrThrow("ps2000_stop");
    await start(bench, SLOW_INTERVAL_NS, { limit: 1000 });
    const waiting = await bench.pollStream(START_MS * 2);
    const flows = samples > 0 ? "samples flow before the trigger" : "no samples before the trigger";
    return `${flows}; auto_stop ${waiting.stopped ? "counts from the start" : "waits for it"}`;
  },

  async "Overrun"(bench) {
    const flag = new Int16Array(1);
    const read = async () => {
      await bench.callOrThrow("ps2000_overview_buffer_status", flag);
      return flag[0] ? "set" : "clear";
    };
    await start(bench, SLOW_INTERVAL_NS, { overview: 15_000 });
    const atFirst = await read();
    await sleep(3 * START_MS);
    const { samples, lost } = await bench.pollStream(START_MS / 2);
    return `after a stall, ${lost} of ${samples} samples are marked as lost; the flag is ` +
      `${atFirst} at first, then ${await read()}, and ${await read()} once it has been read`;
  },

  async "Ping"(bench) {
    const answer = async () => await bench.call("ps2000PingUnit") !== 0 ? "answers" : "fails";
    await start(bench, SLOW_INTERVAL_NS);
    const inStream = await answer();
    await bench.callOrThrow("ps2000_stop");
    await bench.callOrThrow("ps2000_set_trigger2", 0, UNREACHED_COUNTS, 0, 0, 0);
    const { index } = await bench.findTimebase(FASTEST_INTERVAL_NS);
    await bench.callOrThrow("ps2000_run_block", 100, index, 1, new Int32Array(1));
    return `${inStream} during a stream, and ${await answer()} during a block`;
  },
};
