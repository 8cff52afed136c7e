/**
 * Words errors for the page. A message refers to settings by path, which is either a path in the
 * library's options or one in the viewer's state. Both are named by the labels of the controls.
 */

import { describeError } from "../internal/errors.ts";
import type { Example, Wording } from "../internal/message.ts";
import { formatPath, type Path } from "../internal/path.ts";
import type { Terms } from "../internal/terms.ts";

/** The names of settings, by their formatted paths. */
export type Labels = Readonly<Record<string, string>>;

/** The settings whose label is not their own path in words. */
const LABELS: Labels = {
  // The library's options.
  digital: "the digital lines",
  expression: "the formula",
  frequency: "the generator's frequency",
  offset: "the generator's offset",
  peakToPeak: "the generator's peak to peak",
  preTrigger: "the trigger's position",
  seconds: "the mask's time tolerance",
  shape: "the generator's shape",
  "trigger.any": '"Either is enough"',
  "trigger.autoAfter": "the Auto trigger mode",
  volts: "the mask's level tolerance",
  // The viewer's state.
  "mask.seconds": "the mask's time tolerance",
  "mask.volts": "the mask's level tolerance",
  maths: "the maths channels",
  span: "the zoom",
  "spectrum.from": "the spectrum's start",
  "spectrum.to": "the spectrum's end",
  "timebase.perDivision": "the timebase",
  "timebase.position": "the trigger's position",
  "timebase.samples": "the number of samples",
};

/** The fields of a trigger condition whose label is not their own name. */
const CONDITION_LABELS: Labels = {
  between: "limits",
  longerThan: "time",
  lower: "lower level",
  notBetween: "limits",
  shorterThan: "time",
  type: "kind",
  upper: "upper level",
  upperTime: "second time",
  width: "time",
};

/** The page has no controls for reading a file, so these options name the command's flags. */
const READ_FLAGS: Labels = {
  lines: "--lines",
  sampleInterval: "--interval",
  timeUnit: "--time-unit",
};

const TERMS: Terms = {
  allowOverwrite: () => "remove it",
  arbitraryShape: () => "an arbitrary waveform",
  awgReader: () => "`ps2000a generate --awg`",
  blockCapture: () => "a faster timebase",
  consumeFaster: () => "close other programs",
  declareProbe: () => "choose it in Probe",
  enableAnyChannel: () => "leave a channel or the digital lines on",
  enableChannel: () => "switch that channel on",
  enablePort: () => "switch the digital lines on",
  ets: () => "`ps2000a capture --ets`",
  libraryOptions: () => "--library or PS2000A_LIBRARY",
  longerInterval: () => "a slower timebase",
  plainSeries: () => "use Run",
  playValues: () => "choose another shape",
  recorder: () => "`ps2000a record`",
  reopen: () => "press Run",
  reportSelfTest: () => "report the output of `ps2000a doctor --self-test`",
  shorterInterval: () => "a faster timebase",
  skipWaitForEdge: () => "use `ps2000a capture --no-wait-for-edge`",
  smallerBatches: () => "fewer captures",
  streaming: () => "`ps2000a record`",
  takePart: () => "zoom in on a part",
  takePartOfReference: () => "zoom in on a part without them",
};

function lookUp(labels: Labels, key: string | number): string | undefined {
  return Object.hasOwn(labels, key) ? labels[key] : undefined;
}

/** Turns "stopBits" into "stop bits". */
function toWords(key: string | number): string {
  return String(key).replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** `keys` are such as ["all", 1, "level"] in the library, and ["second", "level"] in the state. */
function nameTriggerSetting(keys: Path): string {
  const isOperand = typeof keys[1] === "number";
  const isSecond = keys[0] === "second" || (isOperand && keys[1] === 1);
  const owner = isSecond ? "the second condition" : "the trigger";
  const fieldKeys = keys.slice(isOperand ? 2 : 0).filter((key) => typeof key === "string");
  const field = fieldKeys.at(-1);
  if (field === undefined || field === "first" || field === "second") return owner;
  return `${owner}'s ${lookUp(CONDITION_LABELS, field) ?? toWords(field)}`;
}

function nameSetting(path: Path, example?: Example): string {
  const [root, ...keys] = path;
  const readFlag = lookUp(READ_FLAGS, root);
  if (readFlag && example !== undefined) return `\`ps2000a view FILE ${readFlag} ${example}\``;
  const label = lookUp(LABELS, formatPath(path));
  if (label) return label;
  if (keys.length === 0) return `the ${toWords(root)}`;
  if (root === "trigger") return nameTriggerSetting(keys);
  if (root === "digital") return "the digital threshold";

  const isPerChannel = root === "channels" || root === "maths" || root === "appearance";
  if (!isPerChannel) return `the ${toWords(root)}'s ${keys.map(toWords).join(" ")}`;
  const [channel, field] = keys;
  if (field === undefined) return `channel ${channel}`;
  return `channel ${channel}'s ${field === "offset" ? "input offset" : toWords(field)}`;
}

/** Returns an error's message for the page. `labels` name settings that only the caller knows. */
export function explainError(error: unknown, labels: Labels = {}): string {
  const wording: Wording = {
    nameSetting: (path, example) => lookUp(labels, formatPath(path)) ?? nameSetting(path, example),
    nameChoice: (_path, value) => JSON.stringify(toWords(value)),
    terms: TERMS,
    showsApiAdvice: false,
  };
  return describeError(error, wording);
}
