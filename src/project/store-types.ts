import {
  isAddressText,
  isCollectionFactory,
  isGatedStoragePath,
  isHttpClientName,
  isStoreName,
} from "../models/conventions.ts";
import { MODULES, TYPES } from "../models/libraries.ts";
import type { StoreTraits } from "../models/vocabulary.ts";
import { argumentsOf, lastName, receiverOf, rootOf, unwrap, type CallNode, type Node } from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { importOf } from "./imports.ts";
import { apiOf, makerOf } from "./makers.ts";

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

function traitsOf(file: File, call: CallNode): StoreTraits | undefined {
  const receiver = receiverOf(call);
  if (!receiver) return MODULES.get(importOf(file, call.callee)?.module)?.api.store;
  const checked = (): string | undefined => /^\w+/.exec(file.kinds.typeTextOf(receiver) ?? "")?.[0];
  return (apiOf(file, receiver) ?? TYPES.get(checked())?.api)?.store;
}

/** What a call goes to. Nothing if that is surely no store, or one that cannot lose an update. */
export function storeTypeOf(file: File, call: CallNode): StoreType | undefined {
  const traits = traitsOf(file, call);
  if (traits) return traits.protectsItself ? undefined : { ...traits, knownBy: "model" };
  const receiver = receiverOf(call);
  if (!receiver) return { knownBy: "methods" };
  const names = namesOn(receiver);
  if (rootOf(receiver).type === "ThisExpression" && isGatedStoragePath(names.join("."))) return undefined;
  const { name } = makerOf(file, receiver);
  if ([...names, name].some(isStoreName) || isCollectionFactory(name)) return { knownBy: "name" };
  return [...names, name].some(isHttpClientName) || argumentsOf(call).some(isAddress)
    ? undefined
    : { knownBy: "methods" };
}
