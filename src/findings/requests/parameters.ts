// What a function does with a parameter.

import type { Binding } from "../../lower/variables.ts";
import type { File } from "../../project/file.ts";
import {
  type CallNode,
  callOf,
  consumerOf,
  contains,
  type FunctionNode,
  keyName,
  lastName,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { parametersOf } from "../../syntax/routines.ts";

const MAX_PATH = 3;

/** The chains of members that are taken from the value of a pattern or a variable: `a`, `a.b` and so on. */
export function pathsFrom(file: File, pattern: Node, above: readonly string[] = []): string[] {
  if (above.length >= MAX_PATH) return [];
  if (pattern.type === "AssignmentPattern") return pathsFrom(file, pattern.left, above);
  if (pattern.type === "ObjectPattern") {
    return pattern.properties.flatMap((item) => {
      const name = item.type === "Property" ? keyName(item.key, item.computed) : undefined;
      if (item.type !== "Property" || name === undefined) return [];
      return [[...above, name].join("."), ...pathsFrom(file, item.value, [...above, name])];
    });
  }
  return file.variables.referencesTo(pattern).flatMap((use) => {
    const { names, end } = membersAfter(use);
    const user = consumerOf(end);
    const isTakenApart = user?.type === "VariableDeclarator" && user.id.type === "ObjectPattern";
    return [
      ...names.map((_, index) => [...above, ...names.slice(0, index + 1)].join(".")),
      ...(isTakenApart ? pathsFrom(file, user.id, [...above, ...names]) : []),
    ];
  });
}

/** For the `a` in `a.b.c`: the names `b` and `c`, and the whole chain. */
export function membersAfter(start: Node): { readonly names: string[]; readonly end: Node } {
  const names: string[] = [];
  let end = start;
  for (let user = consumerOf(end); user?.type === "MemberExpression"; user = consumerOf(end)) {
    if (unwrap(user.object) !== end) break;
    names.push(lastName(user) ?? "");
    end = user;
  }
  return { names, end };
}

export interface Parameter {
  readonly fn: FunctionNode;
  readonly index: number;
  /** The members that a pattern takes on the way to the variable. */
  readonly path: readonly string[];
}

/** The parameter that declares a variable, or whose pattern does. */
export function parameterOf({ variable, home }: Binding): Parameter | undefined {
  const [id] = variable.identifiers;
  if (!id || home.type === "Program") return undefined;
  const index = parametersOf(home).findIndex((node) => contains(node, id));
  return index < 0 ? undefined : { fn: home, index, path: keysAbove(id) };
}

/** For the `c` in the pattern `{ a: { b: c } }`: `a` and `b`. */
export function keysAbove(id: Node): string[] {
  const { parent } = id;
  if (parent?.type === "AssignmentPattern") return keysAbove(parent);
  return parent?.type === "Property" ? [...keysAbove(parent.parent), keyName(parent.key, parent.computed) ?? ""] : [];
}

export function declaredTypeOf(parameter: Node | undefined): Node | undefined {
  const node =
    parameter?.type === "TSParameterProperty"
      ? parameter.parameter
      : parameter?.type === "AssignmentPattern"
        ? parameter.left
        : parameter;
  return node && "typeAnnotation" in node && node.typeAnnotation?.type === "TSTypeAnnotation"
    ? node.typeAnnotation.typeAnnotation
    : undefined;
}

/** The calls by which a middleware goes on to the next handler: of its last parameter, and with no error. */
export function callsOfNext(file: File, fn: FunctionNode): CallNode[] {
  const parameters = parametersOf(fn);
  const last = parameters.length > 1 ? parameters.at(-1) : undefined;
  const calls = last ? file.variables.referencesTo(last).flatMap((use) => callOf(use) ?? []) : [];
  return calls.filter((call) => call.arguments.length === 0);
}
