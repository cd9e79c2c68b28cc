import { createPathsMatcher, type PathsMatcher } from "get-tsconfig";
import { dirname, join, resolve } from "node:path";
import { memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";
import { asJson, type Json, readJson, stringsIn } from "./manifests.ts";
import { isRelative, rootAt, workspacePackageFor } from "./workspace.ts";

/** With absolute paths. */
interface Aliases {
  readonly baseUrl?: string;
  readonly paths?: { readonly folder: string; readonly patterns: Json };
}

function configAt(disk: Disk, path: string): string | undefined {
  return [path, `${path}.json`, join(path, "tsconfig.json")].find((each) => disk.isFile(each));
}

/** A base in `node_modules` is left out. It has no paths into the project. */
function baseNamed(disk: Disk, folder: string, name: string): string | undefined {
  if (isRelative(name)) return configAt(disk, resolve(folder, name));
  const [target, subpath] = workspacePackageFor(disk, folder, name) ?? [];
  return target && configAt(disk, join(target.folder, subpath ?? ""));
}

function aliasesIn(disk: Disk, path: string, seen: Set<string>): Aliases {
  if (seen.has(path)) return {};
  seen.add(path);
  const folder = dirname(path);
  const config = readJson(disk, path);
  const { baseUrl, paths } = asJson(config["compilerOptions"]);
  const bases = stringsIn(config["extends"]).flatMap((name) => baseNamed(disk, folder, name) ?? []);
  return Object.assign(
    {},
    ...bases.map((base) => aliasesIn(disk, base, seen)),
    typeof baseUrl === "string" && { baseUrl: baseUrl.startsWith(CONFIG_FOLDER) ? baseUrl : resolve(folder, baseUrl) },
    paths !== undefined && { paths: { folder, patterns: asJson(paths) } },
  ) as Aliases;
}

const CONFIG_FOLDER = "${configDir}";

/** The `paths` and `baseUrl` of one config. */
export interface PathMap {
  readonly patterns: readonly string[];
  readonly match: PathsMatcher;
}

function pathMapOf(disk: Disk, path: string): PathMap[] {
  const expand = (text: string): string => text.replace(CONFIG_FOLDER, () => dirname(path));
  const aliases = aliasesIn(disk, path, new Set());
  const baseUrl = aliases.baseUrl && expand(aliases.baseUrl);
  const { folder = "", patterns = {} } = aliases.paths ?? {};
  // TypeScript refuses a pattern with two stars.
  const isValid = (pattern: string): boolean => pattern.indexOf("*") === pattern.lastIndexOf("*");
  const paths = Object.entries(patterns)
    .filter(([pattern]) => isValid(pattern))
    .map(([pattern, targets]) => [
      pattern,
      stringsIn(targets)
        .filter(isValid)
        .map((target) => resolve(baseUrl ?? folder, expand(target))),
    ]);
  const matcher = createPathsMatcher({
    path,
    config: { compilerOptions: { ...(baseUrl && { baseUrl }), paths: Object.fromEntries(paths) } },
  });
  return matcher ? [{ patterns: Object.keys(patterns), match: matcher }] : [];
}

/** For the files of a folder: those of the nearest config, and of the configs that it refers to, as Vite's templates do. */
export const pathMapsAt = memoized((disk: Disk, folder: string): readonly PathMap[] => {
  const path = ["tsconfig.json", "jsconfig.json", "tsconfig.base.json"]
    .map((name) => join(folder, name))
    .find((each) => disk.isFile(each));
  if (path === undefined)
    return folder === rootAt(disk, folder) || dirname(folder) === folder ? [] : pathMapsAt(disk, dirname(folder));
  const parts = stringsIn(readJson(disk, path)["references"]).flatMap(
    (name) => configAt(disk, resolve(folder, name)) ?? [],
  );
  return [path, ...parts.filter((part) => dirname(part) === folder)].flatMap((each) => pathMapOf(disk, each));
}) as (disk: Disk, folder: string) => readonly PathMap[];
