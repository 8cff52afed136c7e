// Adds to a compiled npm package the two lines that the sources cannot have: JSR forbids the
// reference, and dnt would double the first line of the command.

import { readFileSync, writeFileSync } from "node:fs";
import { argv } from "node:process";

const LINES = {
  "cli/main.js": "#!/usr/bin/env node\n",
  "mod.d.ts": '/// <reference lib="esnext.disposable" />\n',
};

for (const [name, line] of Object.entries(LINES)) {
  const path = `${argv[2]}/${name}`;
  const text = readFileSync(path, "utf8");
  if (!text.startsWith(line)) writeFileSync(path, line + text);
}
