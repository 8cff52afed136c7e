/** Dates the captures of a run. The driver tells only how many are finished, not since when. */

/** So many captures were first seen to be finished at this time. */
interface Sighting {
  readonly finished: number;
  readonly at: number;
}

/** What the computer's clock saw of one run. All times are in milliseconds. */
export class RunClock {
  readonly #startedAt = Date.now();
  readonly #sightings: Sighting[] = [];

  /** Notes how many captures are finished by now. */
  saw(finished: number): void {
    if (finished <= (this.#sightings.at(-1)?.finished ?? 0)) return;
    this.#sightings.push({ finished, at: Date.now() });
  }

  /**
   * The latest time at which each of `count` captures can have triggered, in a run that `ended`. A
   * capture takes `length`, of which `afterTrigger` follows its trigger.
   */
  triggerTimes(
    count: number,
    { ended, length, afterTrigger }: { ended: number; length: number; afterTrigger: number },
  ): number[] {
    const times: number[] = [];
    for (const { finished, at } of [...this.#sightings, { finished: count, at: ended }]) {
      while (times.length < Math.min(finished, count)) {
        const later = finished - times.length - 1;
        const latest = Math.min(at, ended) - later * length - afterTrigger;
        times.push(Math.max(times.at(-1) ?? this.#startedAt, latest));
      }
    }
    return times;
  }
}
