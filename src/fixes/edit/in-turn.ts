import type { Finding } from "../../findings/races/finding.ts";
import { protectionFromItself } from "../../guards/protection.ts";
import { contains, isFunction, isLoop, type Node } from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import type { Traces } from "../../tasks/traces.ts";
import { mayHoldRuntimeLock } from "../checks/accesses.ts";
import { suspensionsIn } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { lockForWhole } from "../checks/lock-choice.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { isPure } from "../checks/purity.ts";
import { declaresResource, isSelfContained, mentionsOf } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { isDirective } from "./module-top.ts";
import { importFromRuntime } from "./runtime-import.ts";
import { spanOf, statement, wrapStatements } from "./statements.ts";

/**
 * Makes the calls of a function that sends or saves something run in turn, unless they already do, so that they keep
 * their order, and each ends only when all before it is sent. The edits of the draft so far move under the lock.
 */
export function runInTurn(draft: Draft, finding: Finding, traces: Traces, first: Node): boolean {
  const { file, source } = draft;
  const { trace, earlier, act } = finding;
  if (protectionFromItself(trace, earlier, act, act.place) === "certain" && act.locks.length > 0) return true;
  const fn = act.frame.routine;
  if (!isFunction(fn) || !fn.async || fn.generator || fn.body.type !== "BlockStatement") return false;
  const { body } = fn.body;
  const start = body.findIndex((node) => contains(node, first) || mentionsOf(file, [node], act.subject).length > 0);
  const code = body.slice(start);
  const [head, last] = [code[0], code.at(-1)];
  if (start < 0 || !head || !last || isDirective(head) || declaresResource(body)) return false;
  const isAfter = ({ range }: Node): boolean => range[0] > act.node.range[0];
  const goesOn = (node: Node): boolean =>
    (isLoop(node) && contains(node, act.node)) ||
    (node.type === "ReturnStatement" && isAfter(node) && node.argument !== null && !isPure(file, node.argument));
  if (suspensionsIn(code).some(isAfter) || ownNodes(code).some(goesOn)) return false;
  if (!isSelfContained(file, code) || losesNarrowing(draft, code)) return false;
  if (mayHoldRuntimeLock(finding, traces) || mayDeadlock(file, code)) return false;

  const lock = lockForWhole(draft, act.place, { frame: act.frame, code, first: head });
  const inner = draft.takeEdits(spanOf(source, head, last)).map(({ range, text }) => ({
    range,
    text: text.replace(/\n(?![\r\n])/g, `\n${draft.style.indent}`),
  }));
  const name = lock && importFromRuntime(draft, "withLock", [head]);
  // Indenting would change a string of several lines.
  if (!name || inner.some(({ text }) => /`[^`]*\n/.test(text.replace(/`[^`\n]*`/g, "")))) return false;
  wrapStatements(draft, [head, last], [`return ${name}(${lock}, async () => {`], [statement(draft, "})")], inner);
  return true;
}
