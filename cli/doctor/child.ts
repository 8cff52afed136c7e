/** Starts this program again, as a child process, on any runtime. */

import process from "node:process";

// Declared here so that the npm build compiles without Deno's types.
declare const Deno: {
  build: { standalone?: boolean };
  mainModule: string;
  execPath(): string;
  permissions: { querySync(descriptor: { name: string }): { state: string } };
  Command: new (program: string, options: Record<string, unknown>) => {
    spawn(): Pick<Child, "stdout" | "stderr"> & {
      stdin: WritableStream;
      status: Promise<Exit>;
      kill(signal: string): void;
    };
  };
};

/** How a process ended. */
export interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
}

/** A running child. */
export interface Child {
  readonly stdout: AsyncIterable<Uint8Array>;
  readonly stderr: AsyncIterable<Uint8Array>;
  readonly status: Promise<Exit>;
  /** Closes its standard input, which asks it to clean up and exit. */
  requestExit(): void;
  kill(): void;
}

const isGranted = (name: string) => Deno.permissions.querySync({ name }).state === "granted";

/** Not through node:child_process, which would give the child every permission. */
function startDeno(args: readonly string[]): Child | undefined {
  if (!isGranted("run")) return undefined;
  const kinds = ["ffi", "read", "write", "env", "net", "sys", "run"];
  const allowed = kinds.every(isGranted)
    ? ["-A"]
    : kinds.filter(isGranted).map((kind) => `--allow-${kind}`);
  const script = Deno.build.standalone
    ? []
    : ["run", "--quiet", "--no-prompt", ...allowed, Deno.mainModule];
  const options = { args: [...script, ...args], stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(Deno.execPath(), options).spawn();
  const { stdout, stderr, status } = child;
  const requestExit = () => void child.stdin.close().catch(() => {});
  return { stdout, stderr, status, requestExit, kill: () => child.kill("SIGKILL") };
}

async function startNode(args: readonly string[]): Promise<Child> {
  const { spawn } = await import("node:child_process");
  const all = [...process.execArgv, process.argv[1], ...args];
  const child = spawn(process.execPath, all, { stdio: "pipe" });
  const status = new Promise<Exit>((resolve) => {
    child.on("exit", (code, signal) => resolve({ code, signal }));
    child.on("error", () => resolve({ code: null, signal: null }));
  });
  const requestExit = () => void child.stdin.destroy();
  return {
    stdout: child.stdout,
    stderr: child.stderr,
    status,
    requestExit,
    kill: () => child.kill("SIGKILL"),
  };
}

/** Starts this program with other arguments. Returns `undefined` if that is not permitted. */
export async function startSelf(args: readonly string[]): Promise<Child | undefined> {
  try {
    return process.versions.deno ? startDeno(args) : await startNode(args);
  } catch {
    return undefined;
  }
}
