/** Finds the levels and the band at which a waveform's edges make the most sense. */

import { FALLING, RISING } from "../../wasm/edges.ts";
import type { Statistics } from "../../wasm/statistics.ts";
import { condensed } from "../edges/changes.ts";
import { withoutGlitches } from "../edges/glitches.ts";
import { type EdgeList, scanEdges, type Stretch } from "../edges/list.ts";
import { type Survey, surveyOf } from "../edges/survey.ts";
import {
  bandOf,
  hasTwoStates,
  NARROW_BAND,
  STANDARD_BAND,
  type Swing,
  swingsOf,
  WIDE_BAND,
} from "../edges/swing.ts";
import { Trace } from "../edges/trace.ts";
import { pickEvenly } from "../robust.ts";
import type { Waveform } from "../types.ts";
import { type Answer, isKnown } from "./answer.ts";
import { Census, type Reach } from "./census.ts";
import { type Levels, levelsOf } from "./levels.ts";
import { envelopeOf } from "./likeness.ts";
import { REASONS } from "./reasons.ts";
import { ALIKE, type Rhythm, rhythmOf, STATES_SEEN, statesOf, usualEdge } from "./rhythm.ts";
import { States } from "./states.ts";

/** One way to see the edges. */
interface Reading {
  readonly states: States;
  readonly rhythm: Answer<Rhythm>;
  /** The edges of a logic line whose only whole pulses are the glitches that `states` leaves out. */
  readonly withGlitches?: EdgeList;
}

/** A stretch of the waveform with a bounded number of edges. Most waveforms are one section. */
export interface Section extends Reading {
  readonly levels: Levels;
  /** The whole states that stand for all the others. */
  readonly seen: readonly number[];
  /** The middle level that the times of the edges are at. */
  readonly middle: number;
}

/** The edges of a section, and the most that another band may find in the same samples. */
const SECTION_EDGES = 2 ** 18, MOST_EDGES = 2 ** 21;
/** A last section with fewer edges than this has nothing to add. */
const LEAST_SECTION_EDGES = 256;
/** Levels that are further than this share of the swing from the first guess need a new scan. */
const MOST_CORRECTION = 0.05;
/** Periods that differ by more than these shares are of different signals, or of different events. */
const SAME_SIGNAL = 0.05, SAME_TRAIN = 0.002;

/** An edge that takes less than this share of a period is a switch's. */
const SHARP = 0.015;

/** The fewest periods for which the wide band may leave pulses out. */
const LEAST_PERIODS = 3;

/** A logic line with more short pulses than this to each long one carries bursts of data. */
const MOST_BOUNCES = 32;

function isSameSwing(a: Swing, b: Swing): boolean {
  return a.base === b.base && a.top === b.top && a.flatBase === b.flatBase &&
    a.flatTop === b.flatTop && a.marks === b.marks;
}

function periodOf({ rhythm }: Reading): number {
  return isKnown(rhythm) ? rhythm.train.period : NaN;
}

function isUnbroken({ rhythm }: Reading): boolean {
  return isKnown(rhythm) && rhythm.unbroken;
}

function differ(a: Reading, b: Reading, share: number): boolean {
  return Math.abs(periodOf(a) / periodOf(b) - 1) > share;
}

function repeats({ rhythm }: Reading): boolean {
  return isKnown(rhythm);
}

function hasFewPeriods({ rhythm }: Reading): boolean {
  return isKnown(rhythm) && rhythm.train.entries.length < LEAST_PERIODS;
}

/** Of the readings with and without glitches, the one that is unbroken. */
function unbrokenOf([all, clean = all]: Reading[]): Reading | undefined {
  // A glitch in every cycle can pass for a second pulse.
  if (isUnbroken(clean) && differ(all, clean, SAME_TRAIN)) return clean;
  return [all, clean].find(isUnbroken);
}

/** Some whole states of each side. */
function someStates(list: EdgeList): number[] {
  return [FALLING, RISING].flatMap((kind) =>
    pickEvenly(list.entriesOf(kind).filter((i) => list.isWhole(i)), STATES_SEEN)
  );
}

/** What is known of a whole waveform, in its raw samples' terms, and the way to its sections. */
export class Analysis {
  readonly trace: Trace;
  readonly survey: Survey;
  /** Absent if the waveform is all but constant. */
  readonly first: Section | undefined;
  readonly #census: Census;
  readonly #swings: Swing[];
  /** The samples of the section at hand. The first scan of it sets its end. */
  #stretch: Stretch;
  readonly #firstEnd: number;

