// The key of a lock that all calls take which could get in each other's way.
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { isConstant } from "../../findings/databases/updates.ts";
import { ALTERNATIVES } from "../../models/libraries/sql.ts";
import { nameOfTable } from "../../project/queries/tables.ts";
import { contains, type Node } from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isUnconditional } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";

/** The values that every row has which the read finds. None if a part of its filter may be left out or be met in two ways. */
function valuesAskedFor({ file }: Draft, { read }: DatabaseRace, at: Node): Node[] {
  const { filter, language, call, site } = read;
  const isOptional = (node: Node): boolean =>
    /^(SpreadElement|ConditionalExpression)$/.test(node.type) ||
    (node.type === "ArrayExpression" && language.listsAlternatives === true);
  const isFixed = filter.nodes.every((node) => contains(call, node) && !descendants(node).some(isOptional));
  if (!isFixed || ALTERNATIVES.test(plainTextOf(call))) return [];
  // The key is worked out ahead of any test that made that safe.
  const canMove = (value: Node): boolean =>
    contains(site, value) &&
    isPure(file, value) &&
    isAvailableAt(file, value, at) &&
    (value.type === "Identifier" || isUnconditional(site, at));
  return filter.columns
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ value, isPlain }) =>
      isPlain && value && file.holds(value) && !isConstant(file, value) && canMove(value) ? [value] : [],
    );
}

/** The key that stands for a whole table. */
export function keyOfTable({ file }: Draft, { read }: DatabaseRace): string {
  return nameOfTable(file, read).replace(/.*\./, "").replace(/\W/g, "");
}

/** `` `member:${team}:${user}` ``, for use before the statement `at`. Nothing if the read names no particular rows. */
export function keyOfRows(draft: Draft, race: DatabaseRace, at: Node): string | undefined {
  const parts = valuesAskedFor(draft, race, at).map((value) => `\${${draft.text(value)}}`);
  return parts.length > 0 ? `\`${[keyOfTable(draft, race), ...parts].join(":")}\`` : undefined;
}
