/** Parses the header of a VCD: its variables, its timescale and its date. */

import { describeValue } from "../../internal/check.ts";
import { createError, type PicoError } from "../../internal/errors.ts";
import { parseAcquiredAt } from "../description.ts";
import { badFile, damagedFile } from "../io/errors.ts";
import { formatInstant, parseClockTime } from "../text/clock.ts";
import { OWN_COMMENT_MARKER, type OwnComment, parseOwnComment } from "./own_comment.ts";
import type { Tokenizer } from "./tokens.ts";

/** The units of a timescale. Each is a thousandth of the previous one. */
export const TIMESCALE_UNITS = ["s", "ms", "us", "ns", "ps", "fs"];
/** The most bits in all variables together. */
const MAX_BITS = 2 ** 19;
/** The longest name or chain of scopes, and the most characters in the full names of all bits. */
const MAX_NAME_CHARACTERS = 4096;
const MAX_TOTAL_NAME_CHARACTERS = 2 ** 26;
/** The start of the body, in a file that has no $enddefinitions. */
const BODY_START = /^(#|\$dump)/;

/** What one identifier code stands for. */
export interface Signal {
  /** Its index among the signals. */
  readonly id: number;
  readonly isReal: boolean;
  /** The number of bits. It is 0 for a real or a string. */
  readonly size: number;
}

/** A declared name. Several variables can share one signal. */
export interface VcdVariable {
  readonly signal: Signal;
  readonly name: string;
  /** The enclosing scopes, each followed by a dot: "top.uart.". */
  readonly scope: string;
}

/** A timescale such as "10 ns". */
export interface VcdTimescale {
  readonly tickSeconds: number;
  readonly unitSeconds: number;
}

/** The content of the header. */
export interface Definitions {
  /** The signals by their identifier codes. */
  readonly signals: ReadonlyMap<string, Signal>;
  readonly variables: readonly VcdVariable[];
  readonly timescale?: VcdTimescale;
  readonly ownComment?: OwnComment;
  readonly acquiredAt?: string;
}

/** Creates the error for a file that declares more than can be held in memory. */
export function tooManySignalsError(path: string, excess: string): PicoError {
  return createError("TOO_LARGE", `${path} declares ${excess}.`, { remedy: "Dump fewer signals." });
}

/** Parses a date in ISO 8601. Simulators write theirs in words and without a zone, which is ignored. */
function parseDate(text: string): string | undefined {
  return parseAcquiredAt(text).acquiredAt ??
    parseAcquiredAt(formatInstant(parseClockTime(text))).acquiredAt;
}

function parseTimescale(path: string, text: string): VcdTimescale {
  const [, count, unit] = /^(\d{1,9}(?:\.\d{1,9})?)([a-z]{1,2})$/.exec(text.toLowerCase()) ?? [];
  if (!TIMESCALE_UNITS.includes(unit) || !(Number(count) > 0)) {
    throw badFile(path, `Its timescale is ${describeValue(text)}.`, 'Write one such as "1 ns".');
  }
  const exponent = -3 * TIMESCALE_UNITS.indexOf(unit);
  return { tickSeconds: Number(`${count}e${exponent}`), unitSeconds: Number(`1e${exponent}`) };
}

/** Collects the sections of a header, and enforces the limits on its variables. */
class DefinitionsBuilder implements Definitions {
  readonly signals = new Map<string, Signal>();
  readonly variables: VcdVariable[] = [];
  timescale?: VcdTimescale;
  ownComment?: OwnComment;
  acquiredAt?: string;
  readonly #path: string;
  /** The full prefix of each open scope. */
  readonly #scopes: string[] = [];
  #bitCount = 0;
  #nameCharacters = 0;

  constructor(path: string) {
    this.#path = path;
  }

  addSection(keyword: string, tokens: readonly string[]): void {
    switch (keyword) {
      case "$var":
        this.#addVariable(tokens);
        break;
      case "$scope":
        this.#enterScope(tokens[1]);
        break;
      case "$upscope":
        this.#scopes.pop();
        break;
      case "$timescale":
        this.timescale = parseTimescale(this.#path, tokens.join(""));
        break;
      case "$date":
        this.acquiredAt = parseDate(tokens.join(" ")) ?? this.acquiredAt;
        break;
      case "$comment":
        if (tokens[0] !== OWN_COMMENT_MARKER) break;
        this.ownComment = parseOwnComment(this.#path, tokens[1] ?? "");
        break;
    }
  }

  #enterScope(name: string | undefined): void {
    const parent = this.#scopes.at(-1) ?? "";
    const scope = name ? `${parent}${name}.` : parent;
    this.#checkNameLength(scope);
    this.#scopes.push(scope);
  }

  #addVariable([type, width, code, ...nameTokens]: readonly string[]): void {
    const path = this.#path;
    if (type === "port") {
      throw badFile(path, "It is an extended VCD, of ports.", "Dump it with $dumpvars instead.");
    }
    const name = nameTokens.join(" ");
    if (!/^\d+$/.test(width) || code === undefined) {
      throw damagedFile(path, `The variable ${describeValue(name)} has no valid size and code`);
    }
    this.#checkNameLength(name);
    const isReal = type.includes("real");
    const size = isReal || type === "string" ? 0 : Number(width);
    const signal = this.signals.get(code) ?? { id: this.signals.size, isReal, size };
    const scope = this.#scopes.at(-1) ?? "";
    const bits = Math.max(1, signal.size);
    this.#bitCount += bits;
    this.#nameCharacters += bits * (scope.length + name.length);
    if (this.#bitCount > MAX_BITS) throw tooManySignalsError(path, `over ${MAX_BITS} bits`);
    if (this.#nameCharacters > MAX_TOTAL_NAME_CHARACTERS) {
      const excess = `bits whose names have over ${MAX_TOTAL_NAME_CHARACTERS} characters`;
      throw tooManySignalsError(path, excess);
    }
    this.signals.set(code, signal);
    this.variables.push({ signal, name, scope });
  }

  #checkNameLength(name: string): void {
    if (name.length <= MAX_NAME_CHARACTERS) return;
    const evidence = `The name ${describeValue(name)} has over ${MAX_NAME_CHARACTERS} characters`;
    throw damagedFile(this.#path, evidence);
  }
}

/** Returns the first keyword, after any `META` lines of sigrok-cli. */
function readFirstKeyword(tokens: Tokenizer): string | undefined {
  let token = tokens.next();
  if (token !== "META") return token;
  while (token && token[0] !== "$") token = tokens.next();
  return token;
}

/** Parses the header, and leaves `tokens` at the start of the body. */
export function parseDefinitions(tokens: Tokenizer): Definitions {
  const { path } = tokens;
  const definitions = new DefinitionsBuilder(path);
  for (let keyword = readFirstKeyword(tokens);; keyword = tokens.next()) {
    if (keyword === undefined) throw damagedFile(path, "It ends within its definitions");
    if (BODY_START.test(keyword)) {
      tokens.unread();
      break;
    }
    if (keyword[0] !== "$") {
      throw damagedFile(path, `${describeValue(keyword)} is among its definitions`);
    }
    if (keyword !== "$end") definitions.addSection(keyword, tokens.readSection());
    if (keyword === "$enddefinitions") break;
  }
  const { variables, ownComment } = definitions;
  if (variables.length === 0) throw badFile(path, "It declares no signal.", "Dump some.");
  if (ownComment && ownComment.channels.length !== variables.length) {
    throw damagedFile(path, "Its signals are not those described");
  }
  return definitions;
}
