import ignore, { type Ignore } from "ignore";
import { join, relative, sep } from "node:path";
import { isTestFileName, isTestFolderName } from "../../models/conventions.ts";
import { DATABASES } from "../../models/libraries.ts";
import { SQL_ENDING } from "../../models/libraries/sql.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";

/** A larger project is not searched for callers and rivals. */
export const MAX_FILES = 20_000;

const SOURCE = /(?<!\.d|\.min)\.([cm]?[jt]s|[jt]sx|vue|svelte)$/;
const SCHEMA_ENDINGS = [SQL_ENDING, ...DATABASES.flatMap(({ queries }) => queries?.schema?.files?.ending ?? [])];

export function isSourcePath(path: string): boolean {
  return SOURCE.test(path);
}

/** The files of a project, without its tests, its hidden folders, and the folders that git ignores. */
export interface Listing {
  readonly sources: readonly string[];
  /** The folders that hold a package.json. */
  readonly packages: readonly string[];
  /** The files that describe a database in a language of their own. */
  readonly schemas: readonly string[];
  readonly isWhole: boolean;
}

type Ignores = readonly (readonly [folder: string, rules: Ignore])[];

function isIgnored(ignores: Ignores, folder: string): boolean {
  return ignores.some(([base, rules]) => rules.ignores(`${relative(base, folder).replaceAll(sep, "/")}/`));
}

/** Links are not followed, so none can lead in a circle. */
export const listingOf = memoized((disk: Disk, root: string): Listing => {
  const sources: string[] = [];
  const packages: string[] = [];
  const schemas: string[] = [];
  const folders: (readonly [string, Ignores])[] = [[root, []]];
  for (const [folder, outer] of folders) {
    if (sources.length > MAX_FILES || folders.length > MAX_FILES) return { sources, packages, schemas, isWhole: false };
    const entries = disk.entries(folder);
    const rules = entries.some(({ name }) => name === ".gitignore") ? disk.text(join(folder, ".gitignore")) : undefined;
    const ignores: Ignores = rules ? [...outer, [folder, ignore().add(rules)]] : outer;
    for (const entry of entries) {
      const { name } = entry;
      const path = folder + sep + name;
      if (name === "package.json") packages.push(folder);
      if (SCHEMA_ENDINGS.some((ending) => name.endsWith(ending))) schemas.push(path);
      if (name.startsWith(".") && name !== ".server" && name !== ".client") continue;
      if (entry.isFile() && SOURCE.test(name) && !isTestFileName(name)) sources.push(path);
      else if (entry.isDirectory() && name !== "node_modules" && !isTestFolderName(name) && !isIgnored(ignores, path))
        folders.push([path, ignores]);
    }
  }
  return { sources, packages, schemas, isWhole: true };
});
