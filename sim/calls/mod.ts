/** Every call that takes a handle. */

import { ACQUIRE } from "./acquire.ts";
import { GENERATOR } from "./generator.ts";
import type { Handlers } from "./handlers.ts";
import { SETUP } from "./setup.ts";
import { TRIGGER } from "./trigger.ts";

export { unitInfo } from "./setup.ts";
export { UNITS } from "./units.ts";

/** The handler of each. */
export const HANDLERS: Handlers = { ...SETUP, ...TRIGGER, ...ACQUIRE, ...GENERATOR };
