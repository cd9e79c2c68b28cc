// What a call does besides giving its result. A name is trusted only where the project has no code to read.
import { isLogCall } from "../../lower/spellings.ts";
import { doesMore, isLookupName, isPlainPauseName, isPredicateName } from "../../models/conventions.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File, LintedFile } from "../../project/file.ts";
import { givesPlainValue } from "../../project/waits.ts";
import { type CallNode, headOf, isCall, lastName, type Node, receiverOf } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isInProject, wholeOf } from "./project-view.ts";
import { isFromPackage, isParameter } from "./suppliers.ts";

const MAX_DEPTH = 3;

/** Whether a call goes to code of the project that could not be read, or to a function that a caller supplies. */
function isUnread(file: File, call: CallNode): boolean {
  const head = headOf(call);
  const binding = file.variables.bindingOf(head);
  if (!binding || receiverOf(call)) return false;
  return binding.imported ? isInProject(file) && !isFromPackage(file, head) : isParameter(binding);
}

/** Whether a function of the project changes nothing, and makes only calls that pass a test. */
function callsOnly(file: File, call: CallNode, passes: (call: CallNode) => boolean, depth = 0): boolean {
  const callee = call.type === "CallExpression" ? calleeOf(file, call) : undefined;
  if (!callee) return !isUnread(file, call) && passes(call);
  const { outline } = file.at(callee);
  const isAllowed = (node: Node): boolean =>
    !isCall(node) || isLogCall(node) || givesPlainValue(node) || callsOnly(file, node, passes, depth + 1);
  const writes = outline.writes.some(({ act }) => callee.range[0] <= act.range[0] && act.range[1] <= callee.range[1]);
  return depth < MAX_DEPTH && !writes && descendants(callee.body).every(isAllowed);
}

/** `sleep(ms)` or `new Promise((resolve) => setTimeout(resolve, ms))`. */
export function onlyPauses(linted: LintedFile, call: CallNode): boolean {
  const file = wholeOf(linted);
  const isPause = (each: CallNode): boolean => {
    const name = lastName(each.callee) ?? "";
    if (each.type === "NewExpression") return name === "Promise";
    // The timer must do nothing but resolve the promise.
    const isTimer = name === "setTimeout" && !file.variables.bindingOf(each.callee);
    return isTimer ? each.arguments[0]?.type === "Identifier" : !receiverOf(each) && isPlainPauseName(name);
  };
  const inner = call.arguments.flatMap((root) => descendants(root)).filter(isCall);
  const others = inner.filter((each) => !givesPlainValue(each));
  const hasTimer = call.type === "CallExpression" || others.length === 1;
  return hasTimer && [call, ...others].every((each) => callsOnly(file, each, isPause));
}

/** Whether a call only finds something out. A bare `fetch` may well send something. */
export function onlyLooksUp(linted: LintedFile, call: CallNode): boolean {
  const isLookup = (each: CallNode): boolean => {
    const name = lastName(each.callee);
    if (each.type === "NewExpression") return /Error$|^(Date|URL|Map|Set)$/.test(name ?? "");
    return name !== "fetch" && (isLookupName(name) || isPredicateName(name)) && !doesMore(name);
  };
  return isLookup(call) && callsOnly(wholeOf(linted), call, isLookup);
}
