import type { TSESTree } from "@typescript-eslint/utils";
import type { Variables } from "../lower/variables.ts";
import {
  argumentOf,
  consumerOf,
  type FunctionNode,
  isFunction,
  keyName,
  lastName,
  type Node,
  unwrap,
} from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { initialValueOf } from "./imports.ts";

export interface Member {
  method?: FunctionNode;
  getter?: FunctionNode;
  setter?: FunctionNode;
  /** The field, parameter property or literal property. */
  declaration?: Node;
  type?: Node | undefined;
  /** What the declaration and each `this.name = …` store, in source order. */
  readonly values: Node[];
}

/** What `this` can stand for: the instances of a class or constructor function, a class itself, or an object literal. */
export interface Owner {
  readonly node: Node;
  readonly isInstance: boolean;
  readonly members: Map<string, Member>;
  base: Owner | undefined;
}

type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;

export function isClass(node: Node | undefined): node is ClassNode {
  return node?.type === "ClassDeclaration" || node?.type === "ClassExpression";
}

export function findMember(owner: Owner | undefined, name: string): Member | undefined {
  for (; owner; owner = owner.base) {
    const member = owner.members.get(name);
    if (member) return member;
  }
  return undefined;
}

export function extendsOwner(owner: Owner | undefined, base: Owner): boolean {
  while (owner && owner !== base) owner = owner.base;
  return owner !== undefined;
}

function memberNamed(owner: Owner, name: string): Member {
  let member = owner.members.get(name);
  if (!member) owner.members.set(name, (member = { values: [] }));
  return member;
}

function define(owner: Owner, name: string | undefined, kind: string, value: Node | null, declaration: Node): void {
  if (name === undefined) return;
  const member = memberNamed(owner, name);
  const inner = value && unwrap(value);
  if (isFunction(inner)) member[kind === "get" ? "getter" : kind === "set" ? "setter" : "method"] = inner;
  else if (value) member.values.push(value);
  member.declaration = declaration;
}

export class Owners {
  readonly #file: File;
  readonly #variables: Variables;
  readonly #instances = new Map<Node, Owner>();
  readonly #objects = new Map<Node, Owner>();
  readonly #recorded = new Set<File>();

  constructor(file: File) {
    this.#file = file;
    this.#variables = file.variables;
  }

  /** Put off until an owner is asked for, which most files never come to. */
  #recordAssignments(owner: Node): void {
    const file = this.#file.at(owner);
    if (this.#recorded.has(file)) return;
    this.#recorded.add(file);
    for (const assignment of file.outline.memberAssignments) this.#record(assignment);
  }

  /** The instances of a class or constructor function. */
  instancesOf(node: Node): Owner {
    this.#recordAssignments(node);
    return this.#instances.get(node) ?? this.#create(node, true);
  }

  /** A class's static side, or an object literal. */
  objectOf(node: Node): Owner {
    this.#recordAssignments(node);
    return this.#objects.get(node) ?? this.#create(node, false);
  }

  /** The class or constructor function of the project that a name refers to. */
  constructorNamed(name: Node): Node | undefined {
    const initial = initialValueOf(this.#file, name);
    return isClass(initial) || (isFunction(initial) && initial.type !== "ArrowFunctionExpression")
      ? initial
      : undefined;
  }

  /** What `this` means at a node, or inside it if it is a function. */
  ofThisAt(node: Node): Owner | undefined {
    for (let current: Node | undefined = node; current; current = current.parent) {
      switch (current.type) {
        case "MethodDefinition":
        case "PropertyDefinition":
          return current.static ? this.objectOf(current.parent.parent) : this.instancesOf(current.parent.parent);
        case "StaticBlock":
          return this.objectOf(current.parent.parent);
        case "FunctionDeclaration":
        case "FunctionExpression":
          if (current.parent.type !== "MethodDefinition" && !borrowsThis(current)) return this.#ofFunction(current);
      }
    }
    return undefined;
  }

  #ofFunction(fn: FunctionNode): Owner | undefined {
    const holder = consumerOf(fn);
    if (holder?.type === "Property") {
      const assignment = consumerOf(holder.parent);
      const prototype = assignment?.type === "AssignmentExpression" ? this.#ofPrototype(assignment.left) : undefined;
      return prototype ?? this.objectOf(holder.parent);
    }
    if (holder?.type === "PropertyDefinition") return this.ofThisAt(holder);
    const target = holder?.type === "AssignmentExpression" ? unwrap(holder.left) : undefined;
    if (target?.type === "MemberExpression") return this.#ofTarget(target.object);
    const name = fn.id?.name ?? (holder?.type === "VariableDeclarator" ? lastName(holder.id) : undefined);
    return name && /^[A-Z]/.test(name) ? this.instancesOf(fn) : undefined;
  }

