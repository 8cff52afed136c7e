/**
 * Reads a value change dump (IEEE 1364). The first pass counts the changes of every signal, which
 * determines the lines to read and the memory that they need. The second pass collects them. Each
 * time in the file becomes one sample, except in our own files, whose comment gives an even axis.
 */

import { formatSi } from "../../internal/units.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { FileLines, PackedLines } from "../../signal/digital.ts";
import { type Axis, checkFitsInMemory, createUnevenAxis } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/types.ts";
import { FileValuesWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import type { FileHead } from "../format.ts";
import { askForTimeUnit, checkTimesAgree, checkTimeUnitMatchesFile } from "../read_options.ts";
import { badFile, damagedFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { assignLineBits, makeNamesDistinct } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { TextFile } from "../text/lines.ts";
import { parseTimeUnit, toSeconds } from "../text/units.ts";
import { restoreValidity } from "../validity.ts";
import { ActivityCounter } from "./activity.ts";
import { parseChanges } from "./changes.ts";
import { SampleCollector, type Selection } from "./collector.ts";
import {
  parseDefinitions,
  tooManySignalsError,
  type VcdTimescale,
  type VcdVariable,
} from "./definitions.ts";
import { selectLines } from "./lines.ts";
import type { OwnComment } from "./own_comment.ts";
import { Tokenizer } from "./tokens.ts";

/** Each real is a channel, which costs memory even if it never changes. */
const MAX_REALS = 2 ** 14;
/** Reals are expanded to arrays if those hold at most this many samples, plus some for each change. */
const MAX_EXPANDED_SAMPLES = 2 ** 22;
const EXPANDED_SAMPLES_PER_CHANGE = 4;
/** White space and any byte-order mark, at one character for each byte. */
const LEADING_BYTES = /^[ï»¿ÿþ\ufeff\s]*/;
const FIRST_KEYWORD = /^\s*\$(comment|date|version|timescale|scope|var|attrbegin)(\s|$)/;

function getTickSeconds(path: string, timescale: VcdTimescale | undefined, options: ReadOptions) {
  if (timescale) {
    const evidence = `has a timescale of ${formatSi(timescale.tickSeconds, "s")}`;
    checkTimeUnitMatchesFile(path, options, timescale.unitSeconds, evidence);
    return timescale.tickSeconds;
  }
  const givenUnit = parseTimeUnit(options.timeUnit);
  if (givenUnit) return toSeconds(givenUnit);
  throw badFile(path, "It has no $timescale, so its times have no unit.", askForTimeUnit());
}

function collectSamples(text: TextFile, selection: Selection, activity: ActivityCounter) {
  const tokens = new Tokenizer(text);
  const samples = new SampleCollector(selection, activity);
  parseChanges(tokens, parseDefinitions(tokens).signals, samples);
  return samples;
}

function buildAxis(path: string, comment: OwnComment | undefined, samples: SampleCollector): Axis {
  if (!comment) return { ...createUnevenAxis(samples.times), held: true };
  const { length, startTime, sampleInterval, even, held } = comment;
  // An even file ends with the time that follows its last sample.
  if (length !== (even ? samples.sampleIndex : samples.times.length)) {
    throw damagedFile(path, "It has not as many samples as it says");
  }
  if (even) return { length, startTime, sampleInterval };
  return {
    ...createUnevenAxis(samples.times.map((time) => time + startTime)),
    held: held || undefined,
  };
}

function buildWaveforms(
  axis: Axis,
  reals: readonly (VcdVariable & { readonly unit: string })[],
  samples: SampleCollector,
  activity: ActivityCounter,
): Waveform[] {
  const changeCount = activity.realChanges.reduce((sum, count) => sum + count, 0);
  const maxSamples = MAX_EXPANDED_SAMPLES + EXPANDED_SAMPLES_PER_CHANGE * changeCount;
  const isExpanded = reals.length * axis.length <= maxSamples;
  return reals.map(({ signal, name, unit }) => {
    const changes = samples.reals[signal.id]!;
    if (isExpanded) return new ValuesWaveform(axis, name, unit, changes.read(0, axis.length));
    return new FileValuesWaveform(
      axis,
      name,
      unit,
      changes.read.bind(changes),
      changes.hasInfinity(),
    );
  });
}

function buildDigital(
  axis: Axis,
  lines: { name: string; bit: number }[],
  { words }: SampleCollector,
) {
  if (lines.length === 0) return undefined;
  if (words.isSparse(axis.length)) return new FileLines(axis, words.read.bind(words), lines);
  return new PackedLines(axis, words.read(0, axis.length), lines);
}

/** Returns whether a file starts with a keyword of VCD. sigrok-cli may put `META` lines first. */
export function recognize(head: FileHead): boolean {
  // Removing the NULs converts UTF-16 well enough.
  const lines = head.text.replaceAll("\0", "").replace(LEADING_BYTES, "").split(/[\r\n]/);
  return FIRST_KEYWORD.test(lines.find((line) => line.trim() && !line.startsWith("META ")) ?? "");
}

/** Reads the one capture of a .vcd file. */
export function read(file: InputFile, options: ReadOptions): Capture[] {
  const { path } = file;
  const text = new TextFile(file);
  const tokens = new Tokenizer(text);
  const { signals, variables, timescale, ownComment, acquiredAt } = parseDefinitions(tokens);
  const tickSeconds = getTickSeconds(path, timescale, options);
  const activity = new ActivityCounter(path, [...signals.values()]);
  parseChanges(tokens, signals, activity);
  if (activity.timeCount === 0) throw damagedFile(path, "It has no values after its definitions");

  const channels = variables.map((variable, i) => ({
    ...variable,
    unit: "",
    unknown: undefined,
    ...ownComment?.channels[i],
  }));
  const reals = channels.filter(({ signal }) => activity.getKind(signal) === "real");
  const wires = channels.filter(({ signal }) => activity.getKind(signal) === "bits");
  if (reals.length > MAX_REALS) throw tooManySignalsError(path, `over ${MAX_REALS} reals`);
  const realNames = makeNamesDistinct(reals.map(({ name }) => name));
  const selected = selectLines(path, wires, activity, options.lines, realNames);
  const lines = assignLineBits(selected.map(({ name }) => name));
  if (reals.length + lines.length === 0) {
    throw badFile(path, "None of its signals ever has a level or a number: all are x, z or text.");
  }
  const evenAxis = ownComment?.even ? ownComment : undefined;
  const length = evenAxis?.length ?? activity.timeCount;
  // The lines share one array of words.
  const arrayCount = reals.length + Math.min(1, lines.length);
  checkFitsInMemory(path, length * arrayCount, "Dump fewer signals, or split it.");

  const samples = collectSamples(text, {
    path,
    tickSeconds,
    evenAxis,
    reals: reals.map(({ signal }) => signal),
    lines: selected.map((line, i) => ({ ...line, mask: 1 << lines[i].bit })),
  }, activity);
  const axis = buildAxis(path, ownComment, samples);
  const namedReals = reals.map((real, i) => ({ ...real, name: realNames[i] }));
  const waveforms = buildWaveforms(axis, namedReals, samples, activity).map((waveform, i) => {
    if (!ownComment) return waveform;
    const { version } = ownComment;
    return restoreValidity(waveform, { path, version, unknown: reals[i].unknown });
  });
  const digital = buildDigital(axis, lines, samples);
  const capture = new CaptureData(axis, waveforms, digital, acquiredAt ? { acquiredAt } : {});
  // The unit of time has been checked against the file, which need not be in seconds.
  checkTimesAgree(path, capture, { ...options, timeUnit: undefined });
  return [capture];
}
