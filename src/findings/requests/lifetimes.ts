// Whether all requests meet in one object, or each has its own.
import type { TSESTree } from "@typescript-eslint/utils";
import type { Injection } from "../../models/serving.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { initialValueOf } from "../../project/imports.ts";
import { assignedTo } from "../../project/origins.ts";
import { isClass } from "../../project/owners.ts";
import { packageBehind } from "../../project/packages.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isFunction,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  rootOf,
  type Routine,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround, resultsOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { declaredHandler } from "./handlers.ts";
import { filesWith, someUsesOf } from "./mentions.ts";
import { decoratorsOn, exportOfServer, serverIn } from "./packages.ts";
import { declaredTypeOf, keysAbove, parameterOf } from "./parameters.ts";
import { isLasting, type Supply } from "./request-data.ts";

export type Lifetime = "shared" | "own" | "unknown";

type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;

const MAX_DEPTH = 8;

export function isProvider(file: File, declaration: ClassNode): boolean {
  return injectionOf(file, declaration) !== undefined;
}

function injectionOf(file: File, declaration: ClassNode): Injection | undefined {
  const known = decoratorsOn(file, declaration);
  return known.find(({ server, name }) => server.injection?.providers.includes(name))?.server.injection;
}

function constructorIn({ body }: ClassNode): FunctionNode | undefined {
  const member = body.body.find((each) => each.type === "MethodDefinition" && each.kind === "constructor");
  return member?.type === "MethodDefinition" && isFunction(member.value) ? member.value : undefined;
}

/** The scope that a provider's decorator chooses, or its entry in a module. */
function scopeOf(file: File, declaration: ClassNode, { option }: Injection): string | undefined {
  const name = declaration.id?.name ?? "";
  const entries = filesWith(file.at(declaration), name)
    .filter(({ source }) => hasWordIn(source.text, option))
    .flatMap(({ source }) => descendants(source.ast))
    .filter((node) => node.type === "Property" && lastName(node.value) === name)
    .map(({ parent }) => parent);
  const chosen = [...decoratorsOn(file, declaration).flatMap(({ args }) => args), ...entries]
    .map((node) => propertyOf(node && (initialValueOf(file, node) ?? node), option))
    .find(Boolean);
  return chosen && lastName(chosen);
}

/** A provider is made for each request if it asks for that, or for anything that is. */
function needsRequest(file: File, declaration: ClassNode, injection: Injection, seen: Set<Node>): boolean {
  if (seen.has(declaration)) return false;
  seen.add(declaration);
  if (injection.requestTokens.includes(scopeOf(file, declaration, injection) ?? "")) return true;
  const fields = declaration.body.body.filter((each) => each.type === "PropertyDefinition" && each.decorators?.length);
  const base = declaration.superClass && file.owners.constructorNamed(declaration.superClass);
  if (base && isClass(base) && needsRequest(file, base, injection, seen)) return true;
  return [...(constructorIn(declaration)?.params ?? []), ...fields].some((node) => {
    const tokens = "decorators" in node ? decoratorsOn(file, node).flatMap(({ args }) => args) : [];
    if (tokens.some((token) => injection.requestTokens.includes(exportOfServer(file, token)?.name ?? ""))) return true;
    const type = declaredTypeOf(node);
    const needed = type?.type === "TSTypeReference" ? file.owners.constructorNamed(type.typeName) : undefined;
    return isClass(needed) && needsRequest(file, needed, injection, seen);
  });
}

/** What a framework does with a class, if one makes its instances. */
const lifetimeByModel = memoized((file: File, declaration: ClassNode): Lifetime | undefined => {
  const injection = injectionOf(file, declaration);
  if (injection) {
    if (needsRequest(file, declaration, injection, new Set())) return "own";
    // Such an instance lives as long as whoever holds it, who may well serve all requests.
    return scopeOf(file, declaration, injection) === injection.holderScope ? undefined : "shared";
  }
  if (decoratorsOn(file, declaration).length > 0) return "shared";
  const base = declaration.superClass && exportOfServer(file, declaration.superClass);
  if (base?.server.ownBases?.includes(base.name)) return "own";
  return base?.server.sharedBases?.includes(base.name) ? "shared" : undefined;
});

function isWithinHandler(file: File, node: Node): boolean {
  return functionsAround(node).some((fn) => declaredHandler(file, fn));
}

/** It is made as its module loads, or is kept in a variable of that or in a static field. */
export function isKept(file: File, made: Node): boolean {
  const user = consumerOf(made);
  if (enclosingRoutine(made).type === "Program") return user?.type !== "PropertyDefinition" || user.static;
  if (user?.type !== "AssignmentExpression") return false;
  const root = rootOf(user.left);
  return root.type === "ThisExpression"
    ? file.owners.ofThisAt(root)?.isInstance === false
    : (file.variables.bindingOf(root)?.home.type ?? "Program") === "Program";
}

/** For a class whose method is reached from no caller that shows the object. */
function lifetimeByMakers(file: File, declaration: ClassNode): Lifetime {
  const name = declaration.id?.name ?? "";
  const made = filesWith(file.at(declaration), name)
    .flatMap(({ outline }) => outline.survey.callers.get(name) ?? [])
    .flatMap(([, use]) => (use.type === "NewExpression" ? [use] : []));
  if (made.some((node) => isKept(file, node))) return "shared";
  const constructor = constructorIn(declaration);
  if (made.some((node) => isWithinHandler(file, node)) || (constructor && declaredHandler(file, constructor)))
    return "own";
  // Some frameworks make a controller anew for each request.
  const isOfFramework = declaration.superClass && packageBehind(file, declaration.superClass) !== undefined;
  const isUnknown = isOfFramework || Boolean(declaration.decorators?.length);
  const isSetUp = (node: Node): boolean => functionsAround(node).some((fn) => startsServer(file, fn));
  return isUnknown || (made.length > 0 && !made.some(isSetUp)) ? "unknown" : "shared";
}

