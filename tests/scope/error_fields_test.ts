/** The `path`, `value`, `allowed` and `remedy` of the error for each wrong setting. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { autoSetup, dataLog, frequencyResponse } from "../../mod.ts";
import { BASIC, collect, fails, simulated } from "../support/scopes.ts";

const EDGE = { source: "A", level: 0 };
const ETS = { channels: BASIC.channels, samples: 100, trigger: EDGE, interleave: 10 };
const SINE = { shape: "sine", frequency: 1e3, peakToPeak: 1 };
const LOG = { channels: BASIC.channels, every: 1, duration: 1 };

const CALLS = {
  capture: (scope, change) => scope.capture({ ...BASIC, ...change }),
  captureRapid: (scope, change) => scope.captureRapid({ ...BASIC, ...change }),
  captureEts: (scope, change) => scope.captureEts({ ...ETS, ...change }),
  stream: (scope, change) => collect(scope.stream({ ...BASIC, ...change })),
  generator: (scope, change) => scope.generator.start({ ...SINE, ...change }),
  dataLog: (scope, change) => collect(dataLog(scope, { ...LOG, ...change })),
  autoSetup,
  frequencyResponse,
};

const onA = (change) => ({ channels: { A: { range: 2, ...change } } });

/**
 * For each call, the wrong settings and the fields of their error. A field that is left out must be
 * absent, `remedy` is a part of the text, and the limits are those of the models' data sheets.
 */
