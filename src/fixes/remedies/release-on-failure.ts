import type { Leak } from "../../findings/locks/leaks.ts";
import { mayRemove } from "../../lower/stored-names.ts";
import { apiNamed } from "../../models/libraries.ts";
import { calleeOf } from "../../project/callees.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  type CallNode,
  consumerOf,
  contains,
  enclosingRoutine,
  headOf,
  isCall,
  isFunction,
  lastName,
  type Node,
  receiverOf,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { statementAround, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isGlobal } from "../checks/declarations.ts";
import { wholeOf } from "../checks/project-view.ts";
import { isPure } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, variablesIn } from "../checks/scopes.ts";
import { statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";
import { releasingStatement } from "./release-in-finally.ts";

/** Whether TypeScript will know of a `catch`, which a mere thenable does not have. */
function givesPromise(file: LintedFile, call: Node | undefined): boolean {
  if (call?.type === "ImportExpression") return true;
  if (!isCall(call)) return false;
  if (lastName(call.callee) === "then") return givesPromise(file, receiverOf(call));
  if (isGlobal(file, call.callee, "fetch") || isGlobal(file, receiverOf(call) ?? call.callee, "Promise")) return true;
  const callee = calleeOf(wholeOf(file), call) ?? file.variables.bindingOf(call.callee)?.variable.defs[0]?.node;
  const type = callee && "returnType" in callee ? callee.returnType?.typeAnnotation : undefined;
  return (
    (isFunction(callee) && callee.async) || (type?.type === "TSTypeReference" && lastName(type.typeName) === "Promise")
  );
}

/** The call `work().then(() => { … })` in whose callback a statement stands. */
function linkAround(release: Node): CallNode | undefined {
  const callback = enclosingRoutine(release);
  const link = consumerOf(callback);
  const isThen = isCall(link) && lastName(link.callee) === "then" && link.arguments.length === 1;
  return isThen && isFunction(callback) && release.parent === callback.body ? link : undefined;
}

/** Whether a failure after the release comes at once, and releasing a second time then does nothing. */
function canReleaseAgain(file: LintedFile, { use }: Leak, act: Node, release: Node): boolean {
  const rest = statementsAfter(release);
  const goesOn = (node: Node): boolean =>
    node.type === "ReturnStatement" && node.argument !== null && !isPure(file, node.argument);
  if (suspensionsIn([release, ...rest]).length > 0 || ownNodes(rest).some(goesOn)) return false;
  const cannotFail = rest.every((node) => node.type === "ReturnStatement");
  return cannotFail || (!use && mayRemove(act));
}

/** `work().then(() => { busy = false })` gets a `catch` that releases too, and passes the error on. */
export const releaseOnFailure: FaultFixer<Leak> = (draft, leak) => {
  const { file, source, style } = draft;
  const home = enclosingRoutine(leak.site);
  const [act, other] = leak.hold.releases.filter((node) => contains(home, node) && node.range[0] > leak.site.range[0]);
  const release = act && releasingStatement(act);
  const link = release && linkAround(release);
  const chain = link && statementAround(link);
  if (!act || other || !link || !chain || leak.isEntangled || enclosingRoutine(link) !== home) return false;
  // A wait before the chain could fail as well.
  const isBetween = ({ range }: Node): boolean => range[0] >= leak.site.range[1] && range[1] <= link.range[1];
  if (suspensionsIn(isFunction(home) ? [home.body] : []).some(isBetween)) return false;
  if (apiNamed(lastName(headOf(link))).hasOwnPromises) return false;
  if (draft.dialect.isTypeScript && !givesPromise(file, receiverOf(link))) return false;

  // The new arrow has the `this` and the variables of the code around the chain.
  const callback = enclosingRoutine(release);
  const usesOwnThis =
    callback.type === "FunctionExpression" && source.getTokens(release).some(({ value }) => value === "this");
  const target =
    act.type === "AssignmentExpression" ? act.left : act.type === "UpdateExpression" ? act.argument : undefined;
  const isKept = variablesIn(file, [release]).every(
    (each) => !isReassigned(each) || lastName(target ?? act) === each.name,
  );
  if (usesOwnThis || !isKept || !isAvailableAt(file, release, chain) || !canReleaseAgain(file, leak, act, release))
    return false;
  if (source.getCommentsInside(release).length > 0 || release.loc.start.line !== release.loc.end.line) return false;

  const error = draft.freshName("error", release);
  const body = [draft.text(release).replace(/;$/, ""), `throw ${error}`].map(
    (code) => style.indent + statement(draft, code),
  );
  const name = link.callee.type === "MemberExpression" ? link.callee.property : link;
  const dot = source.getTokenBefore(name);
  const isOnOwnLine = dot && source.getTokenBefore(dot)?.loc.end.line !== dot.loc.start.line;
  draft.insert(
    link.range[1],
    draft.lines(name, [...(isOnOwnLine ? [""] : []), `.catch((${error}) => {`, ...body, "})"]),
  );
  return true;
};
