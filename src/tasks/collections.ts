import { type Operation, operationOf } from "../models/collections.ts";
import { isLookupMethod } from "../models/conventions.ts";
import { isSearchMethod } from "../models/iterators.ts";
import { MODULES } from "../models/libraries.ts";
import { importOf } from "../project/imports.ts";
import type { Place } from "../project/place.ts";
import { type CallNode, isWaitedFor, lastName, type Node, unwrap } from "../syntax/nodes.ts";
import { factsOf } from "./facts.ts";
import { invoke } from "./invoke.ts";
import { overElements } from "./loops.ts";
import type { Reference } from "./references.ts";
import type { LoopStep, ReadStep } from "./steps.ts";
import {
  amend,
  constant,
  derive,
  described,
  type Elements,
  keyOf,
  union,
  unknown,
  type Value,
  valueOfRead,
} from "./values.ts";
import type { Walker } from "./walker.ts";

export function liveCollectionOf(walker: Walker, iterable: Value): Place | undefined {
  if (iterable.elements) return iterable.elements.live ? iterable.elements.place : undefined;
  return walker.placeOf(iterable);
}

function elementsOf(walker: Walker, iterable: Value): Elements | undefined {
  const place = walker.placeOf(iterable);
  return iterable.elements ?? (place && { place, view: "default", live: true });
}

/** A copy of all that a collection or object holds. */
export function readContents(walker: Walker, node: Node, subject: Node, value: Value, view?: Elements["view"]): Value {
  const elements = elementsOf(walker, value);
  const read = elements?.live ? walker.read(node, subject, elements.place, "contents") : undefined;
  return derive([value], {
    sources: read ? union(value.sources, [read]) : value.sources,
    elements: elements && { place: elements.place, view: view ?? elements.view, live: false },
    tasks: value.tasks,
    fresh: "object",
  });
}

/** One element of an iterable. A callback gets a map's value, where `for…of` gets the entry. */
export function elementOf(
  walker: Walker,
  subject: Node,
  iterable: Value,
  loop: LoopStep | undefined,
  isCallback: boolean,
): Value {
  const elements = elementsOf(walker, iterable);
  const key = derive([iterable], { parts: [iterable, "element"], elementOf: loop, isElement: true });
  if (!elements || elements.view === "keys") return key;
  const kind = walker.file.kinds.of(elements.place);
  const read = walker.read(subject, subject, elements.place.entry(keyOf(key, undefined)), "value");
  const value = amend(valueOfRead(read, iterable), { elementOf: loop, isElement: true, loaded: iterable.loaded });
  const isPair =
    elements.view === "entries" || (elements.view === "default" && kind === "map" && !(isCallback && elements.live));
  if (!isPair) return kind === "set" ? amend(value, { parts: key.parts }) : value;
  const fields = new Map([
    ["0", key],
    ["1", value],
  ]);
  return derive([value], { fields });
}

/** `list.forEach(callback)` and its kin. */
export function iterate(walker: Walker, call: CallNode, reference: Reference, args: readonly Value[]): Value {
  const { name = "", objectNode } = reference;
  const iterable = name === "from" ? (args[0] ?? unknown()) : reference.object;
  const callback = args[name === "from" ? 1 : 0];
  const isSearch = isSearchMethod(name) || name === "filter";
  const place = liveCollectionOf(walker, iterable);
  const read = place && walker.read(call, objectNode, place, isSearchMethod(name) ? "search" : "contents");

  let result = unknown();
  let element = result;
  const before = walker.path;
  overElements(walker, call, objectNode, isSearch ? derive([iterable]) : iterable, "callback", (loop) => {
    if (!callback?.closure) return;
    element = elementOf(walker, objectNode, iterable, loop, true);
    const key = derive([], { parts: [iterable, "element"] });
    const given = name.startsWith("reduce") ? [args[1] ?? unknown(), element] : [element, key];
    result = invoke(walker, callback.closure, given, { self: args[1], isOpen: true }) ?? result;
  });
  walker.join([before, walker.path]);

  const sources = read ? union(iterable.sources, [read]) : iterable.sources;
  if (isSearchMethod(name)) {
    const found = derive([iterable], { sources, read: name === "every" ? undefined : read });
    if (!name.startsWith("find") || name.endsWith("Index")) return found;
    // The element that is found has passed the callback's test.
    const whenTrue = union(
      factsOf(found, true),
      factsOf(result, true).filter((fact) => element.place?.covers(fact.read.place.parent)),
    );
    return amend(found, { whenTrue, place: element.place, since: walker.lastId });
  }
  // `all.map((each) => each.close())` hands every element to outside code.
  if (result.opaque && (name === "map" || name === "from")) for (const each of sources) each.sentBy ??= call;
  const elements = name === "filter" ? elementsOf(walker, iterable) : undefined;
  return derive([amend(iterable, { sources }), result], {
    fresh: name.startsWith("reduce") ? undefined : "object",
    tasks: name === "forEach" ? undefined : result.tasks,
    elements: elements && { ...elements, live: false },
  });
}

