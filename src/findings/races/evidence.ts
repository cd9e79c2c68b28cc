// What the rest of the project says about a race that one trace has shown.
import { areKeptApart, isGivenSharedState, isRivalKeptApart, runsBesideOthers } from "../../guards/callers.ts";
import { isKeptOut } from "../../guards/protection.ts";
import { fateOf } from "../../guards/waiting.ts";
import { apiNamed } from "../../models/libraries.ts";
import { isBorrowed } from "../../project/applications.ts";
import { calleeOf } from "../../project/callees.ts";
import { libraryBaseOf } from "../../project/makers.ts";
import { assignedTo } from "../../project/origins.ts";
import { mayTakeTime } from "../../project/waits.ts";
import { consumerOf, isCall, lastName, type Node, rootOf, unwrap } from "../../syntax/nodes.ts";
import { framesOf } from "../../tasks/frames.ts";
import { traceOf } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Race } from "./finding.ts";
import { isUpdate } from "./lost-update.ts";

/** Whether all that lies between the two steps is the return from functions of other files that never wait. */
function hasNoRealGap({ trace: { file, overlap }, gaps }: Race): boolean {
  const whole = file.project.whole.linted;
  const isImported = (call: Node): boolean => {
    const callee = isCall(call) ? calleeOf(whole, call) : undefined;
    return callee !== undefined && !file.holds(callee);
  };
  const waits = gaps.filter(({ resumes, frame }) => !resumes || frame.file === file).map(({ node }) => node);
  // Calls that start in the same turn still get in between.
  return (
    overlap !== "fan-out" &&
    waits.length > 0 &&
    waits.every(
      (node) => node.type === "AwaitExpression" && isImported(unwrap(node.argument)) && !mayTakeTime(whole, node),
    )
  );
}

/** Each query gives its own copy of a database row, unless the application goes out of its way to keep one. */
function isOfRow({
  trace: { file },
  act: {
    place: { root },
  },
}: Race): boolean {
  if (root.kind !== "object") return false;
  const taker = consumerOf(root.owner.node);
  if (!root.owner.isInstance) return isCall(taker) && apiNamed(lastName(taker.callee)).isMadePerQuery === true;
  const whole = file.project.whole.linted;
  return libraryBaseOf(whole, whole.owners.instancesOf(root.owner.node))?.api.isMadePerQuery === true;
}

/** Whether the code itself shows that several calls get one argument. */
function showsSharing({ earlier, act, gaps, kind }: Race): boolean {
  // A limit on the size of a collection is there for all who add to it.
  const isCapacity = kind === "outdatedComparison" && earlier.kind === "read" && earlier.how === "size";
  // An entry point that leaves its work running returns at once, so its next call finds that work under way.
  const isLeftRunning = framesOf(act).some(
    ({ site, caller }) =>
      site && !caller?.caller && fateOf(site) === "dropped" && gaps.some(({ via }) => via === "await"),
  );
  return isCapacity || (isLeftRunning && act.kind === "write" && act.value.loaded === true);
}

/** What a call has taken out of a collection, as by `pop`, is its own. */
function isTakenOut({ act: { subject, frame } }: Race): boolean {
  const holder = rootOf(subject);
  if (frame.file.variables.bindingOf(holder)?.home !== frame.routine) return false;
  const values = assignedTo(frame.file, holder).map(unwrap);
  const isTaken = (value: Node): boolean => isCall(value) && /^(pop|shift)$/.test(lastName(value.callee) ?? "");
  return values.some(isTaken) && values.every((value) => isTaken(value) || value.type === "ObjectExpression");
}

/** A sure race stays so unless the project gives a reason for doubt. */
export function weighEvidence<R extends Race>(race: R): R {
  const { trace, act, rival, gaps, certainty } = race;
  if (certainty === "sure" && isBorrowed(trace.file)) return { ...race, certainty: "plausible" };
  // What a loop's own body does to it needs no other task.
  if (certainty !== "sure" || (gaps.length === 0 && rival !== undefined && traceOf(rival) === trace)) return race;
  const isDoubtful =
    act.place.root.kind === "parameter" ? !showsSharing(race) && !isGivenSharedState(trace, act.place) : isOfRow(race);
  return isDoubtful || isTakenOut(race) || hasNoRealGap(race) ? { ...race, certainty: "plausible" } : race;
}

/** An update that never meets itself still loses what another function adds meanwhile. */
function losesOtherUpdate({ kind, trace, act }: Race, traces: Traces): boolean {
  if (kind !== "lostUpdate" || !runsBesideOthers(trace, act, act.place)) return false;
  return traces
    .writersOf(act.place)
    .filter((each) => each.trace !== trace && each.write.node !== act.node && isUpdate(each.write))
    .some((each) => !isKeptOut(trace, act, each) && !isRivalKeptApart(trace, act, act.place, each));
}

/** Whether the callers show that the two tasks never meet. */
export function isRuledOutByCallers(race: Race, traces: Traces): boolean {
  const { trace, act, rival, gaps } = race;
  if (gaps.length === 0) return false;
  const other = rival && traceOf(rival);
  // A sibling that only closes something is not followed to its callers.
  if (other && other !== trace && rival.kind === "read") return false;
  if (!other || other === trace || rival.kind !== "write")
    return areKeptApart(trace, act, act.place) && !losesOtherUpdate(race, traces);
  return isRivalKeptApart(trace, act, act.place, { trace: other, write: rival });
}
