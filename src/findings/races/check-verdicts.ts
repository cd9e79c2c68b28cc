// Which race a test and a later write make, going by what the test found and what the write stores.

import { isClockRead, isLogCall } from "../../lower/spellings.ts";
import { isOwnKeyField, isTicketName, makesResource } from "../../models/conventions.ts";
import { mayBeSetTo } from "../../project/named-writes.ts";
import { Place } from "../../project/place.ts";
import { consumerOf, contains, isCall, isFunction, lastName, type Node, valueStoredBy } from "../../syntax/nodes.ts";
import { readsOf } from "../../tasks/accesses.ts";
import { empties } from "../../tasks/claims.ts";
import { type Fact, factsSince } from "../../tasks/facts.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads, isNullish, type Value } from "../../tasks/values.ts";
import { sureIf, weakest } from "./certainty.ts";
import type { Certainty, Kind } from "./finding.ts";
import { callsIn, ofRepeatedLoad, ofRepeatedWork } from "./repeats.ts";

type Verdict = readonly [Kind, Certainty] | undefined;

/** A second load only wastes work, where a second creation leaves the first object orphaned. */
function kindOfFill(act: WriteStep, gaps: readonly SuspendStep[]): Kind {
  if (act.value.constant) return act.place.key ? "recordedLate" : "flagRaisedLate";
  if (act.how !== "assign" || !act.value.loaded)
    return act.value.fresh || act.value.tasks ? "duplicateCreate" : "recordedLate";
  const creates = gaps.some(
    (gap) => gap.via === "await" && callsIn(gap).some(({ callee }) => makesResource(lastName(callee))),
  );
  return creates || act.value.owner ? "duplicateCreate" : "duplicateLoad";
}

/** `if (id) await edit(id); else id = (await post()).id` keeps the id of something that it has made, whatever the call is named. */
export function updatesOrCreates(trace: Trace, { node, place, value }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  if (!value.loaded || stored?.type !== "MemberExpression" || !isOwnKeyField(lastName(stored))) return false;
  const uses = readsOf(trace, place).flatMap(({ sentBy }) => (isCall(sentBy) && !isLogCall(sentBy) ? [sentBy] : []));
  for (let branch = node; branch.parent && !isFunction(branch); branch = branch.parent) {
    const { parent } = branch;
    const other = parent.type === "IfStatement" && (branch === parent.alternate ? parent.consequent : parent.alternate);
    if (other && uses.some((use) => contains(other, use))) return true;
  }
  return false;
}

/** A miss under one key, and a fill under what may be another spelling of it: `get(name)`, then `set(row.id, …)`. */
function isRespelled({ read, outcome }: Fact, { how, place }: WriteStep): boolean {
  const varies = ({ key }: Place): boolean => key !== undefined && key.origin !== "constant" && key.origin !== "listed";
  const isSibling = read.place.parent === place.parent && varies(read.place) && varies(place);
  // Two arguments are two keys, and so is one that the call makes up.
  const isOtherKey = place.key?.origin === "made" || [read.place, place].every(({ key }) => key?.origin === "given");
  return outcome === "absent" && how === "assign" && isSibling && !isOtherKey;
}

/** `Phase.Idle` or `Phase.IDLE`. */
function isEnumMember(value: Value | undefined): boolean {
  const node = value?.read?.node;
  const isCapital = (part: Node): boolean => /^[A-Z]/.test(lastName(part) ?? "");
  return node?.type === "MemberExpression" && isCapital(node) && isCapital(node.object);
}

/** A write that is right whatever was tested: the time of day, or the current list without some of its members. */
function isRenewedAtOnce({ node, value, place, gap }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  const filtersCurrent = value.sources.some(
    (read) => read.place === place && read.gap === gap && isCall(read.node) && lastName(read.node.callee) === "filter",
  );
  return filtersCurrent || (isClockRead(stored) && place.field !== undefined && place.parent?.key !== undefined);
}

/** `if (api === "a") { await more(); api = "a" }` */
function storesWhatWasFound({ conditions, place, value: { constant } }: WriteStep): boolean {
  return factsSince(conditions).some(
    ({ read, outcome, against, certain }) =>
      certain && outcome === "equal" && read.place === place && constant && against?.constant?.value === constant.value,
  );
}

/** After `if (state === "off") return`, only code that can store "off" makes the test come out otherwise. */
function staysUnequal({ file }: Trace, { outcome, against, read }: Fact, act: WriteStep): boolean {
  const isConstant = outcome === "unequal" && against?.constant !== undefined && act.value.constant !== undefined;
  return (
    isConstant &&
    act.value.constant?.value !== against.constant?.value &&
    !mayBeSetTo(file.at(read.node), read.place, against.constant?.value)
  );
}

