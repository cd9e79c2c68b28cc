import {
  isAddressText,
  isBindingName,
  isCollectionFactory,
  isGatedStoragePath,
  isHttpClientName,
  isStoreName,
} from "../models/conventions.ts";
import { apiNamed, MODULES, TYPES } from "../models/libraries.ts";
import { durableStore } from "../models/libraries/durable-objects.ts";
import type { StoreTraits } from "../models/stores.ts";
import type { Api } from "../models/vocabulary.ts";
import { memoized } from "../syntax/lookups.ts";
import { isFunction, keyName, lastName, type Node, rootOf, unwrap } from "../syntax/nodes.ts";
import { type ClassMember, methodOf } from "../syntax/routines.ts";
import type { File } from "./file.ts";
import { importOf } from "./imports.ts";
import { apiOf, makerOf } from "./makers.ts";
import type { Command } from "./store-commands.ts";

export interface StoreType extends StoreTraits {
  /** A library's model says that it is a store, or its name does, or only its methods do. */
  readonly knownBy: "model" | "name" | "methods";
}

/** `a`, `b` and `c` for `a.b.c`. */
function namesOn(reference: Node): (string | undefined)[] {
  let node = unwrap(reference);
  const names = [lastName(node)];
  while (node.type === "MemberExpression") names.push(lastName((node = unwrap(node.object))));
  return names.reverse();
}

function isAddress(node: Node): boolean {
  const text =
    node.type === "TemplateLiteral" ? node.quasis[0]?.value.raw : node.type === "Literal" ? node.value : lastName(node);
  return typeof text === "string" && isAddressText(text);
}

const TYPED_MEMBER = new RegExp(`: (?<=\\b(\\w+)\\??: )(${[...TYPES.keys()].join("|")})\\b`, "g");

/** Types are not traced, so this reads the text. */
const typedMembersOf = memoized(
  ({ source }: File) => new Map([...source.text.matchAll(TYPED_MEMBER)].map(([, name, type]) => [name, type])),
);

/** `env.SESSIONS`, where a type of the file has the member `SESSIONS: KVNamespace`. */
function typeOfBinding(file: File, name: string | undefined): Api | undefined {
  return TYPES.get(typedMembersOf(file).get(name))?.api;
}

/** The name of the field that an object comes from, also through a variable. */
function fieldBehind(file: File, holder: Node): string | undefined {
  const binding = file.variables.bindingOf(holder);
  const property = binding?.variable.identifiers[0]?.parent;
  if (property?.type === "Property") return keyName(property.key, property.computed);
  const source = binding?.initial ?? holder;
  return source.type === "MemberExpression" || !binding ? lastName(source) : undefined;
}

function answersRequests({ parent }: ClassMember): boolean {
  return parent.body.some((member) => "key" in member && keyName(member.key, member.computed) === "fetch");
}

/** The `storage` of the first thing that an object with a `fetch` method is made with, as a Durable Object without types has it. */
function isUntypedDurableStorage(file: File, holder: Node): boolean {
  const originOf = (node: Node): Node => {
    const place = file.places.ofExpression(node);
    return unwrap((place && file.places.declarationOf(place).values[0]) ?? node);
  };
  const storage = originOf(holder);
  if (storage.type !== "MemberExpression" || lastName(storage) !== "storage") return false;
  if (rootOf(storage).type === "ThisExpression" && isGatedStoragePath(namesOn(storage).join("."))) return true;
  const given = file.variables.bindingOf(storage.object) ? unwrap(storage.object) : originOf(storage.object);
  const maker = file.variables.bindingOf(given)?.home;
  const method = maker && methodOf(maker);
  if (!isFunction(maker) || method?.type !== "MethodDefinition" || method.kind !== "constructor") return false;
  const isFirst = maker.params[0] !== undefined && lastName(maker.params[0]) === lastName(given);
  return isFirst && (isGatedStoragePath(namesOn(storage).join(".")) || answersRequests(method));
}

/** What a model says of an object as a store. */
export function traitsOfHolder(file: File, holder: Node): StoreTraits | undefined {
  const checked = (): string | undefined => /^\w+/.exec(file.kinds.typeTextOf(holder) ?? "")?.[0];
  const api = apiOf(file, holder) ?? TYPES.get(checked())?.api ?? typeOfBinding(file, fieldBehind(file, holder));
  return api?.store ?? (isUntypedDurableStorage(file, holder) ? durableStore : undefined);
}

function traitsOf(file: File, { callee, holder }: Command): StoreTraits | undefined {
  return (
    apiOf(file, callee)?.store ??
    (holder ? traitsOfHolder(file, holder) : MODULES.get(importOf(file, callee)?.module)?.api.store)
  );
}

/** What a command goes to. Nothing if that is surely no store, or one that cannot lose an update. */
export function storeTypeOf(file: File, command: Command): StoreType | undefined {
  const { holder, name: method, args, batch } = command;
  const traits = traitsOf(file, command);
  if (traits) return traits.protectsItself ? undefined : { ...traits, knownBy: "model" };
  if (!holder) return { knownBy: "methods" };
  const names = namesOn(holder);
  const { name } = makerOf(file, holder);
  if ([...names, name].some(isStoreName) || isCollectionFactory(name)) return { knownBy: "name" };
  const field = fieldBehind(file, holder);
  if ([...names, name, field].some(isHttpClientName) || args.slice(0, 1).some(isAddress)) return undefined;
  // Nothing else has the commands of Redis.
  const isEvident = isBindingName(field) || batch.length > 0 || apiNamed(method).entry !== undefined;
  return { knownBy: isEvident ? "name" : "methods" };
}
