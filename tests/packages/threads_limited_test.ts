/** Node with a limited address space, where each WebAssembly memory reserves up to 10 GiB of it. */

import { assertEquals, assertMatch } from "@std/assert";
import { bundleForNode } from "../support/node.ts";
import { succeed } from "../support/process.ts";
import { EXPECTED } from "../wasm/workload.ts";

const ON_LINUX = { ignore: Deno.build.os !== "linux" };
const [SMALL, LARGE] = [20_000, 2_000_000];
let program;

function runNode(gibibytes, flags, lengths) {
  program ??= bundleForNode("tests/packages/threads_limited.ts");
  const script = `ulimit -c 0 && ulimit -v ${Math.round(gibibytes * 2 ** 20)} && exec node "$@"`;
  return JSON.parse(succeed("sh", ["-c", script, "sh", ...flags, program, ...lengths.map(String)]));
}

Deno.test("with room for one or two memories, everything works, in either order", ON_LINUX, () => {
  for (const gibibytes of [14, 24]) {
    for (const lengths of [[SMALL, LARGE], [LARGE, SMALL]]) {
      assertEquals(runNode(gibibytes, [], lengths), [EXPECTED, EXPECTED]);
    }
  }
});

Deno.test("with room for none, the error names the cause and the flag", ON_LINUX, () => {
  const { name, code, message } = runNode(4, [], [SMALL]);
  assertEquals([name, code], ["PicoError", "TOO_LARGE"]);
  assertMatch(message, /address space of this process is limited.*--disable-wasm-trap-handler/);
});

Deno.test("with that flag it works, also where a worker would abort the process", ON_LINUX, () => {
  for (const gibibytes of [2.2, 5]) {
    assertEquals(runNode(gibibytes, ["--disable-wasm-trap-handler"], [LARGE]), [EXPECTED]);
  }
});

Deno.test("without WebAssembly, the error says so", () => {
  program ??= bundleForNode("tests/packages/threads_limited.ts");
  const { code, message } = JSON.parse(succeed("node", ["--jitless", program, `${SMALL}`]));
  assertEquals(code, "UNSUPPORTED");
  assertMatch(message, /Cannot run WebAssembly/);
});
