import type { TSESTree } from "@typescript-eslint/utils";
import { isMutatingMethod } from "../models/collections.ts";
import { nounSetBy } from "../models/conventions.ts";
import { append } from "../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  isFunction,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  targetsIn,
  unwrap,
} from "../syntax/nodes.ts";
import { isMethod } from "../syntax/routines.ts";
import type { Source } from "../syntax/sources.ts";
import { pushChildren } from "../syntax/traverse.ts";
import { type Deferral, Delay, delayOf } from "./delays.ts";
import { isEventProperty, mayPatchState } from "./spellings.ts";

/** What the text of one routine shows, without its nested functions. */
export interface Summary {
  readonly routine: Routine;
  readonly name: string | undefined;
  readonly parent: Summary | undefined;
  /** Where each `await` or `yield` ends, in order. */
  readonly waits: number[];
  readonly deferrals: Deferral[];
  /** The assignments and mutating calls, each with the expression that it changes. */
  readonly writes: (readonly [act: Node, target: Node])[];
  /** The expressions that its loops walk, each with the variable for the element. */
  readonly walked: (readonly [loop: Node, subject: Node, element: Node | undefined])[];
  readonly calls: CallNode[];
  /** The members and variables that it tests, or takes into a variable. */
  readonly looks: Node[];
  /** Its variables, by name, each with what it starts as. A parameter stands for itself. */
  readonly locals: Map<string, Node | undefined>;
  /** In syntax nodes, with those of its nested functions. */
  size: number;
}

/** A place where a routine may run the function of some name. */
export type Mention = readonly [caller: Summary, node: Node];

export interface Survey {
  readonly summaries: readonly Summary[];
  readonly callers: ReadonlyMap<string, readonly Mention[]>;
  /** Every `x.name`, by name. */
  readonly members: ReadonlyMap<string, readonly TSESTree.MemberExpression[]>;
  /** Every `name` in `const { name } = x`. */
  readonly destructured: ReadonlyMap<string, readonly Node[]>;
  /** Every `x.name = value`. */
  readonly memberAssignments: readonly TSESTree.AssignmentExpression[];
  /** Every `require(…)` and `import(…)`. */
  readonly loads: readonly Node[];
  readonly classes: readonly TSESTree.ClassBody[];
  /** Calls such as `x.setUser(u)`. */
  readonly setterCalls: readonly (readonly [Summary, CallNode])[];
}

function declare(locals: Summary["locals"], target: Node, initial: Node | undefined): void {
  if (target.type === "Identifier") locals.set(target.name, initial);
  else for (const part of targetsIn(target)) if (part.type === "Identifier") locals.set(part.name, undefined);
}

/** A test is seldom made of more parts than this. */
const MAX_LOOKS = 8;

function noteLooks(looks: Node[], expression: Node, most = MAX_LOOKS): void {
  const node = unwrap(expression);
  if (node.type === "Identifier" || node.type === "MemberExpression" || node.type === "CallExpression")
    looks.push(node);
  else if (most === 0) return;
  else if (node.type === "UnaryExpression") noteLooks(looks, node.argument, most - 1);
  else if (node.type === "LogicalExpression" || node.type === "BinaryExpression") {
    noteLooks(looks, node.left, most - 1);
    noteLooks(looks, node.right, most - 1);
  }
}

