// Which entry of which store a call means, in one run of it.

import { definitionOf, importOf } from "../project/imports.ts";
import { Place } from "../project/place.ts";
import type { StoreCall } from "../project/store-calls.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  contains,
  keyName,
  lastName,
  type Node,
  unwrap,
} from "../syntax/nodes.ts";
import { plainTextOf, sourceOf } from "../syntax/sources.ts";
import { readVariable } from "./references.ts";
import type { ReadStep, Step, WriteStep } from "./steps.ts";
import { constant, isNullish, keyOf, unknown, type Value } from "./values.ts";
import { Walker } from "./walker.ts";

/** What is known of one read or write of a store, beyond its place. */
export interface EntryAccess {
  readonly store: StoreCall;
  /** The identities of the fields or members that it is about. Nothing if it may be about any. */
  readonly fields: readonly string[] | undefined;
  /** For a write: where keys were watched, if it is in a transaction that then fails on a change to them. */
  readonly watch?: Step | undefined;
}

const accesses = new WeakMap<Step, EntryAccess>();

export function noteAccess(step: Step, access: EntryAccess): void {
  accesses.set(step, access);
}

export function accessAt(step: Step): EntryAccess | undefined {
  return accesses.get(step);
}

/** Whether two steps may be about the same part of the same entry. */
export function shareEntry(a: ReadStep | WriteStep, b: ReadStep | WriteStep): boolean {
  const [first, second] = [accessAt(a)?.fields, accessAt(b)?.fields];
  return a.place === b.place && (!first || !second || first.some((field) => second.includes(field)));
}

/** The read that a field of `object` stands for, if that is the wrapping in which a store has answered. */
export function entryWrappedIn({ lookup, opaque }: Value): ReadStep | undefined {
  return lookup && opaque && accessAt(lookup)?.store.type.wrapsResult ? lookup : undefined;
}

const MAX_KEY_DEPTH = 3;

/** Equal for two objects with equal fields, such as a query's `where`. */
function identityOf(value: Value, depth = 0): string {
  if (!value.fields || depth === MAX_KEY_DEPTH) return keyOf(value, undefined).identity;
  return `{${[...value.fields].map(([name, field]) => `${name}:${identityOf(field, depth + 1)}`).sort()}}`;
}

/** The value of an argument, or of a property or element of a literal that is one. */
export function valueOf(call: CallNode, args: readonly Value[], node: Node): Value | undefined {
  const index = call.arguments.findIndex((argument) => contains(argument, node));
  if (argumentOf(call, index) === node) return args[index];
  const holder = consumerOf(node);
  const name =
    holder?.type === "ArrayExpression"
      ? String(holder.elements.findIndex((each) => each && contains(each, node)))
      : holder?.type === "Property"
        ? lastName(holder.key)
        : undefined;
  return args[index]?.fields?.get(name ?? "");
}

/** Equal for calls that go to the same store. `target` is the value of the command's holder, if the trace has that. */
function nameOfStore(
  { file }: Walker,
  { type, call, noun, command, keys, value }: StoreCall,
  target: Value | undefined,
  args: readonly Value[],
): string {
  const { holder, callee, verb } = command;
  if (type.isFileSystem) return `files ${noun}`;
  if (verb.isKeyless) return `list ${noun}`;
  const chosen = type.isChosenByArgument ? args[keys.length + Number(value !== undefined)] : undefined;
  const which = `${noun} ${chosen ? identityOf(chosen) : ""}`;
  if (target) return `${keyOf(target, undefined).identity} ${which}`;
  const place = holder && file.places.ofExpression(holder);
  if (holder) return `${place ? `@${place.id}` : plainTextOf(holder)} ${which}`;
  const definition = definitionOf(file, call.callee);
  return `${definition ? sourceOf(definition).start : importOf(file, callee)?.module} ${which}`;
}

export function placeOfEntry(
  walker: Walker,
  store: StoreCall,
  target: Value | undefined,
  args: readonly Value[],
  node: Node | undefined = store.keys[0],
): Place {
  const key = node && !store.type.writesFields ? (valueOf(store.call, args, node) ?? unknown()) : undefined;
  return walker.file.places
    .ofStore(nameOfStore(walker, store, target, args))
    .entry({ ...keyOf(key ?? unknown(), undefined), identity: key ? identityOf(key) : "" });
}

/** A computed key is not among the fields of its object's value. */
function identityOfKey(walker: Walker, key: Node, computed: boolean): string {
  const node = unwrap(key);
  const name = keyName(node, computed);
  if (name !== undefined) return identityOf(constant(name));
  if (node.type !== "Identifier") return plainTextOf(node);
  const binding = walker.file.variables.bindingOf(node);
  return identityOf(readVariable(walker, { kind: "variable", node, name: node.name, binding }));
}

function fieldsNamedBy(walker: Walker, store: StoreCall, args: readonly Value[], node: Node): string[] | undefined {
  const value = valueOf(store.call, args, node);
  if (node.type === "ObjectExpression") {
    const properties = node.properties.filter((each) => each.type === "Property");
    if (properties.length < node.properties.length) return undefined;
    return properties.map(({ key, computed }) => identityOfKey(walker, key, computed));
  }
  if (node.type === "ArrayExpression")
    return node.elements.flatMap((each) => (each ? [identityOfKey(walker, each, true)] : []));
  const isUnnamed = node === store.value || value?.fresh !== undefined || (value !== undefined && isNullish(value));
  return isUnnamed ? undefined : [identityOfKey(walker, node, true)];
}

export function fieldsOf(walker: Walker, store: StoreCall, args: readonly Value[]): string[] | undefined {
  const lists = store.fields.map((node) => fieldsNamedBy(walker, store, args, node));
  return lists.length > 0 && lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}
