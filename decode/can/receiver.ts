/** Finds the frames on a CAN line. */

import type { BatchSink, Beginning, Origin } from "../core/bus.ts";
import { type FilteredSink, GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import { FdReader } from "./fd.ts";
import { blankFrame, type Burst, type Parsed, parseFrame, SAMPLE_POINTS } from "./frame.ts";
import { History } from "./history.ts";

/** How a bus is set up. */
interface Setup {
  readonly baud: number;
  /** Without it, the data rate of CAN FD is found from each frame that needs it. */
  readonly dataBaud?: number;
  readonly inverted: boolean;
  /** Whether CAN FD frames are only named. Reading them is slow where the rate is wrong. */
  readonly skipsFd?: boolean;
}

/** Within a frame at most 6 bits in a row are recessive. */
const IDLE_BITS = 6.5;
/** The bits without an edge that part two frames, and that may end one that nobody acknowledges. */
const QUIET_BITS = 9.6, LONGEST_TAIL_BITS = 15;
/** More than any frame has. */
const MOST_EDGES = 2048;
/** This many short pulses within a quiet time are the fast bits of CAN FD. */
const FAST_PULSES = 3;

/** Gathers edges up to a quiet time, and reads the frames in them. */
class Can implements FilteredSink {
  readonly #emit: (parsed: Parsed) => void;
  readonly #bit: number;
  readonly #invert: number;
  readonly #history: History;
  readonly #fdReader: FdReader | undefined;
  #edges: number[] = [];
  #isDominant = false;
  #lastEdge = 0;
  #now = 0;
  #origin: Origin = "arbitrary";
  /** Since when the line was recessive before the first of the edges. */
  #restingSince = 0;
  /** Whether the samples may have begun within the frame that comes first. */
  #mayBeCut = false;
  /** Whether they have had a sound frame. */
  #isInStep = false;
  /** A CAN FD frame that has not ended yet. */
  #fd: Parsed | undefined;
  /** Whether the line had rested before it. */
  #isFdRested = false;
  #glitches: number[] = [];

  constructor(setup: Setup, history: History, emit: (parsed: Parsed) => void) {
    const { baud, dataBaud, inverted, skipsFd } = setup;
    this.#history = history;
    this.#fdReader = skipsFd ? undefined : new FdReader(history, baud, dataBaud);
    this.#emit = emit;
    this.#bit = 1 / baud;
    this.#invert = Number(inverted);
  }

  begin(levels: number, { time, origin }: Beginning): void {
    this.#isDominant = levels === this.#invert;
    this.#edges = this.#isDominant ? [time] : [];
    this.#lastEdge = this.#now = this.#restingSince = time;
    this.#origin = origin;
    this.#mayBeCut = true;
    this.#isInStep = false;
    this.#glitches = [];
  }

  glitch(time: number): void {
    // The bus may have been quiet up to here, whether or not a chunk has ended there to say so.
    if (time - this.#lastEdge >= QUIET_BITS * this.#bit) this.idle(this.#history.edgeBefore(time));
    if (this.#glitches.push(time) > FAST_PULSES) this.#glitches.shift();
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    const isDominant = levels === this.#invert;
    if (this.#fd && isDominant && time - this.#lastEdge >= QUIET_BITS * this.#bit) {
      // Glitches on a resting bus look like fast bits, but not to a frame that has its checksum.
      this.#endFd(({ isShaped }) => isShaped);
    }
    if (isDominant && this.#edges.length >= MOST_EDGES) this.#read(false);
    if (isDominant || this.#edges.length > 0) this.#edges.push(time);
    else this.#restingSince = time;
    this.#isDominant = isDominant;
    this.#lastEdge = time;
  }

  idle(time: number): void {
    this.#now = time;
    if (time - this.#lastEdge >= QUIET_BITS * this.#bit) this.#rest(time);
  }

  /** The line has been quiet. Within `idle`, this closure's variables would be allocated for each edge. */
  #rest(time: number): void {
    const quiet = QUIET_BITS * this.#bit;
    // Bits that are too fast to pass as bits still keep the bus busy.
    const isFast = this.#glitches.length === FAST_PULSES && time - this.#glitches[0] < quiet;
    const canWait = time - this.#lastEdge < LONGEST_TAIL_BITS * this.#bit;
    this.#read(canWait);
    if (!isFast && !this.#isDominant) {
      this.#endFd(({ frame }) => !canWait || frame.error !== "incomplete");
    }
  }

  finish(): void {
    this.#read(false);
    const isBusy = this.#history.countWithin(this.#now - IDLE_BITS * this.#bit, Infinity) > 0;
    this.#endFd(() => true, isBusy);
  }

  /** Ends the CAN FD frame that waits, if what can be read of it so far `isOver`. */
  #endFd(isOver: (parsed: Parsed) => boolean, isCut = false): void {
    if (!this.#fd) return;
    this.#history.until = this.#now;
    const parsed = this.#fdReader?.read(this.#fd.frame.start) ?? this.#fd;
    if (!isOver(parsed)) return;
    this.#fd = undefined;
    const { frame, isShaped } = parsed;
    const end = isShaped ? frame.end : Math.max(frame.end, this.#lastEdge);
    // No data rate can fit a frame whose checksum was cut off.
    const error = isCut && frame.error === "fd" ? "incomplete" : frame.error;
    this.#pass({ ...parsed, frame: { ...frame, end, ...error && { error } } }, this.#isFdRested);
    if (error || this.#lastEdge < end + this.#bit) return;
    // Something followed without the pause that is due, and must not vanish.
    this.#emit({ frame: { ...blankFrame(end, this.#lastEdge), error: "form" }, isShaped: false });
  }

  #pass(parsed: Parsed, isRested: boolean): void {
    if (!parsed.frame.error) this.#isInStep = true;
    if (isRested || this.#isBelievable(parsed)) return this.#emit(parsed);
    const frame = blankFrame(parsed.frame.start, Math.min(parsed.frame.end, this.#lastEdge));
    this.#emit({ frame: { ...frame, error: "incomplete" }, isShaped: false });
  }

  /** Whether what seemed a rest before this time was the data phase of a frame that was cut off. */
  #followsFastBits(time: number): boolean {
    return !this.#isInStep &&
      this.#history.countWithin(time - IDLE_BITS * this.#bit, time) > 2 * FAST_PULSES;
  }

  /** Reads the edges so far. If it `canWait`, it keeps those of a frame that has not ended. */
  #read(canWait: boolean): void {
    const edges = this.#edges;
    if (edges.length === 0) return;
    const burst = { edges, until: this.#now };
    let end = -Infinity;
    for (let first = 0; first < edges.length && !this.#fd; first += 2) {
      const rest = edges[first] - (edges[first - 1] ?? this.#restingSince);
      const seemsRested = rest > IDLE_BITS * this.#bit;
      if (edges[first] < end || !(seemsRested || this.#mayBeCut)) continue;
      const parsed = this.#parse(burst, first);
      if (!parsed) continue;
      if (canWait && parsed.frame.error === "incomplete") {
        this.#restingSince = edges[first] - rest;
        this.#edges = edges.slice(first);
        return;
      }
      this.#mayBeCut = false;
      end = parsed.frame.end - this.#bit;
      const isRested = seemsRested && !(parsed.frame.error && this.#followsFastBits(edges[first]));
      if (parsed.frame.error === "fd") {
        this.#fd = parsed;
        this.#isFdRested = isRested;
      } else this.#pass(parsed, isRested);
    }
    this.#restingSince = this.#lastEdge;
    this.#edges = [];
  }

  /** The checksum tells which sample point suits the frame. */
  #parse(burst: Burst, first: number): Parsed | undefined {
    let best: Parsed | undefined;
    for (const samplePoint of SAMPLE_POINTS) {
      const parsed = parseFrame(burst, first, this.#bit, samplePoint);
      if (parsed && !parsed.frame.error) return parsed;
      if (samplePoint === SAMPLE_POINTS[0]) best = parsed;
      else if (best && !best.isShaped && parsed?.frame.error === "fd") best = parsed;
    }
    return best;
  }

  /** The rest of a frame that was cut off must not pass for a damaged one. */
  #isBelievable({ frame, isShaped }: Parsed): boolean {
    if (!frame.error) return true;
    if (frame.fd && !isShaped) return this.#origin === "trigger";
    return isShaped && this.#origin !== "arbitrary";
  }
}

/** What takes the edges of a CAN line, and emits its frames. */
export function receiverOf(setup: Setup, emit: (parsed: Parsed) => void): BatchSink {
  const history = new History();
  const filter = new GlitchFilter(new Can(setup, history, emit), GLITCH_BITS / setup.baud);
  return {
    begin(levels, beginning) {
      history.begin(levels === Number(setup.inverted), beginning.time, beginning.step);
      filter.begin(levels, beginning);
    },
    edges(batch) {
      history.add(batch);
      filter.edges(batch);
    },
    idle: (time) => filter.idle(time),
    finish: () => filter.finish(),
  };
}
