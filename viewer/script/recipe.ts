/** What a script must do to take the capture on the screen again. */

import type { ReadOptions } from "../../formats/options.ts";
import type { Taking } from "../scene/history.ts";
import type { Tolerance } from "../scene/mask.ts";
import type { Span, State } from "../state/state.ts";

/** How a script gets at the scope that the viewer has. */
export interface Connection {
  /** The flags of the command, each with its value. */
  readonly flags: readonly (readonly string[])[];
  /** The properties of the options of `Scope.open`, each as code. */
  readonly options: readonly string[];
}

/** How a script gets at a file. */
export interface FileOrigin {
  readonly path: string;
  readonly options?: ReadOptions;
  /** The part that was taken. */
  readonly start?: number;
  readonly samples?: number;
  /** Which of the file's captures is meant, from 1, if it has several. */
  readonly capture?: number;
}

/** What is done with a capture, wherever it comes from. */
export interface Work {
  /** The maths channels that have values. */
  readonly maths: State["maths"];
  /** The channels to measure, and the times. */
  readonly measured: readonly string[];
  readonly gate?: Span;
  readonly mask?: Tolerance & { readonly channel: string; readonly stop: boolean };
}

/** All that a script needs. */
export type Recipe = Work & ({ connection: Connection; taking: Taking } | { file: FileOrigin });

/** How many captures are held against a mask, where nothing else ends the run. */
export const MASK_CAPTURES = 2000;
