/** The head of a VCD: its signals and its unit of time. */

import { describeValue } from "../../internal/check.ts";
import { PicoError } from "../../internal/errors.ts";
import { dated } from "../description.ts";
import { badFile, damaged } from "../files.ts";
import { clockTimeOf, instantOf } from "../text/clock.ts";
import { type Note, NOTE_MARK, noteOf } from "./note.ts";
import type { Words } from "./words.ts";

/** The units of a timescale, each a thousandth of the one before. */
export const UNITS = ["s", "ms", "us", "ns", "ps", "fs"];
/** The most bits of all variables together, and the longest name with its scopes. */
const [MAX_BITS, LONGEST_PATH] = [2 ** 19, 4096];
/** The most characters of the names of all bits together. */
const MAX_CHARACTERS = 2 ** 26;

/** What changes under one code. */
export interface Signal {
  /** Its place among the signals. */
  readonly id: number;
  readonly isReal: boolean;
  readonly size: number;
}

/** A name of a signal, which may have several. */
export interface Variable {
  readonly signal: Signal;
  readonly name: string;
  /** The scopes around it, each with a full stop after it. */
  readonly scope: string;
}

/** All that comes before the first value. */
export interface Definitions {
  readonly signals: ReadonlyMap<string, Signal>;
  readonly variables: readonly Variable[];
  /** The seconds of a tick, and of the unit in which it is written. */
  readonly timescale?: { readonly tick: number; readonly unit: number };
  readonly note?: Note;
  readonly acquiredAt?: string;
}

/** Whether a file's first characters are those of a VCD. sigrok-cli may put `META` lines first. */
export function isVcd(head: string): boolean {
  const text = head.replaceAll("\0", "").replace(/^[ï»¿ÿþ\ufeff\s]*/, "");
  const first = text.split(/[\r\n]/).find((line) => line.trim() && !line.startsWith("META "));
  return /^\s*\$(comment|date|version|timescale|scope|var|attrbegin)(\s|$)/.test(first ?? "");
}

/** A date counts if it is one of ISO 8601. Simulators write theirs in words, without a zone. */
function dateOf(text: string): Pick<Definitions, "acquiredAt"> {
  return dated(dated(text).acquiredAt ?? instantOf(clockTimeOf(text)));
}

function timescaleOf(path: string, text: string): Definitions["timescale"] {
  const [, count, unit] = /^(\d{1,9}(?:\.\d{1,9})?)([a-z]{1,2})$/.exec(text.toLowerCase()) ?? [];
  const exponent = -3 * UNITS.indexOf(unit);
  if (exponent > 0 || !(Number(count) > 0)) {
    throw badFile(path, `Its timescale is ${describeValue(text)}. Write one such as "1 ns".`);
  }
  return { tick: Number(`${count}e${exponent}`), unit: Number(`1e${exponent}`) };
}

/** The error for a file that declares more than can be held. */
export function tooManySignals(path: string, what: string): PicoError {
  return new PicoError("TOO_LARGE", `${path} declares ${what}. Dump fewer signals.`);
}

/** The variables of a file, as they are declared. */
class Declared {
  readonly signals = new Map<string, Signal>();
  readonly variables: Variable[] = [];
  readonly #path: string;
  readonly #scopes: string[] = [];
  #bits = 0;
  #characters = 0;

  constructor(path: string) {
    this.#path = path;
  }

  enter(name: string): void {
    const scope = (this.#scopes.at(-1) ?? "") + (name && `${name}.`);
    this.#checkLength(scope);
    this.#scopes.push(scope);
  }

  leave(): void {
    this.#scopes.pop();
  }

  add([type, width, code, ...words]: readonly string[]): void {
    if (type === "port") {
      throw badFile(this.#path, "It is an extended VCD, of ports. Dump it with $dumpvars instead.");
    }
    const name = words.join(" ");
    if (!/^\d+$/.test(width) || code === undefined) {
      throw damaged(this.#path, `The variable ${describeValue(name)} has no valid size and code`);
    }
    this.#checkLength(name);
    const isReal = type.includes("real");
    const size = isReal || type === "string" ? 0 : Number(width);
    const signal = this.signals.get(code) ?? { id: this.signals.size, isReal, size };
    const scope = this.#scopes.at(-1) ?? "";
    const bits = Math.max(1, signal.size);
    this.#bits += bits;
    this.#characters += bits * (scope.length + name.length);
    if (this.#bits > MAX_BITS) throw tooManySignals(this.#path, `over ${MAX_BITS} bits`);
    if (this.#characters > MAX_CHARACTERS) {
      throw tooManySignals(this.#path, `bits whose names have over ${MAX_CHARACTERS} characters`);
    }
    this.signals.set(code, signal);
    this.variables.push({ signal, name, scope });
  }

  #checkLength(name: string): void {
    if (name.length <= LONGEST_PATH) return;
    throw damaged(
      this.#path,
      `The name ${describeValue(name)} has over ${LONGEST_PATH} characters`,
    );
  }
}

/** Reads the definitions, and leaves `words` at the first value. */
export function definitionsOf(words: Words): Definitions {
  const { path } = words;
  const declared = new Declared(path);
  let head: Pick<Definitions, "timescale" | "note" | "acquiredAt"> = {};
  let keyword = words.next();
  if (keyword === "META") { while (keyword && keyword[0] !== "$") keyword = words.next(); }
  // Some programs begin their values without $enddefinitions.
  for (; keyword && !/^(#|\$dump)/.test(keyword); keyword = words.next()) {
    if (keyword[0] !== "$") {
      throw damaged(path, `${describeValue(keyword)} stands among its definitions`);
    }
    const section = keyword === "$end" ? [] : words.section();
    if (keyword === "$enddefinitions") break;
    if (keyword === "$var") declared.add(section);
    else if (keyword === "$scope") declared.enter(section[1] ?? "");
    else if (keyword === "$upscope") declared.leave();
    else if (keyword === "$timescale") {
      head = { ...head, timescale: timescaleOf(path, section.join("")) };
    } else if (keyword === "$date") {
      head = { ...head, ...dateOf(section.join(" ")) };
    } else if (keyword === "$comment" && section[0] === NOTE_MARK) {
      head = { ...head, note: noteOf(path, section[1] ?? "") };
    }
  }
  if (keyword === undefined) throw damaged(path, "It ends within its definitions");
  if (keyword !== "$enddefinitions") words.back();
  const { signals, variables } = declared;
  if (variables.length === 0) throw badFile(path, "It declares no signal. Dump some.");
  if (head.note && head.note.channels.length !== variables.length) {
    throw damaged(path, "Its signals are not those described");
  }
  return { ...head, signals, variables };
}
