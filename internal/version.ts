/** The package's version. A test keeps it equal to those of deno.json and package.json. */
export const VERSION = "0.1.0";
