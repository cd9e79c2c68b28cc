// The frameworks' own way to drop an older answer: a flag that the cleanup of an effect or a watcher raises.
import type { TSESTree } from "@typescript-eslint/utils";
import { referencesIn } from "../../findings/components/pace.ts";
import type { ComponentRace } from "../../findings/components/race.ts";
import type { Run, TimedStore } from "../../findings/components/run.ts";
import { sourcesOf } from "../../findings/components/sources.ts";
import {
  calledName,
  isSame,
  isSingleFile,
  originOf,
  overlap,
  pairOf,
  roleOf,
  stateOf,
} from "../../findings/components/state.ts";
import { isLogCall } from "../../lower/spellings.ts";
import { apiNamed } from "../../models/libraries.ts";
import { importOf } from "../../project/imports.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isUnconditional, siblingsOf, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import type { Draft, Range } from "../draft.ts";
import { replaceStatements, statement, wrapStatements } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

type Body = TSESTree.BlockStatement;

/** What a run stores after a wait, if all of that is its component's own state, and is stored within the callback. */
function lateStoresOf(run: Run, code: FunctionNode): TimedStore[] | undefined {
  const { file } = run;
  const late = run.stores.filter(({ waits }) => waits.length > 0);
  // The cleanup also runs when the component goes, and state that outlives it would then miss its answer.
  const isOwn = ({ state, node, how }: TimedStore): boolean => {
    const home =
      state?.root.type === "ThisExpression" ? undefined : state && file.variables.bindingOf(state.root)?.home;
    const maker = state && (pairOf(file, state.root)?.call ?? originOf(file, state.root));
    const isLocal = home
      ? home === enclosingRoutine(code) && roleOf(maker).state !== undefined
      : state?.root.type === "ThisExpression";
    return isLocal && contains(code, node) && how === "replaces";
  };
  return late.every(isOwn) ? late : undefined;
}

/** Whether the run that displaces one is sure to finish the job, or else has no need of it. */
function isTakenOver(run: Run, late: readonly TimedStore[], watched: Node | undefined): boolean {
  const { file } = run;
  const isStored = (node: Node): boolean => {
    const path = stateOf(file, node)?.path;
    return run.stores.some(({ state }) => state && path !== undefined && overlap(state.path, path));
  };
  // A run that changes what it watches would cancel itself.
  if (watched && referencesIn(file, watched).some(isStored)) return false;
  const tests = run.waits.flatMap(({ before }) => before.tests).filter(({ waits }) => waits === 0);
  const remembers = tests.some(({ node }) =>
    sourcesOf(run, node).reads.some(
      (read) =>
        isStored(read.node) ||
        read.state.path.includes(".current") ||
        (file.variables.bindingOf(read.state.root)?.reassigned ?? false) ||
        isEarlierValue(run, read.state.root),
    ),
  );
  // A flag that only the end of a request lowers stays up, if the next run asks for nothing and does not lower it itself.
  const isLeftRaised = ({ state, value }: TimedStore): boolean => {
    const early = run.stores.filter((store) => store.waits.length === 0 && store.state?.path === state?.path);
    const lowering =
      literalOf(value) === false ? early.filter((store) => literalOf(store.value) === false) : early.slice(1);
    const isFlag = typeof literalOf(value) === "boolean" || typeof literalOf(value) === "string";
    return isFlag && lowering.length < new Set(tests.map(({ node }) => node)).size;
  };
  return !remembers && !late.some(isLeftRaised);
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
function isReadBack({ file, code, waits }: Run, late: readonly TimedStore[]): boolean {
  const start = Math.min(...waits.map(({ work }) => work.range[1]));
  return referencesIn(file, code).some((node) => {
    const state =
      node.range[0] >= start && !late.some((store) => contains(store.node, node)) ? stateOf(file, node) : undefined;
    return state?.age === "live" && late.some((store) => store.state && overlap(store.state.path, state.path));
  });
}

/** Puts the statements that store under the flag, neighbours together. */
function guardStores(draft: Draft, late: readonly TimedStore[], flag: string, code: FunctionNode): boolean {
  const nodes = [...new Set(late.map(({ node }) => node))].sort((a, b) => a.range[0] - b.range[0]);
  const test = `if (!${flag})`;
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
    const last = rest.at(-1);
    if (first && last) wrapStatements(draft, [first, last], [`${test} {`], ["}"]);
    else if (first) draft.insert(first.range[0], `${test} `);
  }
  return true;
}

/** The flag's name, once the stores are under it. */
function guard(draft: Draft, { found }: ComponentRace): { flag: string; code: FunctionNode; body: Body } | undefined {
  const { start, run } = found ?? {};
  const code = start?.code;
  if (!start || !run || !isFunction(code) || code.body.type !== "BlockStatement" || consumerOf(code) !== start.call)
    return undefined;
  // Without a list, each store would start the next run, and outdate the rest of its own.
  if (start.by === "listed" && !start.source) return undefined;
  const late = lateStoresOf(run, code);
  if (!late || !isTakenOver(run, late, start.source) || isReadBack(run, late)) return undefined;
  const flag = draft.freshName("outdated", code);
  return guardStores(draft, late, flag, code) ? { flag, code, body: code.body } : undefined;
}

