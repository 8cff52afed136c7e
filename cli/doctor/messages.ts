/**
 * The messages from the doctor's child process to its parent. Each is a line of JSON on standard
 * output, after a prefix that sets it apart from what the driver writes to the same stream.
 */

import process from "node:process";
import { Notifier } from "../../internal/wait.ts";
import type { Child } from "./child.ts";
import type { Step } from "./examine.ts";
import type { Finding } from "./finding.ts";

/** How an examination ended, if the driver did not crash. */
export type Ending = "complete" | "interrupted";

/** A message from the child. */
export type ChildMessage = Finding | Step | { readonly trace: string } | {
  readonly ending: Ending;
};

/** A driver that is silent for this long has hung. Loading firmware takes several seconds. */
export const MAX_SILENCE_SECONDS = 60;

const MESSAGE_PREFIX = "<ps2000a-doctor>";
const MAX_DRIVER_OUTPUT_LINES = 20;

/** Sends a message. It resolves once written, since the next driver call may crash. */
export function sendToParent(message: ChildMessage): Promise<void> {
  const line = `${MESSAGE_PREFIX}${JSON.stringify(message)}\n`;
  return new Promise((resolve) => process.stdout.write(line, () => resolve()));
}

/** Reads a child's output, and separates its messages from what the driver printed. */
export class MessageReader {
  /** The last lines that the driver printed. */
  readonly driverOutput: string[] = [];
  readonly #queue: ChildMessage[] = [];
  readonly #changed = new Notifier();
  #isOpen = true;
  #hasTimedOut = false;

  constructor({ stdout, stderr }: Child) {
    Promise.allSettled([this.#readLines(stdout), this.#readLines(stderr)]).then(() => {
      this.#isOpen = false;
      this.#changed.notify();
    });
  }

  /** Whether the messages ended because the child was silent for `MAX_SILENCE_SECONDS`. */
  get hasTimedOut(): boolean {
    return this.#hasTimedOut;
  }

  /** Yields the messages until the child closes its output, or is silent for too long. */
  async *messages(): AsyncGenerator<ChildMessage> {
    while (true) {
      if (this.#isOpen && this.#queue.length === 0) {
        await this.#changed.wait(undefined, MAX_SILENCE_SECONDS * 1000);
      }
      const message = this.#queue.shift();
      if (message === undefined) break;
      yield message;
    }
    this.#hasTimedOut = this.#isOpen;
  }

  async #readLines(stream: AsyncIterable<Uint8Array>): Promise<void> {
    const decoder = new TextDecoder();
    let partialLine = "";
    for await (const bytes of stream) {
      const text = partialLine + decoder.decode(bytes, { stream: true });
      const lines = text.split(/\r?\n/);
      partialLine = lines.pop()!;
      for (const line of lines) this.#addLine(line);
    }
    this.#addLine(partialLine);
  }

  #addLine(line: string): void {
    const [driverText, json] = line.split(MESSAGE_PREFIX);
    if (driverText.trim() !== "") this.driverOutput.push(driverText);
    if (this.driverOutput.length > MAX_DRIVER_OUTPUT_LINES) this.driverOutput.shift();
    // A crash may cut the last message short.
    if (!json?.endsWith("}")) return;
    this.#queue.push(JSON.parse(json));
    this.#changed.notify();
  }
}
