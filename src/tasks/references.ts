import type { TSESTree } from "@typescript-eslint/utils";
import { findMember, isClass, type Member, type Owner } from "../project/owners.ts";
import type { Binding } from "../lower/variables.ts";
import type { Place } from "../project/place.ts";
import { lastName, unwrap, type Node } from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";
import { evaluate } from "./expressions.ts";
import { invoke } from "./invoke.ts";
import { valueIn } from "./locals.ts";
import type { Frame } from "./steps.ts";
import {
  amend,
  constant,
  derive,
  described,
  keyOf,
  UNDEFINED,
  union,
  unknown,
  valueOfRead,
  type Value,
} from "./values.ts";
import type { Walker } from "./walker.ts";

export const isSignalName = hasWord(
  "aborted|cancell?ed|cancellation|stale|superseded|outdated|obsolete|unmounted|mounted|is current|is latest|still",
);

/** `object.name` or `object[key]`, with both sides evaluated. */
export interface Reference {
  readonly node: Node;
  readonly objectNode: Node;
  readonly object: Value;
  readonly name: string | undefined;
  readonly key?: Value | undefined;
  readonly keyNode?: Node | undefined;
}

function frameOf(walker: Walker, binding: Binding): Frame | undefined {
  if (binding.home.type === "Program") return undefined;
  let frame: Frame | undefined = walker.frame;
  while (frame && frame.routine !== binding.home) frame = frame.lexical;
  return frame;
}

export function readVariable(walker: Walker, node: TSESTree.Identifier): Value {
  const { variables, places, owners } = walker.file;
  const binding = variables.bindingOf(node);
  if (!binding) {
    if (node.name === "undefined") return UNDEFINED;
    const place = places.ofGlobal(node.name);
    return place ? described({ place }) : described({ parts: [node.name] });
  }

  const frame = frameOf(walker, binding);
  if (binding.fn) return described({ closure: { fn: binding.fn, lexical: frame } });
  if (frame) return readLocal(walker, frame, binding);

  const place = places.ofVariable(binding);
  if (binding.reassigned) {
    const value = valueOfRead(walker.read(node, node, place, "value"));
    return isSignalName(node.name) ? amend(value, { isSignal: true }) : value;
  }
  const { initial } = binding;
  // Truthy literals only: a switch like `const DEBUG = false` must not hide the code behind it.
  if (initial?.type === "Literal" && initial.value && !("regex" in initial)) return constant(initial.value);
  const value = unknown();
  value.place = place;
  value.owner = isClass(initial) ? owners.objectOf(initial) : undefined;
  return value;
}

function readLocal(walker: Walker, frame: Frame, binding: Binding): Value {
  if (!binding.reassigned) {
    // Not bound yet when a callback is walked ahead of the declaration that it closes over.
    let value = frame.constants.get(binding);
    if (!value) frame.constants.set(binding, (value = unknown()));
    return value;
  }
  const value = valueIn(walker.path?.locals, binding) ?? unknown();
  if (!binding.assignedElsewhere) return value;
  // A closure that we never see run may have changed it, as an effect's cleanup does.
  return value.constant ? described({ isSignal: true }) : value;
}

export function writeVariable(walker: Walker, node: Node, value: Value, act: Node, isDeclaration: boolean): void {
  const binding = walker.file.variables.bindingOf(node);
  if (!binding) return;
  const frame = frameOf(walker, binding);
  if (!frame) {
    if (!isDeclaration) walker.write(act, node, walker.file.places.ofVariable(binding), "assign", value);
    return;
  }
  if (value.opaque && !value.place)
    value = amend(value, { place: walker.file.places.ofForeignObject(value.loaded === true), since: walker.lastId });
  if (binding.reassigned) walker.setLocal(binding, value);
  else frame.constants.set(binding, value);
}

/** A call's own object or collection is made of whatever is put into it. */
export function addToLocal(walker: Walker, { objectNode, object }: Reference, items: readonly Value[]): void {
  if (!object.fresh || object.place || object.tasks || objectNode.type !== "Identifier") return;
  const binding = walker.file.variables.bindingOf(objectNode);
  if (!binding || !frameOf(walker, binding)) return;
  const { sources, inputs, loaded } = derive([object, ...items]);
  writeVariable(
    walker,
    objectNode,
    amend(object, { sources, inputs, loaded, fresh: "object", fields: undefined }),
    objectNode,
    true,
  );
}

