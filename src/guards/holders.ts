// Which object a call works on, as its caller sees it.
import type { Binding } from "../lower/variables.ts";
import { calleeOf, constructorOf } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import { definitionOf } from "../project/imports.ts";
import { assignedTo } from "../project/origins.ts";
import { findMember } from "../project/owners.ts";
import type { Place } from "../project/place.ts";
import { NONE } from "../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isFunction,
  isReturned,
  keyName,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { isMethod, parametersOf, resultsOf } from "../syntax/routines.ts";
import type { Trace } from "../tasks/trace.ts";

type Fields = readonly string[];

/** `fields` lead from `this`, or from the parameter, to the object. Nothing stands for one that others may have. */
export type Holder =
  | { readonly kind: "this"; readonly fields: Fields }
  | { readonly kind: "parameter"; readonly home: Routine; readonly index: number; readonly fields: Fields }
  /** The variables of one run of `home`. */
  | { readonly kind: "closure"; readonly home: Routine }
  /** Made by one run of `binding.home`, or just for this call. */
  | { readonly kind: "own"; readonly binding: Binding | undefined }
  | undefined;

const NEW: Holder = { kind: "own", binding: undefined };
const MAX_DEPTH = 12;

function isNew(holder: Holder): boolean {
  return holder?.kind === "own" && !holder.binding;
}

/** One of several values. */
function oneOf(holders: readonly Holder[]): Holder {
  return holders.length === 1 || holders.every(isNew) ? holders[0] : undefined;
}

function ofResult(file: File, call: CallNode, fields: Fields, depth: number): Holder {
  const factory = calleeOf(file, call);
  // One that is also stored, as in a cache, may be given out again.
  const isKept = ({ variable: { identifiers } }: Binding): boolean =>
    file.variables.referencesTo(identifiers[0] as Node).some((use) => {
      const user = consumerOf(use);
      const isListed = user?.type === "Property" && isReturned(user.parent);
      return !isReturned(use) && !isListed && !callOf(use) && user?.type !== "MemberExpression";
    });
  const seenByCaller = (holder: Holder): Holder => {
    if (holder?.kind === "this") return holderOf(file, receiverOf(call), holder.fields, depth);
    if (holder?.kind === "parameter")
      return holder.home === factory ? holderOf(file, argumentOf(call, holder.index), holder.fields, depth) : undefined;
    if (holder?.kind !== "own" || !holder.binding || holder.binding.home !== factory) return holder;
    return isKept(holder.binding) ? undefined : NEW;
  };
  return factory && oneOf(resultsOf(factory).map((result) => seenByCaller(holderOf(file, result, fields, depth))));
}

/** What a constructor puts in a field: something that it makes, or one of its arguments. */
function ofField(file: File, call: CallNode, [name = "", ...rest]: Fields, depth: number): Holder {
  const { values = [], declaration } = findMember(file.places.ownerOfValue(call), name) ?? {};
  const constructor = constructorOf(file, call);
  const index = constructor && declaration ? parametersOf(constructor).indexOf(declaration) : -1;
  if (index >= 0) return holderOf(file, argumentOf(call, index), rest, depth);
  const holder = oneOf(values.map((value) => holderOf(file, value, rest, depth)));
  if (holder?.kind !== "parameter") return holder?.kind === "own" ? holder : undefined;
  return holder.home === constructor ? holderOf(file, argumentOf(call, holder.index), holder.fields, depth) : undefined;
}

function ofVariable(file: File, binding: Binding, fields: Fields, depth: number): Holder {
  const { home, variable, initial, reassigned } = binding;
  let declared: Node | undefined = variable.identifiers[0];
  if (!declared || binding.assignedElsewhere) return undefined;
  const values = reassigned ? [...assignedTo(file, declared)] : initial ? [initial] : [];
  while (declared.parent?.type === "Property" && !reassigned) {
    fields = [keyName(declared.parent.key, declared.parent.computed) ?? "", ...fields];
    declared = declared.parent.parent;
    if (declared.parent?.type === "VariableDeclarator" && declared.parent.init) values.push(declared.parent.init);
  }
  const index = home.type === "Program" ? -1 : parametersOf(home).indexOf(declared);
  if (index >= 0) return reassigned ? undefined : { kind: "parameter", home, index, fields };
  const holder = oneOf(values.map((value) => holderOf(file, value, fields, depth)));
  return isNew(holder) ? { kind: "own", binding } : holder;
}

