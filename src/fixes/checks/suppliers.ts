// Who supplies an object. The methods of one that comes from a caller can do anything, such as call back.
import type { Binding } from "../../lower/variables.ts";
import type { File } from "../../project/file.ts";
import { importOf } from "../../project/imports.ts";
import { assignedTo } from "../../project/origins.ts";
import { usesOf } from "../../project/uses.ts";
import {
  type CallNode,
  callOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { parametersOf } from "../../syntax/routines.ts";

/** One call of a function that a search has entered. */
export interface Run {
  readonly fn: FunctionNode;
  /** The call of it, or the call that it was handed to. */
  readonly call: CallNode | undefined;
  readonly isCallback: boolean;
  readonly caller: Run | undefined;
}

/** An expression, and the run in which its variables have their values. */
export interface Bound {
  readonly node: Node;
  readonly run: Run | undefined;
}

/**
 * From the least to the most open. `injected` is set once, by a constructor, a setter or a registry.
 * `caller` is chosen anew by each call.
 */
const SUPPLIERS = ["package", "project", "injected", "caller"] as const;
export type Supplier = (typeof SUPPLIERS)[number];

const MAX_DEPTH = 12;
const MAX_CALLER_HOPS = 2;

function mostOpen(suppliers: readonly Supplier[], otherwise: Supplier): Supplier {
  return SUPPLIERS.findLast((each) => suppliers.includes(each)) ?? otherwise;
}

export function isParameter({ variable }: Binding): boolean {
  return variable.defs[0]?.type === "Parameter";
}

/** What a parameter was given. Nothing if the search has not come through a call of its function. */
export function argumentsFor({ variable, home }: Binding, from: Run | undefined): Bound[] | undefined {
  let run = from;
  while (run && run.fn !== home) run = run.caller;
  const [id] = variable.identifiers;
  if (!run?.call || !id) return undefined;
  const { fn, call, isCallback, caller } = run;
  // A callback gets the elements, or the result, of what its call is made on.
  if (isCallback) return [{ node: receiverOf(call) ?? call.callee, run: caller }];
  const index = parametersOf(fn).findIndex((each) => contains(each, id));
  const parameter = parametersOf(fn)[index];
  const isSpread = call.arguments.some(({ type }) => type === "SpreadElement");
  const given = isSpread
    ? call.arguments
    : call.arguments.slice(index, parameter?.type === "RestElement" ? undefined : index + 1);
  const fallback = parameter?.type === "AssignmentPattern" ? [{ node: parameter.right, run }] : [];
  return [...given.map((node) => ({ node, run: caller })), ...fallback];
}

/** All that a parameter is ever given. Nothing unless the project shows every call, and there is one. */
export function valuesGivenTo(file: File, name: Node, hops = 0): Node[] | undefined {
  const binding = file.variables.bindingOf(name);
  const fn = binding?.home;
  const id = binding?.variable.identifiers[0];
  if (!binding || !isFunction(fn) || id?.parent !== fn || binding.reassigned || hops > MAX_CALLER_HOPS)
    return undefined;
  const calls = [...usesOf(file, fn)].map((use) => use && callOf(use));
  const values: Node[] = [];
  for (const call of calls) {
    const given = call && argumentsFor(binding, { fn, call, isCallback: false, caller: undefined });
    if (!given || call.arguments.some(({ type }) => type === "SpreadElement")) return undefined;
    for (const { node } of given) {
      const isPassedOn = supplierOf(file, { node, run: undefined }, node) === "caller" && !isFunction(node);
      const sources = isPassedOn ? valuesGivenTo(file, unwrap(node), hops + 1) : [node];
      if (!sources) return undefined;
      values.push(...sources);
    }
  }
  return calls.length > 0 ? values : undefined;
}

/** Whether a name is imported from a package, as opposed to a file of the project that could not be read. */
export function isFromPackage(file: File, name: Node): boolean {
  const from = importOf(file, name);
  const importer = file.at(name).module;
  return (
    from !== undefined && !/^[./#~]|^@\//.test(from.module) && !file.project.neighbours.resolve(importer, from.module)
  );
}

/** Whether the methods of a type are those of the language or of a package. */
function isForeignType(file: File, type: Node | undefined): boolean {
  if (type?.type === "TSUnionType") return type.types.every((each) => isForeignType(file, each));
  if (type?.type !== "TSTypeReference")
    return /^TS(String|Number|Boolean|Null|Undefined)Keyword$/.test(type?.type ?? "");
  const { typeName } = type;
  if (isFromPackage(file, typeName)) return true;
  return typeName.type === "Identifier" && /^(Response|Request|Blob|File|URL|Buffer)$/.test(typeName.name);
}

function supplierOfVariable(file: File, name: Node, run: Run | undefined, code: Node, depth: number): Supplier {
  const binding = file.variables.bindingOf(name);
  if (!binding) return "package";
  if (binding.imported) return isFromPackage(file, name) ? "package" : "project";
  if (isForeignType(file, binding.variable.identifiers[0]?.typeAnnotation?.typeAnnotation)) return "package";
  const values = isParameter(binding)
    ? argumentsFor(binding, run)
    : assignedTo(file, name).map((node): Bound => ({ node, run }));
  if (!values) return contains(binding.home, code) ? "caller" : "injected";
  const suppliers = values.map((each) => supplierOf(file, each, code, depth));
  return mostOpen(suppliers, "project");
}

/** Who supplies the object that an expression gives, as seen from `code`. */
export function supplierOf(file: File, { node: expression, run }: Bound, code: Node, depth = 0): Supplier {
  const node = unwrap(expression);
  if (depth++ > MAX_DEPTH) return "injected";
  const of = (...parts: (Node | null)[]): Supplier =>
    mostOpen(
      parts.flatMap((part) => (part ? supplierOf(file, { node: part, run }, code, depth) : [])),
      "package",
    );
  const place = file.places.ofExpression(node);
  // Anyone may have put the members into a collection.
  if (place && file.kinds.of(place)) {
    const holder = node.type === "Identifier" ? supplierOfVariable(file, node, run, code, depth) : "injected";
    return holder === "caller" ? holder : "injected";
  }
  switch (node.type) {
    case "Identifier":
      return supplierOfVariable(file, node, run, code, depth);
    case "MemberExpression": {
      const { type, values = [] } = place ? file.places.declarationOf(place) : {};
      if (isForeignType(file, type)) return "package";
      if (values.length > 0) return of(...values);
      return unwrap(node.object).type === "ThisExpression" ? "injected" : of(node.object);
    }
    case "AwaitExpression":
    case "SpreadElement":
      return of(node.argument);
    case "LogicalExpression":
      return of(node.left, node.right);
    case "ConditionalExpression":
      return of(node.consequent, node.alternate);
    case "AssignmentExpression":
      return of(node.right);
    case "ArrayExpression":
      return of(...node.elements);
    case "ObjectExpression":
      return of(...node.properties.map((each) => (each.type === "Property" ? each.value : each)));
    case "Literal":
    case "TemplateLiteral":
      return "package";
    default:
      if (!isCall(node) || isFunction(unwrap(node.callee))) return "project";
      return receiverOf(node)?.type === "ThisExpression" ? "project" : of(receiverOf(node) ?? node.callee);
  }
}
