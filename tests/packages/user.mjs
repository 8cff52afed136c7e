// A user's program, run against the installed package and the native test driver.

import { argv } from "node:process";
import { readCapture, Scope, writeCapture } from "@scopekit/ps2000a";
import { statusName } from "@scopekit/ps2000a/ffi";

const scope = await Scope.open({ library: argv[2] });
const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1000 };
const capture = await scope.capture(settings);
let streamed = 0;
for await (const { gap, channels } of scope.stream({ ...settings, samples: 200_000 })) {
  for (const count of channels.A.counts) {
    if (gap || count !== streamed++ % 65003 - 32501) throw new Error(`Sample ${streamed} is wrong`);
  }
}
await scope.close();
await writeCapture("user.npz", capture, { overwrite: statusName(0) === "PICO_OK" });
const { counts } = capture.channels.A;
const { length } = await readCapture("user.npz");
console.log(`capture ${counts[0]} ${counts[999]} stream ${streamed} saved ${length}`);
