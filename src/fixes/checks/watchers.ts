import type { LintedFile } from "../../project/file.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import type { Place } from "../../project/place.ts";
import { callOf, consumerOf, contains, lastName, type Node, type Routine } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { escaped } from "../../syntax/words.ts";
import { isWritten } from "./declarations.ts";
import { isHidden } from "./exposure.ts";
import { usersWhere } from "./project-view.ts";

/** Where this file names a variable or field. A field is matched by name alone. */
export function namesOfPlace(file: LintedFile, { field, root }: Place): Node[] {
  if (field !== undefined) return [...(file.outline.members.get(field) ?? [])];
  return root.kind === "variable" ? root.binding.variable.references.map(({ identifier }) => identifier) : [];
}

/** `if (dirty) void save()` only decides whether to start work that nobody waits for. */
function onlyTriggers(file: LintedFile, use: Node): boolean {
  const branch = file.source.getAncestors(use).findLast((node) => node.type === "IfStatement");
  const waitsOrLeaves = ({ type }: Node): boolean => /^(Await|Return|Throw|Break|Continue|Assignment)/.test(type);
  const parts = branch && contains(branch.test, use) && !branch.alternate ? descendants(branch.consequent) : undefined;
  return parts !== undefined && !parts.some(waitsOrLeaves) && parts.filter((each) => callOf(each)).length === 1;
}

/** Whether code outside a function can tell that a buffer is empty, or a flag down, while the work is still under way. */
export function isWatchedOutside(file: LintedFile, place: Place, routine: Routine): boolean {
  const isChange = (use: Node): boolean => {
    const user = consumerOf(use);
    if (isWritten(use) || user?.type === "VariableDeclarator")
      return user?.type !== "VariableDeclarator" || user.id === use;
    return user?.type === "MemberExpression" && /^(add|set)$/.test(lastName(user) ?? "");
  };
  const name = escaped(storedNameOf(place));
  const reads = new RegExp(`${place.parent ? "\\." : "\\b"}${name}\\b(?!\\.(add|set)\\(| *=[^=])`);
  return (
    namesOfPlace(file, place).some((use) => !contains(routine, use) && !isChange(use) && !onlyTriggers(file, use)) ||
    (!isHidden(file, place) && usersWhere(file, (text) => reads.test(text)).length > 0)
  );
}
