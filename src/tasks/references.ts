import type { MemberUse, VariableUse } from "../lower/operations.ts";
import type { Binding } from "../lower/variables.ts";
import { isSignalName } from "../models/conventions.ts";
import { definitionOf } from "../project/imports.ts";
import { findMember, isClass, type Member, type Owner } from "../project/owners.ts";
import type { Place } from "../project/place.ts";
import { isFunction, lastName, type Node } from "../syntax/nodes.ts";
import { evaluate } from "./expressions.ts";
import { invoke } from "./invoke.ts";
import { valueIn } from "./locals.ts";
import type { Frame } from "./steps.ts";
import { entryWrappedIn } from "./store-entries.ts";
import { amend, constant, derive, described, keyOf, union, unknown, type Value, valueOfRead } from "./values.ts";
import type { Walker } from "./walker.ts";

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

export function readVariable(walker: Walker, { node, name, binding }: VariableUse): Value {
  if (!binding) {
    const place = walker.file.places.ofGlobal(name);
    return place ? described({ place }) : described({ parts: [name] });
  }
  const definition = binding.imported ? definitionOf(walker.file, node) : undefined;
  return definition ? readDefinition(walker, node, definition) : readBinding(walker, node, binding);
}

/** `users.find`, where `users` is a module of the project. */
export function readExport(walker: Walker, { node, object }: MemberUse): Value | undefined {
  const definition =
    object.kind === "variable" && object.binding?.imported ? definitionOf(walker.file, node) : undefined;
  return definition && readDefinition(walker, node, definition);
}

function readDefinition(walker: Walker, use: Node, definition: Node): Value {
  const binding = walker.file.variables.bindingOf(definition);
  if (binding) return readBinding(walker, use, binding);
  if (isFunction(definition)) return described({ closure: { fn: definition, lexical: undefined } });
  return described({ place: walker.file.places.ofDefinition(definition) });
}

function readBinding(walker: Walker, node: Node, binding: Binding): Value {
  const { places, owners } = walker.file;
  const frame = frameOf(walker, binding);
  if (binding.fn) return described({ closure: { fn: binding.fn, lexical: frame } });
  if (frame) return readLocal(walker, frame, binding);
  const place = places.ofVariable(binding);
  if (binding.reassigned) {
    const value = valueOfRead(walker.read(node, node, place, "value"));
    return isSignalName(binding.variable.name) ? amend(value, { isSignal: true }) : value;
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
  const value = valueIn(walker.path?.locals, walker.slotOf(binding)) ?? unknown();
  if (!binding.assignedElsewhere) return value;
  // A closure that we never see run may have changed it, as an effect's cleanup does.
  return value.constant ? described({ isSignal: true }) : value;
}

export function writeVariable(
  walker: Walker,
  { node, binding }: Pick<VariableUse, "node" | "binding">,
  value: Value,
  act: Node,
  isDeclaration: boolean,
): void {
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
    { node: objectNode, binding },
    amend(object, { sources, inputs, loaded, fresh: "object", fields: undefined }),
    objectNode,
    true,
  );
}

export function resolveMember(walker: Walker, use: MemberUse): Reference {
  const { node, name } = use;
  const object = evaluate(walker, use.object);
  const objectNode = use.object.node;
  if (object.read && use.isOptional) object.read.tested = true;
  else markDereferenced(object, node);
  if (!use.key) return { node, objectNode, object, name, key: undefined, keyNode: undefined };
  const key = evaluate(walker, use.key);
  const text = key.constant?.value;
  return { node, objectNode, object, name: typeof text === "string" ? text : undefined, key, keyNode: use.key.node };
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

/** On an object of the project, `size` and `length` are fields like any other. */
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
    // A method of the base class runs on the same object.
    const boundTo = objectNode.type === "Super" ? walker.frame.self : object;
    const closure = { fn: member.method, lexical: lexicalOf(walker, member.method), boundTo };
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
    value.lookup = entryWrappedIn(object);
    value.elementOf = object.elementOf ?? (key && walker.loops.find((loop) => loop.place === holder));
    return value;
  }
  const field = name === undefined ? undefined : object.fields?.get(name);
  // A constant may have been overwritten since: writes to local objects are not followed.
  if (field && !field.constant) return field;
  const part = derive([object]);
  part.isSignal = isSignal;
  part.lookup = entryWrappedIn(object);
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
