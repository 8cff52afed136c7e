/**
 * Finds the nominal bit rate of a CAN line, by decoding it at candidate rates and counting valid
 * frames.
 *
 * The candidates come from the pulse widths. A fast CAN FD data phase can hide the nominal rate
 * from those, so further candidates come from anything that parses as a CAN FD header, and the
 * usual rates.
 */

import type { EdgeSource } from "../core/bus.ts";
import { findCandidateRates } from "../rate/baud.ts";
import { collectExcerpts, Excerpt } from "../rate/excerpts.ts";
import { hasFdHeaderAt, roundRate } from "./fd.ts";
import { EdgeHistory } from "./history.ts";
import { createCanReceiver } from "./receiver.ts";

/** Enough edges for a few of the longest CAN FD frames. */
const MAX_LEADING_EDGES = 3000;
/** The range of the res bit's index among the wire bits of a CAN FD frame. */
const MIN_RES_INDEX = 15;
const MAX_RES_INDEX = 43;
/** The bus is idle for this many bits before a frame, apart from this many edges of glitches. */
const MIN_IDLE_BITS = 7;
const MAX_IDLE_EDGES = 7;
/**
 * The relative errors, besides sampling, of a bit time measured over two bits and over a header.
 */
const TWO_BIT_TOLERANCE = 0.06;
const HEADER_TOLERANCE = 0.01;
/** Rates from headers that are within this fraction of each other are the same. */
const SAME_RATE_TOLERANCE = 0.008;
const MAX_HEADER_RATES = 24;
const USUAL_RATES = [125e3, 250e3, 500e3, 1e6];
/** What a well-formed frame with a wrong CRC scores, beside 1 for a valid frame. */
const WRONG_CRC_SCORE = 0.1;
/** While more samples may come, a rate that no CRC confirms needs this many CAN FD headers. */
const MIN_EARLY_FD_HEADERS = 3;

/** The result of decoding at one rate. */
interface Trial {
  readonly baud: number;
  score: number;
  /** The CAN FD frames that could not be read to their end. */
  unreadFdFrames: number;
  damagedFrames: number;
  /** The nominal bit time that each valid CAN FD frame had. */
  readonly headerBitTimes: number[];
}

function runTrial(
  baud: number,
  excerpts: readonly Excerpt[],
  { isFinal, skipsFd }: { isFinal: boolean; skipsFd?: boolean },
): Trial {
  const trial: Trial = { baud, score: 0, unreadFdFrames: 0, damagedFrames: 0, headerBitTimes: [] };
  const receiver = createCanReceiver({ baud, inverted: false, skipsFd }, (parsed) => {
    const { frame, isWellFormed, headerBitTime } = parsed;
    if (!frame.error) {
      trial.score++;
      if (headerBitTime) trial.headerBitTimes.push(headerBitTime);
    } else if (frame.error === "crc" && isWellFormed && isFinal) trial.score += WRONG_CRC_SCORE;
    else if (frame.fd) trial.unreadFdFrames++;
    else if (frame.error !== "incomplete") trial.damagedFrames++;
  });
  for (const excerpt of excerpts) {
    const { edges } = excerpt;
    const levels = Int32Array.from(edges, (_, i) => excerpt.getLevelAfter(i));
    receiver.begin(excerpt.firstLevel, excerpt.segment);
    receiver.edges({ levels, times: Float64Array.from(edges), count: edges.length });
    receiver.advance(excerpt.end);
    receiver.finish();
  }
  return trial;
}

/** Returns the first edges of a source, with one excerpt for each segment. */
function collectLeadingEdges(source: EdgeSource, inverted: boolean): Excerpt[] {
  const excerpts: Excerpt[] = [];
  let edgeCount = 0;
  source.replay({
    begin(levels, segment) {
      if (edgeCount >= MAX_LEADING_EDGES) return;
      excerpts.push(new Excerpt(levels ^ Number(inverted), segment));
    },
    edge(_levels, time) {
      edgeCount++;
      if (edgeCount > MAX_LEADING_EDGES) return;
      const excerpt = excerpts[excerpts.length - 1];
      excerpt.edges.push(time);
      excerpt.end = time;
    },
    advance(time) {
      if (edgeCount <= MAX_LEADING_EDGES) excerpts[excerpts.length - 1].end = time;
    },
    finish() {},
  });
  return excerpts.filter(({ edges }) => edges.length > 0);
}

