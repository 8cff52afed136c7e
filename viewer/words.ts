/** Puts the viewer's own words into the SDK's messages. */

import { getMessage, PicoError } from "../internal/errors.ts";

const TRIGGER_PARTS: Readonly<Record<string, string>> = {
  lower: "lower level",
  upper: "upper level",
  longerThan: "time",
  shorterThan: "time",
  between: "times",
  notBetween: "times",
  width: "time",
  direction: "direction",
};

type Rule = readonly [pattern: RegExp, words: string | ((...groups: string[]) => string)];

function triggerWords(place: string | undefined, key: string | undefined): string {
  const owner = place === "1" ? "the second condition" : "the trigger";
  return key ? `${owner}'s ${TRIGGER_PARTS[key] ?? key}` : owner;
}

const RULES: readonly Rule[] = [
  [/\bchannels\.(\w)\.(\w+)/g, (name, key) => `channel ${name}'s ${key}`],
  [/\bdigital\.port\d\.threshold/g, "the digital threshold"],
  [/\btrigger(?:\.a(?:ll|ny)\[(\d)\])?(?:\.width)?\.(\w+)/g, triggerWords],
  [/\btrigger\.a(?:ll|ny)\[(\d)\]/g, (place) => triggerWords(place, undefined)],
  [/Leave out channel (\w)'s offset/g, (name) => `Set channel ${name}'s offset to 0`],
  [/Leave out `digital`/g, "Switch the digital lines off"],
  [/Add it to channels/g, "Switch that channel on"],
  [/Add port\d to the digital setting/g, "Switch the digital lines on"],
  [/Give a channel, such as channels: .*/g, "Leave a channel or the digital lines on."],
  [/so `any` cannot/g, 'so "Either" cannot'],
  [/\b([Aa]) longer sampleInterval\b/g, (article) => `${article} slower timebase`],
  [/\b([Aa]) shorter sampleInterval\b/g, (article) => `${article} faster timebase`],
  [/\bsampleInterval\b/g, "the sample interval"],
  [/\bpreTrigger\b/g, "the trigger's position"],
  [/\bautoAfter\b/g, "the Auto trigger mode"],
  [/\bpeakToPeak\b/g, "peak to peak"],
  [/\bshorterThan\b/g, "shorter than"],
  [/Use longerThan/g, 'Use "Longer than"'],
  [/\blongerThan\b/g, "longer than"],
  [/\bnotBetween\b/g, "not between"],
  [/\bstopBits\b/g, "stop bits"],
  [/^frequency\b/g, "the generator's frequency"],
  [/ Load (?:your own bits|random values) as the shape\./g, " Choose another shape."],
  [/, or set waitForEdge to false[^.]*/g, ""],
  [/ (?:cycles|edges|tone)\(\)[^.]*\./g, ""],
  [/Take a part without them with between\(\)/g, "Zoom in on a part without them"],
  [/take a part with between\(\)/g, "zoom in on a part that is in range"],
  [/Give mosi, miso/g, "Choose MOSI, MISO"],
  [/ with capture\.slice\(\).*/g, " by zooming in."],
  [/Give one as `threshold`/g, "Type one in Threshold"],
  [/Give it as `baud`/g, "Type it in Baud"],
  [/, with the name option of waveformOf or calculate/g, ""],
  [/`/g, ""],
];

/** A message of the SDK as the viewer says it. Text in quotes is the user's, and stays. */
export function inViewerWords(message: string): string {
  const reword = (part: string) =>
    RULES.reduce((text, [pattern, words]) =>
      text.replace(pattern, (_, ...groups) => {
        if (typeof words === "string") return words;
        // The last two are the place of the match and the whole text.
        return words(...groups.slice(0, -2));
      }), part);
  const text = message.split(/("[^"]*")/).map((part, i) => i % 2 ? part : reword(part)).join("");
  return text.replace(/^(?:the|channel|peak) /, (word) => word[0].toUpperCase() + word.slice(1));
}

/** What to tell the user of an error. One about a file has its name, which must stay as it is. */
export function problemOf(error: unknown): string {
  const isAboutFile = error instanceof PicoError && error.code.includes("FILE");
  return isAboutFile ? error.message : inViewerWords(getMessage(error));
}

/** A result, or why the user's choice has none. */
export function attempt<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof PicoError) return problemOf(error);
    throw error;
  }
}
