// Which object a call works on, as its caller sees it.
import type { Binding } from "../lower/variables.ts";
import { calleeOf } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import type { Place } from "../project/place.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  enclosingRoutine,
  isReturned,
  lastName,
  unwrap,
  type FunctionNode,
  type Node,
} from "../syntax/nodes.ts";
import { isMethod, parametersOf, resultsOf } from "../syntax/routines.ts";
import type { Trace } from "../tasks/trace.ts";

/** `own`: made by one run of `binding.home`, or just for this call. Nothing stands for an object that others may have. */
export type Holder =
  | { readonly kind: "this" }
  | { readonly kind: "parameter"; readonly binding: Binding; readonly index: number }
  | { readonly kind: "own"; readonly binding: Binding | undefined }
  | undefined;

const THIS: Holder = { kind: "this" };
const MAX_DEPTH = 4;

/** Whether an expression gives an object that did not exist before. */
function isNew(file: File, expression: Node, depth = 0): boolean {
  const node = unwrap(expression);
  if (node.type === "NewExpression" || node.type === "ObjectExpression" || node.type === "ArrayExpression") return true;
  if (depth >= MAX_DEPTH) return false;
  if (node.type === "AwaitExpression") return isNew(file, node.argument, depth + 1);
  const factory = node.type === "CallExpression" ? calleeOf(file, node) : undefined;
  const isMadeThere = (result: Node): boolean => {
    const binding = file.variables.bindingOf(result);
    if (!binding) return isNew(file, result, depth + 1);
    // One that is also stored, as in a cache, may be given out again.
    const isKept = file.variables
      .referencesTo(result)
      .some((use) => !isReturned(use) && consumerOf(use)?.type !== "MemberExpression");
    return (
      binding.home === factory &&
      !binding.reassigned &&
      !isKept &&
      binding.initial !== undefined &&
      isNew(file, binding.initial, depth + 1)
    );
  };
  return factory !== undefined && resultsOf(factory).length > 0 && resultsOf(factory).every(isMadeThere);
}

/** A field that only ever holds what its object has made is a part of that object. */
function isOwnField(file: File, member: Node): boolean {
  const place = file.places.ofExpression(member);
  const { values = [] } = place ? file.places.declarationOf(place) : {};
  return values.length > 0 && values.every((value) => isNew(file, value));
}

export function holderOf(file: File, expression: Node | undefined): Holder {
  const node = expression && unwrap(expression);
  if (!node) return undefined;
  if (node.type === "ThisExpression" || node.type === "Super")
    return file.owners.ofThisAt(node)?.isInstance ? THIS : undefined;
  if (node.type === "MemberExpression") return isOwnField(file, node) ? holderOf(file, node.object) : undefined;
  const binding = file.variables.bindingOf(node);
  if (!binding) return isNew(file, node) ? { kind: "own", binding } : undefined;
  if (binding.reassigned || binding.home.type === "Program") return undefined;
  const index = parametersOf(binding.home).indexOf(binding.variable.identifiers[0] as Node);
  if (index >= 0) return { kind: "parameter", binding, index };
  if (binding.initial?.type === "ThisExpression") return holderOf(file, binding.initial);
  return binding.initial && isNew(file, binding.initial) ? { kind: "own", binding } : undefined;
}

/** The object, as an entry point sees it, that a place is a part of. */
export function holderOfPlace({ file, entry }: Trace, place: Place): Holder {
  const { root } = place;
  if (entry.type === "Program") return undefined;
  if (root.kind === "parameter") {
    const id = parametersOf(entry).find((node) => lastName(node) === root.name);
    return id && holderOf(file, id);
  }
  const self = file.owners.ofThisAt(entry);
  // What a factory's methods close over belongs to the object that it returns.
  if (root.kind === "variable")
    return self && root.binding.home.type !== "Program" && enclosingRoutine(self.node) === root.binding.home
      ? THIS
      : undefined;
  if (
    root.kind !== "object" ||
    root.owner !== self ||
    (!self.isInstance && enclosingRoutine(self.node).type === "Program")
  )
    return undefined;
  // What is handed to the constructor, such as a service, is shared with others.
  for (let holder = place.parent; holder?.parent; holder = holder.parent) {
    const { node, values } = file.places.declarationOf(holder);
    if (
      holder.field !== undefined &&
      (node?.type === "TSParameterProperty" || values.some((value) => unwrap(value).type === "Identifier"))
    )
      return undefined;
  }
  return THIS;
}

/** The same object, as the caller of `fn` sees it. `use` is the callee, or the function as it is handed over. */
export function holderAtUse(file: File, holder: Holder, fn: FunctionNode, use: Node): Holder {
  if (holder?.kind === "parameter" && holder.binding.home === fn) {
    const call = callOf(use);
    return call && holderOf(file, argumentOf(call, holder.index));
  }
  if (holder?.kind !== "this") return holder;
  if (use.type === "MemberExpression") return holderOf(file, use.object);
  return fn.type === "ArrowFunctionExpression" && !isMethod(fn) ? holder : undefined;
}
