// Which table a query means, and which library it goes through.
import { DATABASES } from "../../models/libraries.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  headOf,
  isCall,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { plainTextOf, textOf } from "../../syntax/sources.ts";
import { dependenciesOf } from "../dependencies.ts";
import type { File } from "../file.ts";
import { makerOf } from "../makers.ts";
import { isClass } from "../owners.ts";
import { plainName } from "./clauses.ts";
import type { Query } from "./query.ts";

const MAX_HOPS = 6;
const TABLE_GETTERS = DATABASES.flatMap(({ queries }) => queries?.tableGetters ?? []);

/** `User` in `Repository<User>`, or in the decorator of `@InjectModel(User.name) users`. */
function entityOfField(file: File, reference: Node): Node | undefined {
  const place =
    reference.type === "MemberExpression" || reference.type === "Identifier"
      ? file.places.ofExpression(reference)
      : undefined;
  const { node, type } = (place && file.places.declarationOf(place)) ?? {};
  const [decorator] = node && "decorators" in node ? (node.decorators ?? []) : [];
  const injected = isCall(decorator?.expression) ? argumentOf(decorator.expression, 0) : undefined;
  const entity = injected && rootOf(injected);
  if (entity?.type === "Identifier" && (injected === entity || lastName(injected as Node) === "name")) return entity;
  const argument = type?.type === "TSTypeReference" ? type.typeArguments?.params[0] : undefined;
  return argument?.type === "TSTypeReference" ? argument.typeName : undefined;
}

/** `User` in `getRepository(User)`, and the text in any call that is given nothing else. */
function tableNamedBy(call: CallNode): Node | undefined {
  const last = argumentOf(call, -1);
  const isText = call.arguments.length === 1 && typeof literalOf(last) === "string";
  return isText || TABLE_GETTERS.includes(lastName(call.callee) ?? "") ? last : undefined;
}

/** The name that a table goes by, behind the calls that get it and the variables that hold it. */
function tableBehind(file: File, table: Node): Node {
  let node = unwrap(table);
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const binding = file.variables.bindingOf(node);
    const held = (binding && !binding.reassigned && !binding.imported && binding.initial) || node;
    const value = withoutAwait(held);
    const next = isCall(value)
      ? tableNamedBy(value)
      : /^(Identifier|MemberExpression|Literal)$/.test(value.type)
        ? value
        : undefined;
    if (!next || next === node) break;
    node = next;
  }
  return node;
}

function spellingsOf(file: File, table: Node, { tableIs }: Query["language"]): string[] {
  const node = tableBehind(file, table);
  const text = literalOf(node);
  if (typeof text === "string") return [plainName(text)];
  if (tableIs !== "receiver") return [lastName(node) ?? plainTextOf(node)];
  const entity = entityOfField(file.at(node), node);
  return [plainTextOf(node), ...(entity ? [textOf(entity)] : [])];
}

export function isSameTable(file: File, { table, language }: Query, other: Node | undefined): boolean {
  const spellings = table ? spellingsOf(file, table, language) : [];
  return other !== undefined && spellingsOf(file, other, language).some((each) => spellings.includes(each));
}

/** What a message calls the table. */
export function nameOfTable(file: File, { table, language, client }: Query): string {
  const owner = table?.type === "ThisExpression" ? file.owners.ofThisAt(table)?.node : undefined;
  return (isClass(owner) && owner.id?.name) || (spellingsOf(file, table ?? client, language).at(-1) ?? "");
}

/** The name under which the project may define the table. */
export function entityOf(file: File, table: Node): Node {
  const node = tableBehind(file, table);
  return entityOfField(file.at(node), node) ?? node;
}

function importsLibrary({ source }: File, { modules = {} }: Query["library"]): boolean {
  return Object.keys(modules).some((name) =>
    new RegExp(`(from|require\\()\\s*["'](@\\w+/)?${name}["'/]`).test(source.text),
  );
}

/** The library that the project shows a query to go through: by what made its client, or else by the file's imports, or by being the only one installed. */
export function librariesBehind(file: File, { client, call }: Query): Query["library"][] {
  const whole = file.project.whole.linted;
  // A transaction's client is of the library that starts the transaction.
  const home = whole.variables.bindingOf(headOf(client))?.variable.defs[0];
  const starter = home?.type === "Parameter" ? consumerOf(home.node) : undefined;
  let node: Node | undefined = (isCall(starter) && receiverOf(starter)) || client;
  for (
    ;
    node;
    node = node.type === "MemberExpression" ? unwrap(node.object) : isCall(node) ? unwrap(node.callee) : undefined
  ) {
    const library = makerOf(whole.at(node), node).known?.library;
    if (library?.queries) return [library];
  }
  const imported = DATABASES.filter((library) => importsLibrary(file.at(call), library));
  if (imported.length > 0) return imported;
  const installed = DATABASES.filter(({ modules = {} }) =>
    Object.keys(modules).some((name) => dependenciesOf(file)[name]),
  );
  return installed.length === 1 ? installed : [];
}
