/** Probes undocumented behaviour of the ps2000a library. */

import { PICO_STATUS, statusName, type StreamingReady } from "../../../drivers/mod.ts";
import { formatSi } from "../../../internal/units.ts";
import { sleep } from "../../../internal/wait.ts";
import {
  BASIC_ETS,
  describeOrder,
  describeRefusals,
  RATE_MEASUREMENT_MS,
} from "../probe_support.ts";
import { type Bench, type Probe, requireOk } from "./bench.ts";

const { PICO_OK, PICO_BUSY, PICO_NO_SAMPLES_AVAILABLE, PICO_DRIVER_FUNCTION } = PICO_STATUS;

/** The statuses that a poll of a working stream may return. */
const NORMAL_POLL_STATUSES: readonly number[] = [PICO_OK, PICO_BUSY, PICO_NO_SAMPLES_AVAILABLE];
/** The stream intervals that are tried, fastest first. */
const CANDIDATE_INTERVALS_NS = [8, 16, 32, 64, 96, 128, 256, 512, 1024];
const RATE_BUFFER_SAMPLES = 2 ** 24;
const RATE_POLL_MS = 1;

/** A timebase that is valid with any number of channels. */
const SLOW_TIMEBASE = 8;
/** A trigger threshold near the top of the range, which no signal of the self-test reaches. */
const UNREACHED_COUNTS = 32_000;
const ZERO_VOLT_COUNTS = 0;
const ARMED_BLOCK = { preTrigger: 0, postTrigger: 100, timebase: 100 };
const ARMED_MS = 20;

/** The pause between attempts while a probe waits for a callback, and the most attempts. */
const CALLBACK_WAIT_MS = 10;
const MAX_CALLBACK_WAITS = 100;

const CALLBACK_STREAM = { intervalNs: 10_000, bufferSamples: 100_000 };
const MIN_POLL_ROUNDS = 5;
/** The second poll of a round follows at once, to show the status when there is no new data. */
const POLLS_PER_ROUND = 2;

const OVERRUN_STREAM = { intervalNs: 1000, bufferSamples: 10_000 };
/** For how long the stream is not polled. It overruns its buffer 30 times in that time. */
const OVERRUN_STALL_MS = 300;
const OVERRUN_POLLS = 5;

const ETS_BLOCK = { preTrigger: 200, postTrigger: 200, timebase: 2 };
const ETS_SINE_HZ = 500e3;

const formatList = (values: Iterable<string | number>) => [...values].join(", ");

/** Polls a stream. Returns the samples delivered per second, and the first abnormal status. */
async function measureRate(bench: Bench): Promise<{ rate: number; failure: number | undefined }> {
  let samples = 0;
  let failure: number | undefined;
  const countSamples: StreamingReady = (_handle, count) => {
    samples += count;
  };
  const startedAt = performance.now();
  while (performance.now() - startedAt < RATE_MEASUREMENT_MS) {
    await sleep(RATE_POLL_MS);
    const status = await bench.pollStream(countSamples);
    if (!NORMAL_POLL_STATUSES.includes(status)) failure ??= status;
  }
  const seconds = (performance.now() - startedAt) / 1000;
  return { rate: samples / seconds, failure };
}

async function describeRunningStream(bench: Bench, intervalNs: number): Promise<string> {
  // The first measurement includes the stream's start-up, so its rate is discarded.
  const warmUp = await measureRate(bench);
  const steady = await measureRate(bench);
  const delivered = formatSi(steady.rate, "S/s", 3);
  const accepted = formatSi(1e9 / intervalNs, "S/s", 4);
  const description = `${delivered} arrive for one channel at ${accepted}, ` +
    "the fastest rate that the driver accepts";
  const failure = warmUp.failure ?? steady.failure;
  if (failure === undefined) return description;
  return `${description}; a poll returned ${statusName(failure)}`;
}

/** Finds the fastest stream that the driver accepts, and the rate at which its samples arrive. */
async function probeStreamingRate(bench: Bench): Promise<string> {
  let lastStatus: number = PICO_OK;
  for (const candidateNs of CANDIDATE_INTERVALS_NS) {
    const { status, intervalNs } = await bench.startStream(candidateNs, RATE_BUFFER_SAMPLES);
    if (status === PICO_OK) return await describeRunningStream(bench, intervalNs);
    lastStatus = status;
  }
  return `the driver accepts no rate of about 1 MS/s or more: ${statusName(lastStatus)}`;
}

/** Finds how many channels are enabled after opening, from how the memory is divided. */
async function probeInitialChannels(bench: Bench): Promise<string> {
  const totalSamples = await bench.useOneSegment();
  const { status, maxSamples } = await bench.queryTimebase(SLOW_TIMEBASE);
  if (status !== PICO_OK) return `a timebase gives ${statusName(status)}, so no channel is on`;
  return `the memory is shared by ${Math.round(totalSamples / maxSamples)} channels`;
}

