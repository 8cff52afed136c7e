/** Counts the rows of a log, and warns of gaps and clipping. */

import type { LogRow } from "../../procedures/log/options.ts";
import { printNote } from "../terminal.ts";
import { listClippedChannels } from "./table.ts";

/** Counts the rows, and warns at the start of each gap and of each channel's first clipping. */
export class RowCounter {
  #rows = 0;
  #gapRows = 0;
  #clippedRows = 0;
  #isInGap = false;
  readonly #warnedChannels = new Set<string>();

  get rows(): number {
    return this.#rows;
  }

  /** Counts a row. A row that Ctrl-C cut short is marked as a gap, but does not count as one. */
  add(row: LogRow<string>, isCutShort: boolean): void {
    this.#rows++;
    this.#recordGap(row.time, row.gap && !isCutShort);
    this.#recordClipping(row.time, listClippedChannels(row));
  }

  /** Returns the totals, such as "60 rows, 2 with a gap". */
  formatTotals(): string {
    const totals = [this.#rows === 1 ? "1 row" : `${this.#rows} rows`];
    if (this.#gapRows > 0) totals.push(`${this.#gapRows} with a gap`);
    if (this.#clippedRows > 0) totals.push(`${this.#clippedRows} over range`);
    return totals.join(", ");
  }

  #recordGap(time: string, hasGap: boolean): void {
    if (hasGap) this.#gapRows++;
    if (hasGap && !this.#isInGap) printNote(`Samples are missing in the row of ${time}.`);
    this.#isInGap = hasGap;
  }

  #recordClipping(time: string, channels: readonly string[]): void {
    if (channels.length > 0) this.#clippedRows++;
    for (const name of channels) {
      if (this.#warnedChannels.has(name)) continue;
      this.#warnedChannels.add(name);
      printNote(
        `${name} is over range in the row of ${time}. Give it a larger range with --channel.`,
      );
    }
  }
}
