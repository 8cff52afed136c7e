/** Finds the nominal rate of a CAN line. */

import type { Survey } from "../core/bus.ts";
import { candidateRates } from "../rate/baud.ts";
import { Excerpt, excerptsOf } from "../rate/excerpts.ts";
import { isFdHead, roundedRate } from "./fd.ts";
import { History } from "./history.ts";
import { receiverOf } from "./receiver.ts";

/** The first edges of a line, among which are a few of the longest frames. */
const OPENING_EDGES = 3000;
/** On the wire, the reserved bit of CAN FD comes from this many to that many bits after the start. */
const LEAST_PLACE = 15, MOST_PLACE = 43;
/** The line rests for this many bits before a frame, but for so many edges of glitches. */
const REST_BITS = 7, MOST_STRAYS = 7;
/** Two bits in a row may be measured wrongly by this share, beside a sample. */
const SLACK = 0.06;
/** A whole head may be measured wrongly by this share, beside a sample. */
const HEAD_DOUBT = 0.01;
/** Rates this near each other are the same, and no more than this many are tried. */
const SAME = 0.008, MOST_TRIED = 24;
/** The rates that are tried last, for pulses among which glitches hide the grid. */
const USUAL_RATES = [125e3, 250e3, 500e3, 1e6];
/** What a frame counts for that has a frame's shape but a wrong checksum. */
const SHAPED_WORTH = 0.1;

/** What came out at one rate. */
interface Tally {
  readonly baud: number;
  whole: number;
  /** The CAN FD frames that could not be read to their end. */
  fd: number;
  damaged: number;
  /** The seconds of a bit in the head of each whole CAN FD frame. */
  readonly headBits: number[];
}

function tallyAt(
  baud: number,
  excerpts: readonly Excerpt[],
  { final, skipsFd }: { final: boolean; skipsFd?: boolean },
): Tally {
  const tally: Tally = { baud, whole: 0, fd: 0, damaged: 0, headBits: [] };
  const receiver = receiverOf({ baud, inverted: false, skipsFd }, (parsed) => {
    const { frame, isShaped, headBit } = parsed;
    if (!frame.error && headBit) tally.headBits.push(headBit);
    if (!frame.error) tally.whole++;
    else if (frame.error === "crc" && isShaped && final) tally.whole += SHAPED_WORTH;
    else if (frame.fd) tally.fd++;
    else if (frame.error !== "incomplete") tally.damaged++;
  });
  for (const { firstLevel, beginning, edges, end } of excerpts) {
    receiver.begin(firstLevel, beginning);
    const levels = Int32Array.from(edges, (_, i) => (firstLevel + i + 1) % 2);
    receiver.edges({ levels, times: Float64Array.from(edges), count: edges.length });
    receiver.idle(end);
    receiver.finish();
  }
  return tally;
}

/** The first edges of the samples, in runs without a gap. */
function openingOf(survey: Survey, inverted: boolean): Excerpt[] {
  const excerpts: Excerpt[] = [];
  let room = OPENING_EDGES;
  survey.replay({
    begin(levels, beginning) {
      if (room > 0) excerpts.push(new Excerpt(levels ^ Number(inverted), beginning));
    },
    edge(_levels, time) {
      if (room-- > 0) excerpts[excerpts.length - 1].edges.push(time);
    },
    idle(time) {
      if (room >= 0) excerpts[excerpts.length - 1].end = time;
    },
    finish() {},
  });
  for (const excerpt of excerpts) excerpt.end = Math.max(excerpt.end, ...excerpt.edges.slice(-1));
  return excerpts.filter(({ edges }) => edges.length > 0);
}

