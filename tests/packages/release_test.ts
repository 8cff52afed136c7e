/** The parts of a release that need neither JSR nor GitHub. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { unzipSync } from "fflate";
import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import process from "node:process";
import { releaseManifest, releaseReadme, repositoryUrl } from "../../scripts/npm_release.ts";
import { DENO, scratch, succeed } from "../support/process.ts";
import { COMPILE_ENV, copyWorkingTree, WINDOWS } from "./tools.ts";

const MANIFEST = JSON.parse(readFileSync("package.json", "utf8"));
const README = readFileSync("README.md", "utf8");
const REPOSITORY = "https://example.com/owner/name";
const linksOf = (text) => text.match(/(?<=\]\()[^)]+/g);

Deno.test("the two npm builds offer the same entry points, command, files and dependencies", () => {
  const release = releaseManifest(undefined);
  for (const key of ["exports", "bin", "files", "dependencies", "engines", "type"]) {
    assertEquals(
      JSON.stringify(release[key]),
      JSON.stringify(MANIFEST[key]).replaceAll("dist", "esm"),
    );
  }
});

Deno.test("the npm release names the repository that builds it, and its README links there", () => {
  const repository = repositoryUrl({
    GITHUB_SERVER_URL: "https://example.com",
    GITHUB_REPOSITORY: "owner/name",
  });
  assertEquals(releaseManifest(repository).repository.url, `git+${REPOSITORY}.git`);
  const expected = linksOf(README).map((link) => {
    if (link.startsWith("https:")) return link;
    assert(existsSync(link.split("#")[0]), link);
    return `${REPOSITORY}/${link.endsWith(".png") ? "raw" : "blob"}/v${MANIFEST.version}/${link}`;
  });
  assertEquals(linksOf(releaseReadme(README, repository)), expected);
});

Deno.test("a release that is built elsewhere invents no repository", () => {
  assertEquals(releaseManifest(repositoryUrl({})).repository, undefined);
  assertEquals(releaseReadme(README, repositoryUrl({})), README);
});

Deno.test("an executable comes with the licences of what it contains", () => {
  using files = scratch();
  const clone = copyWorkingTree(files.folder);
  succeed(DENO, ["task", "compile", Deno.build.target], { cwd: clone, env: COMPILE_ENV });
  const executable = `build/ps2000a-${Deno.build.target}${WINDOWS ? ".exe" : ""}`;
  assert(readFileSync(files.path(executable)).includes("function* writeZip"));
  const notices = readFileSync(files.path("build/NOTICES.txt"), "utf8");
  const packages = ["commander", "uplot", "assemblyscript", "jsep"];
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
Deno.test("each archive has an executable and its notices", {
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

  const members = unzipSync(readFileSync(files.path("release/ps2000a-windows.zip")));
  assertEquals(
    Object.entries(members).map(([name, bytes]) => [name, new TextDecoder().decode(bytes)]),
    [
      ["ps2000a.exe", "The program ps2000a-windows"],
      ["NOTICES.txt", "The notices of ps2000a-windows"],
    ],
  );
});
