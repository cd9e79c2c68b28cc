// Where a function is called or handed over.
import type { File } from "../../project/file.ts";
import { isMethod } from "../../syntax/routines.ts";

import { functionOf } from "../../project/callbacks.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { definitionOf } from "../../project/imports.ts";
import { findMember } from "../../project/owners.ts";
import { usesOf } from "../../project/uses.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  consumerOf,
  type FunctionNode,
  isCall,
  lastName,
  nameOfRoutine,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";

const MAX_MENTIONS = 12;
const HANDS_ON = /^export (\*|\{)|^(export|module\.exports|const|let).*\bnew /m;

function isMentionOf(file: File, node: Node, fn: FunctionNode): boolean {
  const definition = definitionOf(file, node);
  if (definition || node.type !== "MemberExpression") return functionOf(file, definition ?? node) === fn;
  return findMember(file.places.ownerOfValue(node.object), lastName(node) ?? "")?.method === fn;
}

function mentionsByName(file: File, fn: FunctionNode, name: string): Node[] {
  const { members, survey } = file.outline;
  const plain = (survey.callers.get(name) ?? []).map(([, use]) => (isCall(use) ? unwrap(use.callee) : use));
  return [...plain, ...(members.get(name) ?? [])].filter((node) => isMentionOf(file, node, fn));
}

/** The paths of the files that import one and have a word in their text. */
export function importersWith(file: File, word: string): string[] {
  const { neighbours } = file.project;
  const importers = neighbours.importersOf(neighbours.pathOf(file.module)) ?? [];
  return importers.filter((path) => hasWordIn(neighbours.textAt(path), word));
}

/** A file and those of its importers that have a word in their text. */
export function filesWith(file: File, word: string): File[] {
  const { project } = file;
  const modules = importersWith(file, word)
    .slice(0, MAX_MENTIONS)
    .flatMap((path) => project.neighbours.moduleAt(path) ?? []);
  return [file, ...modules.map((module) => project.fileOf(module))];
}

/**
 * Some of the expressions by which a function is called or handed over. One caller is enough to accuse it, so the
 * search goes on by name where `usesOf` gives up because there may be others.
 */
export const someUsesOf = memoized((file: File, fn: FunctionNode): readonly Node[] => {
  const name = nameOfRoutine(fn);
  if (name === undefined && isCall(consumerOf(fn))) return [fn];
  const found = new Set<Node>();
  // A method is called by its name, so of all the users of its object only those that spell it, or pass the object on, count.
  const mayCall = (text: string): boolean =>
    name === undefined || !isMethod(fn) || hasWordIn(text, name) || HANDS_ON.test(text);
  for (const use of usesOf(file, fn, mayCall)) {
    if (use) found.add(use);
    else if (name !== undefined)
      for (const each of filesWith(file.at(fn), name))
        for (const node of mentionsByName(each, fn, name)) found.add(node);
    if (found.size >= MAX_MENTIONS) break;
  }
  return [...found].slice(0, MAX_MENTIONS);
});
