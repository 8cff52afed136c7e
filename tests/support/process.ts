/** Runs programs, in scratch folders. */

import { assertEquals } from "@std/assert";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";

export const DENO = Deno.execPath();
export const CLI = ["run", "-A", resolve("cli/main.ts")];

const MAX_RUN_MILLISECONDS = 90_000;

/** A folder that is removed at the end of a `using` block. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "ps2000a-test-"));
  const path = (name) => join(folder, name);
  return {
    folder,
    path,
    write(name, content) {
      writeFileSync(path(name), content);
      return path(name);
    },
    [Symbol.dispose]: () => rmSync(folder, { recursive: true, force: true }),
  };
}

// Not node:child_process, which gives a Deno that it starts every permission.
function createCommand(command, args, { env, ...options }) {
  return new Deno.Command(command, { args, ...options, env: { NO_COLOR: "1", ...env } });
}

/** Runs a program to its end. One that is missing fails the test. */
export function run(command, args, options = {}) {
  try {
    const { code, stdout, stderr } = createCommand(command, args, options).outputSync();
    return {
      code,
      stdout: new TextDecoder().decode(stdout),
      stderr: new TextDecoder().decode(stderr),
    };
  } catch (error) {
    throw new Error(
      `This test needs ${command}, which did not run (${error.message}). docs/development.md says what to install.`,
    );
  }
}

/** Runs a program that must succeed, and returns its output. */
export function succeed(command, args, options = {}) {
  const { code, stdout, stderr } = run(command, args, options);
  assertEquals(code, 0, `${command} ${args.join(" ")}\n${stdout}\n${stderr}`);
  return stdout;
}

/** Builds a list of arguments. A string is split at its spaces; the items of an array stay whole. */
const splitArguments = (args) => args.flatMap((arg) => Array.isArray(arg) ? arg : arg.split(" "));

export const cli = (...args) => run(DENO, [...CLI, ...splitArguments(args)]);
export const cliJson = (...args) =>
  JSON.parse(succeed(DENO, [...CLI, ...splitArguments(args), "--json"]));

/** Starts a program. `until` waits for its output to match, and `ended` for its end. */
export function start(command, args, options = {}) {
  const child = createCommand(command, args, {
    ...options,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let output = "";
  let running = true;
  let onOutput = () => {};
  const follow = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      output += text;
      onOutput();
    }
  };
  const ended = Promise.all([
    child.status.finally(() => running = false),
    follow(child.stdout),
    follow(child.stderr),
  ])
    .then(([{ code }]) => ({ code, output }));
  // A program that hangs fails its test, instead of holding up all the others.
  const limit = setTimeout(() => running && child.kill("SIGKILL"), MAX_RUN_MILLISECONDS);
  ended.finally(() => clearTimeout(limit));
  const input = child.stdin.getWriter();
  const type = (text) => input.write(new TextEncoder().encode(text));
  const dispose = async () => {
    if (running) child.kill("SIGKILL");
    await Promise.allSettled([input.close(), ended]);
  };
  const until = (pattern) =>
    new Promise((resolve, reject) => {
      onOutput = () => {
        const match = pattern.exec(output);
        if (match) resolve(match);
      };
      onOutput();
      ended.then(() => reject(new Error(`It ended without ${pattern}:\n${output}`)));
    });
  return { child, ended, until, type, [Symbol.asyncDispose]: dispose };
}

export const startCli = (...args) => start(DENO, [...CLI, ...splitArguments(args)]);

/** Runs a script in a Python that has NumPy and SciPy, and returns the JSON that it prints. */
export function python(script, ...args) {
  return JSON.parse(succeed(process.env.PYTHON ?? "/usr/bin/python3", ["-c", script, ...args]));
}
