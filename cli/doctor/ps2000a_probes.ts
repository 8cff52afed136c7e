/** Probes undocumented behaviour of the ps2000a driver, through raw calls. */

import { getMessage } from "../../internal/errors.ts";
import { bind, type Binding, type Driver } from "../../drivers/driver.ts";
import {
  PICO_STATUS,
  PS2000A_CHANNEL,
  PS2000A_COUPLING,
  PS2000A_ETS_MODE,
  PS2000A_RANGE,
  PS2000A_THRESHOLD_DIRECTION,
  PS2000A_TIME_UNITS,
  PS2000A_WAVE_TYPE,
  statusName,
  toCString,
} from "../../drivers/mod.ts";
import { sleep } from "../../internal/wait.ts";
import { formatSi } from "../../internal/units.ts";
import type { Finding } from "./finding.ts";
import { finishBeforeExit } from "../uninterrupted.ts";

const CHANNEL_A = PS2000A_CHANNEL.PS2000A_CHANNEL_A;
const { PS2000A_RISING } = PS2000A_THRESHOLD_DIRECTION;
/** A trigger level near the top of the range, which no signal of the self-test reaches. */
const UNREACHED_COUNTS = 32_000;

async function requireOk(call: Promise<number>): Promise<void> {
  const status = await call;
  if (status !== PICO_STATUS.PICO_OK) throw new Error(`a call returned ${statusName(status)}`);
}

/** Channel A alone, on ±2 V. Models with two channels refuse C and D, which does no harm. */
async function enableOnlyA(ps: Binding, handle: number): Promise<void> {
  const { PS2000A_DC } = PS2000A_COUPLING;
  for (const channel of [0, 1, 2, 3]) {
    const isEnabled = Number(channel === CHANNEL_A);
    await ps.ps2000aSetChannel(handle, channel, isEnabled, PS2000A_DC, PS2000A_RANGE.PS2000A_2V, 0);
  }
}

/** The driver replaces the one value of `nanoseconds` with the interval that it chose. */
async function startStream(
  ps: Binding,
  handle: number,
  nanoseconds: Uint32Array,
  length: number,
): Promise<number> {
  await enableOnlyA(ps, handle);
  await requireOk(ps.ps2000aSetDataBuffer(handle, 0, new Int16Array(length), length, 0, 0));
  return await ps.ps2000aRunStreaming(
    handle,
    nanoseconds,
    PS2000A_TIME_UNITS.PS2000A_NS,
    0,
    length,
    0,
    1,
    0,
    length,
  );
}

/** Describes one behaviour of a freshly opened unit. `second` opens another, if one is attached. */
type Probe = (
  ps: Binding,
  handle: number,
  second: () => Promise<number | undefined>,
) => Promise<string>;

/** For how long a stream's rate is measured, after as long again for it to start. */
const RATE_MS = 250;

/** The statuses that a poll of a working stream may return. */
const NORMAL_POLL_STATUSES: readonly number[] = [
  PICO_STATUS.PICO_OK,
  PICO_STATUS.PICO_BUSY,
  PICO_STATUS.PICO_NO_SAMPLES_AVAILABLE,
];

/** The samples a second that a running stream delivers, and the status of its first failed poll. */
async function measureDeliveredRate(
  ps: Binding,
  handle: number,
): Promise<{ rate: number; failure: number | undefined }> {
  let samples = 0;
  let failure: number | undefined;
  const ready = (_: number, count: number) => void (samples += count);
  const poll = async () => {
    const began = performance.now();
    samples = 0;
    while (performance.now() - began < RATE_MS) {
      await sleep(1);
      const status = await ps.ps2000aGetStreamingLatestValues(handle, ready, null);
      if (!NORMAL_POLL_STATUSES.includes(status)) failure ??= status;
    }
    return samples / (performance.now() - began) * 1000;
  };
  await poll();
  const rate = await poll();
  return { rate, failure };
}

/** The probe that needs nothing connected to the scope. */
export const RATE_PROBE: Record<string, Probe> = {
  async "Streaming rate"(ps, handle) {
    let status: number = PICO_STATUS.PICO_OK;
    for (const wanted of [8, 16, 32, 64, 96, 128, 256, 512, 1024]) {
      const nanoseconds = Uint32Array.of(wanted);
      status = await startStream(ps, handle, nanoseconds, 2 ** 24);
      if (status !== PICO_STATUS.PICO_OK) continue;
      const { rate, failure } = await measureDeliveredRate(ps, handle);
      const accepted = formatSi(1e9 / nanoseconds[0], "S/s", 4);
      return `${formatSi(rate, "S/s", 3)} arrive for one channel at ${accepted}, ` +
        "the fastest rate that the driver accepts" +
        (failure === undefined ? "" : `; a poll returned ${statusName(failure)}`);
    }
    return `the driver accepts no rate of 1 MS/s or more: ${statusName(status)}`;
  },
};