/** Yields the rates at which a CAN FD header has SOF and res at the edges with these indices. */
function* findHeaderRates(
  history: EdgeHistory,
  edges: readonly number[],
  sof: number,
  res: number,
) {
  const start = edges[sof];
  const span = edges[res] - start;
  // FDF and res are a single recessive and, before a rate switch, a single dominant bit.
  const bitTime = (edges[res + 1] - edges[res - 1]) / 2;
  const tolerance = TWO_BIT_TOLERANCE + history.sampleInterval / bitTime / 2;
  const minIndex = Math.max(MIN_RES_INDEX, Math.ceil(span / bitTime * (1 - tolerance)));
  const maxIndex = Math.min(MAX_RES_INDEX, span / bitTime * (1 + tolerance));
  if (minIndex > maxIndex) return;
  if (history.countEdges(start - MIN_IDLE_BITS * bitTime, start) > MAX_IDLE_EDGES) return;
  for (let index = minIndex; index <= maxIndex; index++) {
    if (hasFdHeaderAt(history, start, index, span / index)) yield index / span;
  }
}

/** Yields the rate of everything in an excerpt that parses as a CAN FD header. */
function* scanForHeaders({ firstLevel, segment, edges: changes, end }: Excerpt): Generator<number> {
  const edges = firstLevel === 0 ? [segment.time, ...changes] : changes;
  const history = new EdgeHistory();
  history.begin(false, segment.time, segment.sampleInterval);
  history.add({ times: Float64Array.from(edges), count: edges.length });
  history.until = end;
  for (let sof = 0; sof < edges.length; sof += 2) {
    const lastRes = Math.min(sof + MAX_RES_INDEX, edges.length - 2);
    for (let res = sof + 2; res <= lastRes; res += 2) {
      yield* findHeaderRates(history, edges, sof, res);
    }
  }
}

function computeMean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}

/** Returns the rates that CAN FD headers suggest, the commonest first. */
function rankHeaderRates(excerpts: readonly Excerpt[]): number[] {
  const clusters: number[][] = [];
  for (const rate of excerpts.flatMap((excerpt) => [...scanForHeaders(excerpt)])) {
    const cluster = clusters.find(([first]) => Math.abs(rate / first - 1) < SAME_RATE_TOLERANCE);
    if (cluster) cluster.push(rate);
    else clusters.push([rate]);
  }
  return clusters.sort((a, b) => b.length - a.length)
    .slice(0, MAX_HEADER_RATES)
    .map((rates) => roundRate(computeMean(rates)));
}

/** Returns the first trial with the highest score, unless that is 0. */
function findBestTrial(trials: readonly Trial[]): Trial | undefined {
  const bestScore = Math.max(...trials.map(({ score }) => score));
  return bestScore > 0 ? trials.find(({ score }) => score === bestScore) : undefined;
}

/**
 * A header is so short that it parses at a rate that is well off, so its own edges correct the
 * rate.
 */
function refineRate({ baud, headerBitTimes }: Trial, sampleInterval: number): number {
  if (headerBitTimes.length === 0) return baud;
  const measured = 1 / computeMean(headerBitTimes);
  const tolerance = HEADER_TOLERANCE + sampleInterval * measured / MIN_RES_INDEX;
  return Math.abs(baud / measured - 1) < tolerance ? baud : roundRate(measured);
}

/** Returns the nominal bit rate, or `undefined` if no candidate gives frames. */
export function findCanBaud(source: EdgeSource, inverted: boolean): number | undefined {
  const { isFinal } = source;
  const excerpts = collectExcerpts(source, inverted);
  const sampleInterval = excerpts[0]?.segment.sampleInterval ?? 0;
  const rates = findCandidateRates(excerpts);
  const classicTrials = rates.map((baud) => runTrial(baud, excerpts, { isFinal, skipsFd: true }));
  const bestClassic = findBestTrial(classicTrials);
  if (bestClassic && bestClassic.score >= 1) return bestClassic.baud;

  const fdTrials = rates.map((baud) => runTrial(baud, excerpts, { isFinal }));
  const bestFd = findBestTrial(fdTrials);
  if (bestFd && bestFd.score >= 1) return refineRate(bestFd, sampleInterval);

  // A CAN FD frame may be longer than an excerpt.
  const leading = collectLeadingEdges(source, inverted);
  const widerTrials = [...rates, ...rankHeaderRates(leading), ...USUAL_RATES]
    .map((baud) => runTrial(baud, leading, { isFinal }));
  const best = findBestTrial([...fdTrials, ...widerTrials]);
  if (best) return refineRate(best, sampleInterval);

  // Without a valid CRC, headers suffice if the rate is the likeliest one or the only one that
  // works.
  const minHeaders = isFinal ? 1 : MIN_EARLY_FD_HEADERS;
  const withHeaders = fdTrials
    .filter((trial) => trial.unreadFdFrames >= minHeaders && trial.damagedFrames === 0);
  const isUnambiguous = withHeaders.length === 1 || withHeaders.includes(fdTrials[0]);
  return isUnambiguous ? withHeaders[0].baud : undefined;
}
