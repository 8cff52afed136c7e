/** Loads the code that checks limits only when there are some, to keep start-up fast. */

import { invalidArgument } from "../../internal/errors.ts";
import type { Inspection } from "./inspection.ts";
import { hasLimits, type LimitFlags } from "./options.ts";

/** Runs `work`, with an inspection if the flags give limits. `suite` names it in a report. */
export async function withOptionalInspection(
  flags: LimitFlags,
  suite: string,
  work: (inspection: Inspection | undefined) => Promise<void>,
): Promise<void> {
  if (hasLimits(flags)) {
    const { runInspection } = await import("./inspection.ts");
    return await runInspection(flags, suite, work);
  }
  if (flags.junit !== undefined || flags.saveFailures !== undefined) {
    throw invalidArgument("--junit and --save-failures need a --limit or a --mask.", {
      path: ["--limit"],
    });
  }
  await work(undefined);
}
