/** An XML parser reads our JUnit reports. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { cli, python, scratch, startCli } from "../support/process.ts";

const READ = `
import json, sys, xml.etree.ElementTree as tree
suite = tree.parse(sys.argv[1]).find("testsuite")
cases = [[case.get("classname"), case.get("name"), [inner.tag for inner in case]] for case in suite.iter("testcase")]
print(json.dumps([[int(suite.get(key)) for key in ("tests", "failures", "errors")], cases]))`;

Deno.test("names with markup stay text in a report", () => {
  using files = scratch();
  const file = files.write(`<a>&"µ'.csv`, "Time (s),x<y&z (V)\n0,1\n1,2\n");
  const missing = files.path("]]>\x01.csv");
  const report = files.path("r.xml");
  cli("measure", [file, missing], "--limit x<y&z.max=..1 --limit x<y&z.min=1.. --junit", [report]);
  assertEquals(python(READ, report), [[3, 1, 1], [
    [file, "x<y&z.max=..1", ["failure"]],
    [file, "x<y&z.min=1..", []],
    [missing.replace("\x01", " "), "can be measured", ["error"]],
  ]]);
});

Deno.test("the report of a run that is killed can be read, and is no pass", async () => {
  using files = scratch();
  const report = files.path("r.xml");
  await using command = startCli("capture --sim --forever --limit A.max=..3V --junit", [report]);
  await command.until(/0 failed/);
  command.child.kill("SIGKILL");
  await command.ended;
  const expected = [[1, 0, 1], [["ps2000a", "runs to its end", ["error"]]]];
  assertEquals(python(READ, report), expected, readFileSync(report, "utf8"));
});
