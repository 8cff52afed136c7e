/** The parts of a release that need neither JSR nor GitHub. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { unzipSync } from "fflate";
import { cpSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import process from "node:process";
import {
  COPIED_PATHS,
  createReleaseManifest,
  createReleaseReadme,
  getRepositoryUrl,
} from "../../scripts/npm_release.ts";
import { DENO, run, scratch, succeed } from "../support/process.ts";
import { COMPILE_ENV, copyWorkingTree, npm, WINDOWS } from "./tools.ts";

const MANIFEST = JSON.parse(readFileSync("package.json", "utf8"));
const README = readFileSync("README.md", "utf8");
const REPOSITORY = "https://example.com/owner/name";
const SIGMF_EXTENSION = "scopekit.sigmf-ext.md";
const listLinks = (text) => text.match(/(?<=\]\()[^)]+/g);

Deno.test("the two npm builds offer the same entry points, command, files and dependencies", () => {
  const release = createReleaseManifest(undefined);
  for (const key of ["exports", "bin", "files", "dependencies", "engines", "type"]) {
    assertEquals(
      JSON.stringify(release[key]),
      JSON.stringify(MANIFEST[key]).replaceAll("dist", "esm"),
    );
  }
});

Deno.test("the npm release names the repository that builds it, and its README links there", () => {
  const repository = getRepositoryUrl({
    GITHUB_SERVER_URL: "https://example.com",
    GITHUB_REPOSITORY: "owner/name",
  });
  assertEquals(createReleaseManifest(repository).repository.url, `git+${REPOSITORY}.git`);
  const expected = listLinks(README).map((link) => {
    if (link.startsWith("https:")) return link;
    assert(existsSync(link.split("#")[0]), link);
    return `${REPOSITORY}/${link.endsWith(".png") ? "raw" : "blob"}/v${MANIFEST.version}/${link}`;
  });
  assertEquals(listLinks(createReleaseReadme(README, repository)), expected);
});

Deno.test("a release that is built elsewhere invents no repository", () => {
  assertEquals(createReleaseManifest(getRepositoryUrl({})).repository, undefined);
  assertEquals(createReleaseReadme(README, getRepositoryUrl({})), README);
});

Deno.test("the JSR and npm packages hold the definition of the SigMF extension", () => {
  const path = `docs/${SIGMF_EXTENSION}`;
  const { stderr } = run(DENO, ["publish", "--dry-run", "--allow-dirty", "--no-check"]);
  assertStringIncludes(stderr, path);
  assert(COPIED_PATHS.includes("docs"));
  using files = scratch();
  cpSync("docs", files.path("docs"), { recursive: true });
  // Without its scripts, so that nothing is built.
  files.write("package.json", JSON.stringify({ ...MANIFEST, scripts: {} }));
  assertStringIncludes(npm(files.folder, "pack", "--dry-run", "--json"), path);
});

Deno.test("an executable comes with the licences of what it contains", () => {
  using files = scratch();
  const clone = copyWorkingTree(files.folder);
  succeed(DENO, ["task", "compile", Deno.build.target], { cwd: clone, env: COMPILE_ENV });
  const executable = `build/ps2000a-${Deno.build.target}${WINDOWS ? ".exe" : ""}`;
  assert(readFileSync(files.path(executable)).includes("function* writeZip"));
  const notices = readFileSync(files.path("build/NOTICES.txt"), "utf8");
  const packages = ["commander", "preact", "@preact/signals", "assemblyscript", "jsep"];
  const licences = [
    ...packages.map((name) => `node_modules/${name}/LICENSE`),
    "node_modules/assemblyscript/NOTICE",
    "scripts/deno_license.txt",
    "LICENSE",
  ];
  for (const path of licences) {
    assertStringIncludes(notices, readFileSync(path, "utf8").replaceAll("\r", "").trim());
  }
});

// The workflow packs on Linux.
Deno.test("each archive has an executable, its notices and the SigMF extension", {
  ignore: process.platform !== "linux",
}, () => {
  using files = scratch();
  for (const [name, extension] of [["ps2000a-unix", ""], ["ps2000a-windows", ".exe"]]) {
    mkdirSync(files.path(name));
    files.write(`${name}/${name}${extension}`, `The program ${name}`);
    files.write(`${name}/NOTICES.txt`, `The notices of ${name}`);
  }
  succeed("bash", ["scripts/pack_executables.sh", files.folder, files.path("release")]);

  succeed("tar", ["-xzf", "release/ps2000a-unix.tar.gz"], { cwd: files.folder });
  assertEquals(readFileSync(files.path("ps2000a"), "utf8"), "The program ps2000a-unix");
  assertEquals(readFileSync(files.path("NOTICES.txt"), "utf8"), "The notices of ps2000a-unix");
  assertEquals(statSync(files.path("ps2000a")).mode & 0o777, 0o755);
  const definition = readFileSync(`docs/${SIGMF_EXTENSION}`, "utf8");
  assertEquals(readFileSync(files.path(SIGMF_EXTENSION), "utf8"), definition);

  const members = unzipSync(readFileSync(files.path("release/ps2000a-windows.zip")));
  assertEquals(
    Object.entries(members).map(([name, bytes]) => [name, new TextDecoder().decode(bytes)]),
    [
      ["ps2000a.exe", "The program ps2000a-windows"],
      ["NOTICES.txt", "The notices of ps2000a-windows"],
      [SIGMF_EXTENSION, definition],
    ],
  );
});
