/** Puts the command line's words into the SDK's messages. */

/** The SDK's names for settings, and the flags that give them. */
const FLAGS: Record<string, string> = {
  sampleInterval: "--interval",
  preTrigger: "--pre-trigger",
  postTrigger: "--post-trigger",
  bufferDuration: "--buffer",
  peakToPeak: "--peak-to-peak",
  autoAfter: "--auto",
  "trigger.autoAfter": "--auto",
  "trigger.delay": "--delay",
  "`threshold`": "--threshold",
  "`baud`": "--baud",
  "Add it to channels": "Add a --channel for it",
  "to the digital setting": "with --digital",
  "Give an edge trigger": "Give an edge as --trigger",
  "capture.slice()": "--start and --samples",
  "cycles()": "The SDK's cycles()",
  "`digital`": "--digital",
  "--force or { overwrite: true }": "--force",
};
const SETTING = new RegExp(
  `(?<![\\w"/.])(${Object.keys(FLAGS).join("|").replace(/[{}.()]/g, "\\$&")})(?![\\w"/])`,
  "g",
);

/** A message with flags in place of the names of settings. */
export function withFlags(message: string): string {
  return message.replace(SETTING, (name) => FLAGS[name]);
}
