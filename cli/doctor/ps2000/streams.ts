/** Probes undocumented behaviour of the ps2000 library's streams. */

import { PS2000_CHANNEL, PS2000_CONSTANTS } from "../../../ffi/ps2000/enums.ts";
import { formatSi } from "../../../internal/units.ts";
import { sleep } from "../../../internal/wait.ts";
import { RATE_MEASUREMENT_MS } from "../probe_support.ts";
import type { Bench, Probe, StreamOptions } from "./bench.ts";

const MIN_INTERVAL_NS = 1000;
const SLOW_INTERVAL_NS = 10_000;
/** Intervals that are not timebases of the scope, which the library may round. */
const ODD_FAST_INTERVAL_NS = 1005;
const ODD_SLOW_INTERVAL_NS = 30_000;

/** How long a stream runs before its rate is measured. */
const WARM_UP_MS = 100;
/** For how long a stream is polled when the rate does not matter. */
const OBSERVATION_MS = 200;
/** A pause between polls in which enough samples gather for several callbacks. */
const LONG_POLL_PAUSE_MS = 50;

/** A trigger threshold near the top of the range, which no signal of the self-test reaches. */
const UNREACHED_COUNTS = PS2000_CONSTANTS.PS2000_MAX_VALUE - 1000;
const AUTO_STOP_SAMPLES = 1000;
const PING_BLOCK_SAMPLES = 100;

/** A buffer that holds half of the samples that arrive during the stall. */
const OVERRUN_BUFFER_SAMPLES = 15_000;
const OVERRUN_STALL_MS = 300;
const OVERRUN_POLLING_MS = 50;

async function startSlowStream(bench: Bench, options?: StreamOptions): Promise<void> {
  const isAccepted = await bench.tryStartStream(SLOW_INTERVAL_NS, options);
  if (!isAccepted) throw new Error("the stream was refused");
}

/** Runs a stream, and describes the rate at which its samples arrive and how many are lost. */
async function describeRate(bench: Bench, intervalNs: number): Promise<string> {
  const interval = formatSi(intervalNs / 1e9, "s");
  const isAccepted = await bench.tryStartStream(intervalNs);
  if (!isAccepted) return `refused at ${interval}`;
  await bench.pollStream(WARM_UP_MS);
  const { samples, lostSamples, seconds } = await bench.pollStream(RATE_MEASUREMENT_MS);
  await bench.stop();
  const deliveredRate = formatSi(samples / seconds, "S/s", 3);
  const requestedRate = formatSi(1e9 / intervalNs, "S/s", 3);
  const losses = lostSamples > 0 ? `${lostSamples} marked as lost` : "none lost";
  return `${deliveredRate} of ${requestedRate} at ${interval}, ${losses}`;
}

/** Finds whether the fastest stream keeps up, with one channel and with two. */
async function probeStreamingRate(bench: Bench): Promise<string> {
  const oneChannel = await describeRate(bench, MIN_INTERVAL_NS);
  await bench.enableChannels(PS2000_CHANNEL.PS2000_CHANNEL_A, PS2000_CHANNEL.PS2000_CHANNEL_B);
  const twoChannels = await describeRate(bench, MIN_INTERVAL_NS);
  return `one channel: ${oneChannel}; two: ${twoChannels}`;
}

/** Finds whether the library keeps to an interval that is not a timebase. */
async function probeOddIntervals(bench: Bench): Promise<string> {
  const fast = await describeRate(bench, ODD_FAST_INTERVAL_NS);
  const slow = await describeRate(bench, ODD_SLOW_INTERVAL_NS);
  return `${fast}; ${slow}`;
}

/** Finds how many callbacks one poll can make. */
async function probeCallbacksPerPoll(bench: Bench): Promise<string> {
  await startSlowStream(bench);
  const { maxCallbacksPerPoll } = await bench.pollStream(OBSERVATION_MS, LONG_POLL_PAUSE_MS);
  if (maxCallbacksPerPoll === 0) return "no callback in a poll";
  if (maxCallbacksPerPoll === 1) return "one callback in a poll";
  return "several callbacks in a poll";
}

/** Finds whether a stream that awaits its trigger delivers samples, and counts them to its stop. */
async function probeTriggeredStream(bench: Bench): Promise<string> {
  await bench.setSimpleTrigger(UNREACHED_COUNTS);
  await startSlowStream(bench);
  const { samples } = await bench.pollStream(OBSERVATION_MS);
  await bench.stop();
  await startSlowStream(bench, { autoStopSamples: AUTO_STOP_SAMPLES });
  const { hasAutoStopped } = await bench.pollStream(OBSERVATION_MS);
  const delivery = samples > 0 ? "samples flow" : "no samples";
  const autoStop = hasAutoStopped ? "counts from the start" : "waits for it";
  return `${delivery} before the trigger; auto_stop ${autoStop}`;
}

async function readOverrunFlag(bench: Bench): Promise<"set" | "clear"> {
  const flag = new Int16Array(1);
  await bench.callOrThrow("ps2000_overview_buffer_status", flag);
  return flag[0] ? "set" : "clear";
}

/** Finds how an overrun is reported, and whether reading the overrun flag clears it. */
async function probeOverrun(bench: Bench): Promise<string> {
  await startSlowStream(bench, { bufferSamples: OVERRUN_BUFFER_SAMPLES });
  const beforeStall = await readOverrunFlag(bench);
  await sleep(OVERRUN_STALL_MS);
  const { samples, lostSamples } = await bench.pollStream(OVERRUN_POLLING_MS);
  const afterStall = await readOverrunFlag(bench);
  const afterReading = await readOverrunFlag(bench);
  return `after a stall, ${lostSamples} of ${samples} samples are marked as lost; the flag is ` +
    `${beforeStall} at first, then ${afterStall}, and ${afterReading} once it has been read`;
}

async function describePing(bench: Bench): Promise<string> {
  return await bench.tryCall("ps2000PingUnit") ? "answers" : "fails";
}

/** Finds whether the unit answers a ping during an acquisition. */
async function probePing(bench: Bench): Promise<string> {
  await startSlowStream(bench);
  const duringStream = await describePing(bench);
  await bench.stop();
  await bench.setSimpleTrigger(UNREACHED_COUNTS);
  const timebase = await bench.findTimebase(MIN_INTERVAL_NS);
  await bench.startBlock(PING_BLOCK_SAMPLES, timebase);
  const duringBlock = await describePing(bench);
  return `${duringStream} during a stream, and ${duringBlock} during a block`;
}

/** The probe that needs nothing connected to the scope. */
export const RATE_PROBE: Record<string, Probe> = { "Streaming rate": probeStreamingRate };

/** The stream probes that the self-test adds. */
export const STREAM_PROBES: Record<string, Probe> = {
  "Other intervals": probeOddIntervals,
  "Streaming callback": probeCallbacksPerPoll,
  "Triggered stream": probeTriggeredStream,
  "Overrun": probeOverrun,
  "Ping": probePing,
};
