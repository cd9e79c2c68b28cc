// `data: { balance: account.balance + amount }` → `data: { balance: { increment: amount } }`
import { changesOf, nodesBetween } from "../../findings/databases/changes.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { columnOf, isRead } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { isSameTable } from "../../project/queries/tables.ts";
import { consumerOf, contains, isCall, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import type { Draft } from "../draft.ts";
import { addAtomically, canEdit, importFor, spell, sumIn, updatesJustThatRow } from "../edit/queries.ts";
import type { FaultFixer } from "../fixer.ts";

/** Whether each use of the loaded row, but for the old value of the sum, leaves the column alone. */
function usesColumnOnce({ file }: Draft, { column }: DatabaseRace, row: Node, old: Node): boolean {
  return file.variables.referencesTo(row).every((use) => {
    const user = consumerOf(use);
    if (user?.type === "MemberExpression") return user === old || (lastName(user) ?? column) !== column;
    return /^(Unary|Binary|If)/.test(user?.type ?? "");
  });
}

/** `tags: [...row.tags, tag]`, as the property of an update. */
interface Appending {
  readonly list: Node;
  readonly old: Node;
  readonly added: Node;
}

function appendingIn({ rows, read, write, column }: DatabaseRace): Appending | undefined {
  const list = columnOf(write.data, column)?.value;
  const [first, added, more] = list?.type === "ArrayExpression" && contains(write.call, list) ? list.elements : [];
  if (!list || first?.type !== "SpreadElement" || !added || added.type === "SpreadElement" || more) return undefined;
  const old = unwrap(first.argument);
  const isOld = rows.loadedBy(old).some((each) => each.read === read && each.is === "column" && each.column === column);
  return isOld ? { list, old, added } : undefined;
}

function appendAtomically(draft: Draft, { write, column = "" }: DatabaseRace, { list, added }: Appending): boolean {
  const { append } = write.language.spellings ?? {};
  const declaration = schemaOf(draft.file, write)?.columns.get(column) ?? "";
  if (!append?.columns.test(declaration) || !write.table || !importFor(draft, write, append.code)) return false;
  const parts = { column, table: draft.text(write.table), value: draft.operand(added) };
  draft.replace(list.range, spell(draft, append.code, parts));
  return true;
}

export const addInDatabase: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write } = race;
  if (!canEdit(file, race) || !updatesJustThatRow(file, race)) return false;
  const sum = sumIn(draft, race) ?? appendingIn(race);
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
  return "list" in sum ? appendAtomically(draft, race, sum) : addAtomically(draft, race, sum, true);
};
