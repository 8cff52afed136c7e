/** The text for the fraction of a capture that a mask tested. */

const DEFAULT_DIGITS = 3;
const MAX_DIGITS = 15;

/** Formats a coverage as a percentage, such as "55.6%". Only full coverage reads "100%". */
export function formatCoverage(coverage: number): string {
  const roundPercent = (digits: number) => Number((100 * coverage).toPrecision(digits));
  let digits = DEFAULT_DIGITS;
  while (coverage < 1 && roundPercent(digits) === 100 && digits < MAX_DIGITS) digits++;
  return `${roundPercent(digits)}%`;
}
