/** Resumes a series or a stream after its scope was unplugged. */

import { checkObject, mustBe, requirePositive } from "../../internal/check.ts";
import { hasCode } from "../../internal/errors.ts";
import { sleep } from "../../internal/wait.ts";
import type { Device } from "../device/device.ts";
import type { StreamSettings } from "../settings.ts";
import type { TaskContext } from "./scheduler.ts";

const RETRY_INTERVAL_MS = 200;

/** Converts the `reconnect` setting to the seconds to wait for the scope. 0 means not at all. */
export function resolveReconnectTimeout(reconnect: StreamSettings["reconnect"] = false): number {
  if (typeof reconnect === "boolean") return reconnect ? Infinity : 0;
  if (typeof reconnect !== "object") {
    throw mustBe("reconnect", "true, false or { timeout }", reconnect);
  }
  checkObject("reconnect", reconnect, ["timeout"]);
  return requirePositive("reconnect.timeout", reconnect.timeout);
}

/** Runs `acquire`, and again each time that the scope is lost and returns within `timeout` s. */
export async function runWithReconnect(
  device: Device,
  timeout: number,
  { signal, deadline }: TaskContext,
  acquire: (isReconnected: boolean) => Promise<void>,
): Promise<void> {
  for (let isReconnected = false;; isReconnected = true) {
    try {
      return await acquire(isReconnected);
    } catch (error) {
      if (timeout === 0 || !hasCode(error, "DISCONNECTED")) throw error;
      deadline.stop();
      const giveUpAt = performance.now() + timeout * 1000;
      await device.stop().catch(() => {});
      do {
        if (performance.now() > giveUpAt) throw error;
        await sleep(RETRY_INTERVAL_MS, signal);
      } while (!await device.reopen());
    }
  }
}
