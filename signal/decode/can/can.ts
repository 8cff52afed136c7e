/** CAN 2.0. */

import type { Beginning, Bus, LineOptions, Origin, Survey } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import { BAUD, type BusDefinition, type Settled } from "../core/definition.ts";
import { type FilteredSink, GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import { bytesText, hex } from "../core/text.ts";
import { candidateRates } from "../rate/baud.ts";
import { excerptsOf } from "../rate/excerpts.ts";
import { blankFrame, type Burst, type CanFrame, type Parsed, parseFrame } from "./frame.ts";

export type { CanFrame };

/** Options of {@linkcode decodeCan}. */
export interface CanOptions extends LineOptions {
  /** The name of the channel or line: a transceiver's RX, or CAN_L. */
  readonly rx: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** Dominant is high, as on CAN_H. */
  readonly inverted?: boolean;
}

/** Where in each bit it is read: the usual place, then those for long and short dominant bits. */
const SAMPLE_POINTS = [0.55, 0.75, 0.38];
/** Within a frame at most 6 bits in a row are recessive. */
const IDLE_BITS = 6.5;
/** The bits without an edge that part two frames, and that may end one that nobody acknowledges. */
const QUIET_BITS = 9.6, LONGEST_TAIL_BITS = 15;
/** More than any frame has. */
const MOST_EDGES = 2048;
/** This many short pulses within a quiet time are the fast bits of CAN FD. */
const FAST_PULSES = 3;
/** As shares of the swing from recessive: a weak node's least level, and the threshold's greatest. */
const WEAKEST = 0.25, NEAREST = 0.38;

/** Gathers edges up to a quiet time, and reads the frames in them. */
class Can implements FilteredSink {
  readonly #emit: (parsed: Parsed) => void;
  readonly #bit: number;
  readonly #invert: number;
  #edges: number[] = [];
  #lastEdge = 0;
  #now = 0;
  #origin: Origin = "arbitrary";
  /** Since when the line was recessive before the first of the edges. */
  #restingSince = 0;
  /** Whether the samples may have begun within the frame that comes first. */
  #mayBeCut = false;
  /** A CAN FD frame that has not ended yet. */
  #fd: CanFrame | undefined;
  #glitches: number[] = [];

  constructor(baud: number, inverted: boolean, emit: (parsed: Parsed) => void) {
    this.#emit = emit;
    this.#bit = 1 / baud;
    this.#invert = Number(inverted);
  }

  begin(levels: number, { time, origin }: Beginning): void {
    this.#edges = levels === this.#invert ? [time] : [];
    this.#lastEdge = this.#now = this.#restingSince = time;
    this.#origin = origin;
    this.#mayBeCut = true;
    this.#glitches = [];
  }

  glitch(time: number): void {
    if (this.#glitches.push(time) > FAST_PULSES) this.#glitches.shift();
  }

  edge(levels: number, time: number): void {
    this.idle(time);
    const isDominant = levels === this.#invert;
    if (isDominant && this.#edges.length >= MOST_EDGES) this.#read(false);
    if (isDominant || this.#edges.length > 0) this.#edges.push(time);
    else this.#restingSince = time;
    this.#lastEdge = time;
  }

  idle(time: number): void {
    this.#now = time;
    const quiet = QUIET_BITS * this.#bit;
    if (time - this.#lastEdge < quiet) return;
    // Bits that are too fast to pass as bits still keep the bus busy.
    const isFast = this.#glitches.length === FAST_PULSES && time - this.#glitches[0] < quiet;
    const isDominant = this.#edges.length % 2 === 1;
    this.#read(time - this.#lastEdge < LONGEST_TAIL_BITS * this.#bit);
    if (!isFast && !isDominant) this.#endFd();
  }

  finish(): void {
    this.#read(false);
    this.#endFd();
  }

  #endFd(): void {
    if (!this.#fd) return;
    const end = Math.max(this.#fd.end, this.#lastEdge);
    this.#emit({ frame: { ...this.#fd, end }, isShaped: false });
    this.#fd = undefined;
  }

  /** Reads the edges so far. If it `canWait`, it keeps those of a frame that has not ended. */
  #read(canWait: boolean): void {
    const edges = this.#edges;
    if (edges.length === 0) return;
    const burst = { edges, until: this.#now };
    let end = -Infinity;
    for (let first = 0; first < edges.length && !this.#fd; first += 2) {
      const rest = edges[first] - (edges[first - 1] ?? this.#restingSince);
      const isRested = rest > IDLE_BITS * this.#bit;
      if (edges[first] < end || !(isRested || this.#mayBeCut)) continue;
      const parsed = this.#parse(burst, first);
      if (!parsed) continue;
      if (canWait && parsed.frame.error === "incomplete") {
        this.#restingSince = edges[first] - rest;
        this.#edges = edges.slice(first);
        return;
      }
      this.#mayBeCut = false;
      end = parsed.frame.end - this.#bit;
      if (!isRested && !this.#isBelievable(parsed)) {
        const frame = blankFrame(parsed.frame.start, Math.min(parsed.frame.end, this.#lastEdge));
        this.#emit({ frame: { ...frame, error: "incomplete" }, isShaped: false });
      } else if (parsed.frame.error === "fd") this.#fd = parsed.frame;
      else this.#emit(parsed);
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
    if (frame.error === "fd") return this.#origin === "trigger";
    return isShaped && this.#origin !== "arbitrary";
  }
}

/** The rate, of those that the pulses allow, at which whole frames come out. */
function findRate(survey: Survey, inverted: boolean): number | undefined {
  const excerpts = excerptsOf(survey, inverted);
  const tried = candidateRates(excerpts).map((baud) => {
    const counts = { baud, whole: 0, fd: 0, damaged: 0 };
    const can = new Can(baud, false, ({ frame: { error }, isShaped }) => {
      if (!error || (error === "crc" && isShaped && survey.final)) counts.whole += error ? 0.1 : 1;
      else if (error === "fd") counts.fd++;
      else if (error !== "incomplete") counts.damaged++;
    });
    for (const excerpt of excerpts) excerpt.replay(new GlitchFilter(can, GLITCH_BITS / baud));
    return counts;
  });
  const most = Math.max(...tried.map(({ whole }) => whole));
  if (most > 0) return tried.find(({ whole }) => whole === most)!.baud;
  // No checksum vouches for CAN FD, so its rate must be the likeliest, or the only one that works.
  const fast = tried.filter(({ fd, damaged }) => fd > (survey.final ? 0 : 2) && damaged === 0);
  return fast.length === 1 || fast.includes(tried[0]) ? fast[0].baud : undefined;
}

function canBus(options: Settled<CanOptions, "inverted">): Bus<CanFrame> {
  const { baud: given, inverted } = options;
  return {
    lines: { rx: options.rx },
    startLine: options.rx,
    parting: () =>
      inverted ? { pivot: WEAKEST, highest: NEAREST } : { pivot: 1 - WEAKEST, lowest: 1 - NEAREST },
    start(frames, survey) {
      const baud = given ?? findRate(survey, inverted);
      if (baud === undefined) return undefined;
      const can = new Can(baud, inverted, ({ frame }) => frames.push(frame));
      return { sink: new GlitchFilter(can, GLITCH_BITS / baud), baud: given ? undefined : baud };
    },
  };
}

/** CAN as a bus. */
export const CAN: BusDefinition<CanOptions, CanFrame, "inverted"> = {
  name: "can",
  label: "CAN",
  lines: {
    rx: { help: "RX or CAN_L", names: [/^CAN[-_ ]?(RX|L)/i, /^CAN/i], otherNames: [/^RX/i] },
  },
  options: {
    baud: BAUD,
    inverted: { kind: "switch", label: "Inverted", help: "dominant is high, as on CAN_H" },
  },
  make: canBus,
  describe: (frame) => [
    frame.id === null ? "?" : `0x${hex(frame.id, frame.extended ? 8 : 3)}`,
    frame.dlc !== null && `[${frame.dlc}]`,
    frame.remote ? "remote" : bytesText(frame.data),
    frame.crc !== null && !frame.ack && "no ACK",
  ],
  remarks: { fd: "CAN FD, not decoded" },
};

/** Decodes CAN 2.0A and 2.0B frames. */
export const decodeCan: Decoder<CanOptions, CanFrame> = decoderOf(CAN);
