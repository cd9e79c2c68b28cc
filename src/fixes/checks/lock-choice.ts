import type { Finding } from "../../findings/races/finding.ts";
import type { Binding } from "../../lower/variables.ts";
import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { consumerOf, isCall, isFunction, type Node, receiverOf, rootOf, unwrap } from "../../syntax/nodes.ts";
import { parametersOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { factsSince } from "../../tasks/facts.ts";
import type { Frame, WriteStep } from "../../tasks/steps.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Draft } from "../draft.ts";
import { hasOtherWrite } from "./accesses.ts";
import { isUnconditional } from "./control-flow.ts";
import { isPure } from "./purity.ts";
import { isAvailableAt, isDeclaredIn, isReassigned, isVisibleAt, mentionsOf, variablesIn } from "./scopes.ts";
import { natureOfValue } from "./values.ts";

/** The code that is to hold a lock, and the run of the function that it is in. */
export interface Section {
  readonly frame: Frame;
  readonly code: readonly Node[];
  readonly first: Node;
}

function describePath(place: Place): string {
  const names: string[] = [];
  for (let part: Place | undefined = place; part; part = part.parent) {
    if (part.key) names.length = 0;
    else if (part.field !== undefined) names.unshift(part.field);
    else if (part.root.kind === "variable") names.unshift(part.root.binding.variable.name);
  }
  return names.join(".") || "state";
}

/** Whether an expression can be evaluated ahead of the section, without overtaking a test such as `user && user.id`. */
function canEvaluateFirst(file: LintedFile, expression: Node, { first }: Section): boolean {
  if (!isPure(file, expression) || !isAvailableAt(file, expression, first)) return false;
  if (variablesIn(file, [expression]).some(isReassigned)) return false;
  const canThrow = descendants(expression).some(
    (node) => node.type === "MemberExpression" && node.object.type !== "ThisExpression",
  );
  return !canThrow || mentionsOf(file, [first], expression).some((mention) => isUnconditional(mention, first));
}

/** Whether the code takes it for granted that an expression is an object: it only ever uses members of it. */
function isAlwaysObject(file: LintedFile, expression: Node, { code }: Section): boolean {
  return mentionsOf(file, code, expression).every((mention) => {
    const user = consumerOf(mention);
    return user?.type === "MemberExpression"
      ? !user.optional
      : !/^(Logical|Unary|Binary|Conditional|If)/.test(user?.type ?? "");
  });
}

/** Whether the section touches one entry alone, of a collection that is never replaced. */
function concernsOneEntry(finding: Finding, traces: Traces): boolean {
  const { trace, act, earlier } = finding;
  const { place } = act;
  if (!place.key || earlier.place !== place || place.keys.length > 1) return false;
  const isOther = (other: Place): boolean => other.collection === place.collection && other !== place;
  return (
    !trace.writes.some((write) => isOther(write.place)) &&
    !factsSince(act.conditions).some(({ read }) => isOther(read.place)) &&
    !hasOtherWrite(finding, traces, replacesCollection)
  );
}

function replacesCollection({ place, how }: WriteStep): boolean {
  return !place.key && how === "assign";
}

/** What the section gives to a helper of the same object for a parameter, as `id` in `this.store(id, value)`. */
function argumentOfHelper(file: LintedFile, { act }: Finding, name: Node, section: Section): Node | undefined {
  const { caller, site, routine, self } = act.frame;
  const binding = file.variables.bindingOf(name);
  if (caller !== section.frame || !isCall(site) || !isFunction(routine) || !binding || binding.reassigned)
    return undefined;
  const isOnThis = rootOf(act.subject).type === "ThisExpression";
  if (isOnThis && (receiverOf(site)?.type !== "ThisExpression" || self.place !== caller.self.place)) return undefined;
  const index = parametersOf(routine).findIndex((each) => each === binding.variable.identifiers[0]);
  return site.arguments.some(({ type }) => type === "SpreadElement") ? undefined : site.arguments[index];
}

/** One lock for each key, so that work on different keys still overlaps. */
function keyedLock(draft: Draft, finding: Finding, traces: Traces, section: Section): string | undefined {
  const { file } = draft;
  const { node, subject, place, frame } = finding.act;
  const target = node.type === "AssignmentExpression" ? unwrap(node.left) : node;
  const used = isCall(target) ? target.arguments[0] : target.type === "MemberExpression" ? target.property : undefined;
  const key = used && frame !== section.frame ? argumentOfHelper(file, finding, used, section) : used;
  if (!key || !concernsOneEntry(finding, traces)) return undefined;

  const { type, values } = file.places.declarationOf(place.collection);
  const isThere =
    (values.length > 0 || type !== undefined) && type?.type !== "TSUnionType" && isAlwaysObject(file, subject, section);
  if (!isThere || ![subject, key].every((part) => canEvaluateFirst(file, part, section))) return undefined;
  // Locks compare keys as a Map does, where an object takes 1 and "1" for one key.
  return `${draft.text(subject)}, ${isCall(target) ? draft.text(key) : `String(${draft.text(key)})`}`;
}

function isVisible(file: LintedFile, { variable }: Binding, { first, code }: Section): boolean {
  return isVisibleAt(file.source, first, variable) && !isDeclaredIn(code, variable);
}

function holdsObject(file: LintedFile, { parent }: Place, binding: Binding, section: Section): boolean {
  const name = binding.variable.references.at(-1)?.identifier;
  if (binding.reassigned || !name) return false;
  if (binding.initial && natureOfValue(binding.initial) === "object") return true;
  return (parent !== undefined || binding.initial !== undefined) && isAlwaysObject(file, name, section);
}

/** A plain variable is no object, so the function that guards it stands in, if there is one for each such variable. */
function standInFor(file: LintedFile, binding: Binding, { frame: { routine } }: Section): Binding | undefined {
  const holder = routine.type === "FunctionDeclaration" ? routine : consumerOf(routine);
  const id = holder && "id" in holder && holder.id?.type === "Identifier" ? holder.id : undefined;
  const own = id && file.variables.bindingOf(id);
  return own?.fn === routine && own.home === binding.home ? own : undefined;
}

/** An object that every run which reaches the place can name. */
export function ownerOf(file: LintedFile, place: Place, section: Section): string | undefined {
  const { root } = place;
  if (root.kind === "object" && root.owner.isInstance) {
    const isThis = file.owners.ofThisAt(section.first) === root.owner && section.frame.self.place?.root === root;
    return isThis ? "this" : undefined;
  }
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  if (!binding) return undefined;
  const candidates = [
    holdsObject(file, place, binding, section) ? binding : undefined,
    standInFor(file, binding, section),
  ];
  return candidates.find((each) => each && isVisible(file, each, section))?.variable.name;
}

/** One lock for a variable or field, with all that it holds. */
export function lockForWhole(draft: Draft, place: Place, section: Section): string | undefined {
  const owner = ownerOf(draft.file, place, section);
  return owner && `${owner}, ${draft.quote(describePath(place))}`;
}

/** The entry itself is the lock for its fields, as `account` is for `account.balance`. */
function entryLock(draft: Draft, { act, earlier }: Finding, section: Section): string | undefined {
  const { subject, place, frame } = act;
  const entry = subject.type === "MemberExpression" && !subject.computed ? subject.object : undefined;
  const isOneEntry = place.parent?.key !== undefined && earlier.place.parent === place.parent;
  if (entry?.type !== "Identifier" || !isOneEntry || frame !== section.frame) return undefined;
  const isReady = canEvaluateFirst(draft.file, entry, section) && isAlwaysObject(draft.file, entry, section);
  return isReady ? `${entry.name}, ${draft.quote(place.field ?? "")}` : undefined;
}

/** The owner and the key to give to `withLock`. Work on one entry never gets a lock for all of them. */
export function chooseLock(draft: Draft, finding: Finding, traces: Traces, section: Section): string | undefined {
  const isOfEntry = finding.earlier.place.keys.some(({ origin }) => origin !== "constant");
  return (
    keyedLock(draft, finding, traces, section) ??
    (isOfEntry ? entryLock(draft, finding, section) : lockForWhole(draft, finding.act.place, section))
  );
}
