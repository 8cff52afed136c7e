/** The package as users get it: from npm, from git, from JSR, and as one file. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { buildFixture } from "../support/fixture.ts";
import { DENO, run, scratch, start, succeed } from "../support/process.ts";
import { unpack } from "../../viewer/wire.ts";
import { LIBRARY_ENTRY_POINTS } from "./public_api.ts";
import { bun, copyWorkingTree, npm } from "./tools.ts";

const program = () => readFileSync("tests/packages/user.mjs", "utf8");
const PRINTED = "capture -32501 -31502 stream 200000 saved 1000\n";

/** The working tree's files, in a repository of their own. */
function repository(files) {
  const folder = copyWorkingTree(files.path("source"));
  const git = (...args) =>
    succeed("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
      cwd: folder,
    });
  git("init");
  git("add", ".");
  git("commit", "-m", "Test");
  return folder;
}

function install(files, ...specifiers) {
  files.write("package.json", '{ "type": "module" }');
  files.write("user.mjs", program());
  npm(files.folder, "install", ...specifiers);
  assertEquals(succeed("node", ["user.mjs", buildFixture()], { cwd: files.folder }), PRINTED);
  assertMatch(npm(files.folder, "exec", "-c", "ps2000a capture --sim"), /frequency|RMS/);
}

async function assertServes(command, args, cwd) {
  await using viewer = start(command, [...args, "view", "--sim", "--no-open"], { cwd });
  const [url] = await viewer.until(/http:\S+(?=\r?\n)/);
  assertMatch(await (await fetch(url)).text(), /Includes preact/);
  const frame = await fetch(url.replace("/?", "/frame?"), {
    method: "POST",
    body: '{ "columns": 10 }',
  });
  assertEquals(unpack(await frame.arrayBuffer()).status, "running");
}

Deno.test("the packed tarball works on Node and Bun, and its types compile without Deno's", async () => {
  using origin = scratch();
  using files = scratch();
  const source = repository(origin);
  npm(source, "install", "--ignore-scripts");
  npm(source, "pack");
  install(
    files,
    resolve(source, readdirSync(source).find((name) => name.endsWith(".tgz"))),
    "typescript@5.9",
  );
  const installed = files.path("node_modules/@scopekit/ps2000a");
  assertEquals(readdirSync(installed).sort(), [
    "LICENSE",
    "README.md",
    "dist",
    "docs",
    "examples",
    "package.json",
  ]);
  const links = readFileSync(`${installed}/README.md`, "utf8").match(/(?<=\]\()(?!https:)[^)#]+/g);
  assertEquals(links.filter((link) => !existsSync(`${installed}/${link}`)), []);
  await assertServes("node", [`${installed}/dist/cli/main.js`], files.folder);

  assertEquals(succeed(bun(), ["user.mjs", buildFixture()], { cwd: files.folder }), PRINTED);

  files.write("types.ts", readFileSync("tests/packages/types.ts.txt"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2022",
    module: "nodenext",
    types: [],
  };
  files.write("tsconfig.json", JSON.stringify({ compilerOptions, files: ["types.ts"] }));
  succeed("node", ["node_modules/typescript/bin/tsc"], { cwd: files.folder });
});

Deno.test("an install from a git URL builds itself and captures", () => {
  using origin = scratch();
  using files = scratch();
  install(files, `git+${pathToFileURL(repository(origin))}`);
});

Deno.test("one bundled file runs in an empty folder with --allow-ffi alone", async () => {
  using files = scratch();
  succeed(DENO, ["bundle", "--quiet", "--output", files.path("ps2000a.js"), "cli/main.ts"]);
  const { code, stdout, stderr } = run(DENO, [
    "run",
    "--no-prompt",
    "--allow-ffi",
    "ps2000a.js",
    "capture",
    "--json",
    "--library",
    buildFixture(),
  ], { cwd: files.folder });
  assertEquals([code, stderr, JSON.parse(stdout).channels[0].min], [0, "", -32501 * (5 / 32512)]);
  await assertServes(DENO, ["run", "--allow-net", "ps2000a.js"], files.folder);
});

Deno.test("JSR would take the package, with no more than users need, and Deno's graph has no koffi", () => {
  const { code, stderr } = run(DENO, ["publish", "--dry-run", "--allow-dirty"]);
  assertEquals(code, 0, stderr);
  const extras = stderr.match(/\/(tests|bench|scripts|docs|examples|assembly|page)\/\S*(?= \()/g);
  assertEquals(extras, ["/docs/scopekit.sigmf-ext.md"]);
  succeed(DENO, ["doc", "--lint", ...Object.values(LIBRARY_ENTRY_POINTS), "cli/main.ts"]);
  const { modules } = JSON.parse(succeed(DENO, ["info", "--json", "cli/main.ts"]));
  assert(
    modules.length > 50 &&
      !modules.some(({ specifier }) => /npm:\/?koffi|node_modules.*koffi/.test(specifier)),
  );
});
