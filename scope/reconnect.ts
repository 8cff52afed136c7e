/** Goes on with an acquisition after its scope was unplugged. */

import { checkObject, describeValue, requirePositive } from "../internal/check.ts";
import { hasCode, invalidArgument } from "../internal/errors.ts";
import type { Turn } from "./operations.ts";
import type { StreamSettings } from "./settings.ts";
import type { Unit } from "./unit.ts";
import { sleep } from "./waiting.ts";

const RETRY_MS = 200;

/** The seconds to wait for an unplugged scope. */
export function patienceOf(reconnect: StreamSettings["reconnect"] = false): number {
  if (typeof reconnect === "boolean") return reconnect ? Infinity : 0;
  if (typeof reconnect !== "object") {
    throw invalidArgument(
      `reconnect must be true, false or { timeout }, but is ${describeValue(reconnect)}.`,
    );
  }
  checkObject("reconnect", reconnect, ["timeout"]);
  return requirePositive("reconnect.timeout", reconnect.timeout);
}

/** Runs `work`, and again each time that the scope is lost and returns within `patience` seconds. */
export async function reconnecting(
  unit: Unit,
  patience: number,
  { signal, deadline }: Turn,
  work: (isAgain: boolean) => Promise<void>,
): Promise<void> {
  for (let isAgain = false;; isAgain = true) {
    try {
      return await work(isAgain);
    } catch (error) {
      if (patience === 0 || !hasCode(error, "DISCONNECTED")) throw error;
      deadline.stop();
      const end = performance.now() + patience * 1000;
      await unit.stop().catch(() => {});
      do {
        if (performance.now() > end) throw error;
        await sleep(RETRY_MS, signal);
      } while (!await unit.reopen());
    }
  }
}
