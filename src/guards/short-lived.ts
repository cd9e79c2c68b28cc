// Whether each object of a class serves one operation. The search for callers loses sight of an object that a factory
// returns or that is passed on, so this follows it forwards from each `new`, and looks for a sign that it is shared.
import { isHookName, startsProgram } from "../models/conventions.ts";
import { calleeOf } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import { isClass } from "../project/owners.ts";
import { selvesIn } from "../project/routes.ts";
import { MAX_FILES_SEARCHED, usesOf } from "../project/uses.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  rootOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { functionsAround, isMethod, methodOf, parametersOf } from "../syntax/routines.ts";
import { escaped } from "../syntax/words.ts";
import { fateOf } from "./waiting.ts";

/** An object that has come this far without a sign of sharing is followed no further. */
const MAX_VISITS = 400;

/** Nothing if a framework or a subclass may make others. */
function constructionsOf(file: File, declaration: Node): CallNode[] | undefined {
  const name = isClass(declaration) && !declaration.decorators?.length ? declaration.id?.name : undefined;
  const { project } = file;
  const paths = name === undefined ? undefined : project.neighbours.filesWithWord(name, MAX_FILES_SEARCHED);
  if (name === undefined || !paths) return undefined;
  const follows = (keyword: string, path: string): boolean =>
    new RegExp(`\\b${keyword}\\s+[\\w.]*\\b${escaped(name)}\\b`).test(project.neighbours.textAt(path));
  if (paths.some((path) => follows("extends", path))) return undefined;
  const made = paths
    .flatMap((path) => (follows("new", path) && project.neighbours.moduleAt(path)) || [])
    .flatMap((module) => project.fileOf(module).outline.survey.callers.get(name) ?? [])
    .flatMap(([, use]) => (use.type === "NewExpression" ? [use] : []));
  return made.length > 0 ? made : undefined;
}

function isWaitedOut(member: Node): boolean {
  const call = callOf(member);
  const fate = call && consumerOf(call)?.type !== "ArrayExpression" ? fateOf(call) : undefined;
  return fate === "awaited" || fate === "returned";
}

function isStored(value: Node): boolean {
  const user = consumerOf(value);
  return user?.type === "AssignmentExpression" || (user !== undefined && isCall(user) && addsToCollection(user));
}

function addsToCollection(call: CallNode): boolean {
  return receiverOf(call) !== undefined && /^(set|add|push|unshift)$/.test(lastName(call.callee) ?? "");
}

/** What a program makes as it starts, it makes once. */
function isAtStartUp(node: Node): boolean {
  const outermost = functionsAround(node).at(-1);
  if (!outermost) return true;
  return startsProgram(nameOfRoutine(outermost)) || callOf(outermost) !== undefined;
}

class Descent {
  readonly #file: File;
  /** The names of the methods that lead to the work. */
  readonly #methods: ReadonlySet<string | undefined>;
  readonly #seen: Set<Node>;

  constructor(file: File, methods: ReadonlySet<string | undefined>, seen = new Set<Node>()) {
    this.#file = file;
    this.#methods = methods;
    this.#seen = seen;
  }

