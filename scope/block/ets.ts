/** Equivalent-time sampling (ETS): many triggered cycles, interleaved into one waveform. */

import { PS2000A_ETS_MODE } from "../../drivers/mod.ts";
import { checkObject, requireEntry, requireInteger, SETTINGS } from "../../internal/check.ts";
import { invalidArgument, PicoError, unsupported } from "../../internal/errors.ts";
import { apiOnly, type Message, msg, setting } from "../../internal/message.ts";
import { assembleEtsCapture, type EtsCapture } from "../../signal/ets.ts";
import { isOverRange } from "../acquisition/build_result.ts";
import { type AcquisitionPlan, planAcquisition, resolveCount } from "../acquisition/plan.ts";
import { describeTriggerWait } from "../acquisition/waits.ts";
import type { Device } from "../device/device.ts";
import type { ScopeInfo } from "../info.ts";
import type { Producer, Task, TaskContext } from "../scheduling/scheduler.ts";
import type { AutoRanged, EtsSeriesSettings, EtsSettings } from "../settings.ts";
import { BlockAcquisition, type EtsPlan } from "./block_acquisition.ts";
import { resolveAutoRanges } from "./trial_captures.ts";

/** Validated ETS settings. */
interface EtsAcquisitionPlan extends AcquisitionPlan {
  readonly ets: EtsPlan;
}

const MODES = { fast: PS2000A_ETS_MODE.PS2000A_ETS_FAST, slow: PS2000A_ETS_MODE.PS2000A_ETS_SLOW };
const DEFAULT_CYCLES_PER_INTERLEAVE = 2;
/** For a model with no known limit: five times this many cycles still fit the driver's 16 bits. */
const MAX_INTERLEAVE = 6553;

const FIXED_INTERVAL = msg`In ETS the device sets the interval from ${setting("interleave")}.`;

/** The settings of other captures that ETS does not allow. */
const FORBIDDEN_SETTINGS: Readonly<Record<string, { problem: Message; remedy: Message }>> = {
  digital: {
    problem: msg`The device cannot sample its digital ports in ETS.`,
    remedy: msg`Leave out ${setting("digital")}.`,
  },
  downsample: {
    problem: msg`The device cannot aggregate in ETS.`,
    remedy: msg`Leave out ${setting("downsample")}${
      apiOnly(", and use reassembleEts with a sampleInterval")
    }.`,
  },
  duration: { problem: FIXED_INTERVAL, remedy: msg`Give ${setting("samples")}, not a duration.` },
  sampleInterval: {
    problem: FIXED_INTERVAL,
    remedy: msg`Leave out ${setting("sampleInterval")}${
      apiOnly(", and give it to reassembleEts for an even grid")
    }.`,
  },
};

function checkEtsTrigger({ trigger, inputs: { info } }: AcquisitionPlan): void {
  const [condition, ...others] = trigger.terms.flat();
  const needsEdge = {
    path: "trigger",
    remedy: msg`Give an edge as ${setting("trigger")}.`,
  };
  if (!condition) throw invalidArgument("ETS needs a trigger to align its cycles.", needsEdge);
  if (others.length > 0 || condition.type !== "edge") {
    throw invalidArgument("ETS can only trigger on one edge.", needsEdge);
  }
  if (trigger.driverAutoMs > 0 || trigger.softwareAutoAfter !== undefined) {
    throw invalidArgument(msg`The device ignores ${setting("trigger.autoAfter")} in ETS.`, {
      path: "trigger.autoAfter",
      remedy: msg`Use ${setting("timeout")} to limit the wait.`,
    });
  }
  if (trigger.delay > 0) {
    throw invalidArgument("A trigger delay has no known unit in ETS.", {
      path: "trigger.delay",
      value: trigger.delay,
      remedy: "Leave it out.",
    });
  }
  const isAdvanced = condition.hasHysteresis || condition.direction === "either";
  if (isAdvanced && !info.capabilities.advancedEtsTrigger) {
    throw unsupported(
      `The ${info.model} triggers ETS only on a rising or a falling edge, with a fixed hysteresis.`,
      { path: "trigger", remedy: "Use one of those, and leave out the hysteresis." },
    );
  }
}

