// The unique indexes that are declared away from a table's definition, as in a migration. They are read from the text.
import { withoutTableSuffix } from "../../models/conventions.ts";
import { INDEX_SYNTAX } from "../../models/libraries/sql.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { File } from "../file.ts";
import { plainName } from "./clauses.ts";
import { columnsListedIn } from "./schemas.ts";

/** `GroupUser`, `group_users` and `this.groupUserRepository` are one table. */
function stemOf(table: string): string {
  return withoutTableSuffix(plainName(table))
    .replaceAll("_", "")
    .toLowerCase()
    .replace(/(ies|y|es|e|s)$/, "");
}

function indexesIn(text: string, stem: string): string[][] {
  const starts = [...text.matchAll(INDEX_SYNTAX.table)];
  return starts.flatMap(({ index, 1: named, 2: held }, position) => {
    if (stemOf(named ?? held ?? "") !== stem) return [];
    const part = text.slice(index, starts[position + 1]?.index);
    const lists = INDEX_SYNTAX.uniques.flatMap((pattern) => [...part.matchAll(pattern)]);
    return lists.map(([, list = ""]) => columnsListedIn(list)).filter(({ length }) => length > 0);
  });
}

/** The columns of each unique index that any file of the project gives a table. */
export const indexesDeclaredFor = memoized(({ project: { neighbours }, source }: File, table: string): string[][] => {
  const paths = new Set(INDEX_SYNTAX.words.flatMap((word) => neighbours.filesWithWord(word, Infinity) ?? []));
  const texts = paths.size > 0 ? [...paths].map((path) => neighbours.textAt(path)) : [source.text];
  return texts.flatMap((text) => indexesIn(text, stemOf(table)));
});
