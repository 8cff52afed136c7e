/** The description of a copied script, from which both the program and the command are written. */

import type { ReadOptions } from "../../formats/options.ts";
import type { Interval } from "../state/scale.ts";
import type { State } from "../state/state.ts";
import type { CaptureSetup } from "../view/history.ts";
import type { MaskTolerance } from "../view/mask.ts";

/** How a script opens the same scope as the viewer. */
export interface Connection {
  /** The command's flags, each with its value. */
  readonly flags: readonly (readonly string[])[];
  /** The properties of the options of `Scope.open`, each as source code. */
  readonly options: readonly string[];
}

/** How a script reads the same file as the viewer. */
export interface FileOrigin {
  readonly path: string;
  readonly options?: ReadOptions;
  /** The first sample and the length of the part that was read. */
  readonly start?: number;
  readonly samples?: number;
  /** Which capture to read, from 1, if the file has several. */
  readonly capture?: number;
}

/** The mask test of a script. */
export interface MaskSpec extends MaskTolerance {
  readonly channel: string;
  readonly stopOnFailure: boolean;
}

/** What a script does with a capture, wherever it comes from. */
export interface AnalysisSpec {
  /** The maths channels that could be calculated. */
  readonly maths: State["maths"];
  readonly measuredChannels: readonly string[];
  /** The times to measure, if not all. */
  readonly gate?: Interval;
  readonly mask?: MaskSpec;
}

/** A script that captures from a scope. */
export interface ScopeScriptSpec extends AnalysisSpec {
  readonly connection: Connection;
  readonly setup: CaptureSetup;
}

/** A script that reads a file. */
export interface FileScriptSpec extends AnalysisSpec {
  readonly file: FileOrigin;
}

/** Everything that a script needs. */
export type ScriptSpec = ScopeScriptSpec | FileScriptSpec;

/** How many captures a script tests against a mask, if it does not stop at a failure. */
export const MASK_TEST_CAPTURES = 2000;
