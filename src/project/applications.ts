// What kind of code a file holds: a part of an application, or code that its team does not write.
import { basename } from "node:path";
import { isTestDoubleFileName, isVendorFolderName } from "../models/conventions.ts";
import { SHELLS } from "../models/libraries.ts";
import { marksBundle } from "../models/libraries/compilers.ts";
import { DESKTOP_SHELL } from "../models/libraries/electron.ts";
import { ADDON_FIELD } from "../models/libraries/ember.ts";
import { memoized } from "../syntax/lookups.ts";
import { isComponentPath } from "../syntax/sources.ts";
import { dependsOnAny } from "./dependencies.ts";
import type { File } from "./file.ts";
import { specifiersIn } from "./files/importers.ts";
import { asJson, type Json, stringsIn } from "./files/manifests.ts";

/** The build of a library may write the manifest that names its exports. Its own still says that it is published. */
function isBuiltForOthers(manifest: Json): boolean {
  return (
    manifest["private"] !== true && ["publishConfig", "peerDependencies", ADDON_FIELD].some((key) => key in manifest)
  );
}

/** The `start` of a library runs a watcher or an example. */
const RUNS_OWN_BUILD = /\bnode (-\S+ )*(\.\/)?(dist|build)\/(?!examples?\b)/;

/** It is published to be run, whatever else it exports. */
function isInstalledProgram(manifest: Json): boolean {
  const isImported = "main" in manifest || "exports" in manifest;
  const isCommand = "bin" in manifest && (!isImported || "start" in asJson(manifest["scripts"]));
  return isCommand || RUNS_OWN_BUILD.test(String(asJson(manifest["scripts"])["start"]));
}

/** A package within a repository that says nothing of itself to the users of a registry. */
function isInternalPackage([manifest = {}, outer]: readonly Json[]): boolean {
  if (!outer || ["publishConfig", "repository", "homepage"].some((key) => key in manifest)) return false;
  // Only its own workspace can build a package that gives its TypeScript as it is.
  const givesSource = stringsIn(manifest["exports"] ?? manifest["main"]).some((path) => /(?<!\.d)\.tsx?$/.test(path));
  const isPlugIn = DESKTOP_SHELL in asJson(outer["devDependencies"]);
  return givesSource || isPlugIn || !("keywords" in manifest || "peerDependencies" in manifest);
}

/** In a project of this size, a file that nobody imports is one that a framework loads by its folder. */
const MANY_FILES = 50;

/** Whether a file is a part of a program whose callers are all in the repository. One that stands alone may be anything. */
export const isInApplication = memoized(({ project: { neighbours }, module, source }: File): boolean => {
  const path = neighbours.pathOf(module);
  const manifest = neighbours.manifestOf(module);
  const isLibrary = neighbours.hasOutsideUsers(module) || isBuiltForOthers(manifest);
  const isProgram = !isLibrary || isInstalledProgram(manifest) || isInternalPackage(neighbours.manifestsAbove(module));
  if (path === undefined || !isProgram) return false;
  return (
    isComponentPath(path) ||
    specifiersIn(source.text).some((specifier) => neighbours.resolve(module, specifier)) ||
    Boolean(neighbours.importersOf(path)?.length) ||
    neighbours.count >= MANY_FILES
  );
});

/** In source files. */
const SMALL_PROGRAM = 12;

/**
 * In a small program the search for callers sees them all, so a race that survives it has a cause. In a large one
 * that search mostly loses its way, and a race survives whether or not it can happen.
 */
export function isInLargeApplication(file: File): boolean {
  return isInLargeProject(file) && isInApplication(file);
}

export function isInLargeProject({ project }: File): boolean {
  return project.neighbours.count > SMALL_PROGRAM;
}

/** A desktop program or an extension, most of whose waits end on the device itself. */
export function runsOnDevice(file: File): boolean {
  return dependsOnAny(file, SHELLS);
}

/** In characters, on average. */
const MINIFIED_LINE = 2000;

function isMinified(text: string): boolean {
  return text.length > MINIFIED_LINE * text.split("\n").length;
}

/** A bundle, a copy of another project, or a stand-in for tests. */
export const isBorrowed = memoized(
  ({ project: { neighbours }, module, source }: File): boolean =>
    marksBundle(source.text) ||
    (neighbours.pathOf(module) !== undefined && isMinified(source.text)) ||
    neighbours.isBelow(isVendorFolderName) ||
    isTestDoubleFileName(basename(neighbours.pathOf(module) ?? "")),
);
