/** Checks a stream's settings, and starts the driver streaming. */

import { requireInteger, requirePositive } from "../../internal/check.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import { formatSi } from "../../internal/units.ts";
import { Buffers } from "../buffers.ts";
import type { ScopeInfo } from "../info.ts";
import { type Plan, planOf } from "../plan.ts";
import { patienceOf } from "../reconnect.ts";
import type { AutoRanged, StreamSettings } from "../settings.ts";
import { setUp } from "../set_up.ts";
import { ROUNDING } from "../timebase.ts";
import { applyTrigger } from "../trigger/compile.ts";
import type { Unit } from "../unit.ts";

/** Checked settings of a stream. */
export interface StreamPlan extends Plan {
  readonly interval: number;
  readonly postTrigger: number;
  /** The seconds after which the stream ends. */
  readonly duration: number;
  readonly bufferDuration: number;
  /** Seconds to wait for an unplugged scope. */
  readonly patience: number;
}

/** A stream that the driver has started. */
export interface Running {
  readonly buffers: Buffers;
  /** The length of each buffer. */
  readonly capacity: number;
  /** The interval that the driver chose. */
  readonly nanoseconds: number;
  /** A time on the driver's clock that is no later than the first sample. */
  readonly started: number;
  /** The computer's clock once the driver had started, in milliseconds. */
  readonly startedAt: number;
}

/** The bounds of each buffer, in values. */
const MIN_CAPACITY = 1024, MAX_CAPACITY = 2 ** 29;
/** The most raw samples that the driver is asked to keep for `reread`. */
const MAX_KEPT = 2 ** 24;
/** Picoseconds, nanoseconds and microseconds, each for intervals below some nanoseconds. */
const TIME_UNITS = [
  { units: 1, picoseconds: 1, below: 2e6 },
  { units: 2, picoseconds: 1e3, below: 2e9 },
  { units: 3, picoseconds: 1e6, below: Infinity },
];
const SLOWEST_TIMEBASE = 2 ** 32 - 1;
/** Intervals that differ by less than this share differ by the rounding of their unit. */
const SAME_INTERVAL = 1e-6;
/** Samples per second, over all inputs: the vendor's best on USB 2.0, and every bit of USB 1.1. */
const USB2_RATE = 31.25e6, USB1_RATE = 1.5e6;

/** Checks the settings. */
export function planStream(settings: AutoRanged<StreamSettings>, info: ScopeInfo): StreamPlan {
  const keys = [
    "sampleInterval",
    "duration",
    "downsample",
    "postTrigger",
    "bufferDuration",
    "reconnect",
  ];
  const plan = planOf(settings, info, keys, true);
  requireInteger("preTrigger", plan.preTrigger, 0, 2 ** 31 - 1);
  if (plan.trigger.delay > 0) {
    throw invalidArgument("The device ignores trigger.delay while streaming. Leave it out.");
  }
  if (settings.postTrigger !== undefined && plan.trigger.terms.length === 0) {
    throw invalidArgument(
      "postTrigger needs a trigger. Without one, use samples to end the stream.",
    );
  }
  if (settings.duration !== undefined && settings.samples !== undefined) {
    throw invalidArgument("duration stands in for samples. Leave one of the two out.");
  }
  const interval = requirePositive("sampleInterval", settings.sampleInterval);
  const shortest = info.capabilities.minStreamInterval ?? 0;
  if (interval < shortest * (1 - ROUNDING)) {
    throw invalidArgument(
      `sampleInterval is ${
        formatSi(interval, "s")
      }, but the shortest at which the ${info.model} streams ` +
        `is ${formatSi(shortest, "s")}. Use that, or capture a block.`,
    );
  }
  const bufferDuration = requirePositive("bufferDuration", settings.bufferDuration ?? 2);
  return {
    ...plan,
    interval,
    bufferDuration,
    duration: (settings.duration ?? Infinity) === Infinity
      ? Infinity
      : requirePositive("duration", settings.duration),
    postTrigger: settings.postTrigger === undefined
      ? Infinity
      : requireInteger("postTrigger", settings.postTrigger, 1),
    patience: patienceOf(settings.reconnect),
  };
}

