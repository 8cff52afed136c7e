/** Where the vendor installs the driver. */

import type { Family } from "../models.ts";

/** The library's file name, and those of the helpers that older drivers load from beside it. */
export function fileNames(
  platform: string,
  family: Family = "ps2000a",
): { driver: string; helpers: string[] } {
  if (platform === "win32") return { driver: `${family}.dll`, helpers: ["picoipp.dll"] };
  const extension = platform === "darwin" ? "dylib" : "so";
  return {
    driver: `lib${family}.${extension}`,
    helpers: [`libiomp5.${extension}`, `libpicoipp.${extension}`],
  };
}

/** The paths to try, in order. The bare names at the end use the system's own search. */
export function candidates(
  platform: string,
  env: (name: string) => string | undefined,
  family: Family = "ps2000a",
): string[] {
  const { driver } = fileNames(platform, family);
  if (platform === "win32") {
    const programs = env("ProgramFiles") ?? "C:\\Program Files";
    const vendor = ["SDK\\lib", "PicoScope 7 T&M Stable", "PicoScope 7 T&M Early Access"]
      .map((folder) => `${programs}\\Pico Technology\\${folder}`);
    // Windows does not always search PATH for a bare name, so its Pico folders are spelt out.
    const onPath = (env("PATH") ?? "").split(";").filter((folder) => /pico/i.test(folder))
      .map((folder) => folder.replace(/[\\/]+$/, ""));
    return [...new Set([...vendor, ...onPath])].map((folder) => `${folder}\\${driver}`).concat(
      driver,
    );
  }
  if (platform === "darwin") {
    const framework = "/Library/Frameworks/PicoSDK.framework/Libraries";
    const applications = ["", " Stable", " Early Access"]
      .map((edition) => `/Applications/PicoScope 7 T&M${edition}.app/Contents/Resources`);
    return [
      framework,
      `${framework}/lib${family}`,
      ...applications,
      "/Applications/PicoScope 6.app/Contents/Resources/lib",
    ]
      .map((folder) => `${folder}/${driver}`).concat(driver);
  }
  return [`/opt/picoscope/lib/${driver}`, `/opt/picoscope/lib/${driver}.2`, driver, `${driver}.2`];
}
