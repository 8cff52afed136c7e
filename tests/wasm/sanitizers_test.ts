/** Large calls leave nothing behind for which Deno would fail a user's test. */

import { assertEquals } from "@std/assert";
import { countsToVolts } from "../../mod.ts";
import { BaseTiming } from "../../signal/timing.ts";

const STRICT = { sanitizeOps: true, sanitizeResources: true };
const LENGTH = 2 ** 24;

// Another thread helps only after the first few arrays.
for (const round of [1, 2, 3]) {
  Deno.test(`large new arrays leave no call pending, round ${round}`, STRICT, () => {
    const times = new BaseTiming({ length: LENGTH, sampleInterval: 0.5, startTime: 1 }).times();
    assertEquals(times[LENGTH - 1], 1 + (LENGTH - 1) / 2);
    assertEquals(countsToVolts(new Int16Array(LENGTH), { range: 1, offset: 2 })[LENGTH - 1], -2);
  });
}
