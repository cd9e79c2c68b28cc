import { basename, dirname, posix, resolve } from "node:path";
import { append, cached, memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";
import { keptForText } from "./kept.ts";
import { listingOf } from "./listing.ts";
import { asJson, packageAt } from "./manifests.ts";
import { resolveImport } from "./resolve.ts";
import { pathMapsAt } from "./tsconfig.ts";

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\n]+)["'`]/g;

function stemOf(name: string): string {
  return name.replace(/\.([cm]?[jt]sx?|vue|svelte)$/, "");
}

function nameIn(importer: string, specifier: string): string {
  const isFolder = /(^|\/)\.+\/?$/.test(specifier);
  return isFolder ? basename(resolve(dirname(importer), specifier)) : stemOf(posix.basename(specifier));
}

export function specifiersIn(text: string): string[] {
  return [...new Set(Array.from(text.matchAll(SPECIFIER), ([, specifier = ""]) => specifier))];
}

/** The paths that a text seems to import, each with the name that its file must have. */
const scan = keptForText((path, text) => specifiersIn(text).map((each) => [nameIn(path, each), each] as const));

/** The importers of each path as it is written, by the name at the end of that path. */
const importsByName = memoized((disk: Disk, root: string) => {
  const index = new Map<string, Map<string, string[]>>();
  for (const path of listingOf(disk, root).sources) {
    for (const [name, specifier] of scan(path, disk.text(path) ?? ""))
      append(
        cached(index, name, () => new Map<string, string[]>()),
        specifier,
        path,
      );
  }
  return index;
});

/** The names that a path to a file can end in. */
function endingsOf(disk: Disk, root: string, path: string): Set<string> {
  const home = packageAt(disk, dirname(path));
  const stem = stemOf(basename(path));
  const names = new Set([stem, stemOf(stem), posix.basename(String(home?.manifest["name"]))]);
  if (stem === "index") names.add(basename(dirname(path)));
  for (const key of Object.keys({ ...asJson(home?.manifest["exports"]), ...asJson(home?.manifest["imports"]) }))
    names.add(posix.basename(key));
  // An alias of its own may be set in its package's config or in that of the whole project.
  for (const { patterns } of [dirname(path), root].flatMap((folder) => pathMapsAt(disk, folder)))
    for (const pattern of patterns) if (!pattern.includes("*")) names.add(posix.basename(pattern));
  return names;
}

/** The files that import one, found from their text without parsing. Nothing if the project is too large to search. */
export function importersOf(disk: Disk, root: string, path: string): string[] | undefined {
  return listingOf(disk, root).isWhole
    ? cached(importerLists(disk), `${root}\0${path}`, () => findImporters(disk, root, path))
    : undefined;
}

const importerLists = memoized<Disk, Map<string, string[]>>(() => new Map());

function findImporters(disk: Disk, root: string, path: string): string[] {
  const index = importsByName(disk, root);
  const found = new Set<string>();
  for (const name of endingsOf(disk, root, path)) {
    for (const [specifier, importers] of index.get(name) ?? [])
      for (const importer of importers) if (resolveImport(disk, importer, specifier) === path) found.add(importer);
  }
  // A search often ends at its first find, so the files that are quick to parse come first.
  const sizeOf = (file: string): number => disk.text(file)?.length ?? 0;
  return [...found].sort().sort((a, b) => sizeOf(a) - sizeOf(b));
}

const wordSearches = memoized<Disk, Map<string, string[]>>(() => new Map());

export function hasWordIn(text: string, word: string): boolean {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1))
    if (!/[\w$]/.test((text[at - 1] ?? "") + (text[at + word.length] ?? ""))) return true;
  return false;
}

/** The files in which a word stands. The search ends once it has more than `most`. */
export function filesWithWord(disk: Disk, root: string, word: string, most: number): string[] | undefined {
  const { sources, isWhole } = listingOf(disk, root);
  const found = cached(wordSearches(disk), `${root}\0${word}\0${most}`, () => {
    const paths: string[] = [];
    for (const path of sources) if (hasWordIn(disk.text(path) ?? "", word) && paths.push(path) > most) break;
    return paths;
  });
  return isWhole && found.length <= most ? found : undefined;
}