/** Puts lines at the top of a block, on the brace, so that they stay apart from an edit of its first statement. */
function open(draft: Draft, body: Body, lines: readonly string[]): boolean {
  const [first] = body.body;
  if (
    !first ||
    draft.source.getTokenAfter(draft.source.getFirstToken(body) as TSESTree.Token, { includeComments: true })?.loc.start
      .line === body.loc.start.line
  )
    return false;
  const runsOn = /^[([`]/.test(draft.text(first)) && !draft.style.semicolon;
  draft.replace(
    [body.range[0], body.range[0] + 1],
    draft.lines(first, ["{", ...lines]) + (runsOn && !draft.source.text.includes(`;${draft.text(first)}`) ? ";" : ""),
  );
  return true;
}

/** React and Svelte: `let outdated = false; …; return () => { outdated = true; }` */
export const returnCleanup: FaultFixer<ComponentRace> = (draft, race) => {
  const { start, run } = race.found ?? {};
  if (!start || !run || apiNamed(calledName(start.call)).cleanup !== "returned") return false;
  const guarded =
    isFunction(start.code) && !start.code.async && !start.code.returnType ? guard(draft, race) : undefined;
  if (!guarded) return false;
  const { flag, body } = guarded;
  const { indent } = draft.style;
  const last = body.body.at(-1) as Node;
  const exits = ownNodes([body]).filter((node) => node.type === "ReturnStatement");
  const cleanup = last.type === "ReturnStatement" && last.argument ? unwrap(last.argument) : undefined;
  const early = exits.filter((exit) => exit !== last || !cleanup);
  // An exit after the request has begun would leave without the cleanup.
  const begins = [...run.calls.keys()].filter(
    (call) =>
      enclosingRoutine(call) === start.code &&
      !run.stores.some(({ node }) => contains(node, call)) &&
      !isPure(draft.file, call) &&
      !isLogCall(call),
  );
  if (early.some((exit) => exit.argument ?? (exit === last || begins.some(({ range }) => range[0] < exit.range[0]))))
    return false;
  if (!open(draft, body, [statement(draft, `let ${flag} = false`)])) return false;
  const raise = statement(draft, `${flag} = true`);
  if (!cleanup) {
    // Under `noImplicitReturns`, a function that gives a value must say so on every path.
    for (const { range } of draft.dialect.isTypeScript ? early : [])
      draft.insert(range[0] + "return".length, " undefined");
    const brace = draft.source.getLastToken(body) as TSESTree.Token;
    if (draft.source.getTokenBefore(brace, { includeComments: true })?.loc.end.line === brace.loc.start.line)
      return false;
    const lines = ["return () => {", indent + raise, statement(draft, "}")];
    draft.insert(brace.range[0], indent + draft.lines(last, lines) + draft.lines(brace as unknown as Node, ["", ""]));
    return true;
  }
  if (cleanup.type !== "ArrowFunctionExpression") return false;
  if (cleanup.body.type === "BlockStatement") return open(draft, cleanup.body, [raise]);
  if (!isCall(cleanup.body) || draft.source.getTokenBefore(cleanup.body)?.value !== "=>") return false;
  draft.replace(
    cleanup.body.range,
    draft.lines(last, ["{", indent + raise, indent + statement(draft, draft.text(cleanup.body)), "}"]),
  );
  return true;
};

/** Vue and Angular: the callback is given a function that registers the cleanup. */
export const registerCleanup: FaultFixer<ComponentRace> = (draft, race) => {
  const { call } = race.found?.start ?? {};
  const position = apiNamed(calledName(call)).cleanup;
  // Other libraries have a `watch` and an `effect` too, which give no such function.
  const from = call && importOf(draft.file, call.callee);
  const isOwn = from
    ? roleOf(call).importedFrom?.includes(from.module)
    : call && !draft.file.variables.bindingOf(call.callee) && isSingleFile(draft.file);
  const guarded = typeof position === "number" && isOwn ? guard(draft, race) : undefined;
  if (typeof position !== "number" || !guarded) return false;
  const { flag, code, body } = guarded;
  const { params } = code;
  if (params.length > position || params.some(({ type }) => type === "RestElement")) return false;
  const register = draft.freshName("onCleanup", code);
  const unused = ["_value", "_previous"].slice(params.length, position).map((name) => draft.freshName(name, code));
  const added = [...unused, register].join(", ");
  const last = params.at(-1);
  const opening = draft.source.getFirstToken(code, ({ value }) => value === "(");
  const hasParentheses = opening !== null && opening.range[0] < (params[0] ?? body).range[0];
  if (!last && opening) draft.insert(opening.range[1], added);
  else if (last && hasParentheses) draft.insert(last.range[1], `, ${added}`);
  else if (last) draft.replace(last.range, `(${draft.text(last)}, ${added})`);
  return open(draft, body, [
    statement(draft, `let ${flag} = false`),
    `${register}(() => {`,
    draft.style.indent + statement(draft, `${flag} = true`),
    statement(draft, "})"),
  ]);
};
