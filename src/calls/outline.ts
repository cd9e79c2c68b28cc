import type { TSESTree } from "@typescript-eslint/utils";
import { isMutatingMethod } from "../state/operations.ts";
import {
  isFunction,
  lastName,
  nameOfRoutine,
  unwrap,
  type Node,
  type Routine,
  type SourceCode,
} from "../syntax/nodes.ts";
import { childrenOf } from "../syntax/traverse.ts";
import { isSynchronousIterator } from "./iterators.ts";

/** What a routine may do, counting its nested functions and what it calls. Found by names alone, so it errs on more. */
export const Effect = { waits: 1, writes: 2, loops: 4 } as const;

export interface Outline {
  /** The program first, then its functions in source order. */
  readonly routines: readonly Routine[];
  readonly effects: ReadonlyMap<Routine, number>;
  /** Every `x.name`, by name. */
  readonly members: ReadonlyMap<string, readonly TSESTree.MemberExpression[]>;
  /** Every `x.name = value`. */
  readonly memberAssignments: readonly TSESTree.AssignmentExpression[];
}

interface Summary {
  readonly routine: Routine;
  readonly parent: Summary | undefined;
  effects: number;
}

function append<K, V>(lists: Map<K, V[]>, key: K, item: V): void {
  const list = lists.get(key);
  if (!list) lists.set(key, [item]);
  else if (list.at(-1) !== item) list.push(item);
}

function effectsOfCall(call: TSESTree.CallExpression | TSESTree.NewExpression): number {
  const name = lastName(call.callee) ?? "";
  if (name === "forEach") return Effect.loops;
  if (isSynchronousIterator(name)) return 0;
  if (name === "then" || name === "setTimeout" || call.arguments.some(isFunction)) return Effect.waits;
  return isMutatingMethod(name) ? Effect.writes : 0;
}

/** One cheap pass over the file, which tells the analysis what it can skip. */
export function outlineFile(source: SourceCode): Outline {
  const summaries: Summary[] = [];
  const members = new Map<string, TSESTree.MemberExpression[]>();
  const memberAssignments: TSESTree.AssignmentExpression[] = [];
  const callers = new Map<string, Summary[]>();

  const pending: [Routine, Summary | undefined][] = [[source.ast, undefined]];
  for (const [routine, parent] of pending) {
    const suspends = routine.type !== "Program" && (routine.async || routine.generator);
    const summary: Summary = { routine, parent, effects: suspends ? Effect.waits : 0 };
    summaries.push(summary);

    const stack: Node[] = childrenOf(source, routine);
    for (let node = stack.pop(); node; node = stack.pop()) {
      switch (node.type) {
        case "Identifier":
        case "Literal":
        case "ThisExpression":
        case "ImportDeclaration":
          continue;
        case "FunctionDeclaration":
        case "FunctionExpression":
        case "ArrowFunctionExpression":
          pending.push([node, summary]);
          continue;
        case "MemberExpression": {
          const name = lastName(node);
          if (name !== undefined) append(members, name, node);
          // Any use may be a call: of an accessor, or of a method passed along.
          if (name !== undefined && node.object.type === "ThisExpression") append(callers, name, summary);
          break;
        }
        case "CallExpression":
        case "NewExpression":
          summary.effects |= effectsOfCall(node);
          append(callers, lastName(node.callee) ?? "", summary);
          for (const argument of node.arguments)
            if (argument.type === "Identifier") append(callers, argument.name, summary);
          break;
        case "AssignmentExpression":
          if (unwrap(node.left).type === "MemberExpression") memberAssignments.push(node);
          summary.effects |= Effect.writes;
          break;
        case "UpdateExpression":
          summary.effects |= Effect.writes;
          break;
        case "UnaryExpression":
          if (node.operator === "delete") summary.effects |= Effect.writes;
          break;
        case "AwaitExpression":
          summary.effects |= Effect.waits;
          break;
        case "ForOfStatement":
        case "ForStatement":
          summary.effects |= Effect.loops;
          break;
      }
      for (const child of childrenOf(source, node)) stack.push(child);
    }
  }

  spreadEffects(summaries, callers);
  summaries.sort((a, b) => (a.parent ? a.routine.range[0] : -1) - (b.parent ? b.routine.range[0] : -1));
  memberAssignments.sort((a, b) => a.range[0] - b.range[0]);
  return {
    routines: summaries.map(({ routine }) => routine),
    effects: new Map(summaries.map(({ routine, effects }) => [routine, effects])),
    members,
    memberAssignments,
  };
}

function spreadEffects(summaries: readonly Summary[], callers: ReadonlyMap<string, readonly Summary[]>): void {
  const changed = summaries.filter(({ effects }) => effects !== 0);
  const spreadByName = new Map<string, number>();
  const add = (summary: Summary, effects: number): void => {
    if ((summary.effects | effects) === summary.effects) return;
    summary.effects |= effects;
    changed.push(summary);
  };
  for (let summary = changed.pop(); summary; summary = changed.pop()) {
    const { routine, parent, effects } = summary;
    // A method is not run by the code around its class.
    if (parent && routine.parent?.type !== "MethodDefinition") add(parent, effects);
    const name = nameOfRoutine(routine);
    if (name === undefined) continue;
    const spread = spreadByName.get(name) ?? 0;
    if ((spread | effects) === spread) continue;
    spreadByName.set(name, spread | effects);
    for (const caller of callers.get(name) ?? []) add(caller, effects);
  }
}
