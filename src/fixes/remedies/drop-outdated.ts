// The frameworks' own way to drop an older answer: a flag that the cleanup of an effect or a watcher raises.
import type { TSESTree } from "@typescript-eslint/utils";
import { referencesIn } from "../../findings/components/pace.ts";
import type { ComponentRace } from "../../findings/components/race.ts";
import type { Run, TimedStore } from "../../findings/components/run.ts";
import { calledName, isSingleFile, originOf, pairOf, roleOf } from "../../findings/components/state.ts";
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
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isPure } from "../checks/purity.ts";
import type { Draft } from "../draft.ts";
import { statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";
import { flagsLeftRaised, gatesOf, guardStores, isReadBack, isStored, remembersRequest } from "./outdated-stores.ts";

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
  // A run that changes what it watches would cancel itself.
  if (watched && referencesIn(run.file, watched).some((reference) => isStored(run, reference))) return false;
  const gates = gatesOf(run);
  return !remembersRequest(run, gates) && flagsLeftRaised(run, late, gates).length === 0;
}

/** Whether a test chooses between requests for different state. The next run may then never ask again for what is dropped. */
function answersOtherRequest(late: readonly TimedStore[], { waits }: TimedStore): boolean {
  const [own] = waits;
  const isOfOwn = (store: TimedStore): boolean => store.waits[0] === own;
  const paths = new Set(late.filter(isOfOwn).map(({ state }) => state?.path));
  const isChosen = ({ waits: [first] }: TimedStore): boolean => first !== undefined && first.before.tests.length > 0;
  return late.some((store) => {
    const isFlag = store.value?.type === "Literal";
    return !isOfOwn(store) && !isFlag && !store.hasFailed && isChosen(store) && !paths.has(store.state?.path);
  });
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
  if (found && answersOtherRequest(late, found.store)) return undefined;
  const flag = draft.freshName("outdated", code);
  return guardStores(draft, late, `!${flag}`, code) ? { flag, code, body: code.body } : undefined;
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
