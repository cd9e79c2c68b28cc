// State from before a wait is written back after it, over whatever has changed meanwhile.
import { isMutatingMethod } from "../../models/collections.ts";
import { isCopyingName } from "../../models/conventions.ts";
import { viewRoleOf } from "../../models/libraries.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { callsNamed } from "../../project/callees.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  isCall,
  isFunction,
  keyName,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { plainTextOf, textOf } from "../../syntax/sources.ts";
import { areDisabled, isClaimed } from "./busy-flags.ts";
import { areHeldByChildren } from "./children.ts";
import { type Control, controlsChanging, controlsOf } from "./controls.ts";
import { asksUser, closesItsForm, dialogsAround, isBehindDialog } from "./dialogs.ts";
import { paceOfInput } from "./inputs.ts";
import { asksIfCurrent } from "./outdated-runs.ts";
import { isOpenToAnyUse } from "./parents.ts";
import type { ComponentRace, WriteBackKind } from "./race.ts";
import { isBrief, leavesTimeForUser } from "./race.ts";
import type { Run, TimedStore } from "./run.ts";
import type { Read } from "./sources.ts";
import { buildsOn, requestedWith, sourcesOf, wholeOf } from "./sources.ts";
import type { Start } from "./starts.ts";
import { calledName, isNeverShown, isProp, isSame, originOf, overlap, pairOf, roleOf, stateOf } from "./state.ts";

const MAX_DEPTH = 8;

/** Whether a value is built on a read, in place or by way of the variables that keep it. */
function isBuiltOn(run: Run, read: Read, nodes: readonly Node[]): boolean {
  if (buildsOn(read)) return true;
  const holder = consumerOf(read.node);
  const uses = holder?.type === "VariableDeclarator" ? run.file.variables.referencesTo(holder.id) : [];
  return uses.some(
    (use) => nodes.includes(use) && [use, consumerOf(use) as Node].some((node) => buildsOn({ ...read, node })),
  );
}

/** The lists and objects that a value is a changed copy of, also within an action. */
function basesOf(run: Run, value: Node, depth = 0): Node[] {
  const node = unwrap(value);
  const within = (parts: readonly (Node | null | undefined)[]): Node[] =>
    parts.flatMap((part) => (part && depth < MAX_DEPTH ? basesOf(run, part, depth + 1) : []));
  switch (node.type) {
    case "Identifier":
      return [node, ...within([originOf(run.file, node)])];
    case "MemberExpression":
      return lastName(node) === "length" ? [] : [node];
    case "ArrayExpression":
      return within(node.elements.filter((each) => each?.type === "SpreadElement"));
    case "ObjectExpression":
      return within(node.properties.map((each) => (each.type === "Property" ? each.value : each)));
    case "SpreadElement":
      return within([node.argument]);
    case "ConditionalExpression":
      return within([node.consequent, node.alternate]);
    case "BinaryExpression":
    case "LogicalExpression":
      return within([node.left, node.right]);
    case "CallExpression":
    case "NewExpression":
      // A signal is read by a call, and an action is made by one.
      if (stateOf(run.file, node)) return [node];
      return within([
        receiverOf(node),
        ...(depth === 0 || node.type === "NewExpression" || isCopyingName(calledName(node)) ? node.arguments : []),
      ]);
    default:
      return [];
  }
}

/** The read of the stored state itself that the value goes back to, if that is older than the last wait. */
function outdatedReadOf(run: Run, store: TimedStore): Read | undefined {
  const { file } = run;
  const { reads, nodes } = sourcesOf(run, store.value);
  const isOld = ({ state, keptAt }: Read): boolean =>
    state.age === "copy" || (keptAt !== undefined && keptAt < store.waits.length);
  const isOwn = (read: Read): boolean => {
    const whole = stateOf(file, wholeOf(read));
    if (store.state) return whole?.path === store.state.path;
    // A parent or a reducer is handed a changed copy of its own list, or the copy that was kept.
    const isGiven =
      isProp(file, wholeOf(read)) ||
      roleOf(originOf(file, read.state.root)).input === "copy" ||
      read.state.age === "snapshot";
    return (
      isGiven &&
      consumerOf(read.node)?.type !== "BinaryExpression" &&
      basesOf(run, store.value).some((base) => contains(base, wholeOf(read))) &&
      (isBuiltOn(run, read, nodes) || (store.hasFailed && read.keptAt !== undefined))
    );
  };
  const own = reads.filter(isOwn);
  return own.length > 0 && own.every(isOld) ? own[0] : undefined;
}

