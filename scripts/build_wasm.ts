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
  ...["--maximumMemory", "65536"],
], {
  writeFile(_name: string, contents: Uint8Array | string) {
    if (typeof contents !== "string") binary = contents;
  },
});
if (error || !binary) throw new Error(`AssemblyScript failed:\n${stderr}`);

// The import of the memory: its name, its kind, and then the flags of its limits.
const MEMORY_IMPORT = Buffer.from("\x03env\x06memory\x02");
const flagsAt = Buffer.from(binary).indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length;
if (binary[flagsAt] !== 1) throw new Error("The kernels do not import a memory with a maximum.");

const body = `/** The compiled kernels, in base64. */
export const BINARY: string = "${Buffer.from(binary).toString("base64")}";

/** The byte that says whether their memory is shared between threads. */
export const MEMORY_FLAGS_AT: number = ${flagsAt};
`;
await emit("wasm/binary.generated.ts", "build:wasm", "wasm/assembly", body);
