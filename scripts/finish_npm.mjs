// Makes the changes to a compiled npm package that the sources cannot have.
// Usage: node scripts/finish_npm.mjs FOLDER

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { argv } from "node:process";

/** JSR forbids the reference, and the first line of the command is only right for Node. */
const FIRST_LINES = {
  "cli/main.js": "#!/usr/bin/env node\n",
  "mod.d.ts": '/// <reference lib="esnext.disposable" />\n',
};

const folder = argv[2];

function edit(name, change) {
  const path = join(folder, name);
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

for (const [name, line] of Object.entries(FIRST_LINES)) {
  edit(name, (text) => text.startsWith(line) ? text : line + text);
}