/** A function that calls a framework to register something. */
function startsServer(file: File, fn: FunctionNode): boolean {
  const { calls } = file.at(fn).outline.summaryOf(fn);
  return calls.some(({ callee }) => serverIn(packageBehind(file, callee))?.registers?.[lastName(callee) ?? ""]);
}

function agreed(lifetimes: readonly Lifetime[]): Lifetime {
  const [only, other] = new Set(lifetimes);
  return only && !other ? only : "unknown";
}

/** Follows the holder of some state up the calls that supply it. */
class Ascent {
  readonly #file: File;
  readonly #supply: Supply;
  #steps = 0;

  constructor(file: File, supply: Supply) {
    this.#file = file;
    this.#supply = supply;
  }

  of(expression: Node, path: readonly string[] = []): Lifetime {
    const node = unwrap(expression);
    if (this.#steps++ > MAX_DEPTH * MAX_DEPTH) return "unknown";
    switch (node.type) {
      case "MemberExpression": {
        const entry = node.computed && lastName(node) === undefined;
        return entry ? "unknown" : (this.#ofInjected(node) ?? this.of(node.object, [lastName(node) ?? "", ...path]));
      }
      case "AwaitExpression":
        return this.of(node.argument, path);
      case "LogicalExpression":
      case "AssignmentExpression":
        return this.of(node.left, path);
      case "NewExpression":
      case "ObjectExpression":
      case "ArrayExpression":
        return "own";
      case "CallExpression": {
        const callee = node.arguments.length === 0 ? calleeOf(this.#file, node) : undefined;
        // Anything but a getter of one lasting object may well look the request's own up.
        const results = callee ? resultsOf(callee).map((result) => this.of(result, path)) : [];
        return agreed(results) === "shared" ? "shared" : "own";
      }
      case "ThisExpression":
      case "Super":
        return this.#ofThis(node, path);
      case "Identifier":
        return this.#ofVariable(node, path);
      default:
        return "unknown";
    }
  }

  /** A provider lives as long as its own class says, whoever holds it. */
  #ofInjected(holder: Node): Lifetime | undefined {
    const owner = this.#file.places.ownerOfValue(holder);
    return owner?.isInstance && isClass(owner.node) ? lifetimeByModel(this.#file, owner.node) : undefined;
  }

  #callInto(fn: Node | undefined): CallNode | undefined {
    return this.#supply.calls.find((call) => calleeOf(this.#file, call) === fn);
  }

  #ofThis(node: Node, path: readonly string[]): Lifetime {
    const file = this.#file;
    const owner = file.owners.ofThisAt(node);
    if (!owner) return "unknown";
    if (!owner.isInstance) return this.#ofMadeIn(enclosingRoutine(owner.node));
    const modelled = isClass(owner.node) ? lifetimeByModel(file, owner.node) : undefined;
    if (modelled) return modelled;
    const call = functionsAround(node)
      .map((fn) => this.#callInto(fn))
      .find(Boolean);
    const receiver = call && receiverOf(call);
    if (receiver) return this.of(receiver, path);
    return isClass(owner.node) ? lifetimeByMakers(file, owner.node) : "unknown";
  }

  /** What one run of a routine makes is shared if the handler outlives that run. */
  #ofMadeIn(home: Routine): Lifetime {
    if (home.type === "Program") return "shared";
    const { handler, calls, functions } = this.#supply;
    if (functions.includes(home) || declaredHandler(this.#file, home) || isWithinHandler(this.#file, home))
      return "own";
    const call = calls.find((each) => !contains(home, each));
    if (call) return this.of(receiverOf(call) ?? call.callee);
    if (handler.isRegistered) return "shared";
    const isMadePerRequest = someUsesOf(this.#file, home).some((use) => isWithinHandler(this.#file, use));
    return isMadePerRequest ? "own" : contains(home, handler.fn) ? "shared" : "unknown";
  }

  #ofVariable(node: Node, path: readonly string[]): Lifetime {
    const binding = this.#file.variables.bindingOf(node);
    if (!binding) return this.#file.places.ofGlobal(lastName(node) ?? "") ? "shared" : "unknown";
    const { handler, functions } = this.#supply;
    if (binding.home.type === "Program" || !functions.includes(binding.home)) return this.#ofMadeIn(binding.home);
    const parameter = parameterOf(binding);
    // A variable of the request's own may still name a shared object.
    if (path.length === 0) return "own";
    if (!parameter) {
      const keys = keysAbove(binding.variable.identifiers[0] ?? node);
      return agreed(assignedTo(this.#file, node).map((value) => this.of(value, [...keys, ...path])));
    }
    const members = [...parameter.path, ...path];
    const call = this.#callInto(parameter.fn);
    const argument = call && argumentOf(call, parameter.index);
    if (argument) return this.of(argument, members);
    return parameter.fn === handler.fn && members.length > 1 && isLasting(members) ? "shared" : "own";
  }
}

/** `path` leads from what an expression gives to the state. Without one, the expression is the state itself. */
export function lifetimeOf(file: File, supply: Supply, expression: Node, path: readonly string[] = []): Lifetime {
  const node = unwrap(expression);
  const ascent = new Ascent(file, supply);
  return node.type === "MemberExpression" && path.length === 0
    ? ascent.of(node.object, [lastName(node) ?? ""])
    : ascent.of(node, path);
}
