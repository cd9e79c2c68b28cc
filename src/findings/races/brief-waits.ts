// Waits that are over before a user or a request can start anything, or that a user's run never comes to.
import {
  asksPermission,
  isConfirmingName,
  isDevelopmentName,
  isPromiseName,
  isPromptName,
  showsDialog,
  standsForWork,
} from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { mayTakeTime } from "../../project/waits.ts";
import {
  argumentOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { SuspendStep } from "../../tasks/steps.ts";
import type { Finding, Kind } from "./finding.ts";
import { workOf } from "./repeats.ts";

const MAX_DEPTH = 4;
const FILLS = new Set<Kind>([
  "duplicateLoad",
  "duplicateCreate",
  "flagRaisedLate",
  "recordedLate",
  "outdatedComparison",
]);

/** More lenient than `mayTakeTime`: a variable that an async function returns is taken for a value, unless its name says otherwise. */
function settlesAtOnce(file: File, work: Node, depth = 0): boolean {
  if (!mayTakeTime(file, work)) return true;
  if (work.type !== "CallExpression" || depth > MAX_DEPTH) return false;
  if (lastName(work.callee)?.endsWith("Sync")) return true;
  const callee = calleeOf(file, work);
  if (!callee?.async || callee.generator) return false;
  const awaited = ownNodes([callee.body]).flatMap((node) => (node.type === "AwaitExpression" ? [node.argument] : []));
  const isValue = (node: Node): boolean =>
    node.type === "AwaitExpression" ||
    (node.type === "NewExpression" && !standsForWork(lastName(node.callee))) ||
    (node.type === "Identifier" && !isPromiseName(node.name) && !assignedTo(file, node).some(isPending));
  const isPending = (value: Node): boolean => isCall(unwrap(value)) && !settlesAtOnce(file, unwrap(value), depth + 1);
  return (
    awaited.length === file.at(callee).outline.summaryOf(callee).waits.length &&
    awaited.length + resultsOf(callee).length > 0 &&
    [...awaited, ...resultsOf(callee).filter((result) => !isValue(result))].every((each) =>
      settlesAtOnce(file, unwrap(each), depth + 1),
    )
  );
}

/** `setTimeout(act)`, `requestAnimationFrame(act)` and their kin only let the current event end. */
function isNextTurn({ via, node }: SuspendStep, site: Node): boolean {
  if (via !== "timer" || !isCall(node) || !contains(node, site)) return false;
  return node.arguments.length === 1 || literalOf(argumentOf(node, 1)) === 0;
}

function isForDevelopers({ node: wait }: SuspendStep, site: Node): boolean {
  for (let node = wait; node.parent && !isFunction(node) && !contains(node, site); node = node.parent) {
    const { parent } = node;
    if (parent.type === "IfStatement" && parent.consequent === node && isDevelopmentName(lastName(parent.test)))
      return !contains(parent, site);
  }
  return false;
}

function isBrief({ kind, site, trace: { file } }: Finding, gap: SuspendStep): boolean {
  const work = workOf(gap);
  const name = isCall(work) ? lastName(work.callee) : undefined;
  // Only the first `import()` takes time, and only a race to fill something depends on the first.
  if (work.type === "ImportExpression") return !FILLS.has(kind);
  return (
    viewRoleOf(name).isBrief === true ||
    isConfirmingName(name) ||
    (isCall(work) && !receiverOf(work) && isPromptName(name)) ||
    showsDialog(name) ||
    (isCall(work) && asksPermission(plainTextOf(work.callee))) ||
    isNextTurn(gap, site) ||
    isForDevelopers(gap, site) ||
    (gap.via === "await" && isCall(work) && settlesAtOnce(file.project.whole.linted, work))
  );
}

/** Whether only calls that start in the same turn can get between the two steps of a race. */
export function hasOnlyBriefWaits(finding: Finding): boolean {
  const { gaps, trace } = finding;
  const brief = new Set<Node>();
  const isWithinBrief = (gap: SuspendStep): boolean => framesOf(gap).some(({ site }) => site && brief.has(site));
  // The outer wait comes last, and decides for those within it.
  const isEachBrief = gaps.toReversed().every((gap) => {
    if (isWithinBrief(gap)) return true;
    if (isBrief(finding, gap)) return brief.add(workOf(gap)).size > 0;
    return gap.resumes !== undefined && gaps.some((inner) => framesOf(inner).some(({ site }) => site === workOf(gap)));
  });
  return gaps.length > 0 && trace.overlap !== "fan-out" && isEachBrief;
}
