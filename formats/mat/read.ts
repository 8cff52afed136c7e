/**
 * Reads a MATLAB file that has PicoScope's variables: a vector for each channel, and `Tstart` and
 * `Tinterval`, or `T`, for the times. No samples are read until all are known to fit in memory.
 */

import { describeValue } from "../../internal/check.ts";
import { formatSi } from "../../internal/units.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { type Axis, checkFitsInMemory, createRoundedAxis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { parseAcquiredAt } from "../description.ts";
import type { FileHead } from "../format.ts";
import { MAX_DIGITAL_LINES, requireSampleInterval, selectLinesByName } from "../read_options.ts";
import { badFile, damagedFile, requireVersion } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { checkChannels } from "../limits.ts";
import { makeNamesDistinct, packLines } from "../names.ts";
import type { ReadOptions } from "../options.ts";
import { findFirstUnorderedTime, type FloatArray, type NumberArray } from "../samples.ts";
import { hasOnlyBits } from "../text/numbers.ts";
import { restoreValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { isLevel4, listLevel4Variables } from "./level4.ts";
import { isLevel5, listLevel5Variables } from "./level5.ts";
import { FILE_HEADER_BYTES } from "./level5_format.ts";
import {
  ACQUIRED_AT_NAME,
  getUnitVariableName,
  getUnknownVariableName,
  type MatVariable,
  RESERVED_NAMES,
} from "./variables.ts";
import { MatWorkspace } from "./workspace.ts";

const LAYOUT_REMEDY =
  "Save each channel as a variable of its own, with Tinterval or T for the times.";
/** Uneven times, as after ETS, have a median step within this factor of their nominal interval. */
const MAX_STEP_RATIO = 2;
const MAX_COMPARED_STEPS = 1000;

/** Converts integers to the smallest floats that hold them exactly. */
function toFloats(values: NumberArray): FloatArray {
  if (values instanceof Float32Array || values instanceof Float64Array) return values;
  return values.BYTES_PER_ELEMENT <= 2 ? new Float32Array(values) : new Float64Array(values);
}

function findChannels(path: string, workspace: MatWorkspace): MatVariable[] {
  const arrays = workspace.variables.filter(({ name, kind }) =>
    kind === "numbers" && !RESERVED_NAMES.includes(name)
  );
  const longest = Math.max(0, ...arrays.map(({ length }) => length));
  const times = workspace.find("T");
  const statedLength = times?.length ?? workspace.readScalar("Length");
  const length = statedLength ?? longest;
  const hasSkipped = workspace.skippedNames.length > 0;
  // Scalars are settings, unless the file has nothing else or says that it has one sample.
  const hasOneSample = longest <= 1 && (!hasSkipped || statedLength === 1);
  const channels = hasOneSample ? arrays : arrays.filter((array) => array.length > 1);
  if (channels.length === 0 && hasSkipped) {
    throw badFile(
      path,
      "It has no vector of real samples. Complex numbers, sparse matrices, structures, cell arrays " +
        "and objects are not read.",
      LAYOUT_REMEDY,
    );
  }
  if (channels.length === 0 || length === 0) {
    throw badFile(path, "It has no samples.", LAYOUT_REMEDY);
  }

  if (times?.length === 1 && longest > 1) {
    throw badFile(
      path,
      "Its T is a single number, but that name is reserved for the times of the samples.",
      "Rename T, and give the time between samples as Tinterval.",
    );
  }

  const vectors = times ? [times, ...channels] : channels;
  const misfit = vectors.find((vector) => vector.length !== length || !vector.isVector);
  if (misfit) {
    throw badFile(
      path,
      `${describeValue(misfit.name)} is not a vector of ${length} real samples.`,
      "Save each channel as one such vector, or export one waveform from PicoScope again.",
    );
  }
  checkChannels(path, channels.length);
  checkFitsInMemory(path, length * vectors.length, "Split it.");
  return channels;
}

function readUnevenAxis(path: string, variable: MatVariable): Axis {
  const times = new Float64Array(variable.read());
  const index = findFirstUnorderedTime(times);
  if (index < 0) return createRoundedAxis(times);
  throw badFile(
    path,
    `Its time T goes back, or is not a number, at sample ${index + 1}.`,
    "Sort the samples by time.",
  );
}

/** Refuses a `T` whose median step contradicts `Tinterval`, since it could be a temperature. */
function checkTimesMatchInterval(path: string, { times }: Axis, sampleInterval = NaN): void {
  if (!times || times.length < 2 || !(sampleInterval > 0)) return;
  const steps = times.slice(1, MAX_COMPARED_STEPS + 1).map((time, i) => time - times[i]).sort();
  const ratio = steps[steps.length >> 1] / sampleInterval;
  if (ratio < MAX_STEP_RATIO && ratio > 1 / MAX_STEP_RATIO) return;
  throw badFile(
    path,
    `Its Tinterval is ${formatSi(sampleInterval, "s")}, but its times T have other steps.`,
    "If T is a channel, rename it. If it has the times in seconds, leave out Tinterval.",
  );
}

function readAxis(
  path: string,
  workspace: MatWorkspace,
  length: number,
  options: ReadOptions,
): Axis {
  const times = workspace.find("T");
  if (times) {
    const axis = readUnevenAxis(path, times);
    checkTimesMatchInterval(path, axis, workspace.readScalar("Tinterval"));
    return axis;
  }
  const startTime = workspace.has("Tstart") ? workspace.readScalar("Tstart") : 0;
  if (startTime === undefined) {
    throw badFile(path, "Its Tstart is not a single real number.", "Save it as one, in seconds.");
  }
  if (!Number.isFinite(startTime)) throw damagedFile(path, "Its Tstart is not a number");
  const sampleInterval = workspace.readScalar("Tinterval") ?? NaN;
  const isPositive = sampleInterval > 0 && sampleInterval < Infinity;
  if (isPositive || (sampleInterval === 0 && length === 1)) {
    return { length, startTime, sampleInterval };
  }
  const likelyTimes = workspace.variables.find(({ name }) => /^(t|times?)$/i.test(name));
  const hint = likelyTimes
    ? `If ${describeValue(likelyTimes.name)} has its times, save that as T, in seconds`
    : "It may be a spectrum";
  const evidence = `${hint}. It has no valid Tinterval and no T`;
  return { length, startTime, sampleInterval: requireSampleInterval(path, options, evidence) };
}

/** Returns a channel's unit, or "" if it is unknown. */
function readUnit(
  workspace: MatWorkspace,
  channel: MatVariable,
  channels: readonly MatVariable[],
): string {
  const unitName = getUnitVariableName(channel.name);
  const text = workspace.readText(unitName);
  if (text !== undefined) return text;
  // A unit that cannot be read, such as a cell array, may not be volts.
  if (workspace.has(unitName) && !channels.some(({ name }) => name === unitName)) return "";
  // PicoScope's channels are in volts. Nothing is known about other programs' variables.
  return workspace.find("Tinterval") || workspace.find("T") ? "V" : "";
}

/** Returns whether a file is a MATLAB file of any version. */
export function recognize(head: FileHead): boolean {
  return isLevel4(head.bytes) || isLevel5(head.text);
}

/** Reads the one capture of a .mat file. */
export function read(file: InputFile, options: ReadOptions): Capture[] {
  const { path } = file;
  const start = file.read(0, Math.min(file.size, FILE_HEADER_BYTES));
  const listVariables = isLevel4(start) ? listLevel4Variables : listLevel5Variables;
  const workspace = new MatWorkspace(path, listVariables(file));
  // Only our own files have a version.
  const version = workspace.readScalar("ScopekitVersion");
  requireVersion(path, version ?? 1, VERSIONS.mat);
  const variables = findChannels(path, workspace);
  const axis = readAxis(path, workspace, variables[0].length, options);
  const names = makeNamesDistinct(variables.map(({ name }) => name));
  const channels = variables.map((variable, i) => ({
    name: names[i],
    unit: readUnit(workspace, variable, variables),
    unknown: workspace.readAscii(getUnknownVariableName(variable.name)),
    values: variable.read(),
    isBytes: variable.isBytes,
  }));

  const logic = channels.filter(({ isBytes, values }) => isBytes && hasOnlyBits(values));
  const lines = options.lines
    ? selectLinesByName(path, logic, options.lines)
    : logic.slice(0, MAX_DIGITAL_LINES);
  // Lines beyond the 16th stay waveforms of 0 and 1, unless the user chose others.
  const notWaveforms = options.lines ? logic : lines;
  const waveforms = channels.filter((channel) => !notWaveforms.includes(channel))
    .map(({ name, unit, values, unknown }) => {
      const waveform = new ValuesWaveform(axis, name, unit, toFloats(values));
      return version ? restoreValidity(waveform, { path, version, unknown }) : waveform;
    });
  const metadata = parseAcquiredAt(workspace.readText(ACQUIRED_AT_NAME));
  return [new CaptureData(axis, waveforms, packLines(axis, lines), metadata)];
}
