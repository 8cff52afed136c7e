/** The two paths of a SigMF recording. */

import type { FilePair } from "../format.ts";

/** Returns `word` with capitals wherever `model` has them. */
function matchCase(word: string, model: string): string {
  const letters = [...word].map((letter, i) =>
    /[A-Z]/.test(model[i]) ? letter.toUpperCase() : letter
  );
  return letters.join("");
}

/** Returns both paths from either, in its letter case, or undefined if `path` is neither. */
export function splitSigmfPath(path: string): FilePair | undefined {
  const match = /^(.*\.sigmf-)(meta|data)$/is.exec(path);
  if (!match) return undefined;
  const [, stem, ending] = match;
  return { meta: stem + matchCase("meta", ending), data: stem + matchCase("data", ending) };
}
