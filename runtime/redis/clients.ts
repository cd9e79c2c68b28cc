import { isObject, wrongType } from "../arguments.ts";

/** A connected client or cluster of ioredis or node-redis. Their own types differ between releases, so little is asked. */
export type RedisClient = { get: unknown } & ({ evalsha: unknown } | { evalSha: unknown });

/** One page of keys, and the cursor for the next. */
type Page = readonly [cursor: string, keys: readonly unknown[]];
type Scan = (cursor: string, pattern: string) => Promise<Page>;

/** The few commands that a map needs, in one form. */
export interface Commands {
  get(key: string): Promise<unknown>;
  exists(key: string): Promise<unknown>;
  run(how: "sha" | "source", script: string, keys: string[], args: string[]): Promise<unknown[]>;
  /** One for each server that holds a share of the keys. */
  scans(): Promise<Scan[]>;
}

interface IoRedis {
  get(key: string): Promise<unknown>;
  exists(key: string): Promise<unknown>;
  eval(script: string, count: number, ...rest: string[]): Promise<unknown[]>;
  evalsha(script: string, count: number, ...rest: string[]): Promise<unknown[]>;
  scan(cursor: string, ...rest: (string | number)[]): Promise<Page>;
  ping(): Promise<unknown>;
  nodes?(role: "master"): IoRedis[];
}

interface NodeRedis {
  get(key: string): Promise<unknown>;
  exists(key: string): Promise<unknown>;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown[]>;
  evalSha(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown[]>;
  scan(cursor: string, options: { MATCH: string; COUNT: number }): Promise<{ cursor: unknown; keys: unknown[] }>;
  masters?: unknown[];
  nodeClient(node: unknown): NodeRedis | Promise<NodeRedis>;
}

const PAGE_SIZE = 500;

function ofIoRedis(client: IoRedis): Commands {
  return {
    get: (key) => client.get(key),
    exists: (key) => client.exists(key),
    run: (how, script, keys, args) => client[how === "sha" ? "evalsha" : "eval"](script, keys.length, ...keys, ...args),
    async scans() {
      // A cluster lists its nodes only once it is connected.
      if (client.nodes) await client.ping();
      return (client.nodes?.("master") ?? [client]).map(
        (node) => (cursor, pattern) => node.scan(cursor, "MATCH", pattern, "COUNT", PAGE_SIZE),
      );
    },
  };
}

function ofNodeRedis(client: NodeRedis): Commands {
  return {
    get: (key) => client.get(key),
    exists: (key) => client.exists(key),
    run: (how, script, keys, args) => client[how === "sha" ? "evalSha" : "eval"](script, { keys, arguments: args }),
    async scans() {
      const nodes = await Promise.all(client.masters?.map((master) => client.nodeClient(master)) ?? [client]);
      return nodes.map((node) => async (cursor, pattern) => {
        const page = await node.scan(cursor, { MATCH: pattern, COUNT: PAGE_SIZE });
        return [String(page.cursor), page.keys];
      });
    },
  };
}

export function commandsOf(client: RedisClient): Commands {
  if (isObject(client) && typeof Reflect.get(client, "evalSha") === "function")
    return ofNodeRedis(client as unknown as NodeRedis);
  if (isObject(client) && typeof Reflect.get(client, "evalsha") === "function")
    return ofIoRedis(client as unknown as IoRedis);
  throw wrongType("client", "a client of ioredis or node-redis", client);
}