  #ofPrototype(node: Node): Owner | undefined {
    node = unwrap(node);
    if (node.type !== "MemberExpression" || lastName(node) !== "prototype") return undefined;
    const binding = this.#variables.bindingOf(node.object);
    const declared = binding?.initial ?? binding?.variable.identifiers[0];
    return declared && this.instancesOf(declared);
  }

  /** The owner that `object.name = …` adds a member to. */
  #ofTarget(object: Node): Owner | undefined {
    object = unwrap(object);
    if (object.type === "ThisExpression") return this.ofThisAt(object);
    if (object.type !== "Identifier") return this.#ofPrototype(object);
    const initial = this.#variables.bindingOf(object)?.initial;
    if (initial?.type === "ThisExpression") return this.ofThisAt(initial);
    return initial && (isClass(initial) ? this.objectOf(initial) : this.#ofPrototype(initial));
  }

  #record({ left, right }: TSESTree.AssignmentExpression): void {
    const target = unwrap(left) as TSESTree.MemberExpression;
    const name = lastName(target);
    const prototype = this.#ofPrototype(target);
    if (prototype && right.type === "ObjectExpression") return this.#defineProperties(prototype, right);
    const owner = name === undefined ? undefined : this.#ofTarget(target.object);
    if (!owner || name === undefined) return;
    const value = unwrap(right);
    if (isFunction(value) && unwrap(target.object).type !== "ThisExpression") memberNamed(owner, name).method = value;
    else if (!findMember(owner.base, name)?.declaration) memberNamed(owner, name).values.push(right);
  }

  #create(node: Node, isInstance: boolean): Owner {
    const owner: Owner = { node, isInstance, members: new Map(), base: undefined };
    (isInstance ? this.#instances : this.#objects).set(node, owner);
    if (node.type === "ObjectExpression") this.#defineProperties(owner, node);
    if (!isClass(node)) return owner;

    const base = node.superClass && this.constructorNamed(node.superClass);
    const inherited = base ? (isInstance ? this.instancesOf(base) : this.objectOf(base)) : undefined;
    // Classes that extend each other cannot run, but they can be written.
    if (!extendsOwner(inherited, owner)) owner.base = inherited;
    for (const element of node.body.body) {
      if (element.type !== "MethodDefinition" && element.type !== "PropertyDefinition") continue;
      if (element.static === isInstance) continue;
      const name = keyName(element.key, element.computed);
      if (element.type === "PropertyDefinition") {
        define(owner, name, "field", element.value, element);
        if (name !== undefined) memberNamed(owner, name).type = element.typeAnnotation?.typeAnnotation;
      } else if (element.kind === "constructor") defineParameterProperties(owner, element.value.params);
      else if (isFunction(element.value)) define(owner, name, element.kind, element.value, element);
    }
    return owner;
  }

  #defineProperties(owner: Owner, literal: TSESTree.ObjectExpression): void {
    for (const property of literal.properties) {
      if (property.type !== "Property") continue;
      const value = this.#variables.bindingOf(unwrap(property.value))?.fn ?? property.value;
      define(owner, keyName(property.key, property.computed), property.kind, value, property);
    }
  }
}

function defineParameterProperties(owner: Owner, parameters: readonly Node[]): void {
  for (const node of parameters) {
    if (node.type !== "TSParameterProperty") continue;
    const { parameter } = node;
    const id = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
    if (id.type !== "Identifier") continue;
    define(owner, id.name, "field", parameter.type === "AssignmentPattern" ? parameter.right : null, node);
    memberNamed(owner, id.name).type = id.typeAnnotation?.typeAnnotation;
  }
}

/** `function () {}.bind(this)` and `__awaiter(this, …, function* () {})` see the `this` around them. */
function borrowsThis(fn: FunctionNode): boolean {
  const holder = consumerOf(fn);
  const call = holder?.type === "MemberExpression" ? consumerOf(holder) : holder;
  if (call?.type !== "CallExpression") return false;
  if (holder === call && fn.generator && lastName(call.callee)?.includes("asyncToGenerator")) return true;
  return (holder !== call || fn.generator) && argumentOf(call, 0)?.type === "ThisExpression";
}