/** A field that only ever holds what its object has made is a part of that object. */
function isOwnField(file: File, member: Node, fields: Fields, depth: number): boolean {
  const place = file.places.ofExpression(member);
  const { values = [] } = place ? file.places.declarationOf(place) : {};
  const isEmpty = (value: Node): boolean => value.type === "Literal" || lastName(value) === "undefined";
  return isNew(oneOf(values.filter((value) => !isEmpty(value)).map((value) => holderOf(file, value, fields, depth))));
}

/** The object that an expression gives, or that some `fields` of that lead to. */
export function holderOf(file: File, expression: Node | undefined, fields: Fields = NONE, depth = 0): Holder {
  if (!expression || depth++ > MAX_DEPTH) return undefined;
  const definition = definitionOf(file, expression);
  // `export default new Printer()` is worked out once, and not for each use.
  if (definition && definition.type !== "Identifier") return undefined;
  const node = definition ?? unwrap(expression);
  const [field, ...rest] = fields;
  switch (node.type) {
    case "ThisExpression":
    case "Super":
      return { kind: "this", fields };
    case "MemberExpression": {
      const name = lastName(node);
      if (name === undefined) return undefined;
      const holder = holderOf(file, node.object, [name, ...fields], depth);
      return holder?.kind === "this" && isOwnField(file, node, fields, depth)
        ? holderOf(file, node.object, NONE, depth)
        : holder;
    }
    case "AwaitExpression":
      return holderOf(file, node.argument, fields, depth);
    case "ConditionalExpression":
      return oneOf([node.consequent, node.alternate].map((each) => holderOf(file, each, fields, depth)));
    case "ArrayExpression":
      return NEW;
    case "ObjectExpression": {
      const value = field === undefined ? undefined : propertyOf(node, field);
      return value && value.type !== "Literal" ? holderOf(file, value, rest, depth) : NEW;
    }
    case "NewExpression":
      return field === undefined ? NEW : ofField(file, node, fields, depth);
    case "CallExpression":
      return ofResult(file, node, fields, depth);
    default: {
      const binding = file.variables.bindingOf(node);
      return binding ? ofVariable(file, binding, fields, depth) : isFunction(node) ? NEW : undefined;
    }
  }
}

/** The fields on the way to the object that a place is a part of, up to the first collection. */
function fieldsAbove({ parent }: Place): string[] {
  return parent?.field === undefined || parent.keys.length > 0
    ? parent
      ? fieldsAbove(parent)
      : []
    : [...fieldsAbove(parent), parent.field];
}

/** The object, as an entry point sees it, that a place is a part of. */
export function holderOfPlace({ file, entry }: Trace, place: Place): Holder {
  const { root } = place;
  if (entry.type === "Program") return undefined;
  if (root.kind === "parameter") {
    const id = parametersOf(entry).find((node) => lastName(node) === root.name);
    return id && holderOf(file, id, fieldsAbove(place));
  }
  const home =
    root.kind === "variable"
      ? root.binding.home
      : root.kind === "object" && !root.owner.isInstance
        ? enclosingRoutine(root.owner.node)
        : undefined;
  if (home) {
    // What a factory was given, it may share with others.
    const isGiven =
      root.kind === "variable" &&
      place.parent &&
      holderOf(file, root.binding.variable.identifiers[0])?.kind === "parameter";
    return home.type !== "Program" && home !== entry && !isGiven ? { kind: "closure", home } : undefined;
  }
  const self = file.owners.ofThisAt(entry);
  if (root.kind !== "object" || root.owner !== self) return undefined;
  // What is handed to the constructor, such as a service, is shared with others.
  for (let holder = place.parent; holder?.parent; holder = holder.parent) {
    const { node, values } = file.places.declarationOf(holder);
    if (
      holder.field !== undefined &&
      (node?.type === "TSParameterProperty" || values.some((value) => unwrap(value).type === "Identifier"))
    )
      return { kind: "this", fields: fieldsAbove(place) };
  }
  return { kind: "this", fields: NONE };
}

/** The same object, as the caller of `fn` sees it. `use` is the callee, or the function as it is handed over. */
export function holderAtUse(file: File, holder: Holder, fn: FunctionNode, use: Node): Holder {
  const call = callOf(use);
  switch (holder?.kind) {
    case "parameter":
      return holder.home === fn ? call && holderOf(file, argumentOf(call, holder.index), holder.fields) : holder;
    case "closure":
      return contains(holder.home, use) ? holder : holderOf(file, use.type === "MemberExpression" ? use.object : use);
    case "this":
      if (use.type === "MemberExpression") return holderOf(file, use.object, holder.fields);
      return fn.type === "ArrowFunctionExpression" && !isMethod(fn) ? holder : undefined;
    default:
      return holder;
  }
}
