// Understands a chain of calls as a query. One chain may fit several libraries, which then often agree on its meaning.
import { DATABASES } from "../../models/libraries.ts";
import type { Part, QueryLanguage, QueryMethod } from "../../models/queries.ts";
import type { Model } from "../../models/vocabulary.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import type { File } from "../file.ts";
import { isClass } from "../owners.ts";
import { ClauseReader, emptyClause, type Given } from "./clauses.ts";
import { isRead, type Query } from "./query.ts";

type Draft = { -readonly [Field in keyof Query]: Query[Field] | undefined } & Pick<
  Query,
  "filter" | "data" | "language"
>;

export function isPromiseMethod(name: string | undefined): boolean {
  return name === "then" || name === "catch" || name === "finally";
}

/** The last call of the chain that a call is a link of, short of the methods of its promise. */
export function lastLinkOf(call: CallNode): CallNode {
  for (;;) {
    const member = consumerOf(call);
    const next = member?.type === "MemberExpression" && unwrap(member.object) === call ? callOf(member) : undefined;
    if (!next || isPromiseMethod(lastName(next.callee))) return call;
    call = next;
  }
}

function linksOf(call: CallNode): CallNode[] {
  const links: CallNode[] = [];
  for (let link: Node | undefined = call; link?.type === "CallExpression"; link = receiverOf(link)) links.push(link);
  return links.reverse();
}

function methodOf(methods: QueryLanguage["rowMethods"], link: CallNode): QueryMethod | undefined {
  const name = receiverOf(link) && lastName(link.callee);
  return name && methods && Object.hasOwn(methods, name) ? methods[name] : undefined;
}

function isEntity({ variables }: File, node: Node | undefined): boolean {
  if (node?.type !== "Identifier") return false;
  const binding = variables.bindingOf(node);
  return !binding || binding.imported || isClass(binding.initial);
}

/** False if the argument cannot be such a part. */
function addPart(query: Draft, reader: ClauseReader, part: Part, [node, ...rest]: readonly Node[]): boolean {
  if (!node) return true;
  const value = reader.resolve(node);
  const { language, filter, data } = query;
  if (part === "filter" || part === "id" || part === "comparison") filter.nodes.push(node);
  if (part === "data" || part === "amounts") data.nodes.push(node);
  switch (part) {
    case "table":
      query.table = reader.passed(node);
      return true;
    case "filter":
      reader.filter(filter, node);
      // What has a `where` is the options of another library, and a function is for an array's `find`.
      return (
        language.equals !== undefined || !(propertyOf(value, "where") || isFunction(value) || value.type === "Literal")
      );
    case "id":
      reader.id(filter, node);
      return !propertyOf(value, "where");
    case "comparison":
      reader.comparison(filter, [node, ...rest]);
      return true;
    case "data":
    case "amounts":
      reader.data(data, node, rest[0], part === "data");
      return true;
    case "row":
      query.row = reader.passed(node);
      return true;
    case "options":
      return reader.entries(node, []).every(([key = "", option]) => {
        const inner = language.options && Object.hasOwn(language.options, key) ? language.options[key] : undefined;
        return !inner || addPart(query, reader, inner, [option]);
      });
    case "lock":
      query.locks = literalOf(value) !== false;
      return true;
    case "conflict":
      query.settlesConflict = literalOf(value) !== false;
      return true;
    case "transaction":
      query.transaction = node;
      return true;
  }
}

function addLink(file: File, query: Draft, reader: ClauseReader, link: CallNode, method: QueryMethod): boolean {
  const { does, args: parts = [], needs } = method;
  let args = argumentsOf(link);
  if (query.language.takesEntity && parts[0] !== "table" && !query.action && isEntity(file, args[0]))
    [query.table, ...args] = args;
  const options = args[parts.indexOf("options")];
  if (needs && !(options && reader.entries(options, []).some(([key]) => key === needs))) return false;
  // The methods that take the first row end writes too, and a count stays one.
  const keeps = query.action && does && isRead({ action: does }) && query.action !== "list";
  if (does && !keeps) query.action = does;
  query.locks ||= method.locks;
  query.isByUniqueKey ||= method.isByUniqueKey;
  query.settlesConflict ||= method.settlesConflict;
  query.throwsIfAbsent ||= method.throwsIfAbsent;
  return parts.every((part, index) => addPart(query, reader, part, args.slice(index)));
}