/** The further probes of the self-test. */
export const PROBES: Record<string, Probe> = {
  async "After opening"(ps, handle) {
    const [total, each] = [new Int32Array(1), new Int32Array(1)];
    await requireOk(ps.ps2000aMemorySegments(handle, 1, total));
    const status = await ps.ps2000aGetTimebase2(handle, 8, 1, new Float32Array(1), 0, each, 0);
    if (status !== PICO_STATUS.PICO_OK) {
      return `a timebase gives ${statusName(status)}, so no channel is on`;
    }
    return `the memory is shared by ${Math.round(total[0] / each[0])} channels`;
  },

  async "Stop while armed"(ps, handle) {
    await enableOnlyA(ps, handle);
    await requireOk(
      ps.ps2000aSetSimpleTrigger(handle, 1, CHANNEL_A, UNREACHED_COUNTS, PS2000A_RISING, 0, 0),
    );
    // The binding drops a callback that comes after Stop, so only an earlier one can be seen.
    let seen = "no callback";
    const ready = (_: number, status: number) => seen = `a callback with ${statusName(status)}`;
    await requireOk(ps.ps2000aRunBlock(handle, 0, 100, 100, 0, null, 0, ready, null));
    await sleep(20);
    await requireOk(ps.ps2000aStop(handle));
    return `${seen} before it returns`;
  },

  async "Overlapping calls"(ps, handle, second) {
    const refusals = async (other: number) => {
      let count = 0;
      for (let i = 0; i < 20; i++) {
        const statuses = await Promise.all([ps.ps2000aPingUnit(handle), ps.ps2000aPingUnit(other)]);
        count += Number(statuses.includes(PICO_STATUS.PICO_DRIVER_FUNCTION));
      }
      return `${count} of 20 refused`;
    };
    const other = await second();
    return `on one unit ${await refusals(handle)}; on two ${
      other ? await refusals(other) : "not tried, as that needs a second scope"
    }`;
  },

  async "Streaming callback"(ps, handle) {
    await requireOk(startStream(ps, handle, Uint32Array.of(10_000), 100_000));
    let polling = false;
    let seen = "";
    const ready = () => seen ||= polling ? "before the poll returns" : "after the poll returns";
    const statuses = new Set<string>();
    for (let i = 0; i < 100 && (!seen || i < 5); i++) {
      for (const _ of [0, 1]) {
        polling = true;
        statuses.add(statusName(await ps.ps2000aGetStreamingLatestValues(handle, ready, null)));
        polling = false;
      }
      await sleep(10);
    }
    return `${seen || "never"}; polls return ${[...statuses].join(", ")}`;
  },

  async "Overrun"(ps, handle) {
    await requireOk(startStream(ps, handle, Uint32Array.of(1000), 10_000));
    await sleep(300);
    const statuses = new Set<string>();
    const flags = new Set<number>();
    let samples = 0;
    const ready = (_handle: number, count: number, _start: number, overflow: number) => {
      samples += count;
      flags.add(overflow);
    };
    for (let i = 0; i < 5; i++) {
      statuses.add(statusName(await ps.ps2000aGetStreamingLatestValues(handle, ready, null)));
    }
    return `with room for 10000 of 300000 samples, 5 polls gave ${samples}; ` +
      `${[...statuses].join(", ")}; overflow ${[...flags].join(", ")}`;
  },

  async "ETS order"(ps, handle) {
    await enableOnlyA(ps, handle);
    const times = new BigInt64Array(400);
    await requireOk(
      ps.ps2000aSetSigGenBuiltInV2(handle, 0, 2e6, 0, 5e5, 5e5, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    );
    await requireOk(
      ps.ps2000aSetEts(handle, PS2000A_ETS_MODE.PS2000A_ETS_SLOW, 8, 4, new Int32Array(1)),
    );
    await requireOk(ps.ps2000aSetSimpleTrigger(handle, 1, CHANNEL_A, 0, PS2000A_RISING, 0, 0));
    await requireOk(ps.ps2000aSetDataBuffer(handle, 0, new Int16Array(400), 400, 0, 0));
    await requireOk(ps.ps2000aSetEtsTimeBuffer(handle, times, 400));
    let ready = false;
    await requireOk(ps.ps2000aRunBlock(handle, 200, 200, 2, 0, null, 0, () => ready = true, null));
    for (let i = 0; i < 100 && !ready; i++) await sleep(10);
    const status = ready
      ? await ps.ps2000aGetValues(handle, 0, Uint32Array.of(400), 1, 0, 0, new Int16Array(1))
      : undefined;

    if (status !== PICO_STATUS.PICO_OK) throw new Error("no waveform came");
    const sorted = times.every((time, i) => i === 0 || time >= times[i - 1]);
    const order = sorted ? "sorted" : "not sorted";
    const firstTime = formatSi(Number(times[0]) / 1e15, "s", 4);
    return `${order}; the first of 400, with 200 before the trigger, is at ${firstTime}`;
  },
};

async function releaseUnit(ps: Binding, handle: number): Promise<void> {
  await ps.ps2000aStop(handle);
  const dc = PS2000A_WAVE_TYPE.PS2000A_DC_VOLTAGE;
  await ps.ps2000aSetSigGenBuiltInV2(handle, 0, 0, dc, 1000, 1000, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  await ps.ps2000aCloseUnit(handle);
}

/** Runs a probe on a freshly opened unit, and leaves that closed with its generator off. */
async function runProbe(
  ps: Binding,
  serial: string,
  otherSerial: string | undefined,
  probe: Probe,
): Promise<string> {
  const handles: number[] = [];
  const open = async (serial: string) => {
    const handle = new Int16Array(1);
    await requireOk(ps.ps2000aOpenUnit(handle, toCString(serial)));
    handles.push(handle[0]);
    return handle[0];
  };
  const openSecond = async () => otherSerial === undefined ? undefined : await open(otherSerial);
  try {
    return await probe(ps, await open(serial), openSecond);
  } catch (error) {
    return `not seen: ${getMessage(error)}`;
  } finally {
    for (const handle of handles) await releaseUnit(ps, handle);
  }
}

/** Runs each probe on the scope with this serial, which must be closed. */
export async function* observe(
  driver: Driver,
  serial: string,
  others: readonly string[],
  probes: Record<string, Probe>,
): AsyncGenerator<Finding> {
  const ps = bind(driver);
  for (const [name, probe] of Object.entries(probes)) {
    const detail = await finishBeforeExit(() => runProbe(ps, serial, others[0], probe));
    yield { name, outcome: "seen", detail };
  }
}
