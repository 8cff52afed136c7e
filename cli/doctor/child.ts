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

/** The Deno permissions that the child inherits, if this process holds them without restriction. */
const INHERITED_PERMISSIONS = ["ffi", "read", "write", "env", "net", "sys", "run"];

function isGranted(permission: string): boolean {
  return Deno.permissions.querySync({ name: permission }).state === "granted";
}

/** Returns the arguments that make Deno run this program. A compiled program needs none. */
function listDenoArguments(): string[] {
  if (Deno.build.standalone) return [];
  const granted = INHERITED_PERMISSIONS.filter(isGranted);
  const permissionFlags = granted.length === INHERITED_PERMISSIONS.length
    ? ["-A"]
    : granted.map((permission) => `--allow-${permission}`);
  return ["run", "--quiet", "--no-prompt", ...permissionFlags, Deno.mainModule];
}

/** Uses `Deno.Command`, since node:child_process would give the child every permission. */
function startOnDeno(args: readonly string[]): Child | undefined {
  if (!isGranted("run")) return undefined;
  const command = new Deno.Command(Deno.execPath(), {
    args: [...listDenoArguments(), ...args],
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  });
  const child = command.spawn();
  return {
    stdout: child.stdout,
    stderr: child.stderr,
    status: child.status,
    // Closing fails if the input is already closed, which is the wanted state.
    requestExit: () => void child.stdin.close().catch(() => {}),
    kill: () => child.kill("SIGKILL"),
  };
}

async function startOnNode(args: readonly string[]): Promise<Child> {
  const { spawn } = await import("node:child_process");
  const script = process.argv[1];
  const child = spawn(process.execPath, [...process.execArgv, script, ...args], { stdio: "pipe" });
  const status = new Promise<Exit>((resolve) => {
    child.on("exit", (code, signal) => resolve({ code, signal }));
    child.on("error", () => resolve({ code: null, signal: null }));
  });
  return {
    stdout: child.stdout,
    stderr: child.stderr,
    status,
    requestExit: () => void child.stdin.destroy(),
    kill: () => child.kill("SIGKILL"),
  };
}

/** Starts this program with other arguments. Returns `undefined` if that is not permitted. */
export async function startSelf(args: readonly string[]): Promise<Child | undefined> {
  try {
    return process.versions.deno ? startOnDeno(args) : await startOnNode(args);
  } catch {
    return undefined;
  }
}
