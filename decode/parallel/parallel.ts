/** A clocked parallel bus. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { BatchSink, Beginning, Bus, Frame, LineOptions } from "../core/bus.ts";
import { ClockFilter, glitchWidthAt, type Pace } from "../core/clock.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import type { BusDefinition, Settled } from "../core/definition.ts";
import type { FilteredSink } from "../core/glitches.ts";
import { bytesText } from "../core/text.ts";
import { Bursts } from "./bursts.ts";
import { Habits, MOST_LINES, type Word } from "./habits.ts";

/** Options of {@linkcode decodeParallel}. Lines are given by the names of channels or digital lines. */
export interface ParallelOptions extends LineOptions {
  /** The clock or strobe. */
  readonly clk: string;
  /** From 1 to 16 data lines, the lowest bit first. */
  readonly data: readonly string[];
  /** The edge of the clock on which the data is read. The default is "rising". */
  readonly edge?: "rising" | "falling" | "both";
  /**
   * Whether to read a line that changes on the very sample of that edge "before" or "after" its
   * change. The default, "auto", reads it before, and flags the word unless other words bear that out.
   */
  readonly tie?: "auto" | "before" | "after";
}

/** One word. It starts at the clock's edge, and lasts for the clock's shorter phase. */
export interface ParallelFrame extends Frame {
  /**
   * "uncertain": the word can be read in two ways, or words may be missing before it. "incomplete":
   * the samples begin or end too near its edge.
   */
  readonly error?: "uncertain" | "incomplete";
}

type Options = Settled<ParallelOptions, "edge" | "tie">;

const CLOCK = 1;
/** Words are judged together, up to this many, or until the clock rests for this many periods. */
const BLOCK = 64, QUIET_PERIODS = 16;
/** Times are whole samples apart, so this many samples lie between one and two. */
const NEXT_SAMPLE = 1.5;
/** Where a pulse has two words, the data changes before it, within it and after it. */
const MOVES_AROUND_PAIR = 3;

/** Reads a word at each edge, and holds it until its neighbours have shown the bus's timing. */
class Parallel implements FilteredSink {
  readonly pace: Pace = { high: 0, low: 0 };
  /** Where the samples end, once that is known. */
  end = Infinity;
  readonly #frames: ParallelFrame[];
  readonly #options: Options;
  #habits = new Habits();
  #words: Word[] = [];
  #beginning: Beginning = { time: 0, origin: "arbitrary", step: 0 };
  #levels = 0;
  /** The last change of the data. */
  #changed = 0;
  #changeTime = -Infinity;
  /** When the last glitch of each data line ended, and the last of all. */
  readonly #glitchTimes = new Float64Array(MOST_LINES);
  #glitchTime = -Infinity;
  /** When the clock's latest glitches ended. They are told of before the edges around them. */
  #clockGlitches: number[] = [];
  /** When the data last changed, if it has since the last word. */
  #movedAt = Infinity;
  #moves = 0;
  #hasLoss = false;
  #quietFrom = Infinity;
  /** The most that the clock's shorter phase has lasted. */
  #widestPhase = 0;

  constructor(frames: ParallelFrame[], options: Options) {
    this.#frames = frames;
    this.#options = options;
  }

  /** A phase may seem longer than it is, and a true pulse of one sample must not fall short of it. */
  glitchWidth(): number {
    return Math.max(0, glitchWidthAt(this.pace) - this.#beginning.step / 6);
  }

  begin(levels: number, beginning: Beginning): void {
    this.#beginning = beginning;
    this.end = Infinity;
    this.#levels = levels;
    this.#habits = new Habits();
    this.#changeTime = this.#glitchTime = -Infinity;
    this.#glitchTimes.fill(-Infinity);
    this.#clockGlitches = [];
    this.#movedAt = Infinity;
    this.#moves = 0;
    this.#hasLoss = false;
    this.#widestPhase = 0;
    const { time, origin, step } = beginning;
    if (origin !== "trigger" || !this.#isActive(levels)) return;
    this.#frames.push({ start: time, end: time + step, data: [levels >> 1], error: "incomplete" });
  }

  glitch(time: number, mask: number): void {
    if (mask === CLOCK) {
      if (this.#clockGlitches.push(time) > BLOCK) this.#clockGlitches.shift();
      return;
    }
    this.#glitchTimes[Math.log2(mask >> 1)] = time;
    this.#glitchTime = time;
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    const flips = levels ^ this.#levels, changed = flips >> 1;
    const isRead = (flips & CLOCK) !== 0 && this.#isActive(levels);
    if (isRead) this.#read(changed, time);
    else if (changed !== 0) this.#follow(changed, time);
    this.#levels = levels;
  }

  idle(time: number): void {
    if (time > this.#quietFrom) this.#judge();
  }

  finish(): void {
    this.#judge();
  }

  #isActive(levels: number): boolean {
    const { edge } = this.#options;
    return edge === "both" || (levels & CLOCK) === Number(edge === "rising");
  }

  #read(tied: number, time: number): void {
    if (this.#words.length === BLOCK) this.#judge();
    const { high, low } = this.pace, { step } = this.#beginning;
    const phase = Math.min(high, low), glitchWidth = this.glitchWidth();
    const setup = time - this.#changeTime;
    if (setup < NEXT_SAMPLE * step) this.#habits.leading |= this.#changed;
    this.#widestPhase = Math.max(this.#widestPhase, phase);
    this.#quietFrom = time + QUIET_PERIODS * (high + low) + step / 2;
    this.#words.push({
      time,
      end: time + Math.max(phase, step),
      value: this.#levels >> 1,
      tied,
      glitchWidth,
      isEarly: setup < glitchWidth,
      isLate: false,
      brushed: this.#glitchTime < time ? 0 : this.#glitchedSince(time),
      followsLoss: this.#hasLoss,
      moves: this.#moves,
    });
    this.#moves = 0;
    this.#hasLoss = false;
    this.#movedAt = tied === 0 ? Infinity : time;
  }

  #glitchedSince(time: number): number {
    return this.#glitchTimes.reduce((lines, end, line) => lines | Number(end >= time) << line, 0);
  }

