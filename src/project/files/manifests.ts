import { dirname, join } from "node:path";
import stripJsonComments from "strip-json-comments";
import { DESKTOP_SHELL } from "../../models/libraries/electron.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";

export type Json = Readonly<Record<string, unknown>>;

export function asJson(value: unknown): Json {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Json) : {};
}

const MAX_NESTING = 10;

/** Every string in a value, as deep as a real configuration goes. */
export function stringsIn(value: unknown, depth = 0): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null && depth < MAX_NESTING
    ? Object.values(value).flatMap((each) => stringsIn(each, depth + 1))
    : [];
}

/** A file that is broken says nothing. */
export const readJson = memoized((disk: Disk, path: string): Json => {
  try {
    return asJson(JSON.parse(stripJsonComments(disk.text(path) ?? "{}", { trailingCommas: true })));
  } catch {
    return {};
  }
});

export interface Package {
  readonly folder: string;
  readonly manifest: Json;
}

/** The package that a folder belongs to. */
export const packageAt = memoized((disk: Disk, folder: string): Package | undefined => {
  const path = join(folder, "package.json");
  const above = dirname(folder);
  const outer = (): Package | undefined =>
    above === folder || disk.exists(join(folder, ".git")) ? undefined : packageAt(disk, above);
  if (!disk.isFile(path)) return outer();
  const manifest = readJson(disk, path);
  // A lone `"type"` only chooses the module system of a folder within a package.
  return (Object.keys(manifest).join() === "type" ? outer() : undefined) ?? { folder, manifest };
}) as (disk: Disk, folder: string) => Package | undefined;

function hasWorkspaces(disk: Disk, { folder, manifest }: Package): boolean {
  return (
    manifest["workspaces"] !== undefined ||
    ["pnpm-workspace.yaml", "lerna.json", "nx.json"].some((name) => disk.isFile(join(folder, name)))
  );
}

/** The root of the workspace that a package is a part of. */
export const workspaceOf = memoized((disk: Disk, inner: Package): Package | undefined => {
  let each: Package | undefined = inner;
  while (each && !hasWorkspaces(disk, each)) {
    const above = dirname(each.folder);
    each = above === each.folder || disk.exists(join(each.folder, ".git")) ? undefined : packageAt(disk, above);
  }
  return each;
});

/** Whether code outside the repository can import a package. */
export function isPublished({ manifest }: Package): boolean {
  const has = (field: string): boolean => manifest[field] !== undefined && manifest[field] !== "";
  // `npm init` gives every package a `main`. One that is started, and says nothing else to importers, is a program.
  const isStarted = "start" in asJson(manifest["scripts"]) || DESKTOP_SHELL in asJson(manifest["devDependencies"]);
  const isProgram = isStarted && !["types", "typings", "module", "files"].some(has);
  return manifest["private"] !== true && (has("exports") || has("bin") || (has("main") && !isProgram));
}
