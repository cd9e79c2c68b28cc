// What the edits of queries have in common.
import type { TSESTree } from "@typescript-eslint/utils";
import { uniqueIndexFor } from "../../findings/databases/inserts.ts";
import { startsTransactionIn } from "../../findings/databases/protection.ts";
import type { DatabaseRace } from "../../findings/databases/race.ts";
import { isPrimaryKeyName } from "../../models/conventions.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { importOf } from "../../project/imports.ts";
import { type Column, columnOf, type Query } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import { librariesBehind } from "../../project/queries/tables.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  isCall,
  isFunction,
  isLoop,
  keyName,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { isPure } from "../checks/purity.ts";
import type { Draft } from "../draft.ts";

/** Fills in a model's code, in the file's quotes. `$$` stands for a `$` of the code itself. */
export function spell(draft: Draft, code: string, parts: Readonly<Record<string, string>>): string {
  const partOf = (whole: string, name: string): string => (name === "$" ? name : (parts[name] ?? whole));
  return code.replaceAll("'", draft.style.quote).replace(/\$(\$|\w+)/g, partOf);
}

/** Imports what some code of a model needs. False if the file has no import to add to, or a name is taken. */
export function importFor(draft: Draft, { language, library, call }: Query, ...codes: readonly string[]): boolean {
  const [module = ""] = Object.keys(library.modules ?? {});
  const needed = language.spellings?.imports?.filter((name) =>
    new RegExp(`(?<![.\\w])${name}[(\`]`).test(codes.join()),
  );
  return (needed ?? []).every((name) => importFrom(draft, call, module, name));
}

/** Whether the project shows that a query goes through the library in whose terms it was read. */
export function isOfKnownLibrary(file: File, query: Query): boolean {
  return (
    schemaOf(file, query) !== undefined ||
    librariesBehind(file, query).some(({ queries }) => queries?.spellings === query.language.spellings)
  );
}

export function isDirect(file: File, { call, site }: Query): boolean {
  return call === site && file.holds(call);
}

/** Whether the write is made right here, once for each read. `within` is a callback that it may stand in. */
export function canEdit(file: File, { read, write, column = "" }: DatabaseRace, within?: Node): boolean {
  for (let node: Node | undefined = write.site; node && !contains(node, read.site); node = node.parent)
    if (isLoop(node) || (isFunction(node) && node !== within)) return false;
  return (
    isDirect(file, write) && /^[\w$, ]+$/.test(column) && [write, read].some((each) => isOfKnownLibrary(file, each))
  );
}

/** The call that runs a function in a transaction. */
export function transactionOf({ language }: Query, routine: Node): CallNode | undefined {
  const call = isFunction(routine) ? consumerOf(routine) : undefined;
  return isCall(call) && startsTransactionIn(language, call) ? call : undefined;
}

/** Whether a write's filter asks for nothing but what the row that was read has. */
export function findsThatRow({ read, write, rows }: DatabaseRace): boolean {
  const { columns, unknown } = write.filter;
  const isMet = ({ name, value, isPlain }: Column): boolean => {
    const asked = columnOf(read.filter, name)?.value;
    const isLoaded =
      value !== undefined && rows.loadedBy(value).some((each) => each.read === read && each.column === name);
    return (
      isPlain && (isLoaded || (value !== undefined && asked !== undefined && plainTextOf(asked) === plainTextOf(value)))
    );
  };
  return unknown.length === 0 && columns.length > 0 && columns.every(isMet);
}

/** Whether an update is sure to find the row that was read, and no other. */
export function updatesJustThatRow(file: File, race: DatabaseRace): boolean {
  const { write } = race;
  const isOne =
    write.throwsIfAbsent ||
    write.filter.columns.some(({ name }) => isPrimaryKeyName(name)) ||
    uniqueIndexFor(file, write) !== undefined;
  return isOne && findsThatRow(race) && !write.settlesConflict && write.action === "update";
}

/** Whether an expression is a number, and no text that `+` would join. */
function isNumber(file: File, expression: Node, depth = 0): boolean {
  const node = unwrap(expression);
  if (node.type === "Literal") return typeof node.value === "number";
  if (node.type === "BinaryExpression") return /^[-*/%]$/.test(node.operator);
  if (isCall(node)) return /^(Number|parseInt|parseFloat)$/.test(lastName(node.callee) ?? "");
  const binding = depth < 4 ? file.variables.bindingOf(node) : undefined;
  if (binding?.variable.identifiers[0]?.typeAnnotation?.typeAnnotation.type === "TSNumberKeyword") return true;
  return binding?.initial !== undefined && !binding.reassigned && isNumber(file, binding.initial, depth + 1);
}

