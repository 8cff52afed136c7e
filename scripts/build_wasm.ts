/** Compiles the AssemblyScript kernels in wasm/assembly into wasm/binary.generated.ts. */

import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { writeOrCheck } from "./generated.ts";

/** 4 GiB in pages of 64 KiB, which is all that 32-bit addresses reach. */
const MAX_MEMORY_PAGES = 65536;

/** The import of env.memory: two names with their lengths, and the kind. The limits' flags follow. */
const MEMORY_IMPORT = Buffer.from("\x03env\x06memory\x02");
/** The flags of an unshared memory that has a maximum. */
const FLAGS_HAS_MAXIMUM = 1;

async function compileKernels(): Promise<Buffer> {
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main([
    "index.ts",
    ...["--baseDir", fileURLToPath(new URL("../wasm/assembly", import.meta.url))],
    ...["--outFile", "kernels.wasm", "--enable", "simd", "--runtime", "stub", "--use", "abort="],
    ...["-O3", "--converge", "--noAssert", "--importMemory", "--noExportMemory"],
    ...["--maximumMemory", String(MAX_MEMORY_PAGES)],
  ], {
    writeFile(_name: string, contents: Uint8Array | string) {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`AssemblyScript failed:\n${stderr}`);
  return Buffer.from(binary);
}

/** Returns the offset of the byte that the loader patches, so that one binary fits shared memory too. */
function findMemoryFlags(binary: Buffer): number {
  const importOffset = binary.indexOf(MEMORY_IMPORT);
  const flagsOffset = importOffset + MEMORY_IMPORT.length;
  if (importOffset < 0 || binary[flagsOffset] !== FLAGS_HAS_MAXIMUM) {
    throw new Error("The kernels do not import a memory with a maximum.");
  }
  return flagsOffset;
}

const binary = await compileKernels();
const body = `/** The compiled kernels, in base64. */
export const BINARY: string = "${binary.toString("base64")}";

/** The byte that says whether their memory is shared between threads. */
export const MEMORY_FLAGS_AT: number = ${findMemoryFlags(binary)};
`;
await writeOrCheck({
  path: "wasm/binary.generated.ts",
  task: "build:wasm",
  origin: "wasm/assembly",
  body,
});
