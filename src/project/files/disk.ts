import { LRUCache } from "lru-cache";
import { type Dirent, readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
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

  #listed = 0;

  /** How many paths it has asked about or listed. */
  get cost(): number {
    return this.#stats.size + this.#listed;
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
    const entries = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
    this.#listed += entries.length;
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}
