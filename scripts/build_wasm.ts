/** Compiles wasm/assembly into wasm/binary.generated.ts. With --check, fails if that is stale. */

import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { emit } from "./generated.ts";

let binary: Uint8Array | undefined;
const { error, stderr } = await asc.main([
  "index.ts",
  ...["--baseDir", fileURLToPath(new URL("../wasm/assembly", import.meta.url))],
  ...["--outFile", "kernels.wasm", "--enable", "simd", "--runtime", "stub", "--use", "abort="],
  ...["-O3", "--converge", "--noAssert", "--importMemory", "--noExportMemory"],
], {
  writeFile(_name: string, contents: Uint8Array | string) {
    if (typeof contents !== "string") binary = contents;
  },
});
if (error || !binary) throw new Error(`AssemblyScript failed:\n${stderr}`);

const body = `/** The compiled kernels, in base64. */
export const BINARY: string = "${Buffer.from(binary).toString("base64")}";
`;
await emit("wasm/binary.generated.ts", "build:wasm", "wasm/assembly", body);
