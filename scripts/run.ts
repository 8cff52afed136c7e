/** Runs other programs from the build scripts. */

/** Runs a program and returns its standard output. If the program fails, the script exits with 1. */
export async function run(command: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await new Deno.Command(command, { args, stderr: "inherit" }).output();
  if (!success) Deno.exit(1);
  return new TextDecoder().decode(stdout);
}
