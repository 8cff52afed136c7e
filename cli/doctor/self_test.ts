/**
 * The self-test, which checks each mode through the public API. The scope's own generator is the
 * signal source, so the lead from it to channel A is checked first.
 */

import { getMessage } from "../../internal/errors.ts";
import { sleep } from "../../internal/wait.ts";
import type { Scope } from "../../scope/scope.ts";
import { measure } from "../../signal/measure/measure.ts";
import { CHANNELS, GAIN_TOLERANCE, type ModeCheck, SETTLE_MS } from "./check_support.ts";
import type { Finding, FindingSink } from "./finding.ts";
import { MODE_CHECKS } from "./modes.ts";
import { TRIGGER_CHECKS } from "./triggers.ts";

/** The gain is measured between DC levels of plus and minus this voltage. */
const GAIN_LEVEL_VOLTS = 1;
const GAIN_SETTINGS = { channels: CHANNELS, sampleInterval: 1e-6, samples: 1000 };
/** Below this gain, channel A is not connected to the generator. */
const MIN_CONNECTED_GAIN = 0.03;
const GAIN_FINDING_NAME = "Lead and gain";
const MAX_CHECK_SECONDS = 10;

const NOT_CONNECTED_FINDING: Finding = {
  name: GAIN_FINDING_NAME,
  outcome: "failed",
  detail:
    "Channel A does not follow the generator. Connect the AWG output to it with a plain lead.",
};

/** Sets the generator to a DC level, and returns the voltage that channel A measures. */
async function measureLevel(scope: Scope, volts: number, signal: AbortSignal): Promise<number> {
  await scope.generator.start({ shape: "dc", offset: volts });
  await sleep(SETTLE_MS, signal);
  const capture = await scope.capture({ ...GAIN_SETTINGS, signal });
  return measure(capture.channels.A).mean ?? NaN;
}

/** Measures the gain from the generator to channel A. Using two levels cancels any offset. */
async function measureGain(scope: Scope, signal: AbortSignal): Promise<number> {
  const low = await measureLevel(scope, -GAIN_LEVEL_VOLTS, signal);
  const high = await measureLevel(scope, GAIN_LEVEL_VOLTS, signal);
  return (high - low) / (2 * GAIN_LEVEL_VOLTS);
}

function describeGain(gain: number): Finding {
  const name = GAIN_FINDING_NAME;
  const measured = `gain ${gain.toFixed(3)}`;
  if (Math.abs(gain - 1) <= GAIN_TOLERANCE) return { name, outcome: "ok", detail: measured };
  const detail = `${measured}, but should be 1. Use a plain lead or a ×1 probe, with no load.`;
  return { name, outcome: "failed", detail };
}

/** Runs a check with a time limit. The detail is empty if the model lacks the mode. */
async function runCheck(
  scope: Scope,
  check: ModeCheck,
  signal: AbortSignal,
): Promise<Omit<Finding, "name">> {
  const timeout = AbortSignal.timeout(MAX_CHECK_SECONDS * 1000);
  try {
    const results = await check(scope, AbortSignal.any([signal, timeout]));
    return { outcome: "ok", detail: results.join("; ") };
  } catch (error) {
    const detail = timeout.aborted ? `no trigger within ${MAX_CHECK_SECONDS} s` : getMessage(error);
    return { outcome: "failed", detail };
  }
}

/** Runs every check that the model supports. The caller switches the generator off. */
export async function selfTest(
  scope: Scope,
  report: FindingSink,
  signal: AbortSignal,
): Promise<void> {
  const gain = await measureGain(scope, signal);
  if (Math.abs(gain) < MIN_CONNECTED_GAIN) return await report(NOT_CONNECTED_FINDING);
  await report(describeGain(gain));

  for (const [name, check] of Object.entries({ ...MODE_CHECKS, ...TRIGGER_CHECKS })) {
    const { outcome, detail } = await runCheck(scope, check, signal);
    signal.throwIfAborted();
    if (detail !== "") await report({ name, outcome, detail });
  }
}