/** The one pass over the whole file. It goes by names alone, as resolving them costs more than most files deserve. */
export function surveyFile(source: Source, countsAwaited: boolean): Survey {
  const callers = new Map<string, Mention[]>();
  const members = new Map<string, TSESTree.MemberExpression[]>();
  const memberAssignments: TSESTree.AssignmentExpression[] = [];
  const destructured = new Map<string, Node[]>();
  const summaries: Summary[] = [];
  /** `a.b.name()`, which is ours only if the file has a class for `a.b` besides the one that calls. */
  const distantCalls: (readonly [Summary, CallNode])[] = [];
  const classes: TSESTree.ClassBody[] = [];
  const loads: Node[] = [];
  const setterCalls: (readonly [Summary, CallNode])[] = [];
  const summarize = (routine: Routine, parent?: Summary): void =>
    void summaries.push({
      routine,
      name: nameOfRoutine(routine),
      parent,
      waits: [],
      deferrals: [],
      writes: [],
      walked: [],
      calls: [],
      looks: [],
      locals: new Map(),
      size: 0,
    });

  function noteCall(summary: Summary, call: CallNode): void {
    const callee = unwrap(call.callee);
    summary.calls.push(call);
    const name = lastName(callee) ?? "";
    const receiver = callee.type === "MemberExpression" ? unwrap(callee.object) : undefined;
    if (!receiver || receiver.type === "Identifier") append(callers, name, [summary, call]);
    else if (receiver.type !== "ThisExpression") distantCalls.push([summary, call]);
    if (receiver && (name === "call" || name === "apply")) append(callers, lastName(receiver) ?? "", [summary, call]);
    if (name === "require") loads.push(call);
    const callback = argumentOf(call, 0);
    if (receiver && (name === "forEach" || name === "map") && isFunction(callback))
      summary.walked.push([call, receiver, callback.params[0]]);
    if (
      receiver &&
      receiver.type !== "ThisExpression" &&
      isMutatingMethod(name) &&
      (countsAwaited || !isWaitedFor(call))
    )
      summary.writes.push([call, name === "assign" ? (argumentOf(call, 0) ?? call) : receiver]);

    if (mayPatchState(call, name)) summary.writes.push([call, call]);
    if (receiver && receiver.type !== "ThisExpression" && nounSetBy(name)) setterCalls.push([summary, call]);

    let isGivenFunction = false;
    for (const each of call.arguments) {
      const argument = unwrap(each);
      if (argument.type === "Identifier") append(callers, argument.name, [summary, argument]);
      else isGivenFunction ||= isFunction(argument);
    }
    const delay = delayOf(call, name, isGivenFunction);
    if (delay !== undefined) summary.deferrals.push([callee.range[1], call.range[1], delay]);
  }

  summarize(source.ast);
  const stack: Node[] = [];
  for (const summary of summaries) {
    const { routine, locals, writes } = summary;
    if (routine.type !== "Program") for (const node of routine.params) declare(locals, node, node);
    pushChildren(routine, stack);
    for (let node = stack.pop(); node; node = stack.pop()) {
      summary.size++;
      switch (node.type) {
        case "Identifier":
        case "Literal":
        case "ThisExpression":
        case "ImportDeclaration":
          continue;
        case "FunctionDeclaration":
        case "FunctionExpression":
        case "ArrowFunctionExpression":
          summarize(node, summary);
          continue;
        case "MemberExpression": {
          const name = lastName(node);
          if (name === undefined) break;
          append(members, name, node);
          // Any use may be a call: of an accessor, or of a method passed along.
          if (unwrap(node.object).type === "ThisExpression") append(callers, name, [summary, node]);
          stack.push(node.object);
          continue;
        }
        case "CallExpression":
        case "NewExpression":
          noteCall(summary, node);
          stack.push(node.callee);
          for (const argument of node.arguments) stack.push(argument);
          continue;
        // The commonest nodes are spared the lookup of their children.
        case "ExpressionStatement":
          stack.push(node.expression);
          continue;
        case "ChainExpression":
        case "TSAsExpression":
        case "TSNonNullExpression":
        case "TSSatisfiesExpression":
          summary.size--;
          stack.push(node.expression);
          continue;
        case "BlockStatement":
          for (const statement of node.body) stack.push(statement);
          continue;
        case "Property":
          stack.push(node.key, node.value);
          continue;
        case "BinaryExpression":
        case "LogicalExpression":
          stack.push(node.left, node.right);
          continue;
        case "VariableDeclarator":
          declare(locals, node.id, node.init ? unwrap(node.init) : undefined);
          if (node.init) noteLooks(summary.looks, node.init);
          break;
        case "AssignmentExpression":
          if (unwrap(node.left).type === "MemberExpression") memberAssignments.push(node);
          for (const target of targetsIn(node.left)) writes.push([node, unwrap(target)]);
          if (isEventProperty(unwrap(node.left))) summary.deferrals.push([...node.right.range, Delay.event]);
          break;
        case "VariableDeclaration":
          if (node.kind === "await using") summary.waits.push(node.range[1]);
          break;
        case "IfStatement":
        case "WhileStatement":
        case "ConditionalExpression":
          noteLooks(summary.looks, node.test);
          break;
        case "ClassBody":
          classes.push(node);
          break;
        case "ImportExpression":
          loads.push(node);
          break;
        case "ObjectPattern":
          for (const item of node.properties)
            if (item.type === "Property") append(destructured, lastName(item.key) ?? "", item);
          break;
        case "UpdateExpression":
          writes.push([node, unwrap(node.argument)]);
          break;
        case "UnaryExpression":
          if (node.operator === "delete") writes.push([node, unwrap(node.argument)]);
          break;
        case "ForOfStatement":
          summary.walked.push([
            node,
            node.right,
            node.left.type === "VariableDeclaration" ? node.left.declarations[0].id : node.left,
          ]);
          if (node.await) summary.waits.push(node.right.range[1]);
          break;
        case "ForStatement": {
          const test = node.test && unwrap(node.test);
          if (test?.type === "BinaryExpression") summary.walked.push([node, test.right, undefined]);
          break;
        }
        case "AwaitExpression":
        case "YieldExpression":
          summary.waits.push(node.range[1]);
          break;
      }
      pushChildren(node, stack);
    }
  }
  for (const [summary, call] of classes.length > 0 ? distantCalls : []) {
    const isOwnField = receiverOf(call)?.type === "MemberExpression" && isMethod(summary.routine);
    if (classes.length > 1 || !isOwnField) append(callers, lastName(call.callee) ?? "", [summary, call]);
  }
  for (const { waits } of summaries) if (waits.length > 1) waits.sort((a, b) => a - b);
  for (const { parent, size } of summaries.toReversed()) if (parent) parent.size += size;
  memberAssignments.sort((a, b) => a.range[0] - b.range[0]);
  return { summaries, callers, members, destructured, memberAssignments, loads, classes, setterCalls };
}
