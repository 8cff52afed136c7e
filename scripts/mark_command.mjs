// Gives the built command the line that npm needs. dnt adds its own, so the source cannot have one.

import { readFileSync, writeFileSync } from "node:fs";

const path = "dist/cli/main.js";
writeFileSync(path, `#!/usr/bin/env node\n${readFileSync(path, "utf8")}`);
