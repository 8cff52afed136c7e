/** `ps2000a record` keeps the gaps and the length of a stream, with and without downsampling. */

import { assert, assertEquals } from "@std/assert";
import { readCapture, SimulatedDriver } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { succeedWithJson } from "./in_process.ts";

Deno.test("a recording has the gap of a pulled cable, in each downsampling mode", async () => {
  using files = scratch();
  const out = files.path("a.sigmf-meta");
  const { call } = SimulatedDriver.prototype;
  let polls = 0;
  SimulatedDriver.prototype.call = function (name, ...args) {
    if (name === "ps2000aGetStreamingLatestValues" && ++polls === 5) {
      this.unplug();
      setTimeout(() => this.plugIn(), 20);
    }
    return call.call(this, name, ...args);
  };
  try {
    for (const mode of ["", "average:10", "aggregate:10"]) {
      polls = 0;
      const flags = mode ? ["--downsample", mode] : [];
      const line = "record --sim --reconnect --interval 10us --samples 30k --force --out";
      const summary = await succeedWithJson(line, [out], flags);
      const { gaps, length } = await readCapture(out);
      assert(gaps.length > 0, mode);
      assertEquals([summary.gaps, summary.samples], [gaps.length, length], mode);
    }
  } finally {
    SimulatedDriver.prototype.call = call;
  }
});