function resultOfRead(read: ReadStep): Value {
  return described({ sources: [read], read });
}

function isToolbox({ file }: Walker, object: Node): boolean {
  const module = file.variables.bindingOf(object)?.imported ? importOf(file, object)?.module : undefined;
  return MODULES.get(module)?.api.isToolbox === true;
}

/** The operation that a method call performs on a shared collection, if it is one. */
export function operationOfCall(
  walker: Walker,
  call: CallNode,
  { object, objectNode, name }: Reference,
): Operation | undefined {
  const place = walker.placeOf(object);
  if (!place || name === undefined) return undefined;
  const kind = walker.file.kinds.of(place, objectNode);
  if (name === "deref" && call.arguments.length === 0) return "get";
  // On an object of unknown class, a `get` or `set` that is waited for goes to a remote store.
  if (!kind && (isWaitedFor(call) || isToolbox(walker, objectNode))) return undefined;
  const operation = operationOf(kind, name) ?? (isLookupMethod(name) && call.arguments.length > 0 ? "get" : undefined);
  if (kind || operation === undefined) return operation;
  const count = call.arguments.length;
  const hasUsualArity = operation === "set" ? count >= 2 : /^(get|has|add|delete)$/.test(operation) ? count >= 1 : true;
  return hasUsualArity ? operation : undefined;
}

export function operate(
  walker: Walker,
  call: CallNode,
  reference: Reference,
  operation: Operation,
  args: readonly Value[],
): Value {
  const { object, objectNode: subject, name } = reference;
  const place = walker.placeOf(object);
  if (!place) return derive([object, ...args]);
  const [first = unknown(), second = unknown()] = args;
  const entry = (): Place => place.entry(keyOf(first, call.arguments[0] && lastName(call.arguments[0])));

  switch (operation) {
    case "get":
      if (name === "deref") return valueOfRead(walker.read(call, call, place.fieldNamed(WEAK_TARGET), "value"));
      return amend(valueOfRead(walker.read(call, subject, entry(), "value")), {
        inputs: object.inputs,
        loaded: object.loaded,
      });
    case "has":
      return resultOfRead(walker.read(call, subject, entry(), "has"));
    case "search":
      return resultOfRead(walker.read(call, subject, place, "search"));
    case "copy":
      return derive([readContents(walker, call, subject, object), ...args], {
        elements: { place, view: "default", live: false },
      });
    case "view":
      return derive([object], { elements: { place, view: name as Elements["view"], live: true } });
    case "set":
    case "add":
      walker.write(call, subject, entry(), "assign", operation === "set" ? second : constant(true));
      return object;
    case "delete": {
      const read = walker.read(call, subject, entry(), "has");
      walker.write(call, subject, read.place, "delete");
      return resultOfRead(read);
    }
    case "atomic":
      walker.write(call, subject, entry(), "atomic");
      return unknown();
    case "insert": {
      const settles = args.map(
        (value) => value.settles ?? [...(value.fields?.values() ?? [])].find((field) => field.settles)?.settles,
      );
      walker.write(
        call,
        subject,
        place,
        name === "push" ? "append" : "prepend",
        derive(args, { settles: settles.find(Boolean) }),
      );
      return resultOfRead(walker.read(call, subject, place, "size"));
    }
    case "splice":
      // As many go in as come out, so no element moves.
      if (
        second.constant?.value === args.length - 2 &&
        args.length > 2 &&
        !call.arguments.some(({ type }) => type === "SpreadElement")
      )
        walker.write(call, subject, entry(), "assign", args.at(-1));
      else walker.write(call, subject, place, effectOfSplice(walker, call, place, args), derive(args));
      return described({ fresh: "object" });
    default:
      walker.write(call, subject, place, operation);
      return operation === "reorder" ? object : unknown();
  }
}

/** The field that stands for what a `WeakRef` points to. */
export const WEAK_TARGET = "deref()";

function effectOfSplice(
  walker: Walker,
  call: CallNode,
  place: Place,
  args: readonly Value[],
): "clear" | "prepend" | "remove" {
  const [start, count] = args;
  if (count?.constant?.value === 0) return "prepend";
  const countNode = call.arguments[1] && unwrap(call.arguments[1]);
  const isWholeLength =
    count?.read?.place === place && count.read.node === countNode && count.read.frame === walker.frame;
  return start?.constant?.value === 0 && (!count || isWholeLength) ? "clear" : "remove";
}
