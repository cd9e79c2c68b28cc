// `data: { balance: account.balance + amount }` → `data: { balance: { increment: amount } }`
import { changesOf, nodesBetween } from "../../findings/databases/changes.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { isRead } from "../../project/queries/query.ts";
import { isSameTable } from "../../project/queries/tables.ts";
import { consumerOf, isCall, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import type { Draft } from "../draft.ts";
import { addAtomically, canEdit, sumIn, updatesJustThatRow } from "../edit/queries.ts";
import type { FaultFixer } from "../fixer.ts";

/** Whether each use of the loaded row, but for the old value of the sum, leaves the column alone. */
function usesColumnOnce({ file }: Draft, { column }: DatabaseRace, row: Node, old: Node): boolean {
  return file.variables.referencesTo(row).every((use) => {
    const user = consumerOf(use);
    if (user?.type === "MemberExpression") return user === old || (lastName(user) ?? column) !== column;
    return /^(Unary|Binary|If)/.test(user?.type ?? "");
  });
}

export const addInDatabase: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write } = race;
  const sum = canEdit(file, race) && updatesJustThatRow(file, race) ? sumIn(draft, race) : undefined;
  const row = sum?.old.type === "MemberExpression" ? unwrap(sum.old.object) : undefined;
  const binding = row && file.variables.bindingOf(row);
  if (!sum || !row || !binding || binding.reassigned || !usesColumnOnce(draft, race, row, sum.old)) return false;
  // Another change, or a second write, would be counted along with this one.
  const others = changesOf(race.rows, read, write).filter(({ column }) => column !== race.column);
  const writesBetween = nodesBetween(read, write).some(
    (node) =>
      isCall(node) && race.rows.queriesAt(node).some((each) => !isRead(each) && isSameTable(file, read, each.table)),
  );
  if (writesBetween || others.some(({ how }) => how === "builds" || how === "patches")) return false;
  if (file.variables.referencesTo(row).length === 1) {
    // The read stays for its error. One that gives nothing for a missing row made the sum throw.
    const declarator = binding.variable.identifiers[0]?.parent;
    if (
      !read.throwsIfAbsent ||
      declarator?.type !== "VariableDeclarator" ||
      !declarator.init ||
      declarator.parent.declarations.length > 1
    )
      return false;
    if (declarator.init.type !== "AwaitExpression") return false;
    draft.replace([declarator.parent.range[0], declarator.init.range[0]], "");
  }
  return addAtomically(draft, race, sum, true);
};
