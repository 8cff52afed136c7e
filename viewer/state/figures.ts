/** The figures that can be chosen. */

import { FIGURES } from "../../signal/measure/text.ts";
import type { Figure } from "../../signal/measure/types.ts";
import type { State } from "./state.ts";

const FIRST: readonly Figure[] = ["frequency", "period", "peakToPeak"];

/** All of them, in the order of the table. */
export const ALL_FIGURES: readonly Figure[] = [
  ...new Set([...FIRST, ...Object.keys(FIGURES) as Figure[]]),
];

/** A figure's name at the head of its column. */
export function headingOf(figure: Figure): string {
  const { label } = FIGURES[figure];
  return label[0].toUpperCase() + label.slice(1);
}

/** Those that are chosen. */
export function chosenFigures({ measurements }: State): Figure[] {
  return ALL_FIGURES.filter((figure) => measurements.figures[figure]);
}