/** Finds whether stopping a block that awaits its trigger calls the block's callback. */
async function probeStopWhileArmed(bench: Bench): Promise<string> {
  await bench.enableOnlyChannelA();
  await bench.setRisingTrigger(UNREACHED_COUNTS);
  // The binding drops a callback that comes after the stop, so only an earlier one is observed.
  let observed = "no callback";
  await bench.startBlock(ARMED_BLOCK, (_handle, status) => {
    observed = `a callback with ${statusName(status)}`;
  });
  await sleep(ARMED_MS);
  requireOk(await bench.stop());
  return `${observed} before it returns`;
}

/** Finds whether the driver refuses a call during another, on one unit and across two. */
const probeOverlappingCalls: Probe = async (bench, openSecond) => {
  const pingTogetherWith = (other: Bench) =>
    describeRefusals(async () => {
      const statuses = await Promise.all([bench.ping(), other.ping()]);
      return statuses.includes(PICO_DRIVER_FUNCTION);
    });
  const second = await openSecond();
  const onOneUnit = await pingTogetherWith(bench);
  const onTwoUnits = second
    ? await pingTogetherWith(second)
    : "not tried, as that needs a second scope";
  return `on one unit ${onOneUnit}; on two ${onTwoUnits}`;
};

/** Finds whether a stream's callback runs during the poll, and which statuses polls return. */
async function probeStreamingCallback(bench: Bench): Promise<string> {
  const stream = await bench.startStream(CALLBACK_STREAM.intervalNs, CALLBACK_STREAM.bufferSamples);
  requireOk(stream.status);
  let isPolling = false;
  let timing: string | undefined;
  const recordTiming = () => {
    timing ??= isPolling ? "before the poll returns" : "after the poll returns";
  };
  const statuses = new Set<string>();
  for (let round = 0; round < MAX_CALLBACK_WAITS; round++) {
    if (timing !== undefined && round >= MIN_POLL_ROUNDS) break;
    for (let poll = 0; poll < POLLS_PER_ROUND; poll++) {
      isPolling = true;
      const status = await bench.pollStream(recordTiming);
      isPolling = false;
      statuses.add(statusName(status));
    }
    await sleep(CALLBACK_WAIT_MS);
  }
  return `${timing ?? "never"}; polls return ${formatList(statuses)}`;
}

/** Finds what polls deliver after the driver's buffer has overrun. */
async function probeOverrun(bench: Bench): Promise<string> {
  const { intervalNs, bufferSamples } = OVERRUN_STREAM;
  const stream = await bench.startStream(intervalNs, bufferSamples);
  requireOk(stream.status);
  await sleep(OVERRUN_STALL_MS);

  const statuses = new Set<string>();
  const overflowFlags = new Set<number>();
  let delivered = 0;
  const recordDelivery: StreamingReady = (_handle, count, _startIndex, overflow) => {
    delivered += count;
    overflowFlags.add(overflow);
  };
  for (let poll = 0; poll < OVERRUN_POLLS; poll++) {
    const status = await bench.pollStream(recordDelivery);
    statuses.add(statusName(status));
  }
  const acquired = OVERRUN_STALL_MS * 1e6 / intervalNs;
  return `with room for ${bufferSamples} of ${acquired} samples, ` +
    `${OVERRUN_POLLS} polls gave ${delivered}; ` +
    `${formatList(statuses)}; overflow ${formatList(overflowFlags)}`;
}

/** Finds whether ETS samples come in time order, and where their times begin. */
async function probeEtsOrder(bench: Bench): Promise<string> {
  const samples = ETS_BLOCK.preTrigger + ETS_BLOCK.postTrigger;
  const timesFs = new BigInt64Array(samples);
  await bench.enableOnlyChannelA();
  await bench.playSine(ETS_SINE_HZ);
  await bench.enableEts(BASIC_ETS);
  await bench.setRisingTrigger(ZERO_VOLT_COUNTS);
  await bench.setDataBuffer(samples);
  await bench.setEtsTimeBuffer(timesFs);

  let isReady = false;
  await bench.startBlock(ETS_BLOCK, () => {
    isReady = true;
  });
  for (let wait = 0; wait < MAX_CALLBACK_WAITS && !isReady; wait++) await sleep(CALLBACK_WAIT_MS);
  const status = isReady ? await bench.readBlock(samples) : undefined;
  if (status !== PICO_OK) throw new Error("no waveform came");

  const firstTime = formatSi(Number(timesFs[0]) / 1e15, "s", 4);
  return `${describeOrder(timesFs)}; the first of ${samples}, ` +
    `with ${ETS_BLOCK.preTrigger} before the trigger, is at ${firstTime}`;
}

/** The probe that needs nothing connected to the scope. */
export const RATE_PROBE: Record<string, Probe> = { "Streaming rate": probeStreamingRate };

/** The probes that the self-test adds. The generator must be connected to channel A. */
export const SELF_TEST_PROBES: Record<string, Probe> = {
  "After opening": probeInitialChannels,
  "Stop while armed": probeStopWhileArmed,
  "Overlapping calls": probeOverlappingCalls,
  "Streaming callback": probeStreamingCallback,
  "Overrun": probeOverrun,
  "ETS order": probeEtsOrder,
};
