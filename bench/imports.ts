/** The time that importing the package adds to a script: from the sources, and from the npm build. */

import { installNpmBuild, PACKAGE } from "../tests/packages/npm_build.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { formatElapsed, formatNumber, printHeading, printRow } from "./timing.ts";

const RUNS = 25;

/**
 * Returns each script's shortest run, in milliseconds. The scripts take turns, so that a change in
 * the machine's load affects all alike. The first round fills the runtime's caches.
 */
function timeScripts([program, ...flags], scripts) {
  const shortest = scripts.map(() => Infinity);
  for (let round = 0; round < RUNS; round++) {
    for (const [index, script] of scripts.entries()) {
      const start = performance.now();
      succeed(program, [...flags, script]);
      shortest[index] = Math.min(shortest[index], performance.now() - start);
    }
  }
  return shortest;
}

function printRows(files, { label, command, root, scope }) {
  const [empty, withRoot, withScope] = timeScripts(command, [
    files.write("empty.mjs", ""),
    files.write("root.mjs", `import "${root}";`),
    files.write("scope.mjs", `import "${scope}";`),
  ]);
  for (const [entryPoint, whole] of Object.entries({ "the root": withRoot, "/scope": withScope })) {
    const added = whole - empty;
    const ratios = [added / empty, added / (withScope - empty)];
    printRow(`${entryPoint}, ${label}`, formatElapsed(added), ...ratios.map(formatNumber));
  }
}

/** Prints the table of import times. */
export function imports() {
  printHeading(
    "Importing",
    "Entry point",
    "Added time",
    "÷ an empty script's time",
    "÷ that of /scope",
  );
  using denoUser = scratch();
  printRows(denoUser, {
    label: "sources on Deno",
    command: [DENO, "run"],
    root: import.meta.resolve("../mod.ts"),
    scope: import.meta.resolve("../scope/mod.ts"),
  });
  using nodeUser = scratch();
  installNpmBuild(nodeUser.folder);
  printRows(nodeUser, {
    label: "npm build on Node",
    command: ["node"],
    root: PACKAGE,
    scope: `${PACKAGE}/scope`,
  });
}
