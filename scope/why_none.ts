/** Temporary: the former entry point, for one test. */
import { diagnoseOpenFailure } from "./device/open_failure.ts";

// deno-lint-ignore no-explicit-any
export async function whyNone(searched: any[], serial: undefined, missing: any) {
  const tried = searched.map((s) => ({ ...s, openSerials: s.open, listFreeScopes: s.list }));
  const { code, problem, remedy } = await diagnoseOpenFailure(tried, serial, missing);
  return [code, `${problem} ${remedy}`];
}
