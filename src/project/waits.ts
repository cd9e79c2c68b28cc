import { LARGE_IMPORTED_FUNCTION } from "../lower/limits.ts";
import { apiNamed, GLOBALS } from "../models/libraries.ts";
import { argumentOf, type CallNode, lastName, type Node, receiverOf, rootOf, unwrap } from "../syntax/nodes.ts";
import { isMethod, resultsOf } from "../syntax/routines.ts";
import { ownNodes } from "../syntax/traverse.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";
import { elementType } from "./places.ts";

const MAX_DEPTH = 10;

function isPlainValue({ type }: Node): boolean {
  return /^(Literal|TemplateLiteral|(Object|Array|Unary|Binary|Update)Expression)$/.test(type);
}

function isPlainType(type: Node | undefined): boolean {
  if (type?.type === "TSUnionType") return type.types.every(isPlainType);
  return /^TS((Number|String|Boolean|BigInt|Null|Undefined)Keyword|ArrayType|LiteralType)$/.test(type?.type ?? "");
}

/** A call of the language's own, such as `Math.max(…)`, that gives no promise. */
export function givesPlainValue(call: CallNode): boolean {
  const head = rootOf(call.callee);
  const isGlobal = head.type === "Identifier" && GLOBALS.get(head.name)?.api.isSynchronous === true;
  return isGlobal || (receiverOf(call) !== undefined && apiNamed(lastName(call.callee)).isSynchronous === true);
}

/** What an entry of a table can be, going by its type or by the literal that it is made from. */
function mayHoldPromises(file: File, table: Node, depth: number): boolean {
  const place = file.places.ofExpression(table);
  if (!place) return true;
  const declaration = file.places.declarationOf(place);
  if (isPlainType(elementType(declaration))) return false;
  const [value, other] = declaration.values.map(unwrap);
  const entries = value?.type === "NewExpression" && lastName(value.callee) === "Map" ? argumentOf(value, 0) : value;
  const items =
    entries?.type === "ObjectExpression"
      ? entries.properties.map((item) => item.type === "Property" && item.value)
      : entries?.type === "ArrayExpression"
        ? entries.elements.map((item) =>
            entries !== value && item?.type === "ArrayExpression" ? item.elements[1] : item,
          )
        : [];
  return other !== undefined || items.length === 0 || items.some((item) => !item || mayTakeTime(file, item, depth));
}

function mayHoldPromise(file: File, reference: Node, depth: number): boolean {
  const place = file.places.ofExpression(reference);
  const { type, values = [] } = place ? file.places.declarationOf(place) : {};
  if (isPlainType(type)) return false;
  // What starts out empty is filled by someone else.
  const given = values.filter((value) => !(value.type === "Literal" && value.value === null));
  return given.length === 0 || given.some((value) => mayTakeTime(file, value, depth));
}

/** Whether waiting for an expression can take longer than a few microtasks. Whatever cannot be seen can. */
export function mayTakeTime(file: File, expression: Node, depth = 0): boolean {
  const node = unwrap(expression);
  if (isPlainValue(node) || lastName(node) === "undefined") return false;
  if (depth++ > MAX_DEPTH) return true;
  const any = (...parts: Node[]): boolean => parts.some((part) => mayTakeTime(file, part, depth));
  switch (node.type) {
    case "AwaitExpression":
      return any(node.argument);
    case "ConditionalExpression":
      return any(node.consequent, node.alternate);
    case "LogicalExpression":
      return any(node.left, node.right);
    case "Identifier":
      return mayHoldPromise(file, node, depth);
    case "MemberExpression":
      return node.computed
        ? mayHoldPromises(file, node.object, depth)
        : lastName(node) !== "length" && mayHoldPromise(file, node, depth);
    case "CallExpression":
      return callMayTakeTime(file, node, depth);
    default:
      return true;
  }
}

function callMayTakeTime(file: File, node: CallNode, depth: number): boolean {
  const [receiver, name] = [receiverOf(node), lastName(node.callee)];
  if (receiver && name === "resolve" && lastName(receiver) === "Promise")
    return node.arguments.some((value) => mayTakeTime(file, value, depth));
  const callee = calleeOf(file, node);
  if (!callee) return receiver && name === "get" ? mayHoldPromises(file, receiver, depth) : !givesPlainValue(node);
  if (isPlainType(callee.returnType?.typeAnnotation)) return false;
  if (callee.generator) return true;
  const { waits, size } = file.at(callee).outline.summaryOf(callee);
  const awaited =
    waits.length === 0 || size > LARGE_IMPORTED_FUNCTION
      ? []
      : ownNodes([callee.body]).filter(({ type }) => type === "AwaitExpression");
  // An empty method is there to be overridden.
  const isPlaceholder =
    isMethod(callee) &&
    callee.body.type === "BlockStatement" &&
    callee.body.body.every(({ type }) => type === "ThrowStatement");
  return (
    isPlaceholder ||
    awaited.length < waits.length ||
    [...awaited, ...resultsOf(callee)].some((each) => mayTakeTime(file, each, depth + 1))
  );
}
