/** How the viewer names the library's settings: by the labels of its controls. */

import { describeError, PicoError } from "../internal/errors.ts";
import type { Wording } from "../internal/message.ts";
import { formatPath, type Path } from "../internal/path.ts";
import type { Terms } from "../internal/terms.ts";

/** The settings whose label is not their own name in words. */
const LABELS: Readonly<Record<string, string>> = {
  digital: "the digital lines",
  expression: "the formula",
  frequency: "the generator's frequency",
  peakToPeak: "peak to peak",
  preTrigger: "the trigger's position",
  seconds: "the mask's time tolerance",
  "trigger.any": '"Either"',
  "trigger.autoAfter": "the Auto trigger mode",
  volts: "the mask's level tolerance",
};

const TRIGGER_PARTS: Readonly<Record<string, string>> = {
  between: "times",
  longerThan: "time",
  lower: "lower level",
  notBetween: "times",
  shorterThan: "time",
  upper: "upper level",
  width: "time",
};

/** Turns "stopBits" into "stop bits". */
function toWords(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function nameTriggerPart(keys: Path): string {
  const isOperand = typeof keys[1] === "number";
  const owner = isOperand && keys[1] === 1 ? "the second condition" : "the trigger";
  const key = keys.slice(isOperand ? 2 : 0).at(-1);
  return key === undefined ? owner : `${owner}'s ${TRIGGER_PARTS[key] ?? key}`;
}

function nameSetting(path: Path): string {
  const name = formatPath(path);
  const [root, ...keys] = path;
  if (Object.hasOwn(LABELS, name)) return LABELS[name];
  if (root === "trigger") return nameTriggerPart(keys);
  if (root === "channels" && keys.length === 2) return `channel ${keys[0]}'s ${keys[1]}`;
  if (root === "digital") return "the digital threshold";
  return /^[a-z]\w*$/.test(name) ? `the ${toWords(name)}` : name;
}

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
  shorterInterval: () => "a faster timebase",
  skipWaitForEdge: () => "use `ps2000a capture --no-wait-for-edge`",
  smallerBatches: () => "fewer captures",
  streaming: () => "`ps2000a record`",
  takePart: () => "zoom in on a part",
  takePartOfReference: () => "zoom in on a part without them",
};

const VIEWER_WORDING: Wording = {
  nameSetting,
  nameChoice: (_path, value) => JSON.stringify(toWords(value)),
  terms: TERMS,
  showsApiAdvice: false,
};

/** Returns the message of an error, with the viewer's labels in place of settings. */
export function explainError(error: unknown): string {
  return describeError(error, VIEWER_WORDING);
}

/** Returns the result of `work`, or the explanation of the `PicoError` that it throws. */
export function attempt<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof PicoError) return explainError(error);
    throw error;
  }
}
