import { execFileSync } from "node:child_process";

interface Options {
  readonly flags?: readonly string[];
  /** A limit on the address space, as `ulimit -v` sets it. */
  readonly gibibytes?: number;
}

/** Runs a script that has the built `SharedMap` in a process of its own, and parses what it prints. */
export function runScript(script: string, { flags = [], gibibytes }: Options = {}): unknown {
  const source = `const { SharedMap } = require("eslint-plugin-shared-state/runtime");\n${script}`;
  const node = [process.execPath, ...flags, "-e", source];
  const [file, ...parameters] = gibibytes
    ? ["sh", "-c", `ulimit -v ${gibibytes << 20} && exec "$@"`, "sh", ...node]
    : node;
  return JSON.parse(execFileSync(file!, parameters, { encoding: "utf8", stdio: "pipe", timeout: 50_000 }));
}