export function judgeFill(trace: Trace, fact: Fact, act: WriteStep, gaps: readonly SuspendStep[]): Verdict {
  const { read, outcome, against } = fact;
  const isWhole = act.place.covers(read.place) && act.how === "assign";
  const isOfMembers =
    (read.how === "size" || read.how === "search" || (read.how === "contents" && outcome === "ordered")) &&
    act.place.collection === read.place;
  if (!isWhole && !isOfMembers) {
    // A key that comes with the loaded result is the same for both callers.
    return isRespelled(fact, act) ? [kindOfFill(act, gaps), sureIf(act.place.key?.origin === "loaded")] : undefined;
  }
  switch (outcome) {
    case "absent": {
      const kind = updatesOrCreates(trace, act) ? "duplicateCreate" : kindOfFill(act, gaps);
      const ofRepeat = kind === "duplicateLoad" ? ofRepeatedLoad(trace, act, gaps) : ofRepeatedWork(act, gaps);
      return [kind, weakest(sureIf(!read.place.isGuessed), ofRepeat)];
    }
    case "ordered":
      return ["outdatedComparison", sureIf(!isRenewedAtOnce(act) && !handlesFailure(act))];
    case "inspected":
      return act.value.loaded && read.place === act.place ? [kindOfFill(act, gaps), "plausible"] : undefined;
    case "equal":
    case "unequal":
      if (storesWhatWasFound(act) || staysUnequal(trace, fact, act)) return undefined;
      // `if (x !== wanted) { await apply(wanted); x = wanted }` at worst applies it twice.
      return [
        "outdatedComparison",
        sureIf(
          // What a timer sets is meant to land late, and what a failure sets is meant to win.
          !gaps.some(({ via }) => via === "timer") &&
            !handlesFailure(act) &&
            !isRenewedAtOnce(act) &&
            (against?.constant !== undefined ||
              ([against, act.value].every(isEnumMember) && framesOf(act).includes(read.frame))),
        ),
      ];
    case "present":
      return undefined;
  }
}

/** A new, empty collection where none was found. The second one replaces whatever the first has gained. */
export function startsGroup({ read, outcome }: Fact, { how, place, value }: WriteStep): boolean {
  const isMissing = outcome === "absent" && read.place === place && (read.how === "value" || read.how === "has");
  return isMissing && how === "assign" && value.fresh === "empty";
}

/** `queue.shift()`, or `queue = queue.slice(sent)` with a count from before the gap. */
export function takesFromFront(act: WriteStep): boolean {
  if (act.how === "remove") return true;
  const reads = allReads(act.value).filter(({ place }) => place === act.place);
  const isSliced = reads.some(({ node, gap }) => gap === act.gap && isCall(node) && lastName(node.callee) === "slice");
  return isSliced && reads.some(({ gap }) => gap !== act.gap);
}

/** `if (room.guests.size === 0)` or `if (entry.users === 0)`, and later the removal of that room or entry. */
export function wasUnused({ read, outcome, against }: Fact, { how, place }: WriteStep): boolean {
  const isNone =
    read.how === "size"
      ? outcome === "absent"
      : outcome === "equal" && against?.constant?.value === 0 && read.place !== place;
  // A loop that takes the members out is no question about them.
  const isLoopTest = consumerOf(consumerOf(read.node) ?? read.node)?.type === "WhileStatement";
  return isNone && !isLoopTest && how === "delete" && place.key !== undefined && place.covers(read.place);
}

export function judgeRemoval(fact: Fact, act: WriteStep): Verdict {
  const { read, outcome } = fact;
  if (wasUnused(fact, act)) return ["refreshedEntryRemoved", "sure"];
  if (outcome === "absent") return undefined;
  if (takesFromFront(act)) {
    const isOfList = read.place === act.place && (read.how === "size" || read.how === "search");
    const isOfHead = read.place.parent === act.place && read.place.key?.origin === "constant";
    // An index that is looked up afresh removes the right element.
    const isLookedUp = act.value.sources.some(({ how, gap }) => how === "search" && gap === act.gap);
    return (isOfList || isOfHead) && !isLookedUp ? ["takenTwice", "sure"] : undefined;
  }
  if (!empties(act) || act.how === "clear" || !act.place.covers(read.place) || read.how === "size") return undefined;
  if (outcome === "ordered" && act.how === "delete") return ["refreshedEntryRemoved", "sure"];
  // A count that starts again loses what was added. A text or a time that is blanked is meant to end up so.
  if (outcome === "ordered")
    return ["outdatedComparison", sureIf(act.value.constant?.value !== "" && !isNullish(act.value))];
  if (act.how === "delete" && read.place !== act.place) return ["refreshedEntryRemoved", "plausible"];
  // A code or ticket that a caller presents is good for one use. Other things are only closed twice.
  const isSpent = act.how === "delete" && isTicketName(act.place.key?.name);
  return outcome === "present" && read.place === act.place ? ["releasedTwice", sureIf(isSpent)] : undefined;
}
