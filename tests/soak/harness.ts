/** What the soaks share: seeded chance, operations that may be aborted, and the watch for leaks. */

import { assert } from "@std/assert";
import process from "node:process";
import { PicoError } from "../../mod.ts";
import { random } from "../support/random.ts";
import { block, delay } from "../support/scopes.ts";

// Deno's own way out frees the callbacks first, and a late one would then hide the failure.
process.on("uncaughtException", (error) => {
  console.error(error);
  process.exit(1);
});

const [total, seed] = Deno.args.map(Number);
const next = random(seed);
export const below = (count) => Math.floor(next() * count);
export const pick = (...choices) => choices[below(choices.length)];
export const chance = (share) => next() < share;

const ABORTED = new Error("Aborted");
const tally = {};
export const count = (name) => tally[name] = (tally[name] ?? 0) + 1;

/** Sometimes slow, and sometimes blocking. */
export async function dawdle() {
  if (chance(0.03)) await delay(below(6));
  else if (chance(0.02)) block(below(12));
}

/** One operation. Only the errors that `allowed` explains may end it. */
export async function attempt(name, operation, allowed, mustAbort) {
  const controller = new AbortController();
  const timer = (mustAbort || chance(0.15)) &&
    setTimeout(() => controller.abort(ABORTED), below(4));
  if (chance(0.03)) Promise.resolve().then(() => controller.abort(ABORTED));
  try {
    await operation(controller.signal);
    count(name);
  } catch (error) {
    const explained = error === ABORTED ||
      (error instanceof PicoError && allowed.includes(error.code));
    if (!explained) {
      throw new Error(`${name} failed, where only ${allowed} could`, { cause: error });
    }
    count(error.code ?? "aborted");
  } finally {
    clearTimeout(timer);
  }
}

async function memory(letGo) {
  letGo();
  for (let i = 0; i < 3; i++) await delay(20).then(() => gc());
  const { heapUsed, external, rss } = process.memoryUsage();
  return { held: (heapUsed + external) / 2 ** 20, rss: rss / 2 ** 20 };
}

/** Runs rounds, each of which tells how many operations it made. `letGo` drops what they keep. */
export async function soak(round, letGo = () => {}) {
  let [done, seen, early] = [0, -1];
  const watchdog = setInterval(() => {
    assert(done > seen, `A hang after ${done} operations`);
    seen = done;
  }, 20_000);
  while (done < total) {
    done += await round();
    if (done >= total / 4) early ??= await memory(letGo);
  }
  clearInterval(watchdog);
  const late = await memory(letGo);
  const sizes = (key) => `${early[key].toFixed(1)} to ${late[key].toFixed(1)} MiB`;
  console.log(
    `${done} operations passed: ${JSON.stringify(tally)}; heap and buffers ${sizes("held")}, ` +
      `resident ${sizes("rss")}`,
  );
  assert(late.held < early.held + 4 && late.rss < early.rss + 150, "Memory grew");
}
