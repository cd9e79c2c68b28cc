// A function that any code may call numbers its requests, and stores only the answer to the latest.
import { nameInMarkup } from "../../findings/components/controls.ts";
import { replacesAnswer } from "../../findings/components/older-answers.ts";
import type { ComponentRace } from "../../findings/components/race.ts";
import { Run, runOf, type Test, type TimedStore } from "../../findings/components/run.ts";
import { buildsOn, isCallee, type Read, sourcesOf } from "../../findings/components/sources.ts";
import { overlap } from "../../findings/components/state.ts";
import { isNoticeCall } from "../../models/conventions.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  type FunctionNode,
  headOf,
  isCall,
  isFunction,
  isLoop,
  literalOf,
  type Node,
  rootOf,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { canJumpOut, siblingsOf, statementAround, statementOf } from "../checks/control-flow.ts";
import { Draft } from "../draft.ts";
import { insertAfter, insertBefore, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";
import { flagsLeftRaised, gatesOf, guardStores, isReadBack, remembersRequest } from "./outdated-stores.ts";
import { initialOf, isCountedOn } from "./request-callers.ts";
import { declareCounter } from "./request-counters.ts";

function hasAnswer(run: Run, value: Node): boolean {
  return sourcesOf(run, value).answers.length > 0;
}

/** Whether a test comes out the same for every call that gets the same answer. */
function asksOnlyOfAnswer(run: Run, { node }: Test): boolean {
  const isFixed = (read: Read): boolean => {
    const binding = run.file.variables.bindingOf(read.state.root);
    const isConstant = binding?.home.type === "Program" && (binding.imported || binding.initial?.type === "Literal");
    return (isConstant && !binding.reassigned) || (isCallee(read) && binding?.fn !== undefined);
  };
  return sourcesOf(run, node).reads.every(isFixed);
}

/** Whether a part of the answer goes elsewhere than into the stores, where an outdated one would still arrive. */
function keepsAnswerElsewhere(run: Run, late: readonly TimedStore[]): boolean {
  const { file } = run;
  const isOutside = (target: Node): boolean => {
    const binding = file.variables.bindingOf(rootOf(target));
    return !binding || !run.owns(binding);
  };
  const isApart = (node: Node): boolean =>
    !late.some((store) => contains(node, store.node) || contains(store.node, node));
  const isHandedOn = (call: CallNode): boolean =>
    run.calls.get(call)?.hasFailed === false &&
    statementOf(call) !== undefined &&
    isOutside(headOf(call)) &&
    !isNoticeCall(plainTextOf(call.callee)) &&
    call.arguments.some((value) => !isFunction(value) && hasAnswer(run, value));
  return descendants(run.code).some(
    (node) =>
      (isCall(node)
        ? isHandedOn(node)
        : node.type === "AssignmentExpression" && isOutside(node.left) && hasAnswer(run, node.right)) && isApart(node),
  );
}

/** The statement before which a call takes its number: the first that waits or stores what the answer replaces. */
function startOf(run: Run, fn: FunctionNode, late: readonly TimedStore[]): Node | undefined {
  const answered = late.filter(({ value }) => hasAnswer(run, value));
  const resets = run.stores.filter(({ state }) => answered.some((each) => each.state?.path === state?.path));
  const parts = [...run.waits, ...late, ...resets].map(({ node }) => node).filter((node) => contains(fn, node));
  const block = ownNodes([fn.body]).findLast(
    (node) => node.type === "BlockStatement" && parts.every((part) => contains(node, part)),
  );
  const isOutermost = (node: Node): boolean => node === fn || (!isLoop(node) && isOutermost(node.parent as Node));
  const body = block?.type === "BlockStatement" && isOutermost(block) ? block.body : [];
  return body.find((node) => parts.some((part) => contains(node, part)));
}

/** Whether a call that takes either way at a test makes the answer to an earlier one needless. */
function displacesRightly(run: Run, late: readonly TimedStore[], gate: Node): boolean {
  const choice = consumerOf(gate) as Node;
  const ways = run.waits.flatMap(({ before }) =>
    before.tests.filter(({ node }) => node === gate).map(({ holds }) => holds),
  );
  // Two requests may be for different things, unless they end in the same stores.
  if (new Set(ways).size > 1)
    return (
      !late.some(({ node }) => contains(choice, node)) &&
      !ownNodes([choice]).some(({ type }) => type === "ReturnStatement")
    );
  const isReset = ({ waits, node, state }: TimedStore): boolean =>
    waits.length === 0 &&
    contains(choice, node) &&
    !run.waits.some((wait) => contains(statementAround(node)?.parent ?? choice, wait.node)) &&
    late.some((each) => each.state?.path === state?.path && hasAnswer(run, each.value));
  const isArgument = ({ state }: Read): boolean => run.file.variables.bindingOf(state.root)?.home === run.code;
  return run.stores.some(isReset) || !sourcesOf(run, gate).reads.some(isArgument);
}

/**
 * A call that asks for nothing displaces the one under way too, so it has to lower that one's flags. For a lone caller
 * they are down already, as they start that way.
 */
function lowerOnWayOut(draft: Draft, run: Run, flags: readonly TimedStore[], gates: readonly Node[]): boolean {
  const startsDown = (flag: TimedStore): boolean =>
    literalOf(flag.value) === false && literalOf(initialOf(draft.file, flag)) === false;
  const lowerings = new Map(flags.map((flag) => [flag.state?.path, statement(draft, draft.text(flag.node))]));
  return (
    flags.every(startsDown) &&
    gates.every((gate) => {
      const choice = consumerOf(gate);
      const branches = choice?.type === "IfStatement" ? [choice.consequent, choice.alternate] : [];
      const [idle, other] = branches.filter(
        (branch) => branch && !run.waits.some(({ node }) => contains(branch, node)),
      );
      const last = idle?.type === "BlockStatement" && !other ? idle.body.at(-1) : undefined;
      if (!idle || !last || !contains(run.code, idle) || canJumpOut(draft.source, siblingsOf(last)?.slice(0, -1) ?? []))
        return false;
      const isLowered = (path: string | undefined): boolean =>
        run.stores.some(({ node, state }) => state?.path === path && contains(idle, node));
      const missing = [...lowerings].flatMap(([path, code]) => (isLowered(path) ? [] : [code]));
      if (last.type !== "ReturnStatement") for (const code of missing) insertAfter(draft, last, code);
      else if (missing.length > 0) insertBefore(draft, last, missing);
      return true;
    })
  );
}

/** `const request = ++latest; …; if (request === latest) rows = answer` */
export const numberRequests: FaultFixer<ComponentRace> = (draft, { found, gap }) => {
  const { file } = draft;
  const asks = (each: FunctionNode): boolean => runOf(file, each).waits.some(({ node }) => node === gap);
  const fn = found && functionsAround(found.store.node).find(asks);
  const state = found?.store.state;
  if (!fn || !state || fn.generator) return false;
  const run = runOf(file, fn);
  const late = run.stores.filter(({ waits }) => waits.length > 0);
  const first = startOf(run, fn, late);
  if (!first) return false;
  const gates = gatesOf(run, first.range[0]);
  // The latest call has to make every store that the others skip.
  const isSkippable = (store: TimedStore): boolean =>
    store.state !== undefined &&
    contains(fn, store.node) &&
    (store.how === "replaces" || replacesAnswer(run, store, [])) &&
    !sourcesOf(run, store.value).reads.some(
      (read) => overlap(read.state.path, store.state?.path ?? "") && buildsOn(read),
    ) &&
    store.tests.every((test) => test.waits === 0 || asksOnlyOfAnswer(run, test));
  if (!late.every(isSkippable) || remembersRequest(run, gates) || isReadBack(run, late)) return false;
  if (!gates.every((gate) => displacesRightly(run, late, gate))) return false;
  const answered = late.filter(({ value }) => hasAnswer(run, value));
  if (keepsAnswerElsewhere(run, late) || isCountedOn(run, fn, answered, true)) return false;

  const stem = (nameInMarkup(found.store.name) ?? "").replace(/^[#_$]+/, "");
  const counter = declareCounter(draft, `latest${stem.charAt(0).toUpperCase()}${stem.slice(1)}Request`, state, fn);
  const own = draft.freshName("request", fn, true);
  const flags = flagsLeftRaised(run, late, gates);
  if (!counter || (flags.length > 0 && !lowerOnWayOut(draft, run, flags, gates))) return false;
  insertBefore(draft, first, [statement(draft, `const ${own} = ++${counter}`)]);
  return guardStores(draft, late, `${own} === ${counter}`, fn);
};
