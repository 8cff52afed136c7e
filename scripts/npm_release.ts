/** What the npm release says about itself. It all comes from package.json and the README. */

import npm from "../package.json" with { type: "json" };

/** Files and folders that the release takes as they are. */
export const COPIED: readonly string[] = [
  "LICENSE",
  ...npm.files.filter((name) => name !== "dist"),
];

/** The web address of the repository that GitHub Actions is building, if it is. */
export function repositoryUrl(env: Record<string, string | undefined>): string | undefined {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository } = env;
  return server && repository ? `${server}/${repository}` : undefined;
}

/** dnt writes into esm/ what tsc writes into dist/. */
function relocated(path: string): string {
  return path.replace(/\bdist\b/, "esm");
}

function relocatedAll(paths: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, relocated(path)]));
}

/** The release's package.json. npm checks `repository` against the workflow that publishes. */
export function releaseManifest(repository: string | undefined) {
  const { name, version, description, keywords, license, engines, dependencies } = npm;
  const origin = repository === undefined ? {} : {
    repository: { type: "git", url: `git+${repository}.git` },
    homepage: `${repository}#readme`,
    bugs: { url: `${repository}/issues` },
  };
  return {
    name,
    version,
    description,
    keywords,
    license,
    ...origin,
    type: "module" as const,
    engines,
    exports: relocatedAll(npm.exports),
    bin: relocatedAll(npm.bin),
    files: npm.files.map(relocated),
    dependencies,
    devDependencies: { "@types/node": npm.devDependencies["@types/node"] },
  };
}

/** A Markdown link or image whose target is a file of the repository. */
const RELATIVE_LINK = /(!?)\[([^\]]*)\]\((?![a-z]+:|#)([^)]+)\)/g;

/** The README for npm's web page, which shows no other file: it links to the release's tag. */
export function releaseReadme(readme: string, repository: string | undefined): string {
  if (repository === undefined) return readme;
  return readme.replace(RELATIVE_LINK, (_link, image: string, text: string, path: string) => {
    const view = image ? "raw" : "blob";
    return `${image}[${text}](${repository}/${view}/v${npm.version}/${path})`;
  });
}
