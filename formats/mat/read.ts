/** Reads MATLAB files with the variables that the PicoScope application writes. */

import { describeValue } from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { type Axis, checkFits, fileAxis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { dated } from "../description.ts";
import { badFile, checkVersion, damaged } from "../files.ts";
import { chosenLines, givenInterval, MOST_LINES } from "../given.ts";
import { checkChannels } from "../limits.ts";
import { distinctNames, packLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { firstOutOfOrder, type Floats, type Numbers } from "../samples.ts";
import { VERSIONS } from "../versions.ts";
import { ACQUIRED_AT, collect, RESERVED, unitName, type Variable } from "./variables.ts";

/** A longer text is no unit and no date. */
const LONGEST_TEXT = 256;
const LAYOUT = "Save each channel as a variable of its own, with Tinterval or T for the times.";

function floatsOf(values: Numbers): Floats {
  if (values instanceof Float32Array || values instanceof Float64Array) return values;
  return values.BYTES_PER_ELEMENT <= 2 ? new Float32Array(values) : new Float64Array(values);
}

/** Finds variables by name. */
class Workspace {
  readonly all: readonly Variable[];

  constructor(variables: readonly Variable[]) {
    this.all = variables;
  }

  named(name: string, kind: Variable["kind"] = "numbers"): Variable | undefined {
    return this.all.find((variable) => variable.name === name && variable.kind === kind);
  }

  scalar(name: string): number | undefined {
    const variable = this.named(name);
    return variable?.length === 1 ? variable.read()[0] : undefined;
  }

  text(name: string): string | undefined {
    const variable = this.named(name, "text");
    if (!variable || variable.length > LONGEST_TEXT) return undefined;
    return String.fromCharCode(...variable.read());
  }
}

function channelsOf(path: string, workspace: Workspace): Variable[] {
  const lists = workspace.all.filter(({ name, kind }) =>
    kind === "numbers" && !RESERVED.includes(name)
  );
  if (lists.length === 0 && workspace.all.some(({ kind }) => kind === "other")) {
    const others = "structures, cell arrays, sparse matrices or objects";
    throw badFile(path, `Its numbers are all within ${others}. ${LAYOUT}`);
  }
  const times = workspace.named("T");
  const longest = Math.max(0, ...lists.map(({ length }) => length));
  const length = times?.length ?? workspace.scalar("Length") ?? longest;
  // A single number beside the lists is a setting.
  const channels = lists.filter((list) => list.length > 1 || longest <= 1);
  if (channels.length === 0 || length === 0) {
    throw badFile(path, `It has no samples. ${LAYOUT}`);
  }
  const odd = [...times ? [times] : [], ...channels]
    .find((list) => list.length !== length || !list.isList);
  if (odd) {
    throw badFile(
      path,
      `${
        describeValue(odd.name)
      } is no list of ${length} real samples. Save each channel as one such list, ` +
        "or export one waveform from PicoScope again.",
    );
  }
  checkChannels(path, channels.length);
  checkFits(path, length * (channels.length + (times ? 1 : 0)), "Split it.");
  return channels;
}

function axisOf(path: string, workspace: Workspace, length: number, options: ReadOptions): Axis {
  const list = workspace.named("T");
  if (list) {
    const times = new Float64Array(list.read());
    const back = firstOutOfOrder(times);
    if (back < 0) return fileAxis(times);
    throw badFile(
      path,
      `Its time T goes back, or is no number, at sample ${back + 1}. Sort the samples by time.`,
    );
  }
  const startTime = workspace.scalar("Tstart") ?? 0;
  if (!Number.isFinite(startTime)) throw damaged(path, "Its Tstart is no number");
  const own = workspace.scalar("Tinterval") ?? NaN;
  const isValid = own < Infinity && (own > 0 || (own === 0 && length === 1));
  const named = workspace.all.find(({ name }) => /^(t|times?)$/i.test(name));
  const guess = named
    ? `If ${describeValue(named.name)} has its times, save that as T, in seconds`
    : "It may be a spectrum";
  const lack = `${guess}. It has no valid Tinterval and no T`;
  return { length, startTime, sampleInterval: isValid ? own : givenInterval(path, options, lack) };
}

/** Makes a capture of a file's variables. No samples are read until all have been found to fit. */
export function readMat(
  path: string,
  variables: Iterable<Variable>,
  options: ReadOptions,
): Capture {
  const workspace = new Workspace(collect(path, variables));
  checkVersion(path, workspace.scalar("ScopekitVersion") ?? 1, VERSIONS.mat);
  const channels = channelsOf(path, workspace);
  const axis = axisOf(path, workspace, channels[0].length, options);
  const names = distinctNames(channels.map(({ name }) => name));
  // The application's channels are in volts. Nothing is known of other programs' variables.
  const usualUnit = workspace.named("Tinterval") ?? workspace.named("T") ? "V" : "";
  const columns = channels.map(({ name, isBytes, read }, i) => ({
    name: names[i],
    unit: workspace.text(unitName(name)) ?? usualUnit,
    values: read(),
    isBytes,
  }));
  const logic = columns.filter(({ isBytes, values }) =>
    isBytes && !values.some((level: number) => level !== 0 && level !== 1)
  );
  // Unless some are chosen, those that no word has room for stay channels of 0 and 1.
  const lines = options.lines
    ? chosenLines(path, logic, options.lines)
    : logic.slice(0, MOST_LINES);
  const waveforms = columns.filter((column) => !(options.lines ? logic : lines).includes(column))
    .map(({ name, unit, values }) => new ValuesWaveform(axis, name, unit, floatsOf(values)));
  return new CaptureData(
    axis,
    waveforms,
    packLines(axis, lines),
    dated(workspace.text(ACQUIRED_AT)),
  );
}
