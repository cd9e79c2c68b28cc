// `if (!found) await db.insert(tags).values(…)` → the insert leaves a row alone that another call has made meanwhile.

import { uniqueIndexFor } from "../../findings/databases/inserts.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { columnOf } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { consumerOf } from "../../syntax/nodes.ts";
import { isWholeBody, statementOf } from "../checks/control-flow.ts";
import { isSameCode } from "../checks/scopes.ts";
import { canEdit, isDirect, spell } from "../edit/queries.ts";
import type { FaultFixer } from "../fixer.ts";

export const ignoreConflict: FaultFixer<DatabaseRace> = (draft, race) => {
  const { file } = draft;
  const { read, write, checks } = race;
  const spelling = write.language.spellings?.ignoreConflict;
  const schema = schemaOf(file, read) ?? schemaOf(file, write);
  const index = uniqueIndexFor(file, read, write);
  const wait = consumerOf(write.call);
  const insert = wait?.type === "AwaitExpression" ? statementOf(wait) : undefined;
  const [check, other] = checks.filter((each) => each.read === read);
  const branch = check?.condition.parent;
  if (
    !spelling ||
    !schema ||
    !index ||
    !insert ||
    !write.table ||
    other ||
    !isDirect(file, read) ||
    !canEdit(file, race)
  )
    return false;
  // Only where the loser then goes on as if it had found the row. A partial index would need its condition repeated.
  if (branch?.type !== "IfStatement" || !isWholeBody(branch, insert) || write.links.length !== 2) return false;
  if (!spelling.tables.test(schema.text) || /\.where\(/.test(schema.text) || !schema.uniques.includes(index))
    return false;
  if (index.length !== read.filter.columns.length || !check?.isCertain) return false;
  const stores = (name: string): boolean =>
    isSameCode(draft.source, columnOf(read.filter, name)?.value, columnOf(write.data, name)?.value);
  if (!index.every(stores)) return false;
  const table = draft.text(write.table);
  draft.insert(
    write.call.range[1],
    spell(draft, spelling.code, { columns: index.map((name) => `${table}.${name}`).join(", ") }),
  );
  return true;
};
