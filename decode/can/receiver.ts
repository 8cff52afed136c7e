/**
 * Finds the frames on a CAN line.
 *
 * Filtered edges are collected until the bus is idle, and are then parsed, so that each frame can
 * be tried at several sample points. A CAN FD frame is only recognised here. It stays pending until
 * its fast bits are over, and is then read from the unfiltered edges by fd.ts.
 */

import type { BatchSink, SegmentOrigin, SegmentStart } from "../core/bus.ts";
import { type FilteredSink, GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { type EdgeTrain, SAMPLE_POINTS } from "./bits.ts";
import { FdReader } from "./fd.ts";
import { type CanFrame, createBlankFrame, type ParsedFrame, parseFrame } from "./frame.ts";
import { EdgeHistory } from "./history.ts";

/** How one bus is read. */
export interface CanFormat {
  readonly baud: number;
  /** Without this, the data bit rate of CAN FD is found from each frame that needs it. */
  readonly dataBaud?: number;
  readonly inverted: boolean;
  /** Whether CAN FD frames are only recognised. Reading them at a wrong nominal rate is slow. */
  readonly skipsFd?: boolean;
}

/** A start bit follows more recessive bits than this. Within a frame there are at most 6. */
const MIN_BITS_BEFORE_START = 6.5;
/** The bus is idle after this many bits without an edge. */
const MIN_IDLE_BITS = 9.6;
/** A frame that nobody acknowledges may end with this many bits without an edge. */
const MAX_TRAILING_BITS = 15;
/** More than any frame has. */
const MAX_HELD_EDGES = 2048;
/** This many removed pulses within the idle time are taken for the data phase of CAN FD. */
const MIN_DATA_PHASE_PULSES = 3;
/**
 * Bit stuffing keeps a frame at each level for at least a sixth of the time. Spikes fill far less.
 */
const MIN_FRAME_DUTY = 1 / 8;

/** A pulse that the glitch filter removed. */
interface RemovedPulse {
  readonly start: number;
  readonly end: number;
}

class CanReceiver implements FilteredSink {
  readonly #emit: (parsed: ParsedFrame) => void;
  readonly #bitTime: number;
  readonly #idleTime: number;
  /** The value of the levels while the bus is dominant. */
  readonly #dominantLevel: number;
  readonly #history: EdgeHistory;
  readonly #fdReader: FdReader | undefined;
  #origin: SegmentOrigin = "arbitrary";
  /** The edges that have not been parsed. The first goes dominant. */
  #edges: number[] = [];
  /** Since when the bus was recessive before the first of them. */
  #recessiveSince = 0;
  #isDominant = false;
  #lastEdge = 0;
  #now = 0;
  /** Whether no frame has been found yet, so that the segment may have begun within one. */
  #awaitsFirstFrame = false;
  #hasSeenValidFrame = false;
  #pendingFd: ParsedFrame | undefined;
  #pendingFdFollowsIdle = false;
  #latestGlitches: RemovedPulse[] = [];
  /** The time of the last burst that may be a faster frame, and of one that no frame covers yet. */
  #lastBurst = -Infinity;
  #unexplainedBurst: number | undefined;

  constructor(format: CanFormat, history: EdgeHistory, emit: (parsed: ParsedFrame) => void) {
    const { baud, dataBaud, inverted, skipsFd } = format;
    this.#history = history;
    this.#fdReader = skipsFd ? undefined : new FdReader(history, baud, dataBaud);
    this.#emit = emit;
    this.#bitTime = 1 / baud;
    this.#idleTime = MIN_IDLE_BITS * this.#bitTime;
    this.#dominantLevel = Number(inverted);
  }

  begin(levels: number, { time, origin }: SegmentStart): void {
    this.#isDominant = levels === this.#dominantLevel;
    this.#edges = this.#isDominant ? [time] : [];
    this.#lastEdge = time;
    this.#now = time;
    this.#recessiveSince = time;
    this.#origin = origin;
    this.#awaitsFirstFrame = true;
    this.#hasSeenValidFrame = false;
    this.#latestGlitches = [];
    this.#lastBurst = -Infinity;
  }

  edge(levels: number, time: number): void {
    this.advance(time);
    const isDominant = levels === this.#dominantLevel;
    if (this.#pendingFd && isDominant && time - this.#lastEdge >= this.#idleTime) {
      // Glitches on an idle bus resemble a data phase, but not if the frame has reached its CRC.
      this.#endPendingFd(({ isWellFormed }) => isWellFormed);
    }
    if (isDominant && this.#edges.length >= MAX_HELD_EDGES) this.#parseEdges(false);
    if (isDominant || this.#edges.length > 0) this.#edges.push(time);
    else this.#recessiveSince = time;
    this.#isDominant = isDominant;
    this.#lastEdge = time;
  }

  advance(time: number): void {
    this.#now = time;
    if (time - this.#lastEdge >= this.#idleTime) this.#onIdle(time);
  }

  glitch(start: number, end: number): void {
    // The bus may have been idle up to this pulse, whether or not a chunk ended there to show it.
    if (end - this.#lastEdge >= this.#idleTime) this.advance(this.#history.findPreviousEdge(end));
    this.#latestGlitches.push({ start, end });
    if (this.#latestGlitches.length > MIN_DATA_PHASE_PULSES) this.#latestGlitches.shift();
  }

  /**
   * Within a frame the CRC decides whether a burst mattered. Elsewhere it may be a faster frame.
   */
  burst(time: number): void {
    const glitches = this.#latestGlitches;
    const removedTime = glitches.reduce((sum, { start, end }) => sum + end - start, 0);
    const duty = removedTime / (glitches[glitches.length - 1].end - glitches[0].start);
    if (this.#pendingFd || duty < MIN_FRAME_DUTY) return;
    const continuesBurst = time - this.#lastBurst < this.#idleTime;
    this.#lastBurst = time;
    if (continuesBurst) return;
    this.#unexplainedBurst = time;
    if (this.#edges.length === 0) this.#reportUnexplainedBurst();
  }

  #reportUnexplainedBurst(): void {
    const time = this.#unexplainedBurst;
    if (time === undefined) return;
    this.#unexplainedBurst = undefined;
    this.#emitBlank(time, time + this.#bitTime, this.#awaitsFirstFrame ? "incomplete" : "form");
  }

  finish(): void {
    this.#parseEdges(false);
    const recently = this.#now - MIN_BITS_BEFORE_START * this.#bitTime;
    const isBusy = this.#history.countEdges(recently, Infinity) > 0;
    this.#endPendingFd(() => true, isBusy);
  }

  /**
   * This is apart from `advance`, where its closure's variables would be allocated for each edge.
   */
  #onIdle(time: number): void {
    const isInDataPhase = this.#latestGlitches.length === MIN_DATA_PHASE_PULSES &&
      time - this.#latestGlitches[0].end < this.#idleTime;
    const mayContinue = time - this.#lastEdge < MAX_TRAILING_BITS * this.#bitTime;
    this.#parseEdges(mayContinue);
    if (isInDataPhase || this.#isDominant) return;
    this.#endPendingFd(({ frame }) => !mayContinue || frame.error !== "incomplete");
  }

  /** Reads the pending CAN FD frame as far as it has come, and emits it if `hasEnded` agrees. */
  #endPendingFd(hasEnded: (parsed: ParsedFrame) => boolean, isCut = false): void {
    if (!this.#pendingFd) return;
    this.#history.until = this.#now;
    const parsed = this.#fdReader?.read(this.#pendingFd.frame.start) ?? this.#pendingFd;
    if (!hasEnded(parsed)) return;
    this.#pendingFd = undefined;
    const { frame, isWellFormed } = parsed;
    const end = isWellFormed ? frame.end : Math.max(frame.end, this.#lastEdge);
    // No data bit rate can fit a frame whose CRC was cut off.
    const error = isCut && frame.error === "fd" ? "incomplete" : frame.error;
    const ended = { ...frame, end, ...error && { error } };
    this.#emitFrame({ ...parsed, frame: ended }, this.#pendingFdFollowsIdle);
    // Activity that followed without an interframe space must not vanish.
    if (!error && this.#lastEdge >= end + this.#bitTime) {
      this.#emitBlank(end, this.#lastEdge, "form");
    }
  }

  #emitBlank(start: number, end: number, error: CanFrame["error"]): void {
    this.#emit({ frame: { ...createBlankFrame(start, end), error }, isWellFormed: false });
  }

  #emitFrame(parsed: ParsedFrame, followsIdle: boolean): void {
    const { start, end, error } = parsed.frame;
    if (!error) this.#hasSeenValidFrame = true;
    if (followsIdle || !this.#mayBeTailOfCutFrame(parsed)) this.#emit(parsed);
    else this.#emitBlank(start, Math.min(end, this.#lastEdge), "incomplete");
  }

  /**
   * Whether a frame at the start of a segment may look damaged only because its front is missing.
   */
  #mayBeTailOfCutFrame({ frame, isWellFormed }: ParsedFrame): boolean {
    if (!frame.error) return false;
    if (frame.fd && !isWellFormed) return this.#origin !== "trigger";
    return !isWellFormed || this.#origin === "arbitrary";
  }

  /**
   * Whether the apparent idle time before `time` was the data phase of a frame that was cut off.
   */
  #followsDataPhase(time: number): boolean {
    if (this.#hasSeenValidFrame) return false;
    const edgeCount = this.#history.countEdges(time - MIN_BITS_BEFORE_START * this.#bitTime, time);
    return edgeCount > 2 * MIN_DATA_PHASE_PULSES;
  }

  /**
   * Parses the collected edges. If the last frame `mayContinue` and is incomplete, its edges stay.
   */
  #parseEdges(mayContinue: boolean): void {
    const edges = this.#edges;
    if (edges.length === 0) return;
    const train = { edges, until: this.#now };
    let earliestStart = -Infinity;
    for (let first = 0; first < edges.length && !this.#pendingFd; first += 2) {
      const start = edges[first];
      const recessiveSince = edges[first - 1] ?? this.#recessiveSince;
      const followsRecessive = start - recessiveSince > MIN_BITS_BEFORE_START * this.#bitTime;
      if (start < earliestStart || !(followsRecessive || this.#awaitsFirstFrame)) continue;
      const parsed = this.#parseAtBestSamplePoint(train, first);
      if (!parsed) continue;
      const { error, end } = parsed.frame;
      if (mayContinue && error === "incomplete") {
        this.#recessiveSince = recessiveSince;
        this.#edges = edges.slice(first);
        return;
      }
      this.#awaitsFirstFrame = false;
      if (error || end > (this.#unexplainedBurst ?? Infinity)) this.#unexplainedBurst = undefined;
      earliestStart = end - this.#bitTime;
      const followsIdle = followsRecessive && !(error && this.#followsDataPhase(start));
      if (error === "fd") {
        this.#pendingFd = parsed;
        this.#pendingFdFollowsIdle = followsIdle;
      } else this.#emitFrame(parsed, followsIdle);
    }
    this.#recessiveSince = this.#lastEdge;
    this.#edges = [];
    this.#reportUnexplainedBurst();
  }

  /**
   * Prefers a valid frame, then a well-formed one at the usual sample point, then a CAN FD header.
   */
  #parseAtBestSamplePoint(train: EdgeTrain, first: number): ParsedFrame | undefined {
    let best: ParsedFrame | undefined;
    for (const samplePoint of SAMPLE_POINTS) {
      const parsed = parseFrame(train, first, this.#bitTime, samplePoint);
      if (parsed && !parsed.frame.error) return parsed;
      if (samplePoint === SAMPLE_POINTS[0]) best = parsed;
      else if (best && !best.isWellFormed && parsed?.frame.error === "fd") best = parsed;
    }
    return best;
  }
}

/** Creates a sink that takes the unfiltered edges of a CAN line, and emits its frames. */
export function createCanReceiver(
  format: CanFormat,
  emit: (parsed: ParsedFrame) => void,
): BatchSink {
  const history = new EdgeHistory();
  const receiver = new CanReceiver(format, history, emit);
  const filter = new GlitchFilter(receiver, GLITCH_WIDTH_BITS / format.baud);
  return {
    begin(levels, segment) {
      history.begin(levels === Number(format.inverted), segment.time, segment.sampleInterval);
      filter.begin(levels, segment);
    },
    edges(batch) {
      history.add(batch);
      filter.edges(batch);
    },
    advance: (time) => filter.advance(time),
    finish: () => filter.finish(),
  };
}
