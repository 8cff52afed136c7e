/** Words a failed driver call without naming a function that the scope's library does not have. */

import { statusName } from "../ffi/ps2000a/status.ts";
import type { Family } from "./models.ts";

/** What each group of ps2000a functions does. The first match applies. */
const OPERATIONS: readonly { readonly functions: RegExp; readonly operation: string }[] = [
  { functions: /OpenUnit/, operation: "Opening the scope" },
  { functions: /EnumerateUnits/, operation: "Listing the scopes" },
  { functions: /PingUnit/, operation: "Pinging the scope" },
  { functions: /FlashLed/, operation: "Flashing the LED" },
  { functions: /SigGen/, operation: "Setting the generator" },
  { functions: /Streaming/, operation: "Streaming" },
  { functions: /RunBlock|Ready/, operation: "The capture" },
  { functions: /Stop/, operation: "Stopping the scope" },
  { functions: /GetValues|Buffer|TimeOffset/, operation: "Reading the samples" },
  { functions: /Trigger|PulseWidth|EdgeDetect/, operation: "Setting the trigger" },
  { functions: /SetChannel/, operation: "Setting a channel" },
  { functions: /Timebase/, operation: "Choosing the timebase" },
  { functions: /SetEts/, operation: "Setting ETS" },
];

/**
 * Describes a call that returned an error status, as a clause with no full stop. For the ps2000
 * family it names the operation, because the ps2000a function exists only in the adapter.
 */
export function describeFailedCall(
  family: Family | undefined,
  functionName: string,
  status: number,
): string {
  if (family !== "ps2000") return `${functionName} returned ${statusName(status)}`;
  const entry = OPERATIONS.find(({ functions }) => functions.test(functionName));
  return `${entry?.operation ?? "A request to the scope"} failed with ${statusName(status)}`;
}
