/** Makes sure that a command does not leave the signal generator on. */

import { getMessage, hasCode } from "../../internal/errors.ts";
import { sleep } from "../../internal/wait.ts";
import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { Scope } from "../../scope/scope.ts";
import { printNote } from "../terminal.ts";
import { withCleanup } from "./shutdown.ts";

/** A 2204A refuses generator calls until its aborted acquisition has stopped, so they are retried. */
const MAX_ATTEMPTS = 20;
const RETRY_INTERVAL_MS = 50;

async function stopGenerator(scope: Scope): Promise<void> {
  for (let attempt = 1;; attempt++) {
    try {
      return await scope.generator.stop();
    } catch (error) {
      // An unplugged scope has no power, and so no output.
      if (hasCode(error, "DISCONNECTED")) return;
      if (!hasCode(error, "UNSUPPORTED") || attempt === MAX_ATTEMPTS) {
        return printNote(`The generator may still be on. ${getMessage(error)}`);
      }
      await sleep(RETRY_INTERVAL_MS);
    }
  }
}

/** Runs `work`, which uses the generator, and switches that off however the work ends. */
export function withGeneratorStopped<T>(scope: Scope, work: () => Promise<T>): Promise<T> {
  return withCleanup(() => stopGenerator(scope), work);
}

/** Runs `work` with the generator playing `settings`, if there are any. */
export function withGenerator<T>(
  scope: Scope,
  settings: GeneratorSettings | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!settings) return work();
  return withGeneratorStopped(scope, async () => {
    await scope.generator.start(settings);
    return await work();
  });
}
