/** Loads the checking of limits only for a command that has some, so that others start sooner. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Inspection } from "./inspection.ts";
import { hasLimits, type LimitFlags } from "./options.ts";

/** Runs `work`, with an inspection if the flags give limits. `suite` names it in a report. */
export async function withOptionalInspection(
  flags: LimitFlags,
  suite: string,
  work: (inspection: Inspection | undefined) => Promise<void>,
): Promise<void> {
  if (hasLimits(flags)) return await (await import("./inspection.ts")).inspect(flags, suite, work);
  if ((flags.junit ?? flags.saveFailures) === undefined) return await work(undefined);
  throw invalidArgument("--junit and --save-failures need a --limit or a --mask.", {
    path: ["--limit"],
  });
}
