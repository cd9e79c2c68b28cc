// The unique indexes that are declared away from a table's definition, as in a migration. They are read from the text.
import { withoutTableSuffix } from "../../models/conventions.ts";
import { INDEX_SYNTAX, SQL_ENDING, SQL_INDEX_SYNTAX } from "../../models/libraries/sql.ts";
import { append, memoized } from "../../syntax/lookups.ts";
import type { File } from "../file.ts";
import { keptForText } from "../files/kept.ts";
import { plainName } from "./clauses.ts";
import { columnsListedIn } from "./schemas.ts";

/** `GroupUser`, `group_users` and `this.groupUserRepository` are one table. */
function stemOf(table: string): string {
  return withoutTableSuffix(plainName(table))
    .replaceAll("_", "")
    .toLowerCase()
    .replace(/(ies|y|es|e|s)$/, "");
}

/** The unique indexes that a text declares, by the stem of their table. */
const indexesIn = keptForText((path, whole) => {
  const isSql = path.endsWith(SQL_ENDING);
  const { table, uniques } = isSql ? SQL_INDEX_SYNTAX : INDEX_SYNTAX;
  const text = isSql ? whole.replace(SQL_INDEX_SYNTAX.comment, "") : whole;
  const indexes = new Map<string, string[]>();
  const starts = [...text.matchAll(table)];
  for (const [position, { index, 1: named, 2: held }] of starts.entries()) {
    const part = text.slice(index, starts[position + 1]?.index);
    for (const [, list = ""] of uniques.flatMap((pattern) => [...part.matchAll(pattern)]))
      append(indexes, stemOf(named ?? held ?? ""), list);
  }
  return indexes;
});

/** The columns of each unique index that any file of the project gives a table. */
export const indexesDeclaredFor = memoized(({ project: { neighbours }, source }: File, table: string): string[][] => {
  const paths = new Set([
    ...INDEX_SYNTAX.words.flatMap((word) => neighbours.filesWithWord(word, Infinity) ?? []),
    ...neighbours.schemas.filter((path) => path.endsWith(SQL_ENDING)),
  ]);
  const found =
    paths.size > 0 ? [...paths].map((path) => indexesIn(path, neighbours.textAt(path))) : [indexesIn("", source.text)];
  const stem = stemOf(table);
  return found
    .flatMap((indexes) => indexes.get(stem) ?? [])
    .map((list) => columnsListedIn(list))
    .filter(({ length }) => length > 0);
});
