/**
 * Messages as data. A message keeps its references to settings apart from its text, so that each
 * front end can name them in its own way without parsing English:
 *
 * ```ts ignore
 * const message = msg`${setting("preTrigger")} is too large. Use ${term("longerInterval")}.`;
 * renderMessage(message);              // "preTrigger is too large. Use a longer sampleInterval."
 * renderMessage(message, flagWording); // "--pre-trigger is too large. Use a longer --interval."
 * ```
 */

import { formatPath, type Path, type PathLike, toPath } from "./path.ts";
import { API_TERMS, type TermName, type Terms } from "./terms.ts";

/** A value that a message suggests for a setting. */
export type Example = string | number | boolean | readonly (string | number)[];

type MessagePart =
  | string
  | { readonly kind: "setting"; readonly path: Path; readonly example?: Example }
  | { readonly kind: "choice"; readonly path: Path; readonly value: string }
  | { readonly kind: "term"; readonly name: TermName; readonly args: readonly string[] }
  | { readonly kind: "apiOnly"; readonly text: string };

/** Text with references to settings. Build one with {@linkcode msg}, and never join it with `+`. */
export class Message {
  readonly parts: readonly MessagePart[];

  constructor(parts: readonly MessagePart[]) {
    this.parts = parts;
  }

  /** The text as a script's author reads it. */
  toString(): string {
    return renderMessage(this);
  }
}

/** A message, or plain text that refers to no setting. */
export type MessageLike = Message | string;

/** How one front end names what a message refers to. */
export interface Wording {
  /** Names a setting, or shows how to give it the value `example`. */
  nameSetting(path: Path, example?: Example): string;
  /** Names one of the values that a setting can take. */
  nameChoice(path: Path, value: string): string;
  readonly terms: Terms;
  /** Whether advice that only a programmer can follow is shown. */
  readonly showsApiAdvice: boolean;
}

function formatExample(example: Example): string {
  if (Array.isArray(example)) return `[${example.map(formatExample).join(", ")}]`;
  const isSmall = typeof example === "number" && example !== 0 && Math.abs(example) < 1e-3;
  return isSmall ? example.toExponential() : JSON.stringify(example);
}

/** The wording for scripts, which `error.message` has. */
export const API_WORDING: Wording = {
  nameSetting(path, example) {
    const name = formatPath(path);
    return example === undefined ? name : `{ ${name}: ${formatExample(example)} }`;
  },
  nameChoice: (_path, value) => JSON.stringify(value),
  terms: API_TERMS,
  showsApiAdvice: true,
};

/** A line break within a template, with the indentation around it. */
const LINE_BREAK = /[ ]*\n\s*/g;

/**
 * The template tag for messages. Interpolated strings and numbers are inserted verbatim, so text
 * from a user or a file is never reworded. A line break in the template becomes one space.
 */
export function msg(
  template: TemplateStringsArray,
  ...values: readonly (MessageLike | number)[]
): Message {
  const parts: MessagePart[] = [];
  for (const [index, literal] of template.entries()) {
    parts.push(literal.replace(LINE_BREAK, " "));
    const value = values[index] ?? "";
    if (value instanceof Message) parts.push(...value.parts);
    else parts.push(String(value));
  }
  return new Message(parts);
}

/**
 * Refers to a setting. With `example`, it shows how to give that value: `setting("capture", 1)`
 * reads `{ capture: 1 }` in a script, and `--capture 1` on the command line.
 */
export function setting(path: PathLike, example?: Example): Message {
  return new Message([{ kind: "setting", path: toPath(path), example }]);
}

/** Refers to one of a setting's values, such as the shape `"whiteNoise"`. */
export function choice(path: PathLike, value: string): Message {
  return new Message([{ kind: "choice", path: toPath(path), value }]);
}

/** Refers to a phrase in the table of terms. */
export function term<Name extends TermName>(name: Name, ...args: Parameters<Terms[Name]>): Message {
  return new Message([{ kind: "term", name, args }]);
}

/** Marks advice that only a programmer can follow. The command and the viewer leave it out. */
export function apiOnly(text: string): Message {
  return new Message([{ kind: "apiOnly", text }]);
}

/** Joins messages, as `Array.prototype.join` joins strings. */
export function joinMessages(messages: readonly MessageLike[], separator: string): Message {
  const parts = messages.flatMap((message, index) => [
    index === 0 ? "" : separator,
    ...(message instanceof Message ? message.parts : [message]),
  ]);
  return new Message(parts);
}

function renderPart(part: MessagePart, wording: Wording): string {
  if (typeof part === "string") return part;
  switch (part.kind) {
    case "setting":
      return wording.nameSetting(part.path, part.example);
    case "choice":
      return wording.nameChoice(part.path, part.value);
    case "term": {
      const word: (...args: string[]) => string = wording.terms[part.name];
      return word(...part.args);
    }
    case "apiOnly":
      return wording.showsApiAdvice ? part.text : "";
  }
}

/** Whether a part is an English phrase. An identifier keeps its case at the start of a sentence. */
function isPhrase(part: MessagePart, wording: Wording): boolean {
  if (typeof part === "string") return false;
  return part.kind === "term" || (part.kind === "setting" && wording !== API_WORDING);
}

/** Turns a message into text. A phrase that begins a sentence is capitalized. */
export function renderMessage(message: MessageLike, wording: Wording = API_WORDING): string {
  if (typeof message === "string") return message;
  let text = "";
  for (const part of message.parts) {
    const rendered = renderPart(part, wording);
    const beginsSentence = text === "" || text.endsWith(". ");
    const needsCapital = beginsSentence && isPhrase(part, wording);
    text += needsCapital ? rendered.charAt(0).toUpperCase() + rendered.slice(1) : rendered;
  }
  return text.trim();
}
