/** Paths that locate one value within a function's arguments. */

/** The keys from an options object down to one value, such as `["channels", "A", "range"]`. */
export type Path = readonly (string | number)[];

/**
 * A path, or the same written as in JavaScript: `"trigger.all[0].level"`. Use the array form for a
 * key that comes from the user, since it may contain a dot.
 */
export type PathLike = Path | string;

/** One property name, or one index in brackets. */
const PATH_SEGMENT = /\[(\d+)\]|[^.[]+/g;

/** Converts either form of a path to an array of keys. */
export function toPath(path: PathLike): Path {
  if (typeof path !== "string") return path;
  return Array.from(path.matchAll(PATH_SEGMENT), ([name, index]) => index ? Number(index) : name);
}

/** Appends keys to a path. */
export function joinPath(parent: PathLike, ...keys: Path): Path {
  return [...toPath(parent), ...keys];
}

/** Writes a path as in JavaScript: `trigger.all[0].level`. */
export function formatPath(path: Path): string {
  const segments = path.map((key, position) => {
    if (typeof key === "number") return `[${key}]`;
    return position === 0 ? key : `.${key}`;
  });
  return segments.join("");
}
