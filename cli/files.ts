import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { causeOf, type Omission, Problem } from "./problems.ts";

export const EXTENSIONS = ["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "vue", "svelte"];

/** Files that hold scripts, in a form that the command cannot read. */
const OTHER_CODE = /\.(astro|gjs|gts|marko|riot|coffee|civet)$/;
const GENERATED = /\.min\.[cm]?js$|^\.pnp\./;
const DECLARATIONS = /\.d\.[cm]?ts$/;
const FOREIGN_FOLDERS = ["node_modules", ".git", ".yarn"];

export interface Target {
  readonly path: string;
  /** The path on the command line that led to it. */
  readonly root: string;
}

type Ignores = readonly (readonly [folder: string, patterns: Ignore])[];

/** A folder, and then those above it. */
export function foldersFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersFrom(dirname(folder))];
}

function ignoresIn(folder: string): Ignores {
  return [join(folder, ".git/info/exclude"), join(folder, ".gitignore")]
    .filter((path) => existsSync(path) && statSync(path).isFile())
    .map((path) => [folder, ignore({ ignorecase: false }).add(readFileSync(path, "utf8"))]);
}

/** As in git, the innermost file that says anything about a path decides. */
function isIgnored(ignores: Ignores, path: string, isFolder: boolean): boolean {
  for (const [folder, patterns] of ignores.toReversed()) {
    const { ignored, unignored } = patterns.test(relative(folder, path).replaceAll(sep, "/") + (isFolder ? "/" : ""));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Those of the repository, or else of the working folder. A folder that was asked for is not itself ignored. */
function ignoresAbove(root: string): Ignores {
  const folders = foldersFrom(root);
  const repository = folders.findIndex((folder) => existsSync(join(folder, ".git")));
  const top = repository >= 0 ? repository : folders.indexOf(process.cwd());
  return folders
    .slice(1, top + 1)
    .reverse()
    .flatMap(ignoresIn)
    .filter((each) => !isIgnored([each], root, true));
}

function isSource(path: string): boolean {
  return EXTENSIONS.includes(extname(path).slice(1));
}

function* walk(root: string, folder: string, outer: Ignores): Iterable<Target | Omission> {
  let entries, ignores;
  try {
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    ignores = [...outer, ...ignoresIn(folder)];
  } catch (error) {
    return yield { path: folder, reason: causeOf(error), status: 2 };
  }
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (FOREIGN_FOLDERS.includes(entry.name) || isIgnored(ignores, path, entry.isDirectory())) continue;
    const stats = entry.isSymbolicLink() && existsSync(path) ? statSync(path) : entry;
    if (entry.isDirectory()) yield* walk(root, path, ignores);
    else if (stats.isDirectory())
      yield { path, reason: "A link to a folder is followed only if you name it.", status: 0 };
    else if (OTHER_CODE.test(path))
      yield { path, reason: `The command cannot read ${extname(path)} files.`, status: 0 };
    else if (!isSource(path) || DECLARATIONS.test(path)) continue;
    else if (GENERATED.test(basename(path))) yield { path, reason: "The name is that of generated code.", status: 0 };
    else if (stats.isFile()) yield { path, root };
    else yield { path, reason: "It is a broken link, or no ordinary file.", status: 2 };
  }
}

function filesAt(given: string): Iterable<Target | Omission> {
  const root = resolve(given);
  if (!existsSync(root)) throw new Problem(`There is no file or folder "${given}".`);
  const stats = statSync(root);
  if (stats.isDirectory()) return walk(root, root, ignoresAbove(root));
  if (stats.isFile() && isSource(root)) return [{ path: root, root }];
  return [{ path: root, reason: `The command reads only files that end in .${EXTENSIONS.join(", .")}.`, status: 2 }];
}

/** Each file once, however many paths and links lead to it. */
export function findFiles(paths: readonly string[]): (Target | Omission)[] {
  const found = new Map<string, Target | Omission>();
  for (const file of paths.flatMap((path) => [...filesAt(path)])) {
    const key = "root" in file ? realpathSync(file.path) : file.path;
    if (!found.has(key) || ("root" in file && (file.path === file.root || file.path === key))) found.set(key, file);
  }
  return [...found.values()];
}
