// What the remedies for an older answer share: when a run's stores can be skipped, and the edit that skips them.
import { referencesIn } from "../../findings/components/pace.ts";
import { Run, type TimedStore } from "../../findings/components/run.ts";
import { sourcesOf } from "../../findings/components/sources.ts";
import { isSame, isSingleFile, overlap, stateOf } from "../../findings/components/state.ts";
import { isInTemplate } from "../../findings/components/template.ts";
import { assignedTo } from "../../project/origins.ts";
import {
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  targetsIn,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isUnconditional, siblingsOf, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import type { Draft, Range } from "../draft.ts";
import { replaceStatements, statement, wrapStatements } from "../edit/statements.ts";

/** The tests that decide whether a run makes its request, from some position on. */
export function gatesOf({ waits }: Run, from = 0): Node[] {
  const tests = waits.flatMap(({ before }) => before.tests);
  return [...new Set(tests.flatMap(({ node, waits }) => (waits === 0 && node.range[0] >= from ? [node] : [])))];
}

export function isStored({ file, stores }: Run, reference: Node): boolean {
  const path = stateOf(file, reference)?.path;
  return stores.some(({ state }) => state && path !== undefined && overlap(state.path, path));
}

/** Whether a run may skip its request because an earlier one has made it, whose answer it would then drop. */
export function remembersRequest(run: Run, gates: readonly Node[]): boolean {
  return gates.some((gate) =>
    sourcesOf(run, gate).reads.some(
      ({ node, state }) =>
        isStored(run, node) ||
        state.path.includes(".current") ||
        isKeptByHand(run, state.root) ||
        isEarlierValue(run, state.root),
    ),
  );
}

/** A variable that the run assigns, or that no template shows. */
function isKeptByHand({ file, parts }: Run, name: Node): boolean {
  const isOwn = (write: Node): boolean => [...parts].some((part) => contains(part, write));
  const isShownState = isSingleFile(file) && isInTemplate(file, lastName(name) ?? "");
  return file.variables.bindingOf(name)?.reassigned === true && (!isShownState || assignedTo(file, name).some(isOwn));
}

/** The flags that only the end of a request lowers. They stay up if the next run asks for nothing. */
export function flagsLeftRaised(run: Run, late: readonly TimedStore[], gates: readonly Node[]): TimedStore[] {
  const isAlwaysReached = (store: Node): boolean => {
    const attempt = statementOf(store)?.parent.parent;
    return (
      attempt?.type === "TryStatement" &&
      attempt.finalizer === statementOf(store)?.parent &&
      gates.every((gate) => contains(attempt.block, gate))
    );
  };
  return late.filter(({ node, state, value }) => {
    const early = run.stores.filter((store) => store.waits.length === 0 && store.state?.path === state?.path);
    const lowering =
      literalOf(value) === false ? early.filter((store) => literalOf(store.value) === false) : early.slice(1);
    const isFlag = typeof literalOf(value) === "boolean" || typeof literalOf(value) === "string";
    return isFlag && lowering.length < gates.length && !isAlwaysReached(node);
  });
}

/** The second parameter of a watcher. */
function isEarlierValue({ code, file }: Run, name: Node): boolean {
  return (
    isFunction(code) &&
    code.params[1] !== undefined &&
    targetsIn(code.params[1]).some((each) => isSame(file, each, name))
  );
}

/** Whether code that stays unguarded would find the state without the answer that it expects there. */
export function isReadBack({ file, code, waits }: Run, late: readonly TimedStore[]): boolean {
  const start = Math.min(...waits.map(({ work }) => work.range[1]));
  return referencesIn(file, code).some((node) => {
    const state =
      node.range[0] >= start && !late.some((store) => contains(store.node, node)) ? stateOf(file, node) : undefined;
    return state?.age === "live" && late.some((store) => store.state && overlap(store.state.path, state.path));
  });
}

/** Puts the statements that store under a condition, neighbours together. */
export function guardStores(draft: Draft, late: readonly TimedStore[], condition: string, code: FunctionNode): boolean {
  const nodes = [...new Set(late.map(({ node }) => node))].sort((a, b) => a.range[0] - b.range[0]);
  const test = `if (${condition})`;
  const groups: Node[][] = [];
  for (const node of nodes) {
    const [user, own] = [consumerOf(node), statementOf(node)];
    const [wait, ...further] = suspensionsIn([node]);
    if (nodes.some((other) => other !== node && contains(other, node))) return false;
    if (wait) {
      const target = isCall(node) ? node.callee : "left" in node ? node.left : node;
      const isFirst = ownNodes([node]).every((part) => part.range[1] > wait.range[0] || contains(target, part));
      if (
        !own ||
        !siblingsOf(own) ||
        further.length > 0 ||
        !isFirst ||
        contains(target, wait) ||
        !isUnconditional(wait, node)
      )
        return false;
      const name = draft.freshName("answer", code);
      const isInParentheses =
        wait.parent?.type === "MemberExpression" && /^\(.*\)$/s.test(draft.source.getText(wait, 1, 1));
      const range: Range = isInParentheses ? [wait.range[0] - 1, wait.range[1] + 1] : wait.range;
      const stored = draft.textWith(node.range, [{ range, text: name }]);
      const lines = [
        statement(draft, `const ${name} = ${draft.text(wait)}`),
        `${test} ${stored}${draft.style.semicolon}`,
      ];
      replaceStatements(draft, own, own, draft.lines(own, lines));
    } else if (node.type === "Identifier") {
      if (!isCall(user) || !/^(then|catch|subscribe)$/.test(lastName(user.callee) ?? "")) return false;
      const name = draft.freshName("answer", code);
      draft.replace(node.range, `(${name}) => { ${test} ${node.name}(${name})${draft.style.semicolon} }`);
    } else if (user?.type === "ArrowFunctionExpression" && isCall(node)) {
      const [before, after] = [draft.source.getTokenBefore(user.body), draft.source.getTokenAfter(user.body)];
      if (before?.value === "(" && after?.value === ")") return false;
      draft.replace(user.body.range, `{ ${test} ${draft.text(node)}${draft.style.semicolon} }`);
    } else if (!own) return false;
    else if (!siblingsOf(own)) draft.replace(own.range, `{ ${test} ${draft.text(own)} }`);
    else {
      const group = groups.at(-1);
      if (group && statementsAfter(group.at(-1) as Node)[0] === own) group.push(own);
      else groups.push([own]);
    }
  }
  for (const [first, ...rest] of groups) {
    const fits =
      first && first.loc.start.line === first.loc.end.line && first.loc.end.column + test.length < draft.style.width;
    const last = rest.at(-1) ?? (fits ? undefined : first);
    if (first && last) wrapStatements(draft, [first, last], [`${test} {`], ["}"]);
    else if (first) draft.insert(first.range[0], `${test} `);
  }
  return true;
}