/** Whether code besides this run writes the state. */
function hasOtherWriter({ file, parts }: Run, { name }: TimedStore): boolean {
  const setter = pairOf(file, name)?.setter;
  const isOutside = (use: Node): boolean => ![...parts].some((part) => contains(part, use));
  return setter === undefined || file.variables.referencesTo(setter).some(isOutside);
}

/** Whether a store adds, removes or replaces some of many items, or counts on. */
function changesCollection(run: Run, { state, value, how }: TimedStore): boolean {
  if (how === "newest" && !isFunction(value)) return true;
  if (!state && isCall(value) && basesOf(run, value).every((base) => stateOf(run.file, base)?.age !== "copy"))
    return true;
  return sourcesOf(run, value).nodes.some(
    (node) =>
      (node.type === "ArrayExpression" && node.elements.some((each) => each?.type === "SpreadElement")) ||
      (node.type === "Property" && node.computed) ||
      (node.type === "UnaryExpression" && node.operator === "delete") ||
      (node.type === "BinaryExpression" && /^[+-]$/.test(node.operator)) ||
      (isCall(node) && /^(filter|map|concat|slice|toSpliced|with|Set|Map)$/.test(calledName(node) ?? "")),
  );
}

function fieldsSetBy(value: Node | undefined): (string | undefined)[] {
  const object = isFunction(value) ? resultsOf(value)[0] : value;
  return object?.type === "ObjectExpression"
    ? object.properties.flatMap((field) => (field.type === "Property" ? [keyName(field.key, field.computed)] : []))
    : [undefined];
}

/** Whether the user types in a field of a record that a store then puts back as it was. */
function undoesTyping(run: Run, store: TimedStore, read: Read): boolean {
  const { file } = run;
  const own = new Set(controlsOf(file, run.code).map(({ element }) => element));
  const isField = ({ event, element }: Control): boolean => viewRoleOf(event).event === "change" && !own.has(element);
  if (!controlsChanging(file, wholeOf(read)).some(isField)) return false;
  const setter = pairOf(file, store.name)?.setter;
  const stored = fieldsSetBy(store.value);
  return (
    !setter ||
    file.variables
      .referencesTo(setter)
      .flatMap((use) =>
        contains(store.node, use) ? [] : fieldsSetBy(callOf(use) && argumentOf(callOf(use) as CallNode, 0)),
      )
      .some((field) => field === undefined || !stored.includes(field))
  );
}

/** Whether a run starts while the user is at work on the page, and not as that loads or as a form is sent. */
function startsMidway(run: Run, start: Start, { state }: Read): boolean {
  const { file } = run;
  if (start.by === "handler") {
    const controls = controlsOf(file, start.code);
    return controls.some(({ event }) => viewRoleOf(event).event !== "send");
  }
  return requestedWith(run, run.waits).some(
    (input) => overlap(input.state.path, state.path) || paceOfInput(run, start, input) === "often",
  );
}

/** `row.done = true; rows.map(…)`: the old list holds the same rows as the new, and so has every such change. A page that is spliced into a copy is as good as reloaded. */
function changesRowsInPlace({ file }: Run, nodes: readonly Node[]): boolean {
  const isChanged = (name: Node): boolean =>
    file.variables.bindingOf(name)?.variable.defs[0]?.type === "Parameter" &&
    file.outline.memberAssignments.some(({ left }) => isSame(file, rootOf(left), name));
  const isChangedByPosition = (name: Node): boolean =>
    file.variables.bindingOf(name)?.initial?.type === "ArrayExpression" &&
    (file.outline.memberAssignments.some(
      ({ left }) => isSame(file, rootOf(left), name) && /\]\./.test(plainTextOf(left)),
    ) ||
      callsNamed(file, "splice").some((call) => call.arguments.length > 2 && isSame(file, receiverOf(call), name)));
  return (nodes.some((node) => calledName(node) === "map") && nodes.some(isChanged)) || nodes.some(isChangedByPosition);
}

