// The package installs nothing beside itself, so ESLint and the parsers are the project's own.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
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

/** The last place is beside the command, where `npx --package` puts what it is given. */
function locate({ name, through = [] }: Package, folder: string): string | undefined {
  for (const file of [join(folder, "index.js"), join(process.cwd(), "index.js"), import.meta.url]) {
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
    throw new Problem(`${wanted.name} does not load: ${causeOf(error)} Run: ${installCommand([wanted], folder)}`);
  }
}
