/** The interface of a dialect: what one instrument or program does that generic rules cannot know. */

import type { Cells } from "../cells.ts";
import type { TableHead } from "../head.ts";
import type { Heading } from "../headings.ts";
import { MAX_CELL_CHARACTERS } from "../numbers.ts";
import type { Setting, SettingKeys } from "../settings.ts";

/** What a dialect states about a header. The generic reader detects whatever is left out. */
export interface HeaderFacts {
  /** Replaces the cells of the file's head, to hide settings or to reveal headings. */
  readonly cells?: readonly Cells[];
  /** The index of the first line of data. */
  readonly firstRow?: number;
  /** A heading for each column. */
  readonly headings?: readonly Heading[];
  /** Settings that are not written as a key and its value above the data. */
  readonly settings?: readonly Setting[];
  /** The length of one capture, in a file that may hold several. A longer table is refused. */
  readonly rowsPerCapture?: number;
}

/** One family of text files. */
export interface Dialect {
  /** The instruments or programs that write it. */
  readonly name: string;
  /** Tests for the dialect's signature. */
  matches(head: TableHead): boolean;
  /** Its own spellings of settings. */
  readonly keys?: SettingKeys;
  /** Interprets the header, or throws if the file must be refused. `keys` include generic ones. */
  readHeader?(head: TableHead, keys: SettingKeys): HeaderFacts;
  /** Returns the unit that a channel's name implies. */
  getUnitFromName?(name: string): string | undefined;
  /** Returns the factor that corrects the time column, given the true interval in its unit. */
  getTimeCorrection?(interval: number): number;
  /** Set if a column is a channel even when it looks like an index or a second time. */
  readonly treatsAllColumnsAsChannels?: boolean;
  /** Set if infinities of alternating sign stand for unknown samples. */
  readonly marksUnknownSamples?: boolean;
}

/** Returns the lines above the data, comments included, with their cells joined by commas. */
export function getHeaderLines({ cells, comments, firstRow }: TableHead): string[] {
  return cells.slice(0, firstRow).map((row, line) =>
    [...row, ...comments[line]].join(",").slice(0, MAX_CELL_CHARACTERS)
  );
}

/** Creates a signature: each pattern must match one of the {@linkcode getHeaderLines}. */
export function headerHas(...patterns: RegExp[]): Dialect["matches"] {
  return (head) => {
    const lines = getHeaderLines(head);
    return patterns.every((pattern) => lines.some((line) => pattern.test(line)));
  };
}

/** Returns the index of the last line before `line` that is neither empty nor a comment, or -1. */
export function findPreviousLine({ cells }: TableHead, line: number): number {
  return cells.findLastIndex((row, index) => index < line && row.some(Boolean));
}
