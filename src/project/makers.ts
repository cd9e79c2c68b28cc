import { calleeOf, getterOf } from "./callees.ts";
import { importOf, type Import } from "./imports.ts";
import { writesTo } from "./named-writes.ts";
import type { File } from "./file.ts";
import { isCall, lastName, receiverOf, unwrap, type CallNode, type FunctionNode, type Node } from "../syntax/nodes.ts";
import { ownNodes } from "../syntax/traverse.ts";
import type { Place } from "./place.ts";
import { elementType } from "./places.ts";

/** The class or factory behind an object. */
export interface Maker {
  readonly name: string | undefined;
  readonly from: Import | undefined;
  /** The call that made it, if that is in this file. */
  readonly call: CallNode | undefined;
}

const UNKNOWN: Maker = { name: undefined, from: undefined, call: undefined };
const MAX_HOPS = 4;

/** What made the object that an expression gives, going by declarations. */
export function makerOf(file: File, expression: Node, hops = MAX_HOPS): Maker {
  const node = unwrap(expression);
  if (node.type === "LogicalExpression" || node.type === "AssignmentExpression") return makerOf(file, node.right, hops);
  if (node.type === "AwaitExpression") return makerOf(file, node.argument, hops);
  if (isCall(node)) {
    const isLookup = node.type === "CallExpression" && hops > 0;
    const found = isLookup
      ? (makerOfEntry(file, node, hops - 1) ?? makerOfResult(file, calleeOf(file, node), hops - 1))
      : undefined;
    return found ?? named(file, node.callee, node);
  }
  const place = hops > 0 ? file.places.ofExpression(node) : undefined;
  return place
    ? (makerOfResult(file, getterOf(file, place), hops - 1) ?? makerOfPlace(file, place, hops - 1))
    : UNKNOWN;
}

function makerOfPlace(file: File, place: Place, hops: number): Maker {
  const { type, values } = file.places.declarationOf(place);
  const makers = values.map((value) => makerOf(file, value, hops));
  const made = makers.find(isConstructed) ?? makers.find(({ call }) => call);
  const typed = type && makerOfType(file, type);
  // A factory's name says less than a declared class.
  if (made && (isConstructed(made) || made.from || !typed)) return made;
  return typed ?? makers.find(({ name }) => name) ?? UNKNOWN;
}

function makerOfType(file: File, type: Node): Maker | undefined {
  if (type.type === "TSUnionType") return type.types.map((each) => makerOfType(file, each)).find(Boolean);
  return type.type === "TSTypeReference" ? named(file, type.typeName, undefined) : undefined;
}

/** `locks.get(key)`, by the map's type or by what the file stores in it. */
function makerOfEntry(file: File, call: CallNode, hops: number): Maker | undefined {
  const map = lastName(call.callee) === "get" ? receiverOf(call) : undefined;
  const place = map && file.places.ofExpression(map);
  if (!map || !place) return undefined;
  const type = elementType(file.places.declarationOf(place));
  const stored = writesTo(file, place).flatMap(
    ({ act }) => (isCall(act) && lastName(act.callee) === "set" && act.arguments[1]) || [],
  );
  return stored.map((value) => makerOf(file, value, hops)).find(isConstructed) ?? (type && makerOfType(file, type));
}

/** `lockFor(key)`, by what that function of this file returns. */
function makerOfResult(file: File, fn: FunctionNode | undefined, hops: number): Maker | undefined {
  if (!fn) return undefined;
  const returns = ownNodes(file.source, [fn.body]).flatMap(
    (node) => (node.type === "ReturnStatement" && node.argument) || [],
  );
  return [fn.body, ...returns].map((value) => makerOf(file, value, hops)).find(isConstructed);
}

function isConstructed({ call }: Maker): boolean {
  return call?.type === "NewExpression";
}

function named(file: File, reference: Node, call: CallNode | undefined): Maker {
  const from = importOf(file, reference);
  const local = reference.type === "TSQualifiedName" ? reference.right.name : lastName(reference);
  return { name: from && from.name !== "default" ? from.name : local, from, call };
}
