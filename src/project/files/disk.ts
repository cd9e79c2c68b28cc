import { readdirSync, readFileSync, realpathSync, statSync, type Dirent, type Stats } from "node:fs";
import { performance } from "node:perf_hooks";
import { LRUCache } from "lru-cache";
import { cached } from "../../syntax/lookups.ts";

/** In bytes. A larger file is not read at all. */
export const MAX_FILE_SIZE = 4_000_000;
export const MAX_KEPT_TEXT = 48_000_000;
/** A file that is changed twice within this many milliseconds may keep its time stamp. */
const STAMP_GRAIN = 2000;

/** Outlives a lint. An entry is used only while its file has the same stamp. */
const texts = new LRUCache<string, { readonly stamp: string; readonly text: string }>({
  maxSize: MAX_KEPT_TEXT,
  sizeCalculation: ({ text }) => text.length + 200,
});

/** A file that is missing, forbidden or behind a loop of links is all the same to the rules. */
function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (typeof (error as NodeJS.ErrnoException).code === "string") return undefined;
    throw error;
  }
}

function readText(path: string, { size, mtimeMs, ctimeMs, ino }: Stats): string | undefined {
  const stamp = `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
  const kept = texts.get(path);
  if (kept?.stamp === stamp) return kept.text;
  const read = attempt(() => readFileSync(path, "utf8"))?.replace(/^\uFEFF/, "");
  if (read === undefined) return undefined;
  // The same string again lets those who keep results for it compare at once.
  const text = read === kept?.text ? kept.text : read;
  texts.set(path, { stamp: Date.now() - ctimeMs < STAMP_GRAIN ? "" : stamp, text });
  return text;
}

export function isInPackages(path: string): boolean {
  return /(^|[\\/])node_modules([\\/]|$)/.test(path);
}

/** One look at the file system. Each question is asked once, so the answers agree with each other. */
export class Disk {
  readonly #stats = new Map<string, Stats | undefined>();
  readonly #texts = new Map<string, string | undefined>();
  readonly #realPaths = new Map<string, string | undefined>();

  /** How many paths it has asked about. */
  get size(): number {
    return this.#stats.size;
  }

  #stat(path: string): Stats | undefined {
    return cached(this.#stats, path, () =>
      isInPackages(path) ? undefined : attempt(() => statSync(path, { throwIfNoEntry: false })),
    );
  }

  /** A pipe or a device is no file, as reading one may never end. */
  isFile(path: string): boolean {
    return this.#stat(path)?.isFile() === true;
  }

  exists(path: string): boolean {
    return this.#stat(path) !== undefined;
  }

  /** Nothing for a path that leads into `node_modules`. */
  realPath(path: string): string | undefined {
    const real = cached(this.#realPaths, path, () => attempt(() => realpathSync.native(path)));
    return real === undefined || isInPackages(real) ? undefined : real;
  }

  text(path: string): string | undefined {
    return cached(this.#texts, path, () => {
      const stats = this.#stat(path);
      return stats?.isFile() && stats.size <= MAX_FILE_SIZE ? readText(path, stats) : undefined;
    });
  }

  /** Sorted, as the order on disk differs between machines. */
  entries(folder: string): Dirent[] {
    return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
  }
}

/** A lint that follows another within this many milliseconds of the first may share its look. */
const MAX_AGE = 5000;
/** A smaller look costs too little to be worth sharing. */
const LARGE_LOOK = 500;

let latest:
  { readonly disk: Disk; readonly since: number; readonly idle: number; readonly linted: Set<string> } | undefined;

/**
 * The look for one lint. Checking a large project anew for each of its files would take quadratic time, so the files of
 * one run share a look. A run has ended once the process has been idle, as an editor's is, or lints a file again.
 */
export function lookAtDisk(path: string): Disk {
  const now = performance.now();
  const { idle } = performance.eventLoopUtilization();
  const isSameRun = latest && now - latest.since < MAX_AGE && idle - latest.idle < 1 && !latest.linted.has(path);
  if (!latest || !isSameRun || latest.disk.size < LARGE_LOOK)
    latest = { disk: new Disk(), since: now, idle, linted: new Set() };
  latest.linted.add(path);
  return latest.disk;
}
