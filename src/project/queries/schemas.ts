// What the definition of a table says about it.
import type { SchemaSyntax } from "../../models/queries.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isFunction,
  keyName,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { File } from "../file.ts";
import { definitionOf } from "../imports.ts";
import { isClass } from "../owners.ts";
import type { Query } from "./query.ts";
import { entityOf, nameOfTable } from "./tables.ts";

export interface Schema {
  readonly text: string;
  /** The declaration of each column. */
  readonly columns: ReadonlyMap<string, string>;
  /** The columns of each unique index. */
  readonly uniques: readonly (readonly string[])[];
}

type Definition = Omit<Schema, "uniques">;

const MAX_PARTS = 12;

function definitionInFiles(
  file: File,
  name: string,
  { ending, keyword }: NonNullable<SchemaSyntax["files"]>,
): Definition | undefined {
  const { neighbours } = file.project;
  const block = new RegExp(`^\\s*${keyword}\\s+(\\w+)\\s*\\{(.*?)^\\s*\\}`, "gms");
  for (const path of neighbours.schemas.filter((each) => each.endsWith(ending))) {
    const all = neighbours.textAt(path).replace(/\/\/.*/g, "");
    const text = [...all.matchAll(block)].find(([, each]) => each?.toLowerCase() === name.toLowerCase())?.[2];
    if (!text) continue;
    const columns = new Map([...text.matchAll(/^\s*(\w+)\s.*/gm)].map(([line, column = ""]) => [column, line]));
    // What stands outside the tables says which database it is.
    return { text: `${all.replace(block, "")}\n${text}`, columns };
  }
  return undefined;
}

/** The code that defines a table: its class or call, the schema that this is given, and the calls that add to either. */
function partsOfDefinition(file: File, entity: Node): Node[] {
  const pending = new Set([entity]);
  const parts: Node[] = [];
  for (const each of pending) {
    if (pending.size > MAX_PARTS) break;
    const node = definitionOf(file, each) ?? unwrap(each);
    const binding = file.variables.bindingOf(isClass(node) && node.id ? node.id : node);
    if (node.type === "LogicalExpression") pending.add(node.right);
    if (isClass(node) || isCall(node) || node.type === "ObjectExpression") parts.push(node);
    if (isCall(node))
      for (const argument of node.arguments) if (unwrap(argument).type === "Identifier") pending.add(argument);
    if (!binding?.initial || binding.imported) continue;
    pending.add(binding.initial);
    for (const use of file.variables.referencesTo(binding.variable.identifiers[0] as Node)) {
      const call = callOf(consumerOf(use) ?? use);
      if (call && consumerOf(call)?.type === "ExpressionStatement" && enclosingRoutine(call) === binding.home)
        parts.push(call);
    }
  }
  return [...new Set(parts)];
}

/** Decorators may stand outside the range of what they decorate. */
function textWithDecorators(node: Node): string {
  const decorators: readonly Node[] = ("decorators" in node && node.decorators) || [];
  return [...decorators.filter((each) => !contains(node, each)), node].map(textOf).join("\n");
}

function definitionInCode(file: File, table: Node): Definition | undefined {
  const whole = file.project.whole.linted;
  const parts = partsOfDefinition(whole, entityOf(whole, table));
  const columns = new Map<string, string>();
  const isColumn = (node: Node): boolean => node.type === "Property" || node.type === "PropertyDefinition";
  for (const node of parts.flatMap((part) => descendants(part, (each) => !isColumn(each) && !isFunction(each)))) {
    const name =
      node.type === "Property" || node.type === "PropertyDefinition" ? keyName(node.key, node.computed) : undefined;
    if (name && !columns.has(name)) columns.set(name, textWithDecorators(node));
  }
  return columns.size > 0 ? { text: parts.map(textWithDecorators).join("\n"), columns } : undefined;
}

/** `team` and `user` for `t.team, t.user`, for `"team", "user"` and for `team: 1, user: -1`. */
export function columnsListedIn(list: string): string[] {
  return list.split(",").flatMap((item) => /^\W*(?:\w+\.)?(\w+)/.exec(item)?.[1] ?? []);
}

/** Nothing where the project does not show the table's definition. */
export const schemaOf = memoized((file: File, query: Query): Schema | undefined => {
  const syntax = query.language.schema;
  if (!syntax || !query.table) return undefined;
  const definition = syntax.files
    ? definitionInFiles(file, nameOfTable(file, query), syntax.files)
    : definitionInCode(file, query.table);
  if (!definition) return undefined;
  const single = [...definition.columns].flatMap(([name, text]) => (syntax.uniqueColumn.test(text) ? [[name]] : []));
  const compound = syntax.uniqueIndexes
    .flatMap((pattern) => [...definition.text.matchAll(pattern)])
    .map(([, list = ""]) => columnsListedIn(list));
  return { ...definition, uniques: [...single, ...compound].filter((index) => index.length > 0) };
});
