/** The names of a SigMF recording. */

/** The two files of a recording, from the name of either. */
export function sigmfPaths(path: string): { meta: string; data: string } | undefined {
  const base = /^(.*)\.sigmf-(meta|data)$/is.exec(path)?.[1];
  return base === undefined
    ? undefined
    : { meta: `${base}.sigmf-meta`, data: `${base}.sigmf-data` };
}
