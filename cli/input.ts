/** Reading input files: the flags for what a file does not state, and those that select a part. */

import type { Command } from "commander";
import process from "node:process";
import { createError, invalidArgument } from "../internal/errors.ts";
import type { InputFile } from "../formats/io/input_file.ts";
import type { ReadOptions } from "../formats/options.ts";
import type { Capture } from "../signal/capture.ts";
import { parseCount, parseDuration } from "./quantities.ts";

/** The values of the options that say how to read a file. */
export interface ReadingFlags extends ReadOptions {
  /** Which capture of a file of many, counted from 1. */
  readonly capture?: number;
}

/** The reading flags, and those that select a range of samples. */
export interface PartFlags extends ReadingFlags {
  readonly start?: number;
  readonly samples?: number;
}

/** A capture from a file. If it is from a rapid block, it has its trigger offset. */
export type FileCapture = Capture & { readonly triggerOffset?: number };

/** The name that stands for standard input or output. */
export const PIPE = "-";

/** Standard input is held in memory, so it has a limit of its own. */
const MAX_PIPED_BYTES = 2 ** 31;

function splitNames(text: string): string[] {
  return text.split(",").map((name) => name.trim()).filter(Boolean);
}

/**
 * Adds the options that say how to read a file. Call it after a command's own: an `--interval` that
 * it already has serves for files too. Adding them again does nothing.
 */
export function addReadingFlags(command: Command): Command {
  const has = (flag: string) => command.options.some(({ long }) => long === flag);
  if (has("--time-unit")) return command;
  command.option("--time-unit <unit>", "of a file's time column that has none: s, ms, us or ns");
  if (!has("--interval")) {
    command.option(
      "--interval <time>",
      "between the samples of a file that has no times",
      parseDuration,
    );
  }
  return command
    .option("--lines <names>", "read only these digital lines, up to 16: a,b,c", splitNames)
    .option("--capture <number>", "read only this capture of a file of many, from 1", parseCount);
}

/** Adds the reading flags, and --start and --samples. */
export function addPartFlags(command: Command): Command {
  return addReadingFlags(command).option("--start <index>", "begin at this sample", parseCount)
    .option("--samples <count>", "take only this many", parseCount);
}

/** Returns the name of a file in messages. */
export function describePath(path: string): string {
  return path === PIPE ? "Standard input" : path;
}

/** Standard input can be read only once, so a second read of `-` reuses the first. */
let standardInput: Promise<InputFile> | undefined;

async function readStandardInput(): Promise<InputFile> {
  if (process.stdin.isTTY) {
    throw invalidArgument("The name - stands for standard input, but nothing is piped in.", {
      remedy: "Name a file.",
    });
  }
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of process.stdin) {
    // A copy, because a short piece may be a view of a much larger buffer.
    pieces.push(new Uint8Array(piece));
    size += piece.length;
    if (size <= MAX_PIPED_BYTES) continue;
    throw createError(
      "TOO_LARGE",
      "Standard input is held in memory, up to 2 GiB, and this is more.",
      { remedy: "Save it, and name the file." },
    );
  }
  const { InputFile } = await import("../formats/io/input_file.ts");
  return InputFile.fromBytes(describePath(PIPE), pieces);
}

async function openSource(path: string): Promise<string | InputFile> {
  if (path !== PIPE) return path;
  standardInput ??= readStandardInput();
  return await standardInput;
}

/** Reads every capture of a file, or only the one that --capture names. */
async function readSelectedCaptures(
  path: string,
  flags: ReadingFlags,
  { isSequential = false } = {},
): Promise<FileCapture[]> {
  const { timeUnit, interval, lines, capture } = flags;
  const { readCaptures } = await import("../formats/read_capture.ts");
  const options = { timeUnit, sampleInterval: interval, lines };
  const captures = await readCaptures(await openSource(path), options, isSequential);
  if (capture === undefined) return captures;
  if (capture >= 1 && capture <= captures.length) return [captures[capture - 1]];
  const held = captures.length === 1 ? "only one" : `captures 1 to ${captures.length}`;
  throw invalidArgument(`--capture is ${capture}, but ${describePath(path)} holds ${held}.`, {
    path: ["--capture"],
    value: capture,
  });
}

/** Returns the only capture, and throws if the file has several. */
export function requireSingleCapture<T>(path: string, captures: readonly T[]): T {
  if (captures.length === 1) return captures[0];
  throw invalidArgument(`${describePath(path)} holds ${captures.length} captures.`, {
    path: ["--capture"],
    remedy: "Choose one, such as with --capture 1.",
  });
}

function selectPart(path: string, whole: FileCapture, flags: PartFlags): FileCapture {
  const { length, triggerOffset } = whole;
  const { start = 0, samples = length } = flags;
  if (start === 0 && samples >= length) return whole;
  if (start > length) {
    throw invalidArgument(
      `--start is ${start}, but ${describePath(path)} has only ${length} samples.`,
      {
        path: ["--start"],
        value: start,
      },
    );
  }
  const part = whole.slice(start, start + samples);
  return triggerOffset === undefined ? part : Object.assign(part, { triggerOffset });
}

/** Reads each capture of a file, or the part of each that the flags give. `-` is standard input. */
export async function readParts(path: string, flags: PartFlags): Promise<FileCapture[]> {
  const captures = await readSelectedCaptures(path, flags);
  return captures.map((whole) => selectPart(path, whole, flags));
}

/** Reads the selected part of a file that must have one capture. */
export async function readPart(path: string, flags: PartFlags): Promise<FileCapture> {
  return requireSingleCapture(path, await readParts(path, flags));
}

/** Reads one capture for a decoder. See `FormatReader` in formats/format.ts. */
export async function readSequentially(path: string, flags: ReadingFlags): Promise<Capture> {
  return requireSingleCapture(
    path,
    await readSelectedCaptures(path, flags, { isSequential: true }),
  );
}

/**
 * Reads the file of --mask or --replay. --time-unit and --interval may be meant for the main
 * input, so they are applied only if the file cannot be read without them.
 */
export async function readAuxiliaryFile(path: string, flags: ReadingFlags): Promise<FileCapture[]> {
  const { timeUnit, interval, lines, capture } = flags;
  const fallbacks: ReadOptions[] = [];
  if (timeUnit !== undefined) fallbacks.push({ timeUnit });
  if (interval !== undefined) fallbacks.push({ timeUnit, interval });
  const read = (options: ReadOptions) => readSelectedCaptures(path, { ...options, lines, capture });
  let reading = read({});
  for (const options of fallbacks) reading = reading.catch(() => read(options));
  return await reading;
}
