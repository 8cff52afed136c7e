/** The parallel bus: up to 16 data lines, which are sampled by a clock or a strobe. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Bus, BusLine, LineOptions } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import type { BusDefinition, ResolvedOptions } from "../core/definition.ts";
import { formatWords } from "../core/text.ts";
import { MAX_DATA_LINES } from "./data_timing.ts";
import { type ParallelFrame, ParallelReceiver } from "./receiver.ts";

export type { ParallelFrame };

/**
 * Options of {@linkcode decodeParallel}. Lines are given by the names of channels or digital lines.
 */
export interface ParallelOptions extends LineOptions {
  /** The clock or strobe. */
  readonly clk: string;
  /** From 1 to 16 data lines, the lowest bit first. */
  readonly data: readonly string[];
  /**
   * The edge of the clock on which the data is sampled.
   *
   * @default {"rising"}
   */
  readonly edge?: "rising" | "falling" | "both";
  /**
   * Whether a line that changes on the same sample as that edge is read "before" or "after" its
   * change. "auto" reads it before, and flags the word unless other words show that the line
   * follows the clock.
   *
   * @default {"auto"}
   */
  readonly tie?: "auto" | "before" | "after";
}

type Defaulted = "edge" | "tie";

function checkDistinct(lines: readonly BusLine[]): void {
  const names = lines.map(({ name }) => name);
  const repeated = lines.find(({ name }, index) => names.indexOf(name) !== index);
  if (!repeated) return;
  throw invalidArgument(`${describeValue(repeated.name)} is given twice.`, {
    path: repeated.path,
    value: repeated.name,
    remedy: "Give the clock and each data bit a line of its own.",
  });
}

function createParallelBus(
  options: ResolvedOptions<ParallelOptions, Defaulted>,
): Bus<ParallelFrame> {
  const { clk, data, edge, tie } = options;
  if (data.length > MAX_DATA_LINES) {
    throw invalidArgument(
      `A parallel bus has at most ${MAX_DATA_LINES} data lines, but ${data.length} were given.`,
      { path: "data" },
    );
  }
  const dataLines = data.map((name, bit) => ({ path: ["data", bit], name }));
  const lines = [{ path: ["clk"], name: clk }, ...dataLines];
  checkDistinct(lines);
  return {
    lines,
    startLine: clk,
    createReceiver: (frames) => ({ sink: new ParallelReceiver(frames, { edge, tie }) }),
  };
}

/** The definition of the parallel bus. */
export const PARALLEL: BusDefinition<ParallelOptions, ParallelFrame, Defaulted> = {
  name: "parallel",
  label: "Parallel",
  lines: {
    clk: {
      help: "the clock",
      names: [/^(E|EN|STB|STROBE|PCLK|[n/!~]?WR)$/i],
      otherNames: [/^(CLK|CLOCK)/i],
    },
    data: { help: "the data, lowest bit first", isList: true, names: [/^(DB?|DATA)[-_ ]?\d+$/i] },
  },
  options: {
    edge: {
      kind: "choice",
      label: "Edge",
      help: "the clock's edge on which data is read",
      values: ["rising", "falling", "both"],
    },
    tie: {
      kind: "choice",
      label: "Tie",
      help: "when to read data that changes on the sample of that edge",
      values: ["auto", "before", "after"],
    },
  },
  create: createParallelBus,
  describe: ({ data }) => [formatWords(data)],
  wrongOptionHint: { errors: ["uncertain"], frames: "words", options: ["edge", "tie"] },
};

/**
 * Decodes a clocked parallel bus, with one frame for each word.
 *
 * @example Read three words of two bits
 * ```ts
 * import { captureOf, decodeParallel, waveformOf } from "@scopekit/ps2000a";
 *
 * const line = (name: string, levels: string) =>
 *   waveformOf([...levels].flatMap((level) => Array(4).fill(5 * Number(level))), {
 *     name,
 *     sampleInterval: 1e-6,
 *   });
 * const capture = captureOf([
 *   line("E", "010010010"),
 *   line("DB0", "111000111"),
 *   line("DB1", "000111111"),
 * ]);
 * const frames = decodeParallel(capture, { clk: "E", data: ["DB0", "DB1"], edge: "falling" });
 * console.log(frames.flatMap((frame) => frame.data)); // [ 1, 2, 3 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The lines, and when to sample them.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, a line is missing or is given
 * twice, or a threshold is neither given nor found.
 */
export const decodeParallel: Decoder<ParallelOptions, ParallelFrame> = createDecoder(PARALLEL);
