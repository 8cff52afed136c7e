import type { Status } from "./protocol.ts";
import type { Scene } from "./scene.ts";

/** What the server shows: a file, or a scope. */
export class Source {
  scene: Scene | undefined;
  status: Status = "file";
  problem: string | undefined;
  /** Counts the changes to the three above. */
  revision = 0;
  readonly #waiting = new Set<() => void>();

  /** Resolves at the next change, or after `milliseconds`. */
  changed(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const done = () => (clearTimeout(timer), this.#waiting.delete(done), resolve());
      const timer = setTimeout(done, milliseconds);
      this.#waiting.add(done);
    });
  }

  update(status: Status, problem?: string): void {
    [this.status, this.problem] = [status, problem];
    this.revision++;
    for (const done of this.#waiting) done();
  }
}