/** The rates at which a CAN FD frame's head runs from the edge `first` to the edge `fall`. */
function* ratesOfHead(history: History, edges: readonly number[], first: number, fall: number) {
  const start = edges[first], span = edges[fall] - start;
  // Before a rate switch, a head ends in one recessive and one dominant bit.
  const bit = (edges[fall + 1] - edges[fall - 1]) / 2;
  const slack = SLACK + history.step / bit / 2;
  const least = Math.max(LEAST_PLACE, Math.ceil(span / bit * (1 - slack)));
  const most = Math.min(MOST_PLACE, span / bit * (1 + slack));
  if (least > most || history.countWithin(start - REST_BITS * bit, start) > MOST_STRAYS) return;
  for (let place = least; place <= most; place++) {
    if (isFdHead(history, start, place, span / place)) yield place / span;
  }
}

/** The rates that heads of CAN FD frames suggest, the commonest first. */
function ratesOfHeads(excerpts: readonly Excerpt[]): number[] {
  const groups: number[][] = [];
  const history = new History();
  for (const { firstLevel, beginning, edges: changes, end } of excerpts) {
    const edges = firstLevel === 0 ? [beginning.time, ...changes] : changes;
    history.begin(false, beginning.time, beginning.step);
    history.add({ times: Float64Array.from(edges), count: edges.length });
    history.until = end;
    for (let first = 0; first < edges.length; first += 2) {
      const last = Math.min(first + MOST_PLACE, edges.length - 2);
      for (let fall = first + 2; fall <= last; fall += 2) {
        for (const rate of ratesOfHead(history, edges, first, fall)) {
          const group = groups.find(([other]) => Math.abs(rate / other - 1) < SAME);
          if (group) group.push(rate);
          else groups.push([rate]);
        }
      }
    }
  }
  return groups.sort((a, b) => b.length - a.length).slice(0, MOST_TRIED)
    .map((rates) => roundedRate(rates.reduce((sum, rate) => sum + rate) / rates.length));
}

/** The first of the rates that give the most whole frames, unless none gives any. */
function bestOf(tallies: readonly Tally[]): Tally | undefined {
  const most = Math.max(...tallies.map(({ whole }) => whole));
  return most > 0 ? tallies.find(({ whole }) => whole === most) : undefined;
}

/** A head is so short that it can be read at a rate that is well off. Its own edges tell then. */
function measuredRate({ baud, headBits }: Tally, step: number): number {
  if (headBits.length === 0) return baud;
  const measured = headBits.length / headBits.reduce((sum, bit) => sum + bit);
  const doubt = HEAD_DOUBT + step * measured / LEAST_PLACE;
  return Math.abs(baud / measured - 1) < doubt ? baud : roundedRate(measured);
}

/** The rate, of those that the pulses allow, at which whole frames come out. */
export function findRate(survey: Survey, inverted: boolean): number | undefined {
  const { final } = survey;
  const excerpts = excerptsOf(survey, inverted);
  const step = excerpts[0]?.beginning.step ?? 0;
  const rates = candidateRates(excerpts);
  const classic = bestOf(rates.map((baud) => tallyAt(baud, excerpts, { final, skipsFd: true })));
  if (classic && classic.whole >= 1) return classic.baud;
  const tried = rates.map((baud) => tallyAt(baud, excerpts, { final }));
  const best = bestOf(tried);
  if (best && best.whole >= 1) return measuredRate(best, step);
  // A CAN FD frame may not fit in an excerpt, and its fast bits may hide the rate of its head.
  const opening = openingOf(survey, inverted);
  const more = [...rates, ...ratesOfHeads(opening), ...USUAL_RATES];
  const retried = more.map((baud) => tallyAt(baud, opening, { final }));
  const bestOfAll = bestOf([...tried, ...retried]);
  if (bestOfAll) return measuredRate(bestOfAll, step);
  // With no checksum to vouch for it, the rate must be the likeliest, or the only one that works.
  const fast = tried.filter(({ fd, damaged }) => fd > (final ? 0 : 2) && damaged === 0);
  return fast.length === 1 || fast.includes(tried[0]) ? fast[0].baud : undefined;
}
