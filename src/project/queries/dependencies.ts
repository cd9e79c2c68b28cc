import { dirname, join } from "node:path";
import { memoized } from "../../syntax/lookups.ts";
import type { File } from "../file.ts";
import { asJson, type Json } from "../files/manifests.ts";

function dependenciesIn(text: string): Json {
  try {
    const { dependencies, devDependencies, optionalDependencies } = asJson(JSON.parse(text || "{}"));
    return { ...asJson(optionalDependencies), ...asJson(devDependencies), ...asJson(dependencies) };
  } catch {
    return {};
  }
}

/** The packages, with their versions, that the manifests above a file ask for. */
export const dependenciesOf = memoized(({ project: { neighbours }, module }: File): Json => {
  let all: Json = {};
  const path = neighbours.pathOf(module);
  for (let folder = path && dirname(path); folder && folder !== dirname(folder); folder = dirname(folder))
    all = { ...dependenciesIn(neighbours.textAt(join(folder, "package.json"))), ...all };
  return all;
});
