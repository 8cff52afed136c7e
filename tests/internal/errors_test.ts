/** Errors and messages as data. */

import { assert, assertEquals, assertThrows } from "@std/assert";
import { checkObject, describeValue, requireInteger, requireOneOf } from "../../internal/check.ts";
import { amendError, describeError, invalidArgument } from "../../internal/errors.ts";
import { API_WORDING, apiOnly, msg, renderMessage, setting, term } from "../../internal/message.ts";
import { formatPath, toPath } from "../../internal/path.ts";
import { formatDuration, formatSi } from "../../internal/units.ts";
import { PicoError } from "../../mod.ts";

/** A front end that names each setting in angle brackets. */
const BRACKETS = {
  ...API_WORDING,
  nameSetting: (path) => `<${path.join("/")}>`,
  terms: { ...API_WORDING.terms, longerInterval: () => "a slower rate" },
  showsApiAdvice: false,
};

Deno.test("a path converts between its text and its keys", () => {
  const keys = ["trigger", "all", 0, "width", "between", 1];
  assertEquals(toPath("trigger.all[0].width.between[1]"), keys);
  assertEquals(formatPath(keys), "trigger.all[0].width.between[1]");
  assertEquals(toPath(["limits", "3.3 V"]), ["limits", "3.3 V"]);
});

Deno.test("a front end words settings and terms, and never the user's text", () => {
  const typed = "sampleInterval\n  a longer sampleInterval";
  const message = msg`${setting("channels.A.range")} is wrong in
    ${typed}. ${term("longerInterval")} helps.${apiOnly(" See slice().")}`;
  assertEquals(
    renderMessage(message),
    `channels.A.range is wrong in ${typed}. A longer sampleInterval helps. See slice().`,
  );
  assertEquals(
    renderMessage(message, BRACKETS),
    `<channels/A/range> is wrong in ${typed}. A slower rate helps.`,
  );
});

Deno.test("a failed check gives the path, the value and the allowed values", () => {
  const fieldsOf = (check) => {
    const { code, path, value, allowed } = assertThrows(check, PicoError);
    assertEquals(code, "INVALID_ARGUMENT");
    return [path, value, allowed];
  };
  assertEquals(fieldsOf(() => requireInteger("a.b", 9, 1, 8)), [["a", "b"], 9, { min: 1, max: 8 }]);
  assertEquals(fieldsOf(() => requireOneOf("a", "x", ["y"])), [["a"], "x", { choices: ["y"] }]);
  assertEquals(
    fieldsOf(() => checkObject("a", { "x.y": 1 }, ["z"])),
    [["a", "x.y"], 1, { choices: ["z"] }],
  );
  const samples = new Int16Array(1e6);
  assertEquals(fieldsOf(() => requireInteger("a", samples, 0))[1], undefined);
});

Deno.test("an amended error keeps its fields, and can still be worded by a front end", () => {
  const remedy = msg`Raise ${setting("b")}.`;
  const first = invalidArgument(msg`${setting("a")} is 0.`, { path: "a", value: 0, remedy });
  const error = amendError(first, { context: "In step 2: " });
  assertEquals([error.message, error.remedy], ["In step 2: a is 0. Raise b.", "Raise b."]);
  assertEquals([error.path, error.value, error.cause], [["a"], 0, first]);
  assertEquals(describeError(error, BRACKETS), "In step 2: <a> is 0. Raise <b>.");
});

Deno.test("an error that a user makes as in a release has no new fields", () => {
  const error = new PicoError("BUSY", "Wait.", { status: "PICO_BUSY" });
  assertEquals(describeError(error, BRACKETS), "Wait.");
  assert(!("path" in error) && !("remedy" in error));
});

Deno.test("every kind of object has a description", () => {
  const values = [(async function* () {})(), Object.create(null), [], new (class {})()];
  assertEquals(values.map(describeValue), ["a stream", "an Object", "an Array", "an Object"]);
});

Deno.test("long times are not given in kiloseconds", () => {
  assertEquals([formatSi(5400, "s"), formatSi(5400, "Hz")], ["5400 s", "5.4 kHz"]);
  assertEquals([0.05, 150, 5400, 7200].map((time) => formatDuration(time)), [
    "50 ms",
    "2.5 min",
    "1 h 30 min",
    "2 h",
  ]);
});
