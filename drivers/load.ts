/** Loading the vendor's libraries and tracing calls. Import this module on demand. */

import type { Driver } from "./driver.ts";
import type { MissingLibrary } from "./models.ts";

export { traceDriver } from "./trace.ts";

/**
 * Yields the driver of the library at `library`, or else each of the vendor's two libraries in
 * turn, whether it loaded or not. Throws if none loads.
 */
export async function* findDrivers(
  library?: string,
): AsyncGenerator<{ readonly driver: Driver } | MissingLibrary> {
  // The loader imports node:process, which is slow to start on Deno. Tracing does not need it.
  const { searchDrivers } = await import("./loading/load.ts");
  yield* searchDrivers(library);
}
