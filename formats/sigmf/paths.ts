/** The names of a SigMF recording. */

/** The two files of a recording, from the name of either. The other takes that one's letter case. */
export function sigmfPaths(path: string): { meta: string; data: string } | undefined {
  const [, base, part] = /^(.*\.sigmf-)(meta|data)$/is.exec(path) ?? [];
  if (!part) return undefined;
  const nameOf = (word: string) =>
    base + word.replace(/./g, (letter, i) => /[A-Z]/.test(part[i]) ? letter.toUpperCase() : letter);
  return { meta: nameOf("meta"), data: nameOf("data") };
}
