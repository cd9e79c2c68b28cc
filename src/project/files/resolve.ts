import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { resolveExports, resolveImports } from "resolve-pkg-maps";
import { BUILD_FOLDER, USUAL_ALIASES } from "../../models/conventions.ts";
import { cached, firstFound, memoized } from "../../syntax/lookups.ts";
import type { Disk } from "./disk.ts";
import { isSourcePath } from "./listing.ts";
import { isPublished, type Package, packageAt, stringsIn } from "./manifests.ts";
import { pathMapsAt } from "./tsconfig.ts";
import { isRelative, workspacePackageFor } from "./workspace.ts";

const ENDINGS = [".ts", ".tsx", ".js", ".jsx", ".mts", ".mjs", ".cts", ".cjs", ".vue"];
/** The first of these that leads to a source file counts. */
const CONDITIONS_IN_ORDER = [["source", "development"], ["import", "node"], ["require", "node"], ["types"]];

function sourceAt(disk: Disk, path: string): string | undefined {
  return isSourcePath(path) && disk.isFile(path) ? disk.realPath(path) : undefined;
}

/** As TypeScript does: `a.js` may be written for `a.ts`, and an ending or an `index` may be left out. */
function fileFor(disk: Disk, path: string): string | undefined {
  const [, stem, kind = ""] = /^(.*?)\.(?:d\.)?([cm]?)[jt]sx?$/.exec(path) ?? [];
  const written = stem === undefined ? [path] : [`${stem}.${kind}ts`, `${stem}.tsx`, path, `${stem}.${kind}js`];
  return (
    firstFound(written, (each) => sourceAt(disk, each)) ??
    firstFound([path, join(path, "index")], (base) => firstFound(ENDINGS, (ending) => sourceAt(disk, base + ending)))
  );
}

/** A manifest names what the build writes, where the rules want what it is built from. */
function fileInPackage(disk: Disk, { folder }: Package, target: string): string | undefined {
  const sources = BUILD_FOLDER.test(target)
    ? [target.replace(BUILD_FOLDER, "src/"), target, target.replace(BUILD_FOLDER, "")]
    : [target];
  return firstFound(sources, (each) => fileFor(disk, join(folder, each)));
}

function throughMap(disk: Disk, home: Package, field: "exports" | "imports", key: string): string | undefined {
  const match = field === "exports" ? resolveExports : resolveImports;
  const targetsFor = (conditions: string[]): string[] => {
    try {
      return match(home.manifest[field] as never, key, conditions);
    } catch {
      // The map has no such key, or is not valid.
      return [];
    }
  };
  return firstFound(CONDITIONS_IN_ORDER, (conditions) =>
    firstFound(targetsFor(conditions), (target) => fileInPackage(disk, home, target)),
  );
}

function exportOfPackage(disk: Disk, home: Package, subpath: string): string | undefined {
  const { exports, source, module, main } = home.manifest;
  if (exports !== undefined) return throughMap(disk, home, "exports", subpath);
  const targets = subpath === "" ? [...stringsIn([source, module, main]), "index", "src/index"] : [subpath];
  return firstFound(targets, (target) => fileInPackage(disk, home, target));
}

/** Such a config is code, which is never run. A guess counts only if the file is there. */
function throughUsualAlias(disk: Disk, folder: string, specifier: string): string | undefined {
  const [alias = "", ...rest] = specifier.split("/");
  const bases = USUAL_ALIASES.get(alias);
  const home = bases && packageAt(disk, folder);
  return home && firstFound(bases, (base) => fileFor(disk, join(home.folder, base, ...rest)));
}

function findFile(disk: Disk, folder: string, specifier: string): string | undefined {
  if (isRelative(specifier)) {
    const path = resolve(folder, specifier);
    const inner = (): Package | undefined =>
      disk.isFile(join(path, "package.json")) ? packageAt(disk, path) : undefined;
    return fileFor(disk, path) ?? firstFound([inner()], (home) => home && exportOfPackage(disk, home, ""));
  }
  const home = specifier.startsWith("#") ? packageAt(disk, folder) : undefined;
  const found =
    (home && throughMap(disk, home, "imports", specifier)) ??
    firstFound(pathMapsAt(disk, folder), ({ match }) => firstFound(match(specifier), (path) => fileFor(disk, path))) ??
    throughUsualAlias(disk, folder, specifier);
  const target = found !== undefined || isBuiltin(specifier) ? undefined : workspacePackageFor(disk, folder, specifier);
  return target ? exportOfPackage(disk, ...target) : found;
}

const resolutions = memoized<Disk, Map<string, string | undefined>>(() => new Map());

/** The real path of the project's file that an import names. Nothing for a package from outside. */
export function resolveImport(disk: Disk, importer: string, specifier: string): string | undefined {
  const folder = dirname(importer);
  return cached(resolutions(disk), `${folder}\0${specifier}`, () => findFile(disk, folder, specifier));
}

const entriesOf = memoized((disk: Disk, home: Package): readonly string[] | undefined => {
  const { exports, source, module, main, bin } = home.manifest;
  const targets = stringsIn(exports ?? [source, module, main]).filter((target) => !/\.(json|css)$/.test(target));
  const entries = targets.flatMap((target) => fileInPackage(disk, home, target) ?? []);
  // `npm init` writes a `main` whether or not there is such a file. A build that makes one also says what to publish.
  const isBare =
    /^[\w-]+\.js$/.test(targets.join()) && !["exports", "files", "types"].some((key) => key in home.manifest);
  const isLeftOver =
    (isBare || targets.join() === "index.js") && entries.length === 0 && !fileInPackage(disk, home, "src/index");
  if (isLeftOver && bin === undefined) return [];
  const isUnknown = targets.some((target) => target.includes("*")) || (targets.length > 0 && entries.length === 0);
  return isUnknown
    ? undefined
    : [...entries, ...stringsIn(bin).flatMap((target) => fileInPackage(disk, home, target) ?? [])];
});

/** The files, in the package of one, that code outside the repository can import. Nothing if that may be any. */
export function publicFilesAround(disk: Disk, path: string): readonly string[] | undefined {
  const home = packageAt(disk, dirname(path));
  return home && (isPublished(home) ? entriesOf(disk, home) : []);
}
