import { dirname, join } from "node:path";
import { MODULES } from "../../models/libraries.ts";
import { groupBy, memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";
import { listingOf } from "./listing.ts";
import { type Package, packageAt, workspaceOf } from "./manifests.ts";

/** The folder that holds the whole project: the workspace, or else the package. A Deno project has only its config. */
export function rootAt(disk: Disk, folder: string): string | undefined {
  const home = packageAt(disk, folder);
  return home ? (workspaceOf(disk, home) ?? home).folder : configuredFolderAt(disk, folder);
}

function configuredFolderAt(disk: Disk, folder: string): string | undefined {
  if (["deno.json", "deno.jsonc", "tsconfig.json"].some((name) => disk.isFile(join(folder, name)))) return folder;
  const above = dirname(folder);
  return above === folder || disk.exists(join(folder, ".git")) ? undefined : configuredFolderAt(disk, above);
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

const packagesByName = memoized((disk: Disk, root: string) =>
  groupBy(
    listingOf(disk, root).packages.flatMap((folder) => packageAt(disk, folder) ?? []),
    ({ manifest }) => manifest["name"],
  ),
);

/** The package of the project that a path such as `@shop/db/client` starts with, and the rest of that path. */
export function workspacePackageFor(
  disk: Disk,
  folder: string,
  specifier: string,
): readonly [Package, string] | undefined {
  const [, name, subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(?:\/(.*))?$/.exec(specifier) ?? [];
  const home = packageAt(disk, folder);
  if (!home || name === undefined) return undefined;
  if (home.manifest["name"] === name) return [home, subpath];
  // The model says what a library means, and spares most files the search for a package of its name.
  const workspace = MODULES.has(specifier) ? undefined : workspaceOf(disk, home);
  const found = workspace && packagesByName(disk, workspace.folder).get(name)?.[0];
  return found && [found, subpath];
}
