/** Runs the workload at each length in the arguments, and prints the results or the error. */

import process from "node:process";
import { runWorkload } from "../wasm/workload.ts";

try {
  console.log(JSON.stringify(process.argv.slice(2).map(Number).map(runWorkload)));
} catch ({ name, code, message }) {
  console.log(JSON.stringify({ name, code, message }));
}