/** Starts the driver streaming at about `nanoseconds`, and gives the interval that it chose. */
async function runStreaming(
  unit: Unit,
  plan: StreamPlan,
  nanoseconds: number,
  { capacity, kept }: { capacity: number; kept: number },
): Promise<number> {
  const { inputs, interval, reduction: { ratio, mode } } = plan;
  // The interval comes back as a whole number, so the finest unit that fits is used.
  const { units, picoseconds } = TIME_UNITS.find(({ below }) => nanoseconds < below)!;
  const used = Uint32Array.of(Math.round(nanoseconds * 1000 / picoseconds));
  const counts = [plan.preTrigger, kept, 0, ratio, mode, capacity] as const;
  const status = await unit.status("ps2000aRunStreaming", used, units, ...counts);
  if (status === PICO_STATUS.PICO_INVALID_SAMPLE_INTERVAL) {
    throw new PicoError(
      "INVALID_ARGUMENT",
      `The ${unit.info.model} cannot stream ${inputs.summary} at ${
        formatSi(interval, "s")
      } a sample ` +
        `(${
          formatSi(1 / interval, "S/s", 4)
        }). USB typically carries 1 to 10 MS/s, shared among the ` +
        "channels. Use a longer sampleInterval, fewer channels, or capture a block.",
      { status: "PICO_INVALID_SAMPLE_INTERVAL", functionName: "ps2000aRunStreaming" },
    );
  }
  if (status !== PICO_STATUS.PICO_OK) throw await unit.failure("ps2000aRunStreaming", status);
  return used[0] * picoseconds / 1000;
}

/** The driver accepts rates that USB cannot carry, and then loses samples. */
function warnIfTooFast(unit: Unit, { inputs }: StreamPlan, nanoseconds: number): Promise<void> {
  const most = unit.info.details.usbVersion === "1.1" ? USB1_RATE : USB2_RATE;
  const rate = inputs.lanes.length * 1e9 / nanoseconds;
  // A program that streams again and again is told once.
  return unit.remember(`warned/${inputs.summary}/${nanoseconds}`, () => {
    if (rate > most) {
      console.warn(
        `Warning: streaming ${inputs.summary} at ${
          formatSi(nanoseconds / 1e9, "s")
        } a sample needs ` +
          `${formatSi(rate, "S/s", 4)}, but USB carries at most ${
            formatSi(most, "S/s", 4)
          }. Expect gaps. ` +
          "Use a longer interval or fewer channels; `ps2000a doctor` measures what arrives.",
      );
    }
    return Promise.resolve();
  });
}

/** Sets the scope up and starts it. The SDK counts the samples, since `autoStop` is ambiguous. */
export async function startStream(unit: Unit, plan: StreamPlan): Promise<Running> {
  const { inputs, interval, trigger, reduction: { ratio } } = plan;
  const timebases = await setUp(unit, inputs, 1);
  const streamed = await timebases.streamed(interval, Math.round);
  const { index, nanoseconds: expected } = streamed ?? await timebases.atMost(interval);
  await applyTrigger(unit, trigger, expected / 1e9);

  const wanted = plan.bufferDuration * 1e9 / expected;
  const capacity = Math.max(MIN_CAPACITY, Math.ceil(wanted / ratio));
  if (capacity > MAX_CAPACITY) {
    throw invalidArgument(
      `A bufferDuration of ${plan.bufferDuration} s at ${
        formatSi(interval, "s")
      } a sample needs more ` +
        `than ${MAX_CAPACITY} samples. Use a shorter one, or a longer sampleInterval: USB ` +
        "typically carries 1 to 10 MS/s.",
    );
  }
  const buffers = new Buffers(plan, capacity, { ring: true });
  await buffers.register(unit);

  const kept = Math.max(ratio, Math.min(MAX_KEPT, plan.samples, Math.ceil(wanted)));
  let started = unit.driver.now();
  const timed = trigger.terms.flat().some((leaf) => leaf.qualifier);
  // The driver rounds to its nearest timebase, so it is sent the one that widths were counted in.
  const asked = streamed || timed || index === SLOWEST_TIMEBASE ? expected : interval * 1e9;
  let nanoseconds = await runStreaming(unit, plan, asked, { capacity, kept });
  if (timed && Math.abs(nanoseconds / expected - 1) > SAME_INTERVAL) {
    await unit.stop();
    await applyTrigger(unit, trigger, nanoseconds / 1e9);
    started = unit.driver.now();
    nanoseconds = await runStreaming(unit, plan, nanoseconds, { capacity, kept });
  }
  const startedAt = Date.now();
  await warnIfTooFast(unit, plan, nanoseconds);
  return { buffers, capacity, started, startedAt, nanoseconds };
}
