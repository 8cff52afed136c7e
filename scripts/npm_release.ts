/** Derives the npm release's package.json and README from those of the repository. */

import npm from "../package.json" with { type: "json" };

/** The files and folders that are copied into the release unchanged. */
export const COPIED_PATHS: readonly string[] = [
  "LICENSE",
  ...npm.files.filter((name) => name !== "dist"),
];

/** Returns the URL of the repository that GitHub Actions is building, or undefined elsewhere. */
export function getRepositoryUrl(env: Record<string, string | undefined>): string | undefined {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository } = env;
  return server && repository ? `${server}/${repository}` : undefined;
}

/** Converts a path of package.json. The folder that it calls dist/ is dnt's esm/. */
function toDntPath(path: string): string {
  return path.replace(/\bdist\b/, "esm");
}

function toDntPaths(paths: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, toDntPath(path)]));
}

/** Returns the release's package.json. npm checks `repository` against the workflow that publishes. */
export function createReleaseManifest(repository: string | undefined) {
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
    exports: toDntPaths(npm.exports),
    bin: toDntPaths(npm.bin),
    files: npm.files.map(toDntPath),
    dependencies,
    devDependencies: { "@types/node": npm.devDependencies["@types/node"] },
  };
}

/** A Markdown link or image whose target is a file of the repository. */
const RELATIVE_LINK = /(!?)\[([^\]]*)\]\((?![a-z]+:|#)([^)]+)\)/g;

/** Points the README's relative links at the release's tag, because npm's page shows no other file. */
export function createReleaseReadme(readme: string, repository: string | undefined): string {
  if (repository === undefined) return readme;
  return readme.replace(RELATIVE_LINK, (_link, imageMark: string, text: string, path: string) => {
    const view = imageMark ? "raw" : "blob";
    return `${imageMark}[${text}](${repository}/${view}/v${npm.version}/${path})`;
  });
}
