/** Calls a user's callback from inside a driver. */

/**
 * Runs `callback`. An exception must not unwind through the driver, so it is thrown again from a
 * timer, where it becomes an uncaught exception.
 */
export function runUserCallback(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    setTimeout(() => {
      throw error;
    });
  }
}
