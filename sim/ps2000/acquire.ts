/** The ps2000 library's calls that set the inputs, run them and read them. */

import { PS2000_CONSTANTS, PS2000_TIME_UNITS } from "../../ffi/ps2000/enums.ts";
import { BlockRun, ETS_TIMEBASE } from "../block.ts";
import { nanosecondsOf, need, put, RANGE_VOLTS, within } from "../hardware.ts";
import { fill } from "../readout.ts";
import type { Trace } from "../state.ts";
import { outOf } from "./scale.ts";
import type { Handlers, Session } from "./state.ts";
import { FastRun } from "./stream.ts";
import { arm } from "./trigger.ts";

const BAD = "PICO_INVALID_PARAMETER";
const { PS2000_NS, PS2000_S } = PS2000_TIME_UNITS;
const MOST_TIME = 2 ** 31 - 1;
const MOST_OVERVIEW = 1_000_000;

/** Oversampling is not modelled, so only 1 is taken. */
function checkTimebase({ unit }: Session, timebase: number, samples: number, oversample: number) {
  need(within(timebase, 0, PS2000_CONSTANTS.PS2200_MAX_TIMEBASE), BAD);
  need(oversample === 1 && samples > 0, BAD);
  unit.checkBlock(timebase, samples, 0);
}

/** The samples by which a block starts after its trigger, which are negative if it starts before. */
function startOf({ unit }: Session, percent: number, samples: number): number {
  const { preTriggerRounding } = unit.device.quirks;
  if (preTriggerRounding === "down") return Math.trunc(percent * samples / 100);
  const rounded = preTriggerRounding === "percent" ? Math.round(percent) : percent;
  return Math.round(rounded * samples / 100);
}

function stop(session: Session): void {
  session.unit.stop();
  session.stream = undefined;
  session.acquiring = false;
}

function lengthOf({ unit }: Session, trace: Trace, wanted: number): number {
  const length = Math.min(wanted, trace.length);
  const isCut = trace.ets && unit.device.quirks.etsLength === "wholeCycles";
  return isCut ? length - length % (unit.ets?.interleave ?? 1) : length;
}

const read: NonNullable<Handlers["ps2000_get_times_and_values"]> = async (session, ...args) => {
  const [times, a, b, , , overflow, units, wanted] = args;
  const trace = session.unit.stored.get(0);
  need(trace && !session.stream && within(units, 0, PS2000_S), BAD);
  const samples = lengthOf(session, trace, wanted);
  const perSecond = 1000 ** (PS2000_S - units);
  for (let i = 0; times && i < samples; i++) {
    const seconds = trace.ets
      ? Number(trace.ets.femtoseconds[i]) / 1e15
      : (session.first + i) * trace.interval;
    need(Math.abs(seconds * perSecond) <= MOST_TIME, BAD);
    times[i] = Math.round(seconds * perSecond);
  }
  const targets = [...trace.lanes].map(([id, lane]) => ({
    id,
    lane,
    first: [a, b][id],
    room: samples,
  }));
  put(overflow, await fill(trace, targets, { start: 0, samples, ratio: 1, at: 0 }));
  for (const { first } of targets) first?.set(first.subarray(0, samples).map(outOf));
  return samples;
};

/** The handlers of those calls. */
export const ACQUIRE = {
  ps2000_stop: stop,
  ps2000_get_times_and_values: read,
  ps2000_get_values: (session, a, b, c, d, overflow, wanted) =>
    read(session, null, a, b, c, d, overflow, PS2000_NS, wanted),
  // Success is any result but 0, and a 2204A was seen to give this one.
  ps2000_flash_led: () => 64,
  ps2000_ready: ({ unit, stream }) => Number(!stream && unit.block?.ready === true),

  ps2000PingUnit: ({ unit, acquiring }) =>
    Number(!acquiring || unit.device.quirks.pingAcquiring === "answers"),

  ps2000_set_channel({ unit }, channel, enabled, dc, range) {
    need(unit.channels[channel], BAD);
    need(within(range, unit.device.model.minRange, RANGE_VOLTS.length - 1), BAD);
    unit.channels[channel] = { enabled: enabled !== 0, dc: dc !== 0, range, offset: 0 };
  },

  ps2000_get_timebase(session, timebase, samples, interval, advice, oversample, most) {
    checkTimebase(session, timebase, samples, oversample);
    const nanoseconds = nanosecondsOf(session.unit.device.model, timebase);
    const fits = (units: number) =>
      samples * nanoseconds * 1000 ** (PS2000_NS - units) <= MOST_TIME;
    put(interval, nanoseconds);
    put(advice, Object.values(PS2000_TIME_UNITS).find(fits)!);
    put(most, session.unit.capacity);
  },

  ps2000_set_ets({ unit }, mode, cycles, interleave) {
    const { model } = unit.device;
    unit.ets = undefined;
    need(within(mode, 1, 2) && within(interleave, 1, model.etsInterleave!), BAD);
    need(within(cycles, interleave, Math.min(10 * interleave, model.etsCycles!)), BAD);
    unit.ets = { fast: mode === 1, cycles, interleave };
    return Math.round(1000 * nanosecondsOf(model, ETS_TIMEBASE) / interleave);
  },

  ps2000_run_block(session, samples, timebase, oversample, indisposed) {
    const { unit } = session;
    checkTimebase(session, timebase, samples, oversample);
    stop(session);
    const { percent, delay } = arm(session);
    const start = startOf(session, percent, samples);
    const pre = Math.max(0, -start);
    unit.trigger.delay = delay + Math.max(0, start);
    const args = { pre, post: samples - pre, timebase, segment: 0, callback: null, context: null };
    const run = new BlockRun(unit, args);
    unit.block = run;
    session.first = start + delay;
    session.acquiring = true;
    put(indisposed, Math.floor(samples * run.interval * 1000));
  },

  // Aggregation is not modelled, so only 1 is taken.
  ps2000_run_streaming_ns(session, interval, units, samples, autoStop, aggregate, overview) {
    need(within(units, 0, PS2000_S) && aggregate === 1 && samples > 0, BAD);
    need(within(overview, 1, MOST_OVERVIEW) && !session.unit.ets, BAD);
    stop(session);
    arm(session);
    const nanoseconds = interval * 1000 ** units / 1000 ** PS2000_NS;
    const limit = autoStop ? samples : Infinity;
    session.stream = new FastRun(session.unit, { nanoseconds, limit, overview });
    session.acquiring = true;
  },

  async ps2000_get_streaming_last_values({ stream }, callback) {
    need(stream, BAD);
    return Number(await stream.poll(callback));
  },

  ps2000_overview_buffer_status({ stream }, overrun) {
    need(stream, BAD);
    put(overrun, Number(stream.readOverrun()));
  },
} satisfies Handlers;