export function resolveMember(walker: Walker, node: TSESTree.MemberExpression): Reference {
  const object = evaluate(walker, node.object);
  if (object.read && !node.optional && !isInOptionalChain(node)) markDereferenced(object, node);
  const name = lastName(node);
  const objectNode = unwrap(node.object);
  if (name !== undefined) return { node, objectNode, object, name, key: undefined, keyNode: undefined };
  const key = evaluate(walker, node.property);
  const text = key.constant?.value;
  return { node, objectNode, object, name: typeof text === "string" ? text : undefined, key, keyNode: node.property };
}

function isInOptionalChain(node: TSESTree.MemberExpression): boolean {
  // In `a?.b.c` a missing `a` is allowed for, and `a.b` is trusted only as far as `a` is.
  const object = unwrap(node.object);
  return (object.type === "MemberExpression" || object.type === "CallExpression") && object.optional;
}

export function markDereferenced({ read }: Value, by: Node): void {
  if (read?.how === "value" && !read.tested) read.dereferencedBy ??= by;
}

function ownerOf(walker: Walker, value: Value): Owner | undefined {
  return value.owner ?? (value.place && walker.file.places.ownerOf(value.place));
}

export function memberOf(walker: Walker, { object, name }: Reference): Member | undefined {
  return name === undefined ? undefined : findMember(ownerOf(walker, object), name);
}

export function placeOfReference(walker: Walker, { object, name, key, keyNode }: Reference): Place | undefined {
  const place = walker.placeOf(object);
  if (!place) return undefined;
  if (name !== undefined) return walker.file.places.fieldOf(place, name);
  return place.entry(keyOf(key ?? unknown(), keyNode && lastName(keyNode)));
}

/** The frame that a method's own variables come from, if the trace has made its object. */
function lexicalOf(walker: Walker, member: Node): Frame | undefined {
  let frame: Frame | undefined = walker.frame;
  while (frame && !(frame.routine.range[0] < member.range[0] && member.range[1] <= frame.routine.range[1])) {
    frame = frame.lexical;
  }
  return frame;
}

/** On an object of this file, `size` and `length` are fields like any other. */
function mayBeCollection({ file }: Walker, place: Place): boolean {
  return file.kinds.of(place) !== undefined || file.places.ownerOf(place) === undefined;
}

export function readMember(walker: Walker, reference: Reference): Value {
  const { node, objectNode, object, name, key } = reference;
  const member = memberOf(walker, reference);
  if (member?.getter) {
    const closure = { fn: member.getter, lexical: lexicalOf(walker, member.getter) };
    const result = invoke(walker, closure, [], { self: object, site: node });
    if (result) return result;
  }
  if (member?.method && member.values.length === 0) {
    const closure = { fn: member.method, lexical: lexicalOf(walker, member.method), boundTo: object };
    return described({ closure });
  }

  const isSignal = object.isSignal === true || isSignalName(name);
  const holder = walker.placeOf(object);
  if (holder && (name === "length" || name === "size") && mayBeCollection(walker, holder)) {
    const read = walker.read(node, objectNode, holder, "size");
    return described({ sources: union(object.sources, [read]), inputs: object.inputs, read });
  }
  const place = placeOfReference(walker, reference);
  if (place) {
    const read = walker.read(node, place.key ? objectNode : node, place, "value");
    const value = valueOfRead(read, object);
    value.isSignal = isSignal;
    value.elementOf = object.elementOf ?? (key && walker.loops.find((loop) => loop.place === holder));
    return value;
  }
  const field = name === undefined ? undefined : object.fields?.get(name);
  // A constant may have been overwritten since: writes to local objects are not followed.
  if (field && !field.constant) return field;
  const part = derive([object]);
  part.isSignal = isSignal;
  part.parts = [object, name ?? key ?? ""];
  part.elementOf = object.elementOf;
  return part;
}

export function writeMember(walker: Walker, reference: Reference, value: Value, act: Node): void {
  const { node, objectNode, object, name } = reference;
  const setter = memberOf(walker, reference)?.setter;
  const closure = setter && { fn: setter, lexical: lexicalOf(walker, setter) };
  if (closure && invoke(walker, closure, [value], { self: object, site: act })) return;

  const holder = walker.placeOf(object);
  if (holder && name === "length" && mayBeCollection(walker, holder)) {
    return walker.write(act, objectNode, holder, value.constant?.value === 0 ? "clear" : "remove");
  }
  const place = placeOfReference(walker, reference);
  if (place) walker.write(act, place.key ? objectNode : node, place, "assign", value);
  else if (name === undefined) addToLocal(walker, reference, [value]);
}