/** `rows.splice(…); setRows([...rows])`: the run works on the list that other runs of its render have too. */
function isChangedInPlace({ file, calls }: Run, { state }: Read): boolean {
  return [...calls.keys()].some((call) => {
    const receiver = isMutatingMethod(lastName(call.callee) ?? "") ? receiverOf(call) : undefined;
    return state.age === "copy" && isSame(file, receiver, state.root);
  });
}

/** A dialog's form covers the controls that could change the state meanwhile. */
function isSentFromDialog(controls: readonly Control[]): boolean {
  const isSent = (control: Control): boolean =>
    viewRoleOf(control.event).event === "send" && dialogsAround(control).length > 0;
  return controls.length > 0 && controls.every(isSent);
}

function raceAt(run: Run, start: Start, store: TimedStore): ComponentRace<WriteBackKind> | undefined {
  const { file } = run;
  const wait = store.waits.at(-1);
  const read =
    wait && store.how === "replaces" && store.value.type !== "Literal" ? outdatedReadOf(run, store) : undefined;
  const [first] = store.waits;
  if (!wait || !first || !read) return undefined;
  const { nodes, answers } = sourcesOf(run, store.value);
  const isTarget = (other: TimedStore): boolean =>
    store.state ? other.state?.path === store.state.path : textOf(other.name) === textOf(store.name) || !other.state;
  const early = run.stores.find((other) => other.waits.length < store.waits.length && isTarget(other));
  const isBuilt = isBuiltOn(run, read, nodes);
  const isRollback = early !== undefined && (store.hasFailed || (!isBuilt && answers.length === 0));
  if (!isRollback && !isBuilt) return undefined;
  // A test of the newest state after the wait may be what makes the old one right.
  const isRechecked = store.tests.some(
    (test) => test.waits === store.waits.length && asksIfCurrent(run, start, test.node),
  );
  const controls = controlsOf(file, start.code);
  const disabled = start.by === "handler" ? areDisabled(run, first, controls) : "no";
  const isAlone = start.by === "once" || disabled === "yes" || isClaimed(run, first);
  if (isRechecked || (isAlone && (start.by !== "once" || !hasOtherWriter(run, store)))) return undefined;

  // To put back one value loses nothing else. To put back a list does.
  const earlySources = early && sourcesOf(run, early.value);
  const isPartial =
    early?.how === "newest" ||
    (early && !store.state && textOf(early.name) !== textOf(store.name)) ||
    earlySources?.reads.some(
      (each) => isBuiltOn(run, each, earlySources.nodes) && consumerOf(each.node)?.type !== "BinaryExpression",
    );
  if (isRollback && !isPartial && !isBuilt) return undefined;
  // What is sent whole is what the server now has too, and no other way of storing it would mend that.
  const isSent = !isRollback && requestedWith(run, store.waits).some(({ state }) => state.path === read.state.path);
  const isDirect = basesOf(run, store.value).some((base) => contains(base, wholeOf(read)));
  // The fields of one record seldom change together, unless the user is typing in them.
  const isLikely = (): boolean =>
    changesCollection(run, early && isRollback ? early : store)
      ? isRollback || !closesItsForm(run)
      : !store.hasFailed && undoesTyping(run, store, read) && startsMidway(run, start, read);
  const isSure =
    start.by !== "once" &&
    disabled === "no" &&
    isDirect &&
    !isSent &&
    isLikely() &&
    !changesRowsInPlace(run, nodes) &&
    !isChangedInPlace(run, read) &&
    !isNeverShown(file, store.name) &&
    !asksUser(first.work) &&
    !isBrief(first.work) &&
    !isBehindDialog(run) &&
    !isSentFromDialog(controls) &&
    !areHeldByChildren(file, controls) &&
    leavesTimeForUser(file, store.waits);
  return {
    kind: isRollback ? "snapshotRestored" : read.state.age === "copy" ? "staleRender" : "staleSnapshot",
    certainty: isSure ? "sure" : "plausible",
    isDebatable: () => isInLargeApplication(file) && isOpenToAnyUse(file),
    site: store.node,
    subject: store.state && read.state.age !== "copy" ? store.name : wholeOf(read),
    related: first.node,
    gap: first.node,
    found: { start, run, store },
  };
}

export function findWriteBacks(run: Run, start: Start): ComponentRace<WriteBackKind>[] {
  const races = run.stores.flatMap((store) => raceAt(run, start, store) ?? []);
  return races.filter((race, index) => races.findIndex(({ gap }) => gap === race.gap) === index);
}
