/** The names of the vendor's library files, and the folders where they are installed. */

import type { Family } from "../models.ts";

/** The names of a driver's files on one platform. */
export interface LibraryFileNames {
  readonly driver: string;
  /** The libraries that older drivers load from their own folder, in the order to load them. */
  readonly helpers: readonly string[];
}

type EnvironmentLookup = (name: string) => string | undefined;

/** Returns the file names for a value of `process.platform`. */
export function getLibraryFileNames(
  platform: string,
  family: Family = "ps2000a",
): LibraryFileNames {
  if (platform === "win32") return { driver: `${family}.dll`, helpers: ["picoipp.dll"] };
  const extension = platform === "darwin" ? "dylib" : "so";
  return {
    driver: `lib${family}.${extension}`,
    helpers: [`libiomp5.${extension}`, `libpicoipp.${extension}`],
  };
}

/** Returns the folder of a path with its final separator, or "" for a bare file name. */
export function getFolder(path: string): string {
  return /^.*[\\/]/.exec(path)?.[0] ?? "";
}

function listWindowsFolders(getEnv: EnvironmentLookup): string[] {
  const vendor = `${getEnv("ProgramFiles") ?? "C:\\Program Files"}\\Pico Technology`;
  // Windows does not always search PATH for a bare name, so its Pico folders are tried explicitly.
  const onPath = (getEnv("PATH") ?? "").split(";")
    .filter((folder) => /pico/i.test(folder))
    .map((folder) => folder.replace(/[\\/]+$/, ""));
  const folders = new Set([
    `${vendor}\\SDK\\lib`,
    `${vendor}\\PicoScope 7 T&M Stable`,
    `${vendor}\\PicoScope 7 T&M Early Access`,
    ...onPath,
  ]);
  return [...folders];
}

function listMacFolders(family: Family): string[] {
  const framework = "/Library/Frameworks/PicoSDK.framework/Libraries";
  return [
    framework,
    `${framework}/lib${family}`,
    "/Applications/PicoScope 7 T&M.app/Contents/Resources",
    "/Applications/PicoScope 7 T&M Stable.app/Contents/Resources",
    "/Applications/PicoScope 7 T&M Early Access.app/Contents/Resources",
    "/Applications/PicoScope 6.app/Contents/Resources/lib",
  ];
}

/** Lists the paths to try, in order. The bare names at the end use the system's own search. */
export function listSearchPaths(
  platform: string,
  getEnv: EnvironmentLookup,
  family: Family = "ps2000a",
): string[] {
  const { driver } = getLibraryFileNames(platform, family);
  if (platform === "win32") {
    return [...listWindowsFolders(getEnv).map((folder) => `${folder}\\${driver}`), driver];
  }
  if (platform === "darwin") {
    return [...listMacFolders(family).map((folder) => `${folder}/${driver}`), driver];
  }
  return [`/opt/picoscope/lib/${driver}`, `/opt/picoscope/lib/${driver}.2`, driver, `${driver}.2`];
}
