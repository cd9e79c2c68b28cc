import { dirname, isAbsolute, relative, sep } from "node:path";
import type { Module } from "../lower/module.ts";
import { cached } from "../syntax/lookups.ts";
import type { Disk } from "./files/disk.ts";
import { filesWithWord, importersOf, specifiersIn } from "./files/importers.ts";
import { listingOf } from "./files/listing.ts";
import { type Json, packageAt } from "./files/manifests.ts";
import { readModule } from "./files/parse.ts";
import { publicFilesAround, resolveImport } from "./files/resolve.ts";
import { lookAtDisk } from "./files/runs.ts";
import { rootAt } from "./files/workspace.ts";

/** One lint reads no more files than this. The rest are as good as packages from outside. */
export const MAX_FILES_READ = 200;
/** In characters. A larger file is searched for callers, but is not entered for what it exports or writes. */
export const MAX_FOLLOWED_SIZE = 120_000;

interface Home {
  readonly disk: Disk;
  readonly root: string;
  /** The real path of the linted file. */
  readonly path: string;
}

/** The other files of a project, as one lint sees them. The linted text stands in for its file on disk. */
export class Neighbours {
  readonly #linted: Module;
  readonly #givenPath: string | undefined;
  readonly #modules = new Map<string, Module | undefined>();
  readonly #paths = new Map<Module, string>();
  #ownImports: ReadonlySet<string | undefined> | undefined;
  #home: Home | false | undefined;

  /** Without a path, the linted file stands alone. */
  constructor(linted: Module, path: string | undefined) {
    this.#linted = linted;
    this.#givenPath = path !== undefined && isAbsolute(path) ? path : undefined;
  }

  /** Most lints never come to ask. */
  get #place(): Home | false {
    if (this.#home !== undefined) return this.#home;
    const given = this.#givenPath;
    if (given === undefined) return (this.#home = false);
    const disk = lookAtDisk(given);
    const folder = disk.realPath(dirname(given));
    const root = folder && rootAt(disk, folder);
    if (!root) return (this.#home = false);
    // A new file that has not been saved has no real path yet.
    const path = disk.realPath(given) ?? folder + given.slice(dirname(given).length);
    this.#modules.set(path, this.#linted);
    this.#paths.set(this.#linted, path);
    return (this.#home = { disk, root, path });
  }

  /** False if the linted file is sure to stand alone. It does not look at the disk. */
  get exist(): boolean {
    return this.#givenPath !== undefined;
  }

  /** The linted file's path, as ESLint has given it. It does not look at the disk. */
  get givenPath(): string | undefined {
    return this.#givenPath;
  }

  /** Whether the linted file lies, within its project, below a folder of such a name. Without a project, the two nearest count. */
  isBelow(isWanted: (folder: string) => boolean): boolean {
    const folders = this.#givenPath?.split(sep).slice(0, -1) ?? [];
    if (!folders.some(isWanted)) return false;
    const home = this.#place;
    return (home ? relative(home.root, dirname(home.path)).split(sep) : folders.slice(-2)).some(isWanted);
  }

  pathOf(module: Module): string | undefined {
    return this.#place ? this.#paths.get(module) : undefined;
  }

  /** The name of a module's file, and then those of the folders around it, the nearest first. */
  namesUpFrom(module: Module): string[] {
    return (this.pathOf(module) ?? "").split(/[\\/]/).reverse();
  }

  /** How a message names a file: by the way there from the linted one. */
  nameOf(module: Module): string {
    const [home, path] = [this.#place, this.pathOf(module)];
    return home && path ? relative(dirname(home.path), path).replaceAll(sep, "/") : "";
  }

  resolve(importer: Module, specifier: string): string | undefined {
    const path = this.pathOf(importer);
    return path === undefined ? undefined : this.resolveFrom(path, specifier);
  }

  resolveFrom(path: string, specifier: string): string | undefined {
    const home = this.#place;
    return home ? resolveImport(home.disk, path, specifier) : undefined;
  }

  textAt(path: string): string {
    const home = this.#place;
    return (home && (path === home.path ? this.#linted.source.text : home.disk.text(path))) || "";
  }

  moduleAt(path: string): Module | undefined {
    const home = this.#place;
    if (!home || (this.#modules.size > MAX_FILES_READ && !this.#modules.has(path))) return undefined;
    const module = cached(this.#modules, path, () => readModule(home.disk, path));
    if (module) this.#paths.set(module, path);
    return module;
  }

  /** Whether code that the rules cannot see may import a module. */
  isPublic(module: Module): boolean {
    const [home, path] = [this.#place, this.pathOf(module)];
    return !home || !path || (publicFilesAround(home.disk, path)?.includes(path) ?? true);
  }

  /** Whether the package of a module gives anything at all to other repositories. */
  hasOutsideUsers(module: Module): boolean {
    const [home, path] = [this.#place, this.pathOf(module)];
    const entries = home && path ? publicFilesAround(home.disk, path) : undefined;
    const exportsAnything = ({ exports }: Module): boolean => exports.named.size + exports.passedOn.length > 0;
    return entries?.map((entry) => this.moduleAt(entry)).some((entry) => !entry || exportsAnything(entry)) ?? true;
  }

  /** The package.json of a module. It is empty if there is none. */
  manifestOf(module: Module): Json {
    const [home, path] = [this.#place, this.pathOf(module)];
    return (home && path && packageAt(home.disk, dirname(path))?.manifest) || {};
  }

  /** The package.json of a module, and then those of the folders around its package. */
  manifestsAbove(module: Module): Json[] {
    const [home, path] = [this.#place, this.pathOf(module)];
    const manifests: Json[] = [];
    for (let folder = path; home && folder && folder !== dirname(folder);) {
      const found = packageAt(home.disk, dirname(folder));
      if (found) manifests.push(found.manifest);
      folder = found?.folder;
    }
    return manifests;
  }

  /** The files that may import one. The linted file is judged by its own text, which the disk may not have. */
  importersOf(path: string | undefined): string[] | undefined {
    const home = this.#place;
    const found = home && path ? importersOf(home.disk, home.root, path) : undefined;
    if (!home || !found) return undefined;
    this.#ownImports ??= new Set(
      specifiersIn(this.#linted.source.text).map((each) => this.resolve(this.#linted, each)),
    );
    return [...(this.#ownImports.has(path) ? [home.path] : []), ...found.filter((each) => each !== home.path)];
  }

  /** The project's schema files, those that share the most folders with the linted file first. */
  get schemas(): string[] {
    const home = this.#place;
    if (!home) return [];
    const distanceTo = (path: string): number => relative(home.path, path).split(`..${sep}`).length;
    return listingOf(home.disk, home.root).schemas.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  }

  /** How many source files the project has. */
  get count(): number {
    const home = this.#place;
    return home ? listingOf(home.disk, home.root).sources.length : 0;
  }

  /** The files in which a word may stand, unless there are more than `most`. */
  filesWithWord(word: string, most: number): string[] | undefined {
    const home = this.#place;
    const found = home ? filesWithWord(home.disk, home.root, word, most) : undefined;
    return home ? found && [...new Set([home.path, ...found])] : undefined;
  }
}
