// A count that is kept for the record, and that decides nothing.
import type { File } from "../../project/file.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { addsOne, enclosingRoutine, keyName, literalOf, type Node } from "../../syntax/nodes.ts";
import { isComponentPath } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isMadeFrom, literalBehind, readsField } from "./changes.ts";

const MAX_FILES = 12;

function isNamed(node: Node, name: string): boolean {
  return node.type === "Property" && keyName(node.key, node.computed) === name;
}

/** Whether the function around a read of a field stores that field again, and neither compares nor returns it. */
function onlyPassesOn(file: File, read: Node, name: string): boolean {
  const nodes = descendants(enclosingRoutine(read));
  const heeds = (node: Node): boolean =>
    (node.type === "ReturnStatement" || (node.type === "BinaryExpression" && /^[<>=!]/.test(node.operator))) &&
    ingredientsOf(file, node).includes(read);
  return nodes.some((node) => isNamed(node, name) && node.parent?.type === "ObjectExpression") && !nodes.some(heeds);
}

function isUnread({ project }: File, name: string): boolean {
  const { neighbours } = project;
  const isUnreadIn = (path: string): boolean => {
    const module = isComponentPath(path) ? undefined : neighbours.moduleAt(path);
    if (!module) return false;
    const file = project.whole.fileOf(module);
    const isTakenApart = (node: Node): boolean => isNamed(node, name) && node.parent?.type === "ObjectPattern";
    return (
      (file.outline.members.get(name) ?? []).every((read) => onlyPassesOn(file, read, name)) &&
      !descendants(file.source.ast).some(isTakenApart)
    );
  };
  return neighbours.filesWithWord(name, MAX_FILES)?.every(isUnreadIn) === true;
}

/** `{ status: "failed", failures: old.failures + 1 }`, where no code of the project looks at `failures`. */
export function onlyRaisesTally(file: File, value: Node, reads: readonly Node[]): boolean {
  const literal = literalBehind(file, value);
  if (literal.type !== "ObjectExpression") return false;
  const [tally, other] = literal.properties.filter((each) => isMadeFrom(file, each, reads));
  const setsState = literal.properties.some(
    (each) => each.type === "Property" && typeof literalOf(each.value) === "string",
  );
  if (tally?.type !== "Property" || other || !setsState) return false;
  const name = keyName(tally.key, tally.computed) ?? "";
  const parts = ingredientsOf(file, tally.value);
  return parts.some(addsOne) && parts.some((node) => readsField(file, node, name)) && isUnread(file, name);
}
