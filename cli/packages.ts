// The package installs nothing beside itself, so ESLint and the parsers are the project's own.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { foldersFrom } from "./files.ts";
import { causeOf, Problem } from "./problems.ts";

export interface Package {
  readonly name: string;
  /** What to install for it, if that is not its name. */
  readonly install?: string;
  /** Packages that depend on it. Under pnpm it can be reached only through them. */
  readonly through?: readonly string[];
}

const INSTALLERS = {
  "pnpm-lock.yaml": "pnpm add -D",
  "yarn.lock": "yarn add -D",
  "bun.lock": "bun add -d",
  "package-lock.json": "npm install -D",
};

function resolveFrom(file: string | undefined, name: string): string | undefined {
  try {
    return file && createRequire(file).resolve(name);
  } catch {
    return undefined;
  }
}

/** The project comes first. `npx --package` puts what it fetches elsewhere, and lists that place on the PATH. */
function locate({ name, through = [] }: Package, folder: string): string | undefined {
  const fetched = (process.env.PATH ?? "").split(delimiter).filter((each) => /[\\/]_npx[\\/]/.test(each));
  const files = [folder, process.cwd(), ...fetched].map((each) => join(each, "index.js"));
  for (const file of [...files, import.meta.url]) {
    let path = resolveFrom(file, name);
    for (const dependent of through) path ??= resolveFrom(resolveFrom(file, dependent), name);
    if (path) return path;
  }
  return undefined;
}

function installerFor(folder: string): string {
  for (const each of foldersFrom(folder)) {
    for (const [lock, command] of Object.entries(INSTALLERS)) if (existsSync(join(each, lock))) return command;
  }
  return INSTALLERS["package-lock.json"];
}

export function installCommand(packages: readonly Package[], folder: string): string {
  return `${installerFor(folder)} ${packages.map(({ name, install = name }) => install).join(" ")}`;
}

export function isInstalled(wanted: Package, folder: string): boolean {
  return locate(wanted, folder) !== undefined;
}

/** Names all that are missing at once, so that one install is enough. */
export function requireInstalled(packages: readonly Package[], folder: string): void {
  const missing = packages.filter((each) => !isInstalled(each, folder));
  if (missing.length === 0) return;
  const names = `${missing.map(({ name }) => name).join(" and ")} ${missing.length === 1 ? "is" : "are"}`;
  throw new Problem(`${names} not installed. Run: ${installCommand(missing, folder)}`);
}

/** As the code in this folder would get it. */
export async function load<Exports>(wanted: Package, folder: string): Promise<Exports> {
  const path = locate(wanted, folder);
  if (!path) requireInstalled([wanted], folder);
  try {
    const exports = await import(pathToFileURL(path as string).href);
    return exports.default ?? exports;
  } catch (error) {
    // Not every package manager installs what a parser has as its peer, such as TypeScript.
    const [, name] = /^Cannot find (?:module|package) '((?:@[\w.-]+\/)?\w[\w.-]*)['/]/.exec(causeOf(error)) ?? [];
    if (name)
      throw new Problem(
        `${wanted.name} needs ${name}, which is not installed. Run: ${installCommand([{ name }], folder)}`,
      );
    throw new Problem(`${wanted.name} does not load: ${causeOf(error)}`);
  }
}
