// The parts of Node, of browsers and of WebAssembly that SharedMap uses, so that it needs no typings of a host.

/** A shared `WebAssembly.Memory`. */
export interface PagedMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

interface WebAssemblyApi {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => PagedMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: object };
}

export interface WebLocks {
  request(name: string, callback: () => unknown): Promise<unknown>;
  query(): Promise<{ held?: { name?: string }[] }>;
}

interface NodeModules {
  "node:events": { errorMonitor: symbol };
  "node:fs": { readFileSync(path: string, encoding: "utf8"): string };
  "node:worker_threads": { threadId: number };
}

interface Host {
  WebAssembly?: WebAssemblyApi;
  process?: { getBuiltinModule?(name: string): unknown };
  navigator?: { locks?: WebLocks };
}

const host = globalThis as Host;

/** It is absent where the engine may not compile, as under `node --jitless`. */
export function webAssembly(): WebAssemblyApi | undefined {
  return host.WebAssembly;
}

export function webLocks(): WebLocks | undefined {
  return host.navigator?.locks;
}

/** It is not imported, so that a browser can load the same file. */
export function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] | undefined {
  return host.process?.getBuiltinModule?.(name) as NodeModules[Name] | undefined;
}
