import { memoized, NONE } from "../syntax/lookups.ts";
import type { Node } from "../syntax/nodes.ts";
import { escaped } from "../syntax/words.ts";
import type { File } from "./file.ts";
import { libraryBaseOf } from "./makers.ts";
import { storedNameOf } from "./named-writes.ts";
import { MAX_FOLLOWED_SIZE } from "./neighbours.ts";
import { isClass } from "./owners.ts";
import type { Place } from "./place.ts";

/** No more files than this are searched for the rivals of one place. */
export const MAX_RIVAL_FILES = 8;
/** An object is often reached through the module that makes it, or a barrel, and not through that of its class. */
const IMPORT_HOPS = 2;

/** The files that import a file, or import one of those. */
export const filesNear = memoized(({ project: { neighbours }, module }: File): readonly string[] => {
  const own = neighbours.pathOf(module);
  const found = new Set(own === undefined ? [] : [own]);
  for (let hop = 0; hop < IMPORT_HOPS; hop++)
    for (const path of [...found]) for (const importer of neighbours.importersOf(path) ?? []) found.add(importer);
  return [...found].filter((path) => path !== own);
});

const MUTATORS = "set|add|delete|clear|push|unshift|shift|pop|splice|sort|reverse";

/** `name = …`, `name[…] = …`, `name++`, `name.push(…)` and the like. */
function spellsWrite(name: string, isField: boolean): RegExp {
  const word = `${isField ? "(?<!\\bthis)\\." : "\\b"}${escaped(name)}\\b!?`;
  return new RegExp(
    `delete [\\w.]*${word}|${word}(\\??\\.(${MUTATORS})\\(|(\\[.*\\]|\\.length)?\\s*(\\+\\+|--|[-+*/|&?]*=[^=>]))`,
  );
}

/** The declaration that a place is a part of. Nothing if the place belongs to no file. */
function homeOfPlace({ root }: Place): Node | undefined {
  if (root.kind === "variable") return root.binding.home.type === "Program" ? root.binding.home : undefined;
  return root.kind === "object" ? root.owner.node : root.kind === "export" ? root.value : undefined;
}

/** Whether code of another file can name a place. */
function isWithinReach(home: File, place: Place): boolean {
  const { root } = place;
  const exported = [...home.module.exports.named.values()];
  for (let part: Place | undefined = place; part?.parent; part = part.parent) {
    const { node } = home.places.declarationOf(part);
    if (part.field?.startsWith("#") || (node && "accessibility" in node && node.accessibility === "private"))
      return false;
  }
  // Each query has its own copy of a row.
  if (root.kind === "object" && libraryBaseOf(home, root.owner)?.api.isMadePerQuery) return false;
  if (root.kind !== "variable") return exported.length > 0;
  // An importer cannot assign to the variable itself.
  return exported.some((each) => "type" in each && home.variables.bindingOf(each) === root.binding);
}

/** The other files whose text may write a place: the one that declares it, and those that can reach it. */
export const otherWritersOf = memoized((file: File, family: Place): readonly File[] => {
  const { neighbours } = file.project;
  const declared = neighbours.exist && !family.isGuessed ? homeOfPlace(family) : undefined;
  if (!declared) return NONE;
  const home = file.at(declared);
  const name = storedNameOf(family);
  const writes =
    /^[\w$]+$/.test(name) && isWithinReach(home, family)
      ? spellsWrite(name, family.collection.parent !== undefined)
      : undefined;
  const className = isClass(declared) && declared.id ? declared.id.name : undefined;
  // Only a subclass writes through `this`.
  const mayWrite = (text: string): boolean =>
    text.length <= MAX_FOLLOWED_SIZE &&
    text.includes(name) &&
    ((className !== undefined && text.includes(`extends ${className}`)) || writes?.test(text) === true);
  const paths = writes ? filesNear(home).filter((path) => mayWrite(neighbours.textAt(path))) : [];
  const others = paths.slice(0, MAX_RIVAL_FILES).flatMap((path) => neighbours.moduleAt(path) ?? []);
  return [home, ...others.map((module) => file.project.fileOf(module))].filter((each) => each !== file);
});
