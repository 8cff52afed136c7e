/** Runs the command in the test's own process, which is far quicker than starting it. */

import process from "node:process";
import { run } from "../../cli/program.ts";

/** Gives the exit code and the output. Text is split at spaces; values in an array stay whole. */
export async function command(...args) {
  const output = { stdout: "", stderr: "" };
  const writes = Object.keys(output).map((name) => {
    const { write } = process[name];
    process[name].write = (data, done) => {
      output[name] += typeof data === "string" ? data : new TextDecoder().decode(data);
      done?.();
      return true;
    };
    return { name, write };
  });
  try {
    const code = await run(args.flatMap((arg) => Array.isArray(arg) ? arg : arg.split(" ")));
    return { code, ...output };
  } finally {
    for (const { name, write } of writes) process[name].write = write;
  }
}

/** The same with --json, whose output is also given as `value`. */
export async function commandJson(...args) {
  const result = await command(...args, "--json");
  if (result.stdout === "") throw new Error(`Nothing was printed.\n${result.stderr}`);
  return { ...result, value: JSON.parse(result.stdout) };
}

/** Runs a command that must succeed with --json, and returns its output. */
export async function succeedWithJson(...args) {
  const { code, value, stdout, stderr } = await commandJson(...args);
  if (code !== 0) throw new Error(`The exit code is ${code}.\n${stdout}${stderr}`);
  return value;
}
