/** Equivalent-time captures. */

import { checkObject, requireEntry, requireInteger, SETTINGS } from "../../internal/check.ts";
import { invalidArgument, PicoError, unsupported } from "../../internal/errors.ts";
import { PS2000A_ETS_MODE } from "../../ffi/enums.ts";
import { assembleCapture, type EtsCapture } from "../../signal/ets.ts";
import { Block } from "./block.ts";
import { awaitedTrigger } from "./awaited.ts";
import { ranged } from "./ranging.ts";
import type { Producer, Turn, Work } from "../operations.ts";
import type { ScopeInfo } from "../info.ts";
import { countOf, type Plan, planOf } from "../plan.ts";
import type { AutoRanged, EtsSeriesSettings, EtsSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";

/** Settings of other captures that the device does not allow with ETS, and why. */
const REFUSED = {
  digital: "The device cannot sample its digital ports in ETS. Leave out `digital`.",
  downsample: "The device cannot aggregate in ETS. Use reassembleEts with a sampleInterval.",
  duration: "In ETS the device sets the interval from `interleave`. Give samples, not a duration.",
  sampleInterval: "In ETS the device sets the interval from `interleave`. Leave out " +
    "sampleInterval, and give it to reassembleEts for an even grid.",
};

function checkSimpleTrigger({ asked, inputs: { info } }: Plan): void {
  const isAdvanced = /"hysteresis"|"either"/.test(JSON.stringify(asked.trigger));
  if (!isAdvanced || info.capabilities.advancedEtsTrigger) return;
  throw unsupported(
    `The ${info.model} triggers ETS only on a rising or a falling edge, with a fixed hysteresis. ` +
      "Use one of those, and leave out the hysteresis.",
  );
}

function checkTrigger({ trigger }: Plan): void {
  const [first, ...others] = trigger.terms.flat();
  if (!first) {
    throw invalidArgument("ETS lines many cycles up on their trigger. Give an edge trigger.");
  }
  if (others.length > 0 || first.type !== "edge") {
    throw invalidArgument("ETS can only trigger on one edge. Use an edge trigger.");
  }
  if (trigger.autoMilliseconds > 0 || trigger.forceAfter !== undefined) {
    throw invalidArgument("The device ignores autoAfter in ETS. Use a timeout to limit the wait.");
  }
  if (trigger.delay > 0) {
    throw invalidArgument("A trigger delay has no known unit in ETS. Leave it out.");
  }
}

function planEts(settings: AutoRanged<EtsSettings>, info: ScopeInfo, more: string[]) {
  checkObject(SETTINGS, settings);
  for (const [key, reason] of Object.entries(REFUSED)) {
    if (settings[key as keyof EtsSettings] !== undefined) throw invalidArgument(reason);
  }
  const plan = planOf(settings, info, ["interleave", "cycles", "mode", ...more]);
  checkTrigger(plan);
  checkSimpleTrigger(plan);
  const mode = requireEntry("mode", settings.mode ?? "slow", {
    fast: PS2000A_ETS_MODE.PS2000A_ETS_FAST,
    slow: PS2000A_ETS_MODE.PS2000A_ETS_SLOW,
  });
  const on = ` on the ${info.model}`;
  const interleave = requireInteger(
    `interleave${on}`,
    settings.interleave,
    1,
    info.maxEtsInterleave ?? 6553,
  );
  const [fewest, most] = info.capabilities.etsCyclesPerInterleave;
  const cycles = requireInteger(
    `cycles, which is ${fewest} to ${most} times interleave${on},`,
    settings.cycles ?? 2 * interleave,
    fewest * interleave,
    Math.min(most * interleave, info.maxEtsCycles ?? Infinity),
  );
  return { plan, ets: [mode, cycles, interleave] as [number, number, number] };
}

/** Starts a run, and says what a refused trigger means in ETS. */
async function arm(block: Block, signal: AbortSignal): Promise<void> {
  try {
    await block.run(signal);
  } catch (error) {
    if (!(error instanceof PicoError) || error.status !== "PICO_TRIGGER_ERROR") throw error;
    const { source } = block.plan.trigger.terms[0][0];
    if (source === "A") throw error;
    throw new PicoError(
      "UNSUPPORTED",
      `The ${block.unit.info.model} refuses to trigger ETS on ${source}. Most models can use only ` +
        "channel A for that, and none can use EXT. Move the trigger signal to channel A.",
      { status: error.status, functionName: error.functionName },
    );
  }
  await block.announce(signal);
}

/** Starts a run, and gives the function that waits for and reads each waveform. */
async function startEts(
  unit: Unit,
  planned: ReturnType<typeof planEts>,
  turn: Turn,
) {
  const { signal, deadline } = turn;
  const plan = await ranged(unit, planned.plan, {}, turn);
  const block = await Block.prepare(unit, plan, {}, 1, planned.ets);
  deadline.awaited = () => awaitedTrigger(plan, " of each ETS cycle");
  const buffers = await block.buffers(1);
  // NULL may not unregister this one, so the native layer holds it until it is replaced.
  const times = new BigInt64Array(plan.samples);
  await unit.call("ps2000aSetEtsTimeBuffer", times, times.length);
  // An overlapped request would have the driver write each later waveform over the one being
  // copied. Where there may be one, it asks for whole waveforms, and each has a run of its own.
  const restarts = block.mustDefer;
  if (!restarts) await arm(block, signal);
  return async (): Promise<EtsCapture> => {
    const deferred = restarts ? await block.defer(1) : undefined;
    if (restarts) await arm(block, signal);
    await block.wait(signal);
    deadline.stop();
    const { count, overflow } = await block.read(1);
    if (restarts) await unit.stop();
    overflow[0] |= deferred?.overflow[0] ?? 0;
    signal.throwIfAborted();
    const length = Math.min(count[0], plan.samples);
    const channels = plan.inputs.channels.map((channel) => ({
      ...channel,
      overRange: (overflow[0] >> channel.index & 1) === 1,
    }));
    const pass = { times: times.subarray(0, length), channels: buffers.view(0, length)[0] };
    return assembleCapture([pass], channels, block.stamped(1)[0].metadata);
  };
}

/** One waveform. */
export function captureEts(unit: Unit, settings: AutoRanged<EtsSettings>): Work<EtsCapture> {
  const planned = planEts(settings, unit.info, []);
  return async (turn) => (await startEts(unit, planned, turn))();
}

/** Waveform after waveform from one run. */
export function captureEtsSeries(
  unit: Unit,
  settings: AutoRanged<EtsSeriesSettings>,
): Producer<EtsCapture> {
  const planned = planEts(settings, unit.info, ["count"]);
  const count = countOf(settings.count);
  return async (pipe, turn) => {
    const next = await startEts(unit, planned, turn);
    for (let taken = 0; taken < count; taken++) {
      await pipe.room(1, turn.signal);
      turn.deadline.start();
      pipe.push(await next());
    }
  };
}