const CASES = {
  capture: [
    [onA({ range: 500, probe: 10 }), {
      path: ["channels", "A", "range"],
      value: 500,
      allowed: { max: 200 },
      remedy: "attenuates more",
    }],
    [onA({ coupling: "ac" }), {
      path: ["channels", "A", "coupling"],
      value: "ac",
      allowed: { choices: ["AC", "DC"] },
    }],
    [onA({ copling: "AC" }), {
      path: ["channels", "A", "copling"],
      value: "AC",
      allowed: { choices: ["range", "probe", "coupling", "offset", "unit"] },
      remedy: "Known keys",
    }],
    [onA({ offset: 3 }), {
      path: ["channels", "A", "offset"],
      value: 3,
      allowed: { min: -2.5, max: 2.5 },
      remedy: "larger range",
    }],
    [onA({ offset: 1 }), {
      model: "2204A",
      code: "UNSUPPORTED",
      path: ["channels", "A", "offset"],
      value: 1,
      remedy: "AC coupling",
    }],
    [{ channels: { C: { range: 2 } } }, {
      path: ["channels", "C"],
      allowed: { choices: ["A", "B"] },
      remedy: "A, B",
    }],
    [{ digital: { port0: { threshold: 6 } } }, {
      path: ["digital", "port0", "threshold"],
      value: 6,
      allowed: { min: -5, max: 5 },
    }],
    [{ sampleInterval: 1e-10 }, {
      path: ["sampleInterval"],
      value: 1e-10,
      allowed: { min: 1e-9 },
      remedy: "repetitive signal",
    }],
    [{ samples: 0 }, { path: ["samples"], value: 0, allowed: { min: 1 } }],
    [{ preTrigger: 1001 }, {
      path: ["preTrigger"],
      value: 1001,
      allowed: { min: 0, max: 1000 },
      remedy: "Raise samples",
    }],
    [{ duration: 1 }, { path: ["duration"], value: 1, remedy: "Leave one" }],
    [{ timeout: -1 }, { path: ["timeout"], value: -1, allowed: { above: 0 } }],
    [{ trigger: { source: "B" } }, {
      path: ["trigger", "source"],
      value: "B",
      allowed: { choices: ["A"] },
      remedy: "channels",
    }],
    [{ trigger: { any: [EDGE, { source: "A", level: 3 }] } }, {
      path: ["trigger", "any", 1, "level"],
      value: 3,
      allowed: { min: -2, max: 2 },
      remedy: "larger range",
    }],
    [{ downsample: { ratio: 1000, mode: "aggregate" } }, {
      path: ["downsample", "ratio"],
      value: 1000,
      allowed: { min: 1, max: 999 },
      remedy: "below the 1000",
    }],
  ],
  captureRapid: [
    [{ count: 129 }, {
      model: "2206A",
      path: ["count"],
      value: 129,
      allowed: { min: 1, max: 128 },
      remedy: "Use fewer",
    }],
    [{ count: 2 }, {
      model: "2204A",
      code: "UNSUPPORTED",
      path: ["count"],
      value: 2,
      remedy: "one long capture",
    }],
  ],
  captureEts: [
    [{ cycles: 19 }, { path: ["cycles"], value: 19, allowed: { min: 20, max: 50 } }],
    [{ sampleInterval: 1e-10 }, {
      path: ["sampleInterval"],
      value: 1e-10,
      remedy: "Leave out sampleInterval",
    }],
  ],
  stream: [
    [{ bufferDuration: 0 }, { path: ["bufferDuration"], value: 0, allowed: { above: 0 } }],
    [{ postTrigger: 5 }, { path: ["postTrigger"], value: 5, remedy: "samples or duration" }],
    [{ trigger: { ...EDGE, delay: 1 } }, {
      path: ["trigger", "delay"],
      value: 1,
      remedy: "Leave it out",
    }],
    [{ reconnect: { timeout: 0 } }, {
      path: ["reconnect", "timeout"],
      value: 0,
      allowed: { above: 0 },
    }],
    [{ sampleInterval: 1e-7 }, {
      model: "2204A",
      path: ["sampleInterval"],
      value: 1e-7,
      allowed: { min: 1e-6 },
      remedy: "Use that",
    }],
  ],
  generator: [
    [{ frequency: 2e6 }, { path: ["frequency"], value: 2e6, allowed: { min: 0.03, max: 1e6 } }],
    [{ peakToPeak: 5 }, { path: ["peakToPeak"], value: 5, remedy: "Reduce peakToPeak" }],
    [{ offset: 3 }, { path: ["offset"], value: 3, remedy: "or offset" }],
    [{ shape: [0, 1.5] }, {
      path: ["shape", 1],
      value: 1.5,
      allowed: { min: -1, max: 1 },
      remedy: "Scale them",
    }],
    [{ sweep: { to: 1e3, duration: 1 } }, {
      path: ["sweep", "to"],
      value: 1e3,
      remedy: "Leave out sweep",
    }],
    [{ sweeps: 2 }, { path: ["sweeps"], value: 2, remedy: "use cycles" }],
    [{ trigger: { source: "EXT" } }, {
      code: "UNSUPPORTED",
      path: ["trigger", "source"],
      value: "EXT",
      remedy: '"software"',
    }],
  ],
  dataLog: [
    [{ sampleInterval: 0.6 }, { path: ["every"], value: 1, allowed: { min: 1.2 } }],
    [onA({ range: 50 }), {
      path: ["channels", "A", "range"],
      value: 50,
      allowed: { max: 20 },
      remedy: "attenuates more",
    }],
  ],
  autoSetup: [
    [{ channels: [] }, { path: ["channels"], remedy: "Name one" }],
    [{ channels: { A: { probe: 0 } } }, {
      path: ["channels", "A", "probe"],
      value: 0,
      allowed: { above: 0 },
    }],
  ],
  frequencyResponse: [
    [{ to: 5e7 }, { path: ["to"], value: 5e7, allowed: { min: 0.03, max: 1e6 } }],
    [{ input: "B" }, { path: ["output"], value: "B", remedy: "a channel of its own" }],
    [{ output: "C" }, { path: ["output"], value: "C", allowed: { choices: ["A", "B"] } }],
    [{ probes: { B: -1 } }, { path: ["probes", "B"], value: -1, allowed: { above: 0 } }],
    [{ peakToPeak: 9 }, { path: ["peakToPeak"], value: 9, remedy: "Reduce peakToPeak" }],
  ],
};

for (const [name, cases] of Object.entries(CASES)) {
  for (const [settings, expected] of cases) {
    Deno.test(`error fields of ${name}: ${JSON.stringify(settings)}`, async () => {
      const { model = "2208BMSO", code = "INVALID_ARGUMENT", path, value, allowed } = expected;
      await using scope = await simulated({ model });
      const error = await fails(CALLS[name](scope, settings), code);
      assertEquals([error.path, error.value, error.allowed], [path, value, allowed]);
      if (!expected.remedy) return assertEquals(error.remedy, undefined);
      assertStringIncludes(error.remedy, expected.remedy);
      assert(error.message.endsWith(error.remedy), error.message);
    });
  }
}
