import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const HOST = "127.0.0.1";

export interface Server {
  readonly port: number;
  /** Kills it, and keeps its data. */
  kill(): Promise<void>;
  restart(): Promise<void>;
  stop(): Promise<void>;
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, HOST);
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** A private redis-server on a loopback port, with its files in a folder of its own. */
export async function startRedis(...options: string[]): Promise<Server> {
  const [port, dir] = [await freePort(), mkdtempSync(join(tmpdir(), "redis-"))];
  let kill = async (): Promise<void> => {};
  const restart = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const child = spawn("redis-server", [
        "--bind",
        HOST,
        "--port",
        String(port),
        "--dir",
        dir,
        "--save",
        "",
        "--repl-diskless-sync-delay",
        "0",
        ...options,
      ]);
      const exit = once(child, "exit");
      let log = "";
      child.stdout.on("data", (text) => (log += text).includes("Ready to accept") && resolve());
      exit.then(() => reject(new Error(`redis-server ended:\n${log}`)), reject);
      kill = async () => void (child.kill("SIGKILL"), await exit);
    });
  await restart();
  return { port, restart, kill: () => kill(), stop: () => kill().then(() => rmSync(dir, { recursive: true })) };
}

/** Sends one command with redis-cli, and gives what it prints. */
export function ask({ port }: { port: number }, ...words: (string | number)[]): string {
  return execFileSync("redis-cli", ["-h", HOST, "-p", String(port), ...words.map(String)], { encoding: "utf8" }).trim();
}

export async function startClusterNode(): Promise<Server & { busPort: number }> {
  const busPort = await freePort();
  return { ...(await startRedis("--cluster-enabled", "yes", "--cluster-port", String(busPort))), busPort };
}

/** Three masters. */
export async function startCluster(): Promise<Server[]> {
  const servers: Server[] = [];
  while (servers.length < 3) servers.push(await startClusterNode());
  execFileSync("redis-cli", ["--cluster", "create", ...servers.map(({ port }) => `${HOST}:${port}`), "--cluster-yes"]);
  const isReady = (server: Server): boolean => ask(server, "cluster", "info").includes("cluster_state:ok");
  for (let tries = 0; !servers.every(isReady); tries++) {
    if (tries === 400) throw new Error("The cluster did not become ready");
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return servers;
}