function planEts(
  settings: AutoRanged<EtsSettings>,
  info: ScopeInfo,
  extraKeys: readonly string[],
): EtsAcquisitionPlan {
  checkObject(SETTINGS, settings);
  for (const [key, { problem, remedy }] of Object.entries(FORBIDDEN_SETTINGS)) {
    const value = settings[key as keyof EtsSettings];
    if (value !== undefined) throw invalidArgument(problem, { path: key, value, remedy });
  }
  const plan = planAcquisition(settings, info, {
    extraKeys: ["interleave", "cycles", "mode", ...extraKeys],
  });
  checkEtsTrigger(plan);
  const mode = requireEntry("mode", settings.mode ?? "slow", MODES);
  const onModel = `on the ${info.model}`;
  const maxInterleave = info.maxEtsInterleave ?? MAX_INTERLEAVE;
  const interleave = requireInteger("interleave", settings.interleave, 1, maxInterleave, onModel);
  const [minFactor, maxFactor] = info.capabilities.etsCyclesPerInterleave;
  const cycles = requireInteger(
    "cycles",
    settings.cycles ?? DEFAULT_CYCLES_PER_INTERLEAVE * interleave,
    minFactor * interleave,
    Math.min(maxFactor * interleave, info.maxEtsCycles ?? Infinity),
    `(${minFactor} to ${maxFactor} times the interleave ${onModel})`,
  );
  return { ...plan, ets: { mode, cycles, interleave } };
}

/** Starts a run, and explains a trigger source that the driver refuses. */
async function arm(block: BlockAcquisition, signal: AbortSignal): Promise<void> {
  try {
    await block.start(signal);
  } catch (error) {
    const { source } = block.plan.trigger.terms[0][0];
    const isRefused = error instanceof PicoError && error.status === "PICO_TRIGGER_ERROR";
    if (!isRefused || source === "A") throw error;
    throw unsupported(
      `The ${block.device.info.model} refuses to trigger ETS on ${source}. Most models can use ` +
        "only channel A for that, and none can use EXT.",
      {
        path: "trigger.source",
        value: source,
        remedy: "Move the trigger signal to channel A.",
        status: error.status,
        functionName: error.functionName,
      },
    );
  }
  await block.notifyArmed(signal);
}

/** Starts ETS, and returns a function that waits for the next waveform and reads it. */
async function startEts(
  device: Device,
  requestedPlan: EtsAcquisitionPlan,
  context: TaskContext,
): Promise<() => Promise<EtsCapture>> {
  const { signal, deadline } = context;
  const plan = await resolveAutoRanges(device, requestedPlan, {}, context);
  const block = await BlockAcquisition.configure(device, plan, {}, { ets: plan.ets });
  deadline.describeWait = () => describeTriggerWait(plan, "each ETS cycle");
  const buffers = await block.createBuffers(1);
  // NULL may not unregister this buffer, so the native layer holds it until it is replaced.
  const times = new BigInt64Array(plan.samples);
  await device.call("ps2000aSetEtsTimeBuffer", times, times.length);
  // An earlier series may have left an overlapped read in the driver (see `needsOverlappedRead`).
  // In a continuous run, that read would write the next waveform over the one being copied. So it
  // is replaced by a read of the whole waveform, and the scope is stopped after each waveform.
  const isRunPerWaveform = block.needsOverlappedRead;
  if (!isRunPerWaveform) await arm(block, signal);

  return async () => {
    const overlapped = isRunPerWaveform ? await block.requestOverlappedRead(1) : undefined;
    if (isRunPerWaveform) await arm(block, signal);
    await block.waitForData({ signal });
    deadline.stop();
    const output = await block.read(1);
    if (isRunPerWaveform) await device.stop();
    signal.throwIfAborted();
    const overflow = output.overflow[0] | (overlapped?.overflow[0] ?? 0);
    const length = Math.min(output.count[0], plan.samples);
    const channels = plan.inputs.channels.map((channel) => ({
      ...channel,
      overRange: isOverRange(overflow, channel),
    }));
    const pass = { times: times.subarray(0, length), channels: buffers.view(0, length)[0] };
    const [{ metadata }] = block.timestampPlans(1);
    return assembleEtsCapture([pass], channels, metadata);
  };
}

/** Validates the settings of one ETS waveform, and returns its task. */
export function planEtsCapture(
  device: Device,
  settings: AutoRanged<EtsSettings>,
): Task<EtsCapture> {
  const plan = planEts(settings, device.info, []);
  return async (context) => {
    const readWaveform = await startEts(device, plan, context);
    return await readWaveform();
  };
}

/** Validates the settings of a series of ETS waveforms, and returns its producer. */
export function planEtsSeries(
  device: Device,
  settings: AutoRanged<EtsSeriesSettings>,
): Producer<EtsCapture> {
  const plan = planEts(settings, device.info, ["count"]);
  const count = resolveCount("count", settings.count);
  return async (queue, context) => {
    const readWaveform = await startEts(device, plan, context);
    for (let taken = 0; taken < count; taken++) {
      await queue.waitForSpace(1, context.signal);
      context.deadline.restart();
      queue.push(await readWaveform());
    }
  };
}
