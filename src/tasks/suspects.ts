import { loopsOverChanging } from "../lower/changing-loops.ts";
import { Delay } from "../lower/delays.ts";
import { Outline } from "../lower/outline.ts";
import { mayBeShared, objectChangedBy } from "../lower/own-objects.ts";
import { isWithinOthersReach } from "../lower/reach.ts";
import { isMadeForEffect } from "../lower/spellings.ts";
import type { Write } from "../lower/stored-names.ts";
import { ANY, mayRemove, namesOf } from "../lower/stored-names.ts";
import type { Mention, Summary } from "../lower/survey.ts";
import { isLate, mayWait } from "../lower/timing.ts";
import { operationOf } from "../models/collections.ts";
import { isTeardownName, nounGotBy, nounSetBy } from "../models/conventions.ts";
import { ownCalleeOf } from "../project/callees.ts";
import type { File } from "../project/file.ts";
import { actsElsewhere, mayChangeState } from "../project/following.ts";
import { append, groupBy, NONE } from "../syntax/lookups.ts";
import {
  assignedBy,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  isCall,
  isReturned,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../syntax/nodes.ts";
import { ownNodes } from "../syntax/traverse.ts";
import { overlapOf } from "./entry-points.ts";

/** The routines worth tracing: those that may act on shared state after a wait, or walk a collection that changes. */
export function findSuspects(file: File, wanted: "sure" | "plausible"): Set<Routine> {
  const { outline, variables } = file;
  const seeds = loopsOverChanging(variables, outline);
  if (!outline.survey.summaries.some((summary) => mayWait(summary))) return outline.running(seeds);

  const isStrict = wanted === "plausible";
  const least = isStrict ? Delay.unknown : Delay.wait;
  const writes = isStrict ? outline.writes : outline.writes.filter((write) => mayBeShared(variables, outline, write));
  // Seen from the code that registers it, a listener runs after a doubtful gap. It is judged on its own.
  const standsAlone = (routine: Routine): boolean => !isStrict && isHandler(file, routine);
  const suspects = outline.running(
    [
      ...seeds,
      ...lateUsersOfRemoved(file, isStrict, least),
      ...lateUsersOfClosed(file, least),
      ...file.leads.exposed,
      ...actsElsewhere(file).map(({ summary }) => summary),
    ],
    standsAlone,
  );
  const addLate = (
    acts: readonly Mention[],
    home: Summary | undefined,
    delay: Delay,
    isEntry: typeof standsAlone,
    among?: ReadonlySet<Routine>,
  ): void => {
    // To the function that declares it, a closure's variable is a local.
    const isBeyond = (routine: Routine): boolean =>
      home !== undefined && (routine === home.routine || !contains(home.routine, routine));
    const stops = (routine: Routine): boolean => isBeyond(routine) || isEntry(routine);
    const late = outline.mentionsLeadingTo(acts, stops).filter((mention) => isLate(mention, 0, delay));
    for (const routine of outline.running(
      late.map(([summary]) => summary),
      stops,
    ))
      if (!isBeyond(routine) && among?.has(routine) !== false) suspects.add(routine);
  };
  addLate([...callsOfSetters(file), ...callsOfInherited(file)], undefined, least, standsAlone);
  for (const [home, group] of groupBy(writes, ({ home }) => home)) {
    const mentionOf = ({ summary, act }: Write): Mention => [summary, act];
    addLate(group.map(mentionOf), home, least, standsAlone);
    // But a listener that clears up can surely take away what a later call has stored.
    const removals = isStrict ? NONE : group.filter(({ act }) => leavesNothing(act));
    const fillers = removals.length > 0 ? fillersOf(outline, removals) : NONE;
    if (fillers.length > 0) addLate(removals.map(mentionOf), home, Delay.event, () => false, outline.running(fillers));
  }
  return suspects;
}

/** The routines that store something other than a constant where some writes remove it. */
function fillersOf({ survey, writesByName }: Outline, removals: readonly Write[]): Summary[] {
  const names = new Set([ANY, ...removals.flatMap((write) => namesOf(survey, write))]);
  return [...names]
    .flatMap((name) => writesByName.get(name) ?? NONE)
    .filter(({ act }) => !mayRemove(act) && assignedBy(act)?.type !== "Literal")
    .flatMap(({ summary }) => (summary.name === "constructor" ? [] : [summary]));
}

/** A function that is written where it is handed to code that calls it whenever it likes. */
function isHandler(file: File, routine: Routine): boolean {
  const user = consumerOf(routine);
  if (user?.type === "JSXExpressionContainer") return true;
  return isCall(user) && overlapOf(file, routine) === "likely";
}

function callsOfSetters({ outline, variables }: File): Mention[] {
  const { setterCalls } = outline.survey;
  const nouns = new Set(setterCalls.length > 0 ? [...outline.members.keys()].map(nounGotBy) : []);
  return setterCalls.filter(
    ([, { callee }]) => nouns.has(nounSetBy(lastName(callee) ?? "")) && isWithinOthersReach(variables, outline, callee),
  );
}

/** The routines that test something, wait, and then use an object that a routine with a flag closes. */
function lateUsersOfClosed({ outline }: File, least: Delay): Summary[] {
  const objectOf = (call: CallNode): string | undefined => lastName(receiverOf(call) ?? call);
  const closers = new Set(
    outline.writes
      .filter(({ act }) => /boolean|string/.test(typeof literalOf(assignedBy(act))))
      .map(({ summary }) => summary),
  );
  const closed = new Set(
    [...closers].flatMap(({ calls }) =>
      calls.filter(({ callee }) => isTeardownName(lastName(callee))).flatMap((call) => objectOf(call) ?? []),
    ),
  );
  return closed.size === 0
    ? []
    : outline.survey.summaries.filter(
        (summary) =>
          summary.looks.length > 0 &&
          summary.calls.some((call) => closed.has(objectOf(call) ?? "") && isLate([summary, call], 0, least)),
      );
}

/** Each search may cover the whole call graph. Beyond this many, names share one, which only adds suspects. */
const MAX_SEARCHES = 16;

/** The routines that look at something which can be removed, wait, and then use it. */
function lateUsersOfRemoved(file: File, isStrict: boolean, least: Delay): Summary[] {
  const { outline } = file;
  const removable = new Map<string | undefined, readonly Node[]>([["deref", outline.members.get("deref") ?? []]]);
  for (const write of outline.writes) {
    const { act, summary, target } = write;
    const name = lastName(target);
    if (!leavesNothing(act) || nameOfRoutine(summary.routine) === "constructor") continue;
    const object = isStrict ? undefined : objectChangedBy(write);
    if (object && !isWithinOthersReach(file.variables, outline, object)) continue;
    if (name === undefined || target.type === "Identifier" || !removable.has(name))
      removable.set(name ?? String(target.range), usesOf(file, target));
  }
  const batches = new Map<number, Node[]>();
  for (const [index, uses] of [...new Set(removable.values())].entries())
    for (const use of uses) append(batches, index % MAX_SEARCHES, use);
  return [...batches.values()].flatMap((uses) => lateUsersOf(file, uses, least));
}

function lateUsersOf({ outline }: File, uses: readonly Node[], least: Delay): Summary[] {
  const mentions = uses.flatMap((node): Mention[] => {
    const summary = outline.summaryAt(node);
    return summary ? [[summary, node]] : [];
  });
  const dereferences = outline.mentionsLeadingTo(mentions.filter(([, node]) => mayBeDereferenced(node)));
  const late = dereferences.filter((mention) => isLate(mention, 0, least));
  if (late.length === 0) return [];

  const firstLooks = new Map<Summary, Node>();
  for (const [summary, node] of outline.mentionsLeadingTo(mentions.filter(([, node]) => mayProvePresence(node)))) {
    if (node.range[0] <= (firstLooks.get(summary) ?? node).range[0]) firstLooks.set(summary, node);
  }
  const direct = new Set(uses);
  const waitsFirst = outline.running(late.map(([summary]) => summary));
  return dereferences.flatMap((mention) => {
    const [summary, node] = mention;
    const look = firstLooks.get(summary);
    if (!look || look === node) return [];
    return isLate(mention, look.range[0], least) || (!direct.has(node) && waitsFirst.has(summary.routine))
      ? [summary]
      : [];
  });
}

function usesOf(file: File, target: Node): readonly Node[] {
  target = unwrap(target);
  if (target.type === "Identifier")
    return file.variables.bindingOf(target)?.variable.references.map(({ identifier }) => identifier) ?? [];
  if (target.type !== "MemberExpression") return [];
  const name = lastName(target);
  return name === undefined ? usesOf(file, target.object) : (file.outline.members.get(name) ?? []);
}

function leavesNothing(act: Node): boolean {
  if (isCall(act)) return /^(delete|clear)$/.test(lastName(act.callee) ?? "");
  if (act.type !== "AssignmentExpression") return act.type === "UnaryExpression";
  const value = unwrap(act.right);
  return (
    (value.type === "Literal" && value.value === null) ||
    value.type === "UnaryExpression" ||
    lastName(value) === "undefined"
  );
}

/** A plain use, such as `this.socket.send(text)`, shows nothing that later code could rely on. */
function mayProvePresence(node: Node): boolean {
  const member = consumerOf(node);
  const call = member?.type === "MemberExpression" ? callOf(member) : undefined;
  if (!call || operationOf(undefined, lastName(call.callee) ?? "")) return true;
  return !isMadeForEffect(call) || isReturned(call);
}

function mayBeDereferenced(node: Node): boolean {
  const consumer = consumerOf(node);
  if (consumer?.type === "MemberExpression") return !consumer.optional;
  return consumer?.type === "VariableDeclarator" || callOf(node) !== undefined;
}

/** Whether a routine calls an async function of this file, or chains on a promise, and does not wait for it. */
export function startsWork(file: File, routine: Routine): boolean {
  const body =
    routine.type === "Program" ? routine.body.filter(({ type }) => type === "ExpressionStatement") : [routine.body];
  return ownNodes(body).some(
    (node) =>
      isCall(node) &&
      consumerOf(node)?.type !== "AwaitExpression" &&
      (lastName(node.callee) === "then" || ownCalleeOf(file, node)?.async === true),
  );
}

/** The calls of methods that may change state, and that a class has from a base in another file. */
function callsOfInherited(file: File): Mention[] {
  const { outline, project } = file;
  if (!project.neighbours.exist || !outline.survey.classes.some(({ parent }) => parent.superClass)) return [];
  const isInherited = (call: CallNode): boolean => {
    const receiver = receiverOf(call)?.type;
    return (
      receiver === "Super" ||
      (receiver === "ThisExpression" && outline.routinesNamed(lastName(call.callee) ?? "").length === 0)
    );
  };
  return outline.survey.summaries.flatMap((summary) =>
    summary.calls
      .filter((call) => isInherited(call) && isLate([summary, call]) && mayChangeState(file, call))
      .map((call): Mention => [summary, call]),
  );
}
