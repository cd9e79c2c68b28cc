import { memoized } from "../syntax/lookups.ts";
import type { File } from "./file.ts";
import { asJson, type Json } from "./files/manifests.ts";

/** The packages, with their versions, that the manifests above a file ask for. The nearest has the last word. */
export const dependenciesOf = memoized(({ project: { neighbours }, module }: File): Json => {
  const lists = neighbours
    .manifestsAbove(module)
    .toReversed()
    .flatMap((manifest) => ["optionalDependencies", "devDependencies", "dependencies"].map((key) => manifest[key]));
  return Object.fromEntries(lists.flatMap((list) => Object.entries(asJson(list))));
});

export function dependsOnAny(file: File, packages: readonly string[]): boolean {
  return packages.some((name) => name in dependenciesOf(file));
}
