// What a call asks of a store, however it is spelled: as a method, in a batch, by a command's name, or promisified.

import { isRemovalMethod } from "../models/conventions.ts";
import { apiNamed, MODELS, MODULES, namesWhere, within } from "../models/libraries.ts";
import { verbOf } from "../models/store-verbs.ts";
import type { EntryUse } from "../models/stores.ts";
import type { Api } from "../models/vocabulary.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  isCall,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { importOf } from "./imports.ts";
import { apiOf } from "./makers.ts";

export interface Command {
  readonly name: string;
  readonly verb: EntryUse;
  /** The function that it comes down to. */
  readonly callee: Node;
  /** The object that it is sent to. For a command of a batch, that is what the batch was made from. */
  readonly holder: Node | undefined;
  readonly args: readonly Node[];
  /** The calls that lead up to it, if it is in a batch, from the one that made the batch. */
  readonly batch: readonly CallNode[];
}

const REMOVAL: EntryUse = { action: "remove", noun: "" };
const MAX_BATCH = 20;

const MODELLED_NAMES = namesWhere(({ entry }) => entry);
const BATCH_NAMES = [...namesWhere(({ sends }) => sends === "batch" || sends === "transaction")];
const SENDER_NAMES = [...namesWhere(({ sends }) => sends === "command")];
const MAY_BATCH = new RegExp(`\\.(${BATCH_NAMES.join("|")})\\b`);

function hasOwnVerbs([name, api]: readonly [string, Api]): boolean {
  return [...within(name, api)].some(([, { entry }]) => entry);
}

/** The modules and globals whose calls mean more than their names say. */
const MAY_HAVE_OWN_VERBS = new RegExp(
  MODELS.flatMap(({ modules = {}, globals = {} }) => [
    ...Object.entries(modules).flatMap((known) => (hasOwnVerbs(known) ? [`["':]${known[0]}["']`] : [])),
    ...Object.entries(globals).flatMap((known) => (hasOwnVerbs(known) ? [`\\b${known[0]}\\.`] : [])),
  ]).join("|"),
);

/** The modules that are one such call, under whatever name a file imports them. */
const MAY_IMPORT_VERB = new RegExp(
  [...MODULES].flatMap(([name, { api }]) => (api.entry ? [`["']${name}["']`] : [])).join("|"),
);

/** Quick looks at the text, which spare most files the search for each spelling. */
const spellingsIn = memoized(({ source: { text } }: File) => ({
  hasOwnVerbs: MAY_HAVE_OWN_VERBS.test(text),
  hasAliases: /promisify|\b(get|set|del|readFile|writeFile|rename) as /.test(text) || MAY_IMPORT_VERB.test(text),
  hasBatches: MAY_BATCH.test(text),
}));

/** Whether a function or method of this name may be a command, in this file. */
export function mayBeCommand(file: File, name: string): boolean {
  if (plainVerbOf(name) || apiNamed(name).sends === "command") return true;
  const { hasOwnVerbs, hasAliases } = spellingsIn(file);
  return hasAliases || (hasOwnVerbs && MODELLED_NAMES.has(name));
}

/** Whether every command of a file is called by its own name, on the object that it goes to. */
export function hasPlainCommands(file: File): boolean {
  const { hasOwnVerbs, hasAliases, hasBatches } = spellingsIn(file);
  return !hasOwnVerbs && !hasAliases && !hasBatches && !SENDER_NAMES.some((name) => file.outline.members.has(name));
}

/** The verb of a name, in a file with plain commands. */
export function plainVerbOf(name: string): EntryUse | undefined {
  return verbOf(name) ?? (isRemovalMethod(name) ? REMOVAL : undefined);
}

/** An imported function goes by the name that it is exported under. */
function nameOfFunction(file: File, callee: Node): string {
  const exported = callee.type === "MemberExpression" ? undefined : importOf(file, callee)?.name;
  return (exported === "default" ? undefined : exported) ?? lastName(callee) ?? "";
}

export function methodNameOf(file: File, call: CallNode): string {
  return nameOfFunction(file, unwrap(call.callee));
}

function withoutBind(node: Node): Node {
  return (isCall(node) && lastName(node.callee) === "bind" ? receiverOf(node) : undefined) ?? node;
}

/** `client.get` for a variable or field that holds `promisify(client.get).bind(client)`. */
function promisifiedBy(file: File, callee: Node): Node | undefined {
  const place = spellingsIn(file).hasAliases ? file.places.ofExpression(callee) : undefined;
  const made = withoutBind(unwrap((place && file.places.declarationOf(place).values[0]) ?? callee));
  const original = isCall(made) && lastName(made.callee) === "promisify" ? argumentOf(made, 0) : undefined;
  return original && withoutBind(original);
}

/** The calls of `client.multi().set(…)`, also where a variable holds a part of that chain. */
function batchBehind(file: File, receiver: Node | undefined): CallNode[] {
  const calls: CallNode[] = [];
  for (let node = spellingsIn(file).hasBatches ? receiver : undefined; node && calls.length < MAX_BATCH;) {
    const call = file.variables.bindingOf(node)?.initial ?? node;
    if (!isCall(call)) break;
    calls.unshift(call);
    node = receiverOf(call);
    if (node && BATCH_NAMES.includes(lastName(call.callee) ?? "")) return calls;
  }
  return [];
}

/** `call("HGET", key)` and `sendCommand(["HGET", key])`. */
function spelledOut(args: readonly Node[]): Pick<Command, "name" | "verb" | "args"> | undefined {
  const [first] = args;
  const [word, ...rest] = first?.type === "ArrayExpression" ? first.elements.flatMap((each) => each ?? []) : args;
  const name = literalOf(word);
  if (typeof name !== "string" || !/^[A-Z.]+$/.test(name)) return undefined;
  const verb = verbOf(name.includes(".") ? name : name.toLowerCase());
  return verb && { name, verb, args: rest.map(unwrap) };
}

export const commandOf = memoized((file: File, call: CallNode): Command | undefined => {
  if (call.type !== "CallExpression" || !mayBeCommand(file, lastName(call.callee) ?? "")) return undefined;
  const callee = promisifiedBy(file, call.callee) ?? unwrap(call.callee);
  const [name, args] = [nameOfFunction(file, callee), argumentsOf(call)];
  const receiver = callee.type === "MemberExpression" ? unwrap(callee.object) : undefined;
  // Nothing but a command of Redis takes the path of the whole document.
  const isOfDocument = receiver !== undefined && lastName(receiver) === "json" && literalOf(args[1]) === "$";
  const verb =
    (spellingsIn(file).hasOwnVerbs ? apiOf(file, callee)?.entry : undefined) ??
    (isOfDocument ? verbOf(`JSON.${name.toUpperCase()}`) : undefined) ??
    plainVerbOf(name);
  const asked = apiNamed(name).sends === "command" ? spelledOut(args) : verb && { name, verb, args };
  if (!asked) return undefined;
  const isOfModule = receiver?.type === "MemberExpression" && lastName(receiver) === "json";
  const client = isOfModule ? unwrap(receiver.object) : receiver;
  const batch = batchBehind(file, client);
  return { ...asked, callee, batch, holder: batch[0] ? receiverOf(batch[0]) : client };
});
