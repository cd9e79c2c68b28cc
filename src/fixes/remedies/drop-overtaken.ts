import type { Finding } from "../../findings/races/finding.ts";
import { isLogCall } from "../../lower/spellings.ts";
import { callsNamed } from "../../project/callees.ts";
import { isClass } from "../../project/owners.ts";
import {
  contains,
  isCall,
  isFunction,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type FunctionNode,
  type Node,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { reaches } from "../../tasks/order.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import { siblingsOf, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isPureNode } from "../checks/purity.ts";
import { isVisibleAt } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { hoistAwait } from "../edit/hoist-await.ts";
import { insertAfter, insertBefore, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** A counter beside the variable that holds the state, so that the two live equally long. */
function declareBesideVariable(draft: Draft, { act }: Finding, fn: FunctionNode): string | undefined {
  const { root } = act.place;
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  const declaration = binding?.variable.defs[0]?.parent;
  if (!binding || declaration?.type !== "VariableDeclaration" || !isVisibleAt(draft.source, fn, binding.variable))
    return undefined;
  // What a React hook gives outlives the variable. And a hoisted function could run before the counter exists.
  const isHook = isCall(binding.initial) && /^use[A-Z]/.test(lastName(binding.initial.callee) ?? "");
  const uses = fn.type === "FunctionDeclaration" && fn.id ? draft.file.variables.referencesTo(fn.id) : [];
  const target = declaration.parent.type === "ExportNamedDeclaration" ? declaration.parent : declaration;
  if (isHook || [fn, ...uses].some(({ range }) => range[0] < target.range[1]) || !siblingsOf(target)) return undefined;
  const name = draft.freshName("latestRun");
  insertAfter(draft, target, statement(draft, `let ${name} = 0`));
  return name;
}

/** Not a `#private` field, which a proxy lacks. A base constructor may call a method before the fields exist. */
function declareField(draft: Draft, { act }: Finding, fn: FunctionNode): string | undefined {
  const { root } = act.place;
  const owner = root.kind === "object" ? root.owner : undefined;
  const { isTypeScript, ecmaVersion } = draft.dialect;
  if (!owner || !isClass(owner.node) || owner.node.superClass || ecmaVersion < 2022) return undefined;
  const [first] = owner.node.body.body;
  // An object literal of the class's type would lack the new field.
  const isUsedAsType =
    owner.node.id &&
    draft.file.variables
      .bindingOf(owner.node.id)
      ?.variable.references.some(({ identifier }) => identifier.parent.type === "TSTypeReference");
  if (!first || isUsedAsType || draft.file.owners.ofThisAt(fn) !== owner) return undefined;
  const name = draft.freshName("latestRun");
  insertBefore(draft, first, [statement(draft, `${isTypeScript ? "private " : ""}${name} = 0`)]);
  return `this.${name}`;
}

/** Whether nothing but a line in the log follows a statement. A `return` in a `finally` would swallow an error. */
function isLast(node: Node): boolean {
  const { parent } = node;
  if (isFunction(node) || !parent) return true;
  const isFinalizer = parent.type === "TryStatement" && parent.finalizer === node;
  const isPlain = /^(Block|Try|Expression)Statement$/.test(node.type) && !isFinalizer;
  return (
    isPlain &&
    statementsAfter(node).every((each) => each.type === "ExpressionStatement" && isLogCall(each.expression)) &&
    isLast(parent)
  );
}

/** Whether a statement only replaces the old result, perhaps through `runInAction`. */
function onlyStores({ act }: Finding, store: Node): boolean {
  const own = statementOf(act.node);
  const isWrapped = own !== undefined && siblingsOf(own)?.length === 1 && own.parent.parent?.parent?.parent === store;
  const addsToOld = act.kind === "write" && act.value.sources.some(({ place }) => act.place.covers(place));
  return act.node.type === "AssignmentExpression" && (own === store || isWrapped) && !addsToOld && isLast(store);
}

/** Whether all that the function does with its result, and with the place, is what the check will stand before. */
function guardsAll({ file }: Draft, { trace, act }: Finding, fn: FunctionNode, store: Node): boolean {
  const lastWait = act.gap?.node.range[1] ?? 0;
  const between = ownNodes([fn.body]).filter(({ range }) => range[0] >= lastWait && range[1] <= store.range[0]);
  const isOther = (write: WriteStep): boolean => write !== act && write.place === act.place && !reaches(write, act);
  return (
    between.every((node) => /^Variable|Pattern$/.test(node.type) || isPureNode(file, node)) &&
    !trace.writes.some(isOther)
  );
}

/** A caller that waits for the function counts on its result, and a function that calls itself would overtake itself. */
function hasDependentCaller({ file }: Draft, fn: FunctionNode): boolean {
  return callsNamed(file, nameOfRoutine(fn) ?? "").some((call) => {
    const statement = call.parent.type === "AwaitExpression" ? call.parent.parent : undefined;
    const goesOn = statement ? !isLast(statement) : isWaitedFor(call) && lastName(call.parent) !== "catch";
    return goesOn || contains(fn, call);
  });
}

/** Numbers the runs of a function, and lets only the latest store its result. */
export const dropOvertaken: Fixer = (draft, finding) => {
  const { act } = finding;
  const fn = act.gap?.frame.routine;
  if (!isFunction(fn) || !fn.async || fn.generator || act.gap?.via !== "await" || act.place.keys.length > 0)
    return false;
  const body = ownNodes([fn.body]);
  const store = body.findLast((node) => siblingsOf(node) && contains(node, act.node));
  const givesResult = body.some((node) => node.type === "ReturnStatement" && node.argument);
  if (!store || givesResult || !onlyStores(finding, store)) return false;
  if (!guardsAll(draft, finding, fn, store) || hasDependentCaller(draft, fn)) return false;

  // A run that leaves before it waits must not displace one that is under way.
  const waits = suspensionsIn([fn.body]);
  const first = siblingsOf(store)?.find((node) => waits.some((wait) => contains(node, wait)));
  const mayLeave = body.some((node) => node.type === "ReturnStatement" && first && node.range[0] > first.range[0]);
  if (!first || mayLeave || waits.some(({ range }) => range[0] < first.range[0] || range[0] > store.range[1]))
    return false;

  const isField = act.place.root.kind === "object" && act.place.root.owner.isInstance;
  const counter = (isField ? declareField : declareBesideVariable)(draft, finding, fn);
  const [inner, ...further] = suspensionsIn([store]);
  const hoisted = inner && hoistAwait(draft, finding, store, inner, "result");
  if (!counter || further.length > 0 || (inner && !hoisted)) return false;
  const run = draft.freshName("run", fn);
  const start = statement(draft, `const ${run} = ++${counter}`);
  const check = [...(hoisted ? [hoisted] : []), statement(draft, `if (${run} !== ${counter}) return`)];
  if (first !== store) insertBefore(draft, first, [start]);
  insertBefore(draft, store, first === store ? [start, ...check] : check);
  return true;
};