  /**
   * With `presuming`, a waveform of counts is read only once: its extremes are taken from the survey
   * until the scan has passed them all. `presumedRightly` then tells if the sections hold.
   */
  constructor(given: Waveform, presuming = false) {
    const waveform = condensed(given);
    this.#census = new Census(waveform);
    this.trace = new Trace(waveform, presuming ? undefined : this.rows, this.#census.borrow);
    this.survey = surveyOf(this.trace);
    const { values } = this.survey;
    const surveyed = {
      min: values[0],
      max: values.at(-1)!,
      markedBelow: false,
      markedAbove: false,
    };
    this.#swings = waveform.length > 1
      ? swingsOf(this.survey, presuming ? surveyed : this.reach)
      : [];
    this.#stretch = { start: 0, end: waveform.length, most: SECTION_EDGES };
    this.first = this.#swings.length > 0 ? this.#section() : undefined;
    this.#firstEnd = this.#stretch.end;
  }

  /** The statistics of the samples that are in range. */
  get rows(): Statistics {
    return this.#census.finish().rows;
  }

  get reach(): Reach {
    return this.#census.finish().reach;
  }

  /** Whether the true extremes lead to the swings that were used. */
  get presumedRightly(): boolean {
    const swings = swingsOf(this.survey, this.reach);
    return swings.length === this.#swings.length &&
      swings.every((swing, i) => isSameSwing(swing, this.#swings[i]));
  }

  /** The sections after the first, each of which is worked out when it is asked for. */
  *laterSections(): Generator<Section> {
    const { length } = this.trace.waveform;
    for (let start = this.#firstEnd; start < length; start = this.#stretch.end) {
      this.#stretch = { start, end: length, most: SECTION_EDGES };
      const section = this.#section();
      if (section.states.list.length >= LEAST_SECTION_EDGES) yield section;
    }
  }

  /** The edges that cross a band: with their glitches, and then without if they have any. */
  #readings(swing: Swing, inset: number): Reading[] {
    const band = bandOf(swing, inset);
    const { list, end } = scanEdges(this.trace, band, this.#stretch);
    const ranOver = this.#stretch.most === MOST_EDGES && end < this.#stretch.end;
    if (!ranOver) this.#stretch = { ...this.#stretch, end, most: MOST_EDGES };
    const [all, clean] = [...new Set([list, withoutGlitches(list, this.trace, band)])].map(
      (list) => {
        const states = new States(this.trace, this.survey, swing, list, inset);
        return { states, rhythm: ranOver ? REASONS.irregular : rhythmOf(states) };
      },
    );
    if (!clean) return [all];
    const isBusy = list.length > MOST_BOUNCES * clean.states.list.length;
    if (this.trace.stepped && isBusy && !isUnbroken(clean)) return [all];
    const isPulseless = this.trace.stepped && someStates(clean.states.list).length === 0;
    const settled = isPulseless ? { ...clean, withGlitches: list } : clean;
    // A pulse and a glitch make no period. Nor do a few lost pulses, among many narrow ones.
    const rests = swing.flatBase || swing.flatTop;
    const mostlyDropped = rests && 2 * clean.states.list.length < list.length;
    return [
      hasFewPeriods(all) ? { ...all, rhythm: REASONS.fewCycles } : all,
      hasFewPeriods(clean) && mostlyDropped ? { ...clean, rhythm: REASONS.irregular } : settled,
    ];
  }

  /** The best reading of a signal with two states. The wide band passes over ringing and runts. */
  #switchingReading(swing: Swing, standard: Reading[]): Reading {
    const wide = this.#isQuiet(swing, WIDE_BAND / 3) ? this.#readings(swing, WIDE_BAND) : standard;
    // Hum can keep whole pulses out of the wide band, and leave a few that repeat by chance.
    const [kept, all] = [wide, standard].map((readings) => readings.at(-1)!);
    if (hasFewPeriods(kept) && kept.states.list.length < all.states.list.length) {
      return standard.findLast(repeats) ?? all;
    }
    const cleanFirst = [...wide.toReversed(), ...standard.toReversed()];
    const repeating = unbrokenOf(wide) ?? unbrokenOf(standard) ?? cleanFirst.find(repeats);
    if (repeating) return repeating;
    // What the wide band leaves out is ringing only if it is lower than the pulses.
    const { spread } = envelopeOf(all.states, someStates(all.states.list));
    return spread > ALIKE && kept.states.list.length > 2 ? kept : all;
  }

  /** What another band makes of a signal that does not rest at two levels, if it is unbroken. */
  #otherReading(swing: Swing): Reading | undefined {
    if (swing.marks || !this.#isQuiet(swing, WIDE_BAND / 3)) return undefined;
    // The narrow band keeps the small cycles of a modulated signal.
    const narrow = this.#isQuiet(swing, (1 - 2 * NARROW_BAND) / 6) &&
      unbrokenOf(this.#readings(swing, NARROW_BAND));
    if (narrow) return narrow;
    // A switching node has one sharp edge. The crests of a beat have none.
    const wide = unbrokenOf(this.#readings(swing, WIDE_BAND));
    if (!wide || hasFewPeriods(wide)) return undefined;
    const edge = Math.min(usualEdge(wide.states, RISING), usualEdge(wide.states, FALLING));
    return edge < SHARP * periodOf(wide) ? wide : undefined;
  }

  #isQuiet({ base, top }: Swing, share: number): boolean {
    return this.survey.noise < share * (top - base);
  }

  /** The best reading at one swing. */
  #reading(swing: Swing): Reading {
    const standard = this.#readings(swing, STANDARD_BAND);
    const unbroken = unbrokenOf(standard);
    if (unbroken === standard[0]) return unbroken;
    if (hasTwoStates(swing)) return this.#switchingReading(swing, standard);
    return unbroken ?? this.#otherReading(swing) ?? standard.findLast(repeats) ?? standard.at(-1)!;
  }

  /** The best reading at any swing. */
  #choice(): Reading {
    const readings = this.#swings.map((swing) => this.#reading(swing));
    const best = readings.find(repeats);
    if (!best) return readings[0];
    const rival = readings.some((other) => isUnbroken(other) && differ(other, best, SAME_SIGNAL));
    return rival ? { ...best, rhythm: REASONS.spikesAtOtherRate } : best;
  }

  #section(): Section {
    const first = sectionOf(this.#choice());
    const swing = refinedSwing(first);
    const { base, top } = first.states.swing;
    const moved = swing && Math.max(Math.abs(swing.base - base), Math.abs(swing.top - top));
    if (
      !swing || moved! <= MOST_CORRECTION * (top - base) ||
      first.rhythm === REASONS.spikesAtOtherRate
    ) {
      return recentred(first);
    }
    const second = sectionOf(this.#reading(swing));
    return recentred(isKnown(second.rhythm) || !isKnown(first.rhythm) ? second : first);
  }
}

function sectionOf(reading: Reading): Section {
  const { states, rhythm } = reading;
  const { list, swing } = states;
  const broken = isKnown(rhythm) && !rhythm.unbroken;
  const seen = broken || (isKnown(rhythm) && list.length > 2 * STATES_SEEN)
    ? statesOf(rhythm.train)
    : someStates(list);
  return { ...reading, seen, levels: levelsOf(states, seen), middle: (swing.base + swing.top) / 2 };
}

/** The swing between the levels that the states showed, if they showed both. */
function refinedSwing({ levels: { base, top } }: Section): Swing | undefined {
  if (!isKnown(base.level) || !isKnown(top.level) || !(top.level > base.level)) return undefined;
  return {
    base: base.level,
    top: top.level,
    flatBase: base.shape === "flat",
    flatTop: top.shape === "flat",
  };
}

/** Moves each edge along its slope, from the first guess of the middle level to the true one. */
function recentred(section: Section): Section {
  const swing = refinedSwing(section);
  if (!swing) return section;
  const { states } = section;
  const { kinds, times, centres, transits, length } = states.list;
  const middle = (swing.base + swing.top) / 2;
  const share = (middle - section.middle) / states.amplitude;
  // So small a move needs no allowance for what noise does to the time in the band.
  const perTransit = share / (1 - 2 * states.inset);
  for (let i = 0; i < length && share !== 0; i++) {
    const shift = (kinds[i] === RISING ? perTransit : -perTransit) * transits[i];
    times[i] += shift;
    centres[i] += shift;
  }
  return { ...section, middle };
}