/** `stock: row.stock - amount`, as the property of an update. */
export interface Sum {
  readonly property: TSESTree.Property;
  readonly old: Node;
  /** The code counts a missing value as 0. */
  readonly hasDefault: boolean;
  readonly sign: "+" | "-";
  readonly amount: Node;
}

export function sumIn({ file }: Draft, { rows, read, write, column }: DatabaseRace): Sum | undefined {
  const value = columnOf(write.data, column)?.value;
  const property = value && consumerOf(value);
  if (value?.type !== "BinaryExpression" || property?.type !== "Property" || !contains(write.call, property))
    return undefined;
  const { left, operator: sign, right: amount } = value;
  const first = unwrap(left);
  const hasDefault = first.type === "LogicalExpression" && first.operator !== "&&" && literalOf(first.right) === 0;
  const old = hasDefault ? unwrap(first.left) : first;
  const isOld =
    !isCall(old) &&
    old.type !== "LogicalExpression" &&
    rows.loadedBy(old).some((each) => each.read === read && each.is === "column" && each.column === column);
  const isPlain =
    keyName(property.key, property.computed) === column &&
    rows.usesIn(amount).every((use) => use.read !== read || use.column !== column);
  return isOld && isPlain && (sign === "-" || (sign === "+" && isNumber(file, amount)))
    ? { property, old, hasDefault, sign, amount }
    : undefined;
}

/** Adds a name to the file's import from a module. False if there is none, or if the name means something else. */
function importFrom(draft: Draft, at: Node, module: string, name: string): boolean {
  const variable = resolveAt(draft.source, at, name);
  const known = variable?.identifiers[0] && importOf(draft.file, variable.identifiers[0]);
  if (variable) return known?.module === module && known.name === name;
  for (const node of draft.source.ast.body) {
    const last =
      node.type === "ImportDeclaration" && node.source.value === module && node.importKind !== "type"
        ? node.specifiers.at(-1)
        : undefined;
    if (last?.type === "ImportSpecifier") return (draft.insert(last.range[1], `, ${name}`), true);
  }
  return false;
}

/** Whether the client gives a column a default that an older row does not hold. To a sum, a default of 0 is none. */
export function mayBeFilledIn(file: File, { read, column = "" }: DatabaseRace, isAmount: boolean): boolean {
  const { filledIn, filledInAsZero } = read.language.schema ?? {};
  const declaration = (filledIn && schemaOf(file, read)?.columns.get(column)) ?? "";
  return filledIn?.test(declaration) === true && !(isAmount && filledInAsZero?.test(declaration));
}

/** Lets the database work out a sum. `canBeNull` is false where a check has shown that the column holds a number. */
export function addAtomically(
  draft: Draft,
  race: DatabaseRace,
  { property, hasDefault, sign, amount }: Sum,
  canBeNull: boolean,
): boolean {
  const { read, write, column = "" } = race;
  const { add, addUnder } = write.language.spellings ?? {};
  const isSimple = /^(Identifier|Literal|MemberExpression|CallExpression)$/.test(amount.type);
  const value = draft.operand(amount);
  if (write.row || mayBeFilledIn(draft.file, race, true)) return false;
  if (addUnder) {
    const setter = consumerOf(property.parent);
    const isAlone =
      setter?.type === "Property" && property.parent.properties.length === 1 && !propertyOf(setter.parent, addUnder);
    if (hasDefault || !isAlone || !write.language.setters?.includes(keyName(setter.key, setter.computed) ?? ""))
      return false;
    draft.replace(setter.key.range, addUnder);
    draft.replace(property.value.range, sign === "+" ? value : isSimple ? `-${value}` : `-(${value})`);
    return true;
  }
  if (!add) return false;
  // JavaScript counts null as 0, and SQL does not. Types rule it out, unless the code asserts them away.
  const declaration = write.language.schema?.files && schemaOf(draft.file, read)?.columns.get(column);
  const isNullable =
    canBeNull &&
    (declaration
      ? declaration.includes("?")
      : hasDefault || !draft.dialect.isTypeScript || /!|\bas\b/.test(draft.text(property.value)));
  const code = isNullable ? add.orNull : add.code;
  if (!code || !isPure(draft.file, write.client) || !importFor(draft, write, code)) return false;
  const parts = {
    column,
    sign,
    value,
    verb: sign === "+" ? "increment" : "decrement",
    table: write.table ? draft.text(write.table) : "",
    client: draft.text(write.client),
    builder: draft.freshName("eb", property),
  };
  draft.replace(property.value.range, spell(draft, code, parts));
  return true;
}

/** Whether a model of the project has a method of its own under the library's name, which may drop or misuse an option. */
export function isOverridden(file: File, { call }: Query): boolean {
  return calleeOf(file.project.whole.linted, call) !== undefined;
}
