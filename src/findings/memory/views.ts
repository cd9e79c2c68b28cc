import { isSharedName } from "../../models/conventions.ts";
import { atomicOperationOf, isNewView, VIEW_CLASS } from "../../project/atomics.ts";
import type { File } from "../../project/file.ts";
import { importOf, isRuntimeImport } from "../../project/imports.ts";
import { apiOf, makerOf } from "../../project/makers.ts";
import type { Place } from "../../project/place.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  isCall,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";

/** Bounds the search through the declarations behind one view or map. */
const MAX_DECLARATIONS = 64;
const OPERATIONS = "load store add sub and or xor exchange compareExchange wait waitAsync notify".split(" ");

export function atomicCallsIn(file: File): CallNode[] {
  return OPERATIONS.flatMap((name) => file.outline.members.get(name) ?? [])
    .flatMap((member) => callOf(member) ?? [])
    .filter((call) => atomicOperationOf(file, call));
}

/** The expression that picks the cell. */
export function indexOf({ node, subject }: ReadStep | WriteStep): Node | undefined {
  if (isCall(node)) return argumentOf(node, 1);
  const member = consumerOf(subject);
  return member?.type === "MemberExpression" ? unwrap(member.property) : undefined;
}

/** What a plain or an atomic store writes. */
export function storedBy(site: Node): Node | undefined {
  if (isCall(site)) return argumentOf(site, 2);
  return site.type === "AssignmentExpression" && site.operator === "=" ? unwrap(site.right) : undefined;
}

/** The types and the values that declare what an expression names. */
function declaredAs(file: File, place: Place | undefined): Node[] {
  const { type, values = [] } = place ? file.places.declarationOf(place) : {};
  return [...(type ? [type] : []), ...values.slice(0, MAX_DECLARATIONS)];
}

/** `workerData.sharedBuffer`, or a variable of such a name that is taken from `workerData`. */
function isHandedOverAsShared(file: File, buffer: Node): boolean {
  const source = file.variables.bindingOf(buffer)?.variable.references.find(({ init }) => init)?.writeExpr ?? buffer;
  return isSharedName(lastName(buffer)) && apiOf(file, rootOf(source))?.isFromOtherThread === true;
}

function provesShared(file: File, node: Node): boolean {
  if (node.type === "TSTypeReference") return lastName(node.typeName) === "SharedArrayBuffer";
  if (node.type !== "NewExpression") return false;
  const argument = argumentOf(node, 0);
  if (isNewView(node)) return argument !== undefined && isHandedOverAsShared(file, argument);
  const flag = lastName(node.callee) === "Memory" ? propertyOf(argument, "shared") : undefined;
  return lastName(node.callee) === "SharedArrayBuffer" || (flag?.type === "Literal" && flag.value === true);
}

/** The expressions and types that a buffer or a view has its memory from. */
function memorySourcesOf(file: File, node: Node): (Node | undefined)[] {
  switch (node.type) {
    case "TSTypeReference":
      return VIEW_CLASS.test(lastName(node.typeName) ?? "") ? [node.typeArguments?.params[0]] : [];
    case "TSAsExpression":
      return [node.typeAnnotation, node.expression];
    case "LogicalExpression":
      return [node.left, node.right];
    case "NewExpression": {
      const [from] = node.arguments;
      // Given another view, the constructor copies it.
      return isNewView(node) && from && classOfView(file, from) === undefined ? [from] : [];
    }
    case "CallExpression":
      return lastName(node.callee) === "subarray" ? [receiverOf(node)] : [];
    default: {
      if (unwrap(node) !== node) return [unwrap(node)];
      const owner = node.type === "MemberExpression" && lastName(node) === "buffer" ? node.object : undefined;
      return [owner, ...declaredAs(file, file.places.ofExpression(node))];
    }
  }
}

/** Whether any of some buffers or views is shared, going by how it is made and declared. */
function isDeclaredShared(file: File, nodes: readonly Node[]): boolean {
  const pending = new Set(nodes);
  for (const node of pending) {
    if (provesShared(file, node)) return true;
    for (const source of memorySourcesOf(file, node))
      if (source && pending.size < MAX_DECLARATIONS) pending.add(source);
  }
  return false;
}

/** `Int32Array`, where the file shows it. */
export function classOfView(file: File, view: Node): string | undefined {
  const { name, call } = makerOf(file, view);
  const whole = name === "subarray" && call && receiverOf(call);
  const found = whole ? makerOf(file, whole).name : name;
  return VIEW_CLASS.test(found ?? "") ? found : undefined;
}

/** The views that a file shows to be shared. Nobody calls `Atomics` on any other, so that is proof too. */
export class SharedViews {
  readonly #file: File;
  readonly #usedAtomically: ReadonlySet<Place | undefined>;

  constructor(file: File) {
    this.#file = file;
    const views = atomicCallsIn(file).flatMap((call) => call.arguments[0] ?? []);
    this.#usedAtomically = new Set(views.flatMap((view) => file.places.ofExpression(view)?.family ?? []));
  }

  /** `subject` names the view where it is used, and `place` is where it is kept. */
  has(subject: Node, place: Place | undefined): boolean {
    const file = this.#file;
    return (
      this.isUsedAtomically(subject, place) ||
      isDeclaredShared(file, [subject, ...declaredAs(file, place)]) ||
      /Array<SharedArrayBuffer>/.test(file.kinds.typeTextOf(subject) ?? "")
    );
  }

  isUsedAtomically(subject: Node, place: Place | undefined): boolean {
    return [this.#file.places.ofExpression(subject), place].some(
      (each) => each && this.#usedAtomically.has(each.family),
    );
  }
}

/** Some expressions, with both sides of each `isMainThread ? create() : attach()`. */
function withAlternatives(expressions: readonly Node[]): Node[] {
  const nodes = expressions.map(unwrap);
  for (const node of nodes) {
    if (nodes.length > MAX_DECLARATIONS) break;
    if (node.type === "ConditionalExpression") nodes.push(unwrap(node.consequent), unwrap(node.alternate));
    else if (node.type === "LogicalExpression") nodes.push(unwrap(node.left), unwrap(node.right));
  }
  return nodes;
}

/** The `SharedMap.create(…)` or `SharedMap.attach(…)` behind an expression, or just `true` if only its type shows it. */
export function sharedMapOf(file: File, subject: Node, place?: Place): CallNode | boolean {
  const isClass = (name: Node | undefined): boolean => {
    const from = name && importOf(file, name);
    return from?.name === "SharedMap" && isRuntimeImport(file, from);
  };
  const declared = withAlternatives([
    ...declaredAs(file, file.places.ofExpression(subject)),
    ...declaredAs(file, place),
  ]);
  const calls = declared.filter(isCall).filter((call) => isClass(receiverOf(call)));
  const made = calls.find((call) => lastName(call.callee) === "create") ?? calls[0];
  const isTyped = declared.some((node) => node.type === "TSTypeReference" && isClass(node.typeName));
  return made ?? (isTyped || /^SharedMap</.test(file.kinds.typeTextOf(subject) ?? ""));
}
