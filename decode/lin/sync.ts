/** Finds a LIN bus's rate from its sync fields. */

import type { Survey } from "../core/bus.ts";
import { GLITCH_BITS } from "../core/glitches.ts";
import { type Excerpt, excerptsOf } from "../rate/excerpts.ts";

/** A receiver takes 11 bits at the start level for a break. No character has more than 9. */
export const BREAK_BITS = 10.5;

const STANDARD = [1200, 2400, 4800, 9600, 10_417, 19_200, 20_000, 38_400, 57_600, 115_200];
/** A rate this near a standard one is that one. */
const SNAP = 0.01;
/** The sync field is 0x55: it has ten edges, and eight bits from the first fall or rise to the last. */
const SYNC_EDGES = 10, SYNC_BITS = 8;
/** How far from two bits it may be from each edge to the next like one, beside a sample. */
const SLACK_BITS = 0.3;
/** Fields are measured until they span this many samples, which gives the rate to a part in that many. */
const AMPLE_SAMPLES = 150;
/** The widths of glitch that are tried, in seconds: each is twice the last, from 3 Mbaud to 300 baud. */
const GLITCH_WIDTHS = Array.from({ length: 14 }, (_, i) => 1e-7 * 2 ** i);

/** The seconds of a bit, if a sync field begins with the fall at `first` and a break came before it. */
function bitAt(edges: readonly number[], first: number, step: number): number | undefined {
  const field = edges.slice(first, first + SYNC_EDGES);
  const falls = field[SYNC_BITS] - field[0], rises = field[SYNC_BITS + 1] - field[1];
  const bit = (falls + rises) / 2 / SYNC_BITS;
  if (!(edges[first - 1] - edges[first - 2] >= BREAK_BITS * bit)) return undefined;
  const isEven = field.slice(2).every((time, i) =>
    Math.abs(time - field[i] - 2 * bit) <= SLACK_BITS * bit + step
  );
  return isEven ? bit : undefined;
}

/** The bit of each sync field that shows once glitches are taken out. */
function bitsOf(excerpts: readonly Excerpt[], glitchWidth: number): number[] {
  return excerpts.flatMap((excerpt) => {
    const { time, step } = excerpt.beginning;
    const edges = excerpt.cleaned(glitchWidth);
    // Samples that were triggered by a break begin after its fall.
    const rise = excerpt.edges.findLast((edge) => edge < edges[0]);
    if (excerpt.firstLevel === 0 && rise !== undefined) edges.unshift(time, rise);
    const bits: number[] = [];
    for (let first = 2; first + SYNC_EDGES <= edges.length; first += 2) {
      const bit = bitAt(edges, first, step);
      if (bit !== undefined && glitchWidth < bit / 2) bits.push(bit);
    }
    return bits;
  });
}

/** The rate of the first sync fields, or nothing if there are none, or too few while more may come. */
export function findSyncRate(survey: Survey, inverted: boolean): number | undefined {
  const excerpts = excerptsOf(survey, inverted);
  const most = GLITCH_WIDTHS.map((width) => bitsOf(excerpts, width))
    .reduce((best, bits) => bits.length >= best.length ? bits : best);
  if (most.length === 0) return undefined;
  const rough = most.sort((a, b) => a - b)[most.length >> 1];
  const { step } = excerpts[0].beginning;
  const wanted = Math.max(1, Math.ceil(AMPLE_SAMPLES * step / (SYNC_BITS * rough)));
  const bits = bitsOf(excerpts, GLITCH_BITS * rough)
    .filter((bit) => Math.abs(bit - rough) * SYNC_BITS < SLACK_BITS * rough + 2 * step)
    .slice(0, wanted);
  if (bits.length < (survey.final ? 1 : wanted)) return undefined;
  const rate = bits.length / bits.reduce((sum, bit) => sum + bit);
  const doubt = SNAP + step * rate / SYNC_BITS / bits.length / 2;
  const nearest = STANDARD.reduce((a, b) => Math.abs(b - rate) < Math.abs(a - rate) ? b : a);
  return Math.abs(nearest / rate - 1) < doubt ? nearest : Math.round(rate);
}