  /** The data has changed between two edges. */
  #follow(changed: number, time: number): void {
    const { step } = this.#beginning;
    const glitches = this.#clockGlitches;
    while (glitches.length > 0 && glitches[0] <= time) {
      if (glitches.shift()! > this.#movedAt + NEXT_SAMPLE * step) this.#hasLoss = true;
    }
    if (time - this.#changeTime > NEXT_SAMPLE * step) this.#moves++;
    this.#movedAt = time;
    this.#changed = changed;
    this.#changeTime = time;
    const word = this.#words.at(-1);
    if (!word) return;
    if (time - word.time < NEXT_SAMPLE * step) this.#habits.trailing |= changed;
    if (time - word.time < word.glitchWidth) word.isLate = true;
  }

  #judge(): void {
    for (const word of this.#words) this.#habits.add(word);
    for (const word of this.#words) {
      const value = this.#options.tie === "after" ? word.value ^ word.tied : word.value;
      const frame = { start: word.time, end: word.end, data: [value] };
      const error = this.#errorOf(word);
      this.#frames.push(error ? { ...frame, error } : frame);
    }
    this.#words = [];
    this.#quietFrom = Infinity;
  }

  #errorOf(word: Word): ParallelFrame["error"] {
    const { time, step } = this.#beginning;
    // So near an end of the samples, a glitch cannot be told from a pulse.
    if (Math.min(word.time - time, this.end - word.time) < word.glitchWidth) return "incomplete";
    // Of pulses that never last two samples, some may have fallen between two.
    const isSparse = this.#widestPhase > 0 && this.#widestPhase < NEXT_SAMPLE * step;
    const isTied = this.#options.tie === "auto" && (word.tied & ~this.#habits.following) !== 0;
    const isPairLost = this.#options.edge === "both" && word.moves >= MOVES_AROUND_PAIR;
    const mayLose = isPairLost || this.#habits.losesWords;
    const followsLoss = word.followsLoss && mayLose;
    return isSparse || isTied || followsLoss || this.#habits.isOdd(word) ? "uncertain" : undefined;
  }
}

function parallelBus(options: Options): Bus<ParallelFrame> {
  const { clk, data } = options;
  if (data.length > MOST_LINES) {
    throw invalidArgument(
      `A parallel bus has at most ${MOST_LINES} data lines, but ${data.length} were given.`,
    );
  }
  const twice = [clk, ...data].find((name, i, all) => all.indexOf(name) !== i);
  if (twice !== undefined) {
    throw invalidArgument(
      `${describeValue(twice)} is given twice. The clock and each data bit need their own line.`,
    );
  }
  return {
    lines: { clk, ...Object.fromEntries(data.map((name, bit) => [`data bit ${bit}`, name])) },
    startLine: clk,
    start(frames) {
      const parallel = new Parallel(frames, options);
      const glitchWidth = () => parallel.glitchWidth();
      const { pace } = parallel;
      const witness = options.edge === "both" ? new Bursts() : undefined;
      const filter = new ClockFilter(parallel, { pace, trusted: CLOCK, witness, glitchWidth });
      let now = 0;
      const sink: BatchSink = {
        begin: (levels, beginning) => filter.begin(levels, beginning),
        edges: (batch) => filter.edges(batch),
        idle(time) {
          now = time;
          filter.idle(time);
        },
        finish() {
          parallel.end = now;
          filter.finish();
        },
      };
      return { sink };
    },
  };
}

/** The parallel bus. */
export const PARALLEL: BusDefinition<ParallelOptions, ParallelFrame, "edge" | "tie"> = {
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
  make: parallelBus,
  describe: ({ data }) => [bytesText(data)],
  suspicion: { errors: ["uncertain"], frames: "words", options: ["edge", "tie"] },
};

/** Decodes a clocked parallel bus, one frame for each word. */
export const decodeParallel: Decoder<ParallelOptions, ParallelFrame> = decoderOf(PARALLEL);