/** Finds the table, where no method was given it. False if the chain does not start as the library's do. */
function addTable(query: Draft, reader: ClauseReader, links: readonly CallNode[], start: number): boolean {
  const { tableIs, methods } = query.language;
  const client = query.client as Node;
  const isMember = reader.resolve(client).type === "MemberExpression";
  switch (tableIs) {
    case "receiver":
      query.table ??= client;
      return true;
    case "member":
      query.table = reader.resolve(client);
      return isMember;
    case "argument":
      // `db.query.users.findFirst()`, or else a chain: a lone `update(x)` could be anything.
      if (query.table) return links.length - start > 1 || query.action === "count";
      query.table = client;
      return (
        isMember && links.length - start === 1 && methodOf(methods, links[start] as CallNode)?.args?.[0] === "options"
      );
    case "call":
      if (!query.table && start === 1 && isCall(client) && client.arguments.length === 1) {
        query.table = reader.passed(client.arguments[0] as Node);
        query.client = unwrap(client.callee);
      }
      query.action ??= "list";
      // Other libraries have chains of `where` too, so every link has to be known.
      return query.table !== undefined && links.slice(start).every((link) => methodOf(methods, link));
  }
}

function understand(file: File, call: CallNode, library: Model, ofRow: boolean, given?: Given): Query | undefined {
  const language = library.queries as QueryLanguage;
  const methods = ofRow ? language.rowMethods : language.methods;
  const links = linksOf(call);
  const start = links.findIndex((link) => methodOf(methods, link));
  const first = links[start];
  if (!first) return undefined;
  const reader = new ClauseReader(file, language, given);
  const client = receiverOf(first) as Node;
  const query: Draft = {
    library,
    language,
    call,
    site: call,
    links: links.slice(start),
    client,
    action: undefined,
    table: undefined,
    row: ofRow ? reader.passed(client) : undefined,
    filter: emptyClause(),
    data: emptyClause(),
    transaction: undefined,
    locks: false,
    settlesConflict: false,
    throwsIfAbsent: false,
    isByUniqueKey: false,
  };
  for (const link of links.slice(start)) {
    const method = methodOf(methods, link);
    if (method && !addLink(file, query, reader, link, method)) return undefined;
  }
  if (!ofRow && !addTable(query, reader, links, start)) return undefined;
  // `user.save()` has no argument that is a row.
  return query.action && (query.action !== "save" || query.row) ? (query as Query) : undefined;
}

/** What a chain can mean in one library: a query of a table, a method of a row, or either. */
export function meaningsIn(file: File, call: CallNode, library: Model, given?: Given): Query[] {
  const meanings = [false, true].flatMap((ofRow) => understand(file, call, library, ofRow, given) ?? []);
  // `create({ data })` stores no column named `data`, as another library asks for just that key.
  const isExact = (each: Model): boolean =>
    linksOf(call).some((link) => methodOf(each.queries?.methods, link)?.needs) &&
    understand(file, call, each, false, given) !== undefined;
  return meanings.every(isRead) || isExact(library) || !DATABASES.some(isExact) ? meanings : [];
}

/** Whether one library would understand a read and a write as queries. */
export function areQueries(file: File, read: CallNode, write: CallNode): boolean {
  return DATABASES.some(
    (library) =>
      meaningsIn(file, lastLinkOf(read), library).some(isRead) &&
      meaningsIn(file, lastLinkOf(write), library).some(({ table }) => table),
  );
}
