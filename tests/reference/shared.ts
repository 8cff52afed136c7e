/** The vendor's facts and the real captures, which are kept beside the project. */

import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";

/** The path of a file there. Its absence fails the test. */
export function shared(name) {
  const path = resolve(process.env.PS2000A_REFERENCE ?? "../shared", name);
  if (existsSync(path)) return path;
  throw new Error(
    `${path} is missing. Set PS2000A_REFERENCE to the folder that holds reference/ and data/.`,
  );
}

export const sharedJson = (name) => JSON.parse(readFileSync(shared(name), "utf8"));
