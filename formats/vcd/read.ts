/** Reads a value change dump. */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { PackedLines, StoredLines } from "../../signal/digital.ts";
import { type Axis, checkFits, unevenAxis } from "../../signal/timing.ts";
import { ReadWaveform, ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { formatSi } from "../../internal/units.ts";
import { badFile, damaged } from "../files.ts";
import { checkTimesAgree } from "../given.ts";
import { distinctNames, numberedLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { checkTimeUnit, GIVE_TIME_UNIT, givenTimeUnit } from "../text/given.ts";
import type { TextFile } from "../text/lines.ts";
import { secondsIn } from "../text/units.ts";
import { readChanges } from "./changes.ts";
import { type Definitions, definitionsOf, tooManySignals } from "./definitions.ts";
import { linesOf } from "./lines.ts";
import type { Note } from "./note.ts";
import { type Plan, Samples } from "./samples.ts";
import type { Steps } from "./steps.ts";
import { Survey } from "./survey.ts";
import { Words } from "./words.ts";

/** Each real is a channel, which costs memory even if it never changes. */
const MAX_REALS = 2 ** 14;
/** Reals become arrays if those have no more samples in all than this, and four for each change. */
const FREE_SAMPLES = 2 ** 22;

function tickOf(path: string, { timescale }: Definitions, options: ReadOptions): number {
  if (timescale) {
    checkTimeUnit(
      path,
      options,
      timescale.unit,
      `has a timescale of ${formatSi(timescale.tick, "s")}`,
    );
    return timescale.tick;
  }
  const given = givenTimeUnit(options);
  if (given) return secondsIn(given);
  throw badFile(path, `It has no $timescale, so its times have no unit. ${GIVE_TIME_UNIT}`);
}

function axisOf(path: string, note: Note | undefined, samples: Samples): Axis {
  const length = note?.even ? samples.index : samples.times.length;
  if (note && length !== note.length) throw damaged(path, "It has not as many samples as it says");
  if (note?.even) return { length, startTime: note.startTime, sampleInterval: note.sampleInterval };
  const times = note ? samples.times.map((time) => time + note.startTime) : samples.times;
  return { ...unevenAxis(times), held: (note?.held ?? true) || undefined };
}

function waveformOf(
  axis: Axis,
  { name, unit }: { name: string; unit: string },
  steps: Steps<Float64Array>,
  isSparse: boolean,
): Waveform {
  return isSparse
    ? new ReadWaveform(axis, name, unit, steps.read.bind(steps), steps.hasInfinity())
    : new ValuesWaveform(axis, name, unit, steps.read(0, axis.length));
}

function collect(file: TextFile, plan: Plan, survey: Survey): Samples {
  const words = new Words(file);
  const samples = new Samples(plan, survey);
  readChanges(words, definitionsOf(words).signals, samples);
  return samples;
}

/** Reads a .vcd file. Unless it is ours and even, each of its times becomes one sample. */
export function readVcd(file: TextFile, options: ReadOptions): Capture {
  const { path } = file;
  const words = new Words(file);
  const definitions = definitionsOf(words);
  const { signals, note, acquiredAt } = definitions;
  const tick = tickOf(path, definitions, options);
  const survey = new Survey(path, [...signals.values()]);
  readChanges(words, signals, survey);
  if (survey.times === 0) throw damaged(path, "It has no values after its definitions");

  const variables = definitions.variables.map((variable, i) => ({
    ...variable,
    unit: "",
    ...note?.channels[i],
  }));
  const reals = variables.filter(({ signal }) => survey.kindOf(signal) === "real");
  const wires = variables.filter(({ signal }) => survey.kindOf(signal) === "bits");
  if (reals.length > MAX_REALS) throw tooManySignals(path, `over ${MAX_REALS} reals`);
  const names = distinctNames(reals.map(({ name }) => name));
  const chosen = linesOf(path, wires, survey, options.lines, names);
  const lines = numberedLines(chosen.map(({ name }) => name));
  if (reals.length + lines.length === 0) {
    throw badFile(path, "None of its signals ever has a level or a number: all are x, z or text.");
  }
  const grid = note?.even ? note : undefined;
  const columns = reals.length + Math.min(1, lines.length);
  checkFits(path, (grid?.length ?? survey.times) * columns, "Dump fewer signals, or split it.");

  const samples = collect(file, {
    path,
    tick,
    grid,
    reals: reals.map(({ signal }) => signal),
    lines: chosen.map((line, i) => ({ ...line, mask: 1 << lines[i].bit })),
  }, survey);
  const axis = axisOf(path, note, samples);
  const changes = survey.realCounts.reduce((sum, count) => sum + count, 0);
  const isSparse = reals.length * axis.length > FREE_SAMPLES + 4 * changes;
  const waveforms = reals.map(({ signal, unit }, i) =>
    waveformOf(axis, { name: names[i], unit }, samples.reals[signal.id]!, isSparse)
  );
  const read = samples.words.read.bind(samples.words);
  const digital = lines.length === 0
    ? undefined
    : samples.words.isSparseIn(axis.length)
    ? new StoredLines(axis, read, lines)
    : new PackedLines(axis, read(0, axis.length), lines);
  const capture = new CaptureData(axis, waveforms, digital, acquiredAt ? { acquiredAt } : {});
  checkTimesAgree(path, capture, { interval: options.interval });
  return capture;
}
