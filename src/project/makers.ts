import { GLOBALS, type Known, memberOfKnown, MODULES, TYPES } from "../models/libraries.ts";
import { RUNTIME_MODULE } from "../models/settings.ts";
import type { Api } from "../models/vocabulary.ts";
import { cached, memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  type FunctionNode,
  isCall,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import { resultsOf } from "../syntax/routines.ts";
import { calleeOf, getterOf } from "./callees.ts";
import type { File } from "./file.ts";
import { importOf, isRuntimeImport } from "./imports.ts";
import { writesTo } from "./named-writes.ts";
import type { Owner } from "./owners.ts";
import type { Place } from "./place.ts";
import { elementType } from "./places.ts";

/** The class or factory behind an object. */
export interface Maker {
  readonly name: string | undefined;
  /** The call that made it, if the project shows that. */
  readonly call: CallNode | undefined;
  /** What the object is, if it is something of a library. */
  readonly known: Known | undefined;
}

const UNKNOWN: Maker = { name: undefined, call: undefined, known: undefined };
const MAX_DEPTH = 16;

/** What made the object that an expression gives, going by declarations. */
export function makerOf(file: File, expression: Node, depth = 0): Maker {
  const node = unwrap(expression);
  const { makers } = file.project;
  let maker = depth > MAX_DEPTH ? UNKNOWN : makers.get(node);
  if (maker) return maker;
  // What is made from itself is made by its other values.
  makers.set(node, UNKNOWN);
  makers.set(node, (maker = findMaker(file, node, depth + 1)));
  return maker;
}

/** What a library says of the function, class or object that an expression gives. */
export function apiOf(file: File, expression: Node): Api | undefined {
  return makerOf(file, expression).known?.api;
}

function findMaker(file: File, node: Node, depth: number): Maker {
  const known = knownAs(file, node, depth);
  if (known) return { ...UNKNOWN, known };
  switch (node.type) {
    case "LogicalExpression":
    case "ConditionalExpression": {
      const values = node.type === "LogicalExpression" ? [node.right, node.left] : [node.consequent, node.alternate];
      const makers = values.map((value) => makerOf(file, value, depth));
      return makers.find(isEvident) ?? (node.type === "LogicalExpression" ? (makers[0] as Maker) : UNKNOWN);
    }
    case "AssignmentExpression":
      return makerOf(file, node.right, depth);
    case "AwaitExpression":
      return makerOf(file, node.argument, depth);
    case "CallExpression":
    case "NewExpression":
      return makerOfCall(file, node, depth);
    case "ThisExpression":
      return { ...UNKNOWN, known: libraryBaseOf(file, file.owners.ofThisAt(node)) };
  }
  const place = file.places.ofExpression(node);
  if (!place) return UNKNOWN;
  return makerOfResult(file, getterOf(file, place), depth) ?? makerOfPlace(file, place, depth);
}

/** An export of a library, a global, or a member of something that a model describes. */
function knownAs(file: File, node: Node, depth: number): Known | undefined {
  const from = importOf(file, node);
  const module = from && MODULES.get(isRuntimeImport(file, from) ? RUNTIME_MODULE : from.module);
  if (module) return from.name === "default" ? module : memberOfKnown(module, from.name);
  const global = GLOBALS.get(globalNameOf(file, node));
  if (global || node.type !== "MemberExpression") return global;
  const holder = makerOf(file, node.object, depth).known;
  return holder && memberOfKnown(holder, lastName(node));
}

/** `navigator`, also for `window.navigator`, and where the file only declares that there is such a global. */
function globalNameOf({ variables, places }: File, node: Node): string | undefined {
  if (node.type === "MemberExpression")
    return node.object.type === "Identifier" && places.ofGlobal(node.object.name) ? lastName(node) : undefined;
  if (node.type !== "Identifier" || !GLOBALS.has(node.name)) return undefined;
  const declaration = variables.bindingOf(node)?.variable.defs[0]?.parent;
  return !variables.bindingOf(node) || (declaration && "declare" in declaration && declaration.declare)
    ? node.name
    : undefined;
}

/** What the instances of a class are by way of the library's class that it extends. */
export function libraryBaseOf(file: File, owner: Owner | undefined): Known | undefined {
  while (owner?.base) owner = owner.base;
  const base = owner?.isInstance && "superClass" in owner.node ? owner.node.superClass : undefined;
  // A base of the project's own is left over only where classes extend each other.
  return base && !file.owners.constructorNamed(base) ? instanceNamed(file, unwrap(base)) : undefined;
}

/** What an instance of a class, or a value of a type, is. */
function instanceNamed(file: File, name: Node): Known | undefined {
  const declared = knownAs(file, name, MAX_DEPTH);
  const given = declared?.api.gives;
  if (declared && typeof given === "object") return { library: declared.library, api: given };
  const constructor = file.owners.constructorNamed(name);
  // An object of the project's own is known through its base class, if that is a library's.
  if (constructor) return libraryBaseOf(file, file.owners.instancesOf(constructor));
  return TYPES.get(nameOf(file, name));
}

function nameOf(file: File, reference: Node): string | undefined {
  const from = importOf(file, reference);
  if (from && from.name !== "default") return from.name;
  return reference.type === "TSQualifiedName" ? reference.right.name : lastName(reference);
}

function makerOfCall(file: File, call: CallNode, depth: number): Maker {
  const name = nameOf(file, call.callee);
  if (call.type === "NewExpression") return { name, call, known: instanceNamed(file, unwrap(call.callee)) };
  const found = makerOfEntry(file, call, depth) ?? makerOfResult(file, calleeOf(file, call), depth);
  if (found) return found;
  const { known } = makerOf(file, call.callee, depth);
  const given = known?.api.gives;
  if (!known || !given) return { name, call, known: undefined };
  if (typeof given === "object") return { name, call, known: { library: known.library, api: given } };
  const source = given === "its receiver" ? receiverOf(call) : argumentOf(call, 0);
  if (!source) return UNKNOWN;
  return given === "an instance of its argument" ? ofClass(file, source) : makerOf(file, source, depth);
}

function ofClass(file: File, name: Node): Maker {
  return { name: nameOf(file, name), call: undefined, known: instanceNamed(file, name) };
}

/** A field may have as many values as uses, so they are gone through once. */
const makersByPlace = memoized<File["project"], Map<Place, Maker>>(() => new Map());
const makersOfEntries = memoized<File, Map<Place, Maker | undefined>>(() => new Map());

function makerOfPlace(file: File, place: Place, depth: number): Maker {
  return cached(makersByPlace(file.project), place.family, () => findMakerOfPlace(file, place, depth));
}

function findMakerOfPlace(file: File, place: Place, depth: number): Maker {
  const { type, values } = file.places.declarationOf(place);
  const makers = values.map((value) => makerOf(file, value, depth));
  const made = makers.find(isEvident) ?? makers.find(({ call }) => call);
  const typed = type && makerOfType(file, type);
  // A factory's name says less than a declared class.
  if (made && (isEvident(made) || !typed)) return made;
  return typed ?? makers.find(({ name }) => name) ?? UNKNOWN;
}

function makerOfType(file: File, type: Node): Maker | undefined {
  if (type.type === "TSUnionType") return type.types.map((each) => makerOfType(file, each)).find(Boolean);
  return type.type === "TSTypeReference" ? ofClass(file, type.typeName) : undefined;
}

/** `locks.get(key)`, by the map's type or by what its file stores in it. */
function makerOfEntry(file: File, call: CallNode, depth: number): Maker | undefined {
  const map = lastName(call.callee) === "get" ? receiverOf(call) : undefined;
  const place = map && file.places.ofExpression(map);
  const home = file.at(call);
  return place && cached(makersOfEntries(home), place, () => findMakerOfEntries(home, place, depth));
}

function findMakerOfEntries(file: File, place: Place, depth: number): Maker | undefined {
  const type = elementType(file.places.declarationOf(place));
  const stored = writesTo(file, place).flatMap(
    ({ act }) => (isCall(act) && lastName(act.callee) === "set" && act.arguments[1]) || [],
  );
  return stored.map((value) => makerOf(file, value, depth)).find(isEvident) ?? (type && makerOfType(file, type));
}

/** `lockFor(key)`, by what that function returns. */
function makerOfResult(file: File, fn: FunctionNode | undefined, depth: number): Maker | undefined {
  return (
    fn &&
    resultsOf(fn)
      .map((value) => makerOf(file, value, depth))
      .find(isEvident)
  );
}

function isEvident({ call, known }: Maker): boolean {
  return call?.type === "NewExpression" || known !== undefined;
}
