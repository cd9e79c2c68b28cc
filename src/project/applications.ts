// What kind of code a file holds: a part of an application, or code that its team does not write.
import { basename } from "node:path";
import { isTestDoubleFileName, isVendorFolderName } from "../models/conventions.ts";
import { marksBundle } from "../models/libraries/compilers.ts";
import { memoized } from "../syntax/lookups.ts";
import { isComponentPath } from "../syntax/sources.ts";
import type { File } from "./file.ts";
import { specifiersIn } from "./files/importers.ts";
import { asJson, type Json } from "./files/manifests.ts";

/** The build of a library may write the manifest that names its exports. Its own still says that it is published. */
function isBuiltForOthers(manifest: Json): boolean {
  return manifest["private"] !== true && ("publishConfig" in manifest || "peerDependencies" in manifest);
}

/** It is published to be run, whatever else it exports. */
function isInstalledProgram(manifest: Json): boolean {
  return "bin" in manifest && "start" in asJson(manifest["scripts"]);
}

/** In a project of this size, a file that nobody imports is one that a framework loads by its folder. */
const MANY_FILES = 50;

/** Whether a file is a part of a program whose callers are all in the repository. One that stands alone may be anything. */
export const isInApplication = memoized(({ project: { neighbours }, module, source }: File): boolean => {
  const path = neighbours.pathOf(module);
  const manifest = neighbours.manifestOf(module);
  const isLibrary = neighbours.hasOutsideUsers(module) || isBuiltForOthers(manifest);
  if (path === undefined || (isLibrary && !isInstalledProgram(manifest))) return false;
  return (
    isComponentPath(path) ||
    specifiersIn(source.text).some((specifier) => neighbours.resolve(module, specifier)) ||
    Boolean(neighbours.importersOf(path)?.length) ||
    neighbours.count >= MANY_FILES
  );
});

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