  /** Whether some instance of a class may be at work for two callers. */
  sharesInstances(declaration: Node): boolean {
    const { members } = this.#file.at(declaration).outline;
    const startsBeside = (member: Node): boolean =>
      rootOf(member).type === "ThisExpression" && !(isWaitedOut(member) && isMethod(enclosingRoutine(member)));
    if ([...this.#methods].some((name) => members.get(name ?? "")?.some(startsBeside))) return true;
    // `Client.instance = this` makes a singleton of it.
    if (selvesIn(declaration).get(undefined)?.some(isStored)) return true;
    return constructionsOf(this.#file, declaration)?.some((made) => isAtStartUp(made) || this.#isShared(made)) ?? true;
  }

  #isShared(node: Node): boolean {
    const user = consumerOf(node);
    if (!user || this.#seen.has(node) || this.#seen.add(node).size > MAX_VISITS) return false;
    if (enclosingRoutine(node).type === "Program") return true;
    switch (user.type) {
      case "AwaitExpression":
      case "ConditionalExpression":
      case "LogicalExpression":
      case "ArrayExpression":
        return this.#isShared(user);
      case "Property":
        return this.#isShared(user.parent);
      case "MemberExpression":
        return this.#methods.has(lastName(user)) && !isWaitedOut(user);
      case "VariableDeclarator":
        return this.#isSharedIn(user.id, node);
      case "AssignmentExpression":
        return unwrap(user.left) !== node && this.#isSharedIn(unwrap(user.left), node);
      case "ReturnStatement":
      case "ArrowFunctionExpression":
        return this.#isSharedByCaller(enclosingRoutine(node));
      default:
        return isCall(user) && this.#isSharedByCallee(user, argumentsOf(user).indexOf(node));
    }
  }

  #isSharedIn(target: Node, value: Node): boolean {
    const { variables, owners } = this.#file;
    if (target.type === "MemberExpression") {
      const holder = unwrap(target.object).type === "ThisExpression" ? owners.ofThisAt(target) : undefined;
      return !holder?.isInstance || this.#isSharedByHolder(holder.node, target);
    }
    const home = variables.bindingOf(target)?.home;
    if (target.type !== "Identifier") return false;
    const isInCallback = (use: Node): boolean =>
      enclosingRoutine(use) !== home && this.#methods.has(lastName(consumerOf(use) ?? use));
    return (
      home !== enclosingRoutine(value) ||
      variables.referencesTo(target).some((use) => isInCallback(use) || this.#isShared(use))
    );
  }

  /** A field lives as long as its object, and is worked on by the methods that name it. */
  #isSharedByHolder(declaration: Node, field: Node): boolean {
    if (this.#seen.has(declaration)) return false;
    this.#seen.add(declaration);
    const { members } = this.#file.at(declaration).outline;
    const calls = (members.get(lastName(field) ?? "") ?? [])
      .flatMap((use) => consumerOf(use) ?? [])
      .filter((member) => this.#methods.has(lastName(member)));
    if (!calls.every(isWaitedOut)) return true;
    const methods = namesLeadingTo(this.#file.at(declaration), calls.map(enclosingRoutine));
    // A method that always stores a new one before it sets that to work has it for the one operation.
    const maker = enclosingRoutine(field);
    const isAlways =
      isFunction(maker) &&
      field.parent?.parent?.parent === maker.body &&
      "operator" in field.parent &&
      field.parent.operator === "=";
    if (isAlways && methods.has(nameOfRoutine(maker))) return false;
    return new Descent(this.#file, methods, this.#seen).sharesInstances(declaration);
  }

  #isSharedByCaller(factory: Routine): boolean {
    for (const use of isFunction(factory) ? usesOf(this.#file.at(factory), factory) : []) {
      // A function that is handed over, as to `useMemo` or a container, makes what that keeps.
      const call = use && callOf(use);
      if (use && (!call || isAtStartUp(call) || this.#isShared(call))) return true;
    }
    return false;
  }

  #isSharedByCallee(call: CallNode, index: number): boolean {
    const callee = call.type === "CallExpression" ? calleeOf(this.#file, call) : undefined;
    const parameter = callee && parametersOf(callee)[index];
    if (parameter) return this.#isSharedIn(parameter, parameter);
    return index >= 0 && (addsToCollection(call) || call.type === "NewExpression" || isHookName(lastName(call.callee)));
  }
}

function namesLeadingTo({ outline }: File, routines: readonly Routine[]): Set<string | undefined> {
  const callers = outline.running(routines.map((routine) => outline.summaryOf(routine)));
  return new Set([...callers].flatMap((routine) => (isMethod(routine) && nameOfRoutine(routine)) || []));
}

/** Whether nothing shows that a method is ever called on one object by two tasks. */
export function isOfShortLivedObject(file: File, method: Routine): boolean {
  const member = methodOf(method);
  if (!member || member.static) return false;
  return !new Descent(file.project.whole.linted, namesLeadingTo(file, [method])).sharesInstances(member.parent.parent);
}
