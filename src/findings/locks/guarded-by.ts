import type { TSESTree } from "@typescript-eslint/utils";
import { abandonerOf } from "../../guards/waiting.ts";
import { GLOBALS } from "../../models/libraries.ts";
import type { LintedFile } from "../../project/file.ts";
import { findMember } from "../../project/owners.ts";
import type { Place } from "../../project/place.ts";
import { groupBy, memoized } from "../../syntax/lookups.ts";
import {
  contains,
  enclosingRoutine,
  isFunction,
  keyName,
  lastName,
  type Node,
  type Routine,
  unwrap,
} from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { nodeAt } from "../../syntax/traverse.ts";
import { framesOf } from "../../tasks/frames.ts";
import { type Lock, placeAt, type Step } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { releasesOf } from "./leaks.ts";
import { tracesThrough } from "./lock-traces.ts";

export type Breach = Fault<
  "unguardedRead" | "unguardedWrite" | "unguardedCall" | "writeUnderReadLock" | "unknownGuard" | "misplacedGuard"
>;

/** What a `@guardedBy` comment says. */
interface Guarded {
  readonly guard: string;
  readonly lock: Place | undefined;
  /** The field or variable, or the function that must be called with the lock held. */
  readonly target: Place | Routine;
  readonly mentions: readonly Node[];
}

type ByTarget = ReadonlyMap<Guarded["target"], readonly Guarded[]>;

const TAG = /@guardedBy\b[ \t]*[({]?[ \t]*["'`]?([\p{ID_Continue}$#.]*[\p{ID_Continue}$])?/u;
const DECLARATIONS =
  /^(PropertyDefinition|MethodDefinition|TSParameterProperty|Property|VariableDeclaration|FunctionDeclaration|ExportNamedDeclaration|ExpressionStatement)$/;

/** The declaration or assignment that a comment stands above, or beside on its line. */
function declarationAt({ source }: LintedFile, comment: TSESTree.Comment): Node | undefined {
  const before = source.getTokenBefore(comment);
  const isTrailing =
    before?.loc.end.line === comment.loc.start.line &&
    source.getTokenAfter(comment)?.loc.start.line !== comment.loc.end.line;
  const token = isTrailing ? before : source.getTokenAfter(comment);
  let found: Node | undefined;
  for (
    let node: Node | undefined = token ? nodeAt(source, token.range[0]) : undefined;
    node && token;
    node = node.parent
  ) {
    if (isTrailing ? node.range[1] !== token.range[1] : node.range[0] !== token.range[0]) break;
    if (DECLARATIONS.test(node.type)) found ??= node;
  }
  return found?.type === "ExportNamedDeclaration" ? (found.declaration ?? undefined) : found;
}

/** The object that a member is declared on. */
function holderOf({ owners, places }: LintedFile, member: Node): Place | undefined {
  const owner = member.type === "Property" ? owners.objectOf(member.parent) : owners.ofThisAt(member);
  return owner && places.ofOwner(owner);
}

function functionIn(value: Node | null | undefined): Routine | undefined {
  const node = value && unwrap(value);
  return isFunction(node) ? node : undefined;
}

function targetOf(file: LintedFile, node: Node): Pick<Guarded, "target" | "mentions"> | undefined {
  const { places, outline } = file;
  const ofName = (name: Node, value: Node | null | undefined): ReturnType<typeof targetOf> => {
    const target = functionIn(value) ?? places.ofExpression(name);
    const field = name.type === "MemberExpression" ? (lastName(name) ?? "") : undefined;
    const uses = file.variables.bindingOf(name)?.variable.references.map(({ identifier }) => identifier);
    return target && { target, mentions: field === undefined ? (uses ?? []) : mentionsOfField(field) };
  };
  const mentionsOfField = (name: string): Node[] => [
    ...(outline.members.get(name) ?? []),
    ...(outline.survey.destructured.get(name) ?? []),
  ];
  switch (node.type) {
    case "FunctionDeclaration":
      return node.id ? { target: node, mentions: file.variables.referencesTo(node.id) } : undefined;
    case "VariableDeclaration":
      return ofName(node.declarations[0].id, node.declarations[0].init);
    case "ExpressionStatement": {
      const act = unwrap(node.expression);
      return act.type === "AssignmentExpression" ? ofName(unwrap(act.left), act.right) : undefined;
    }
    default: {
      const parameter = node.type === "TSParameterProperty" ? node.parameter : undefined;
      const name =
        "key" in node
          ? keyName(node.key, "computed" in node && node.computed)
          : parameter && lastName(parameter.type === "AssignmentPattern" ? parameter.left : parameter);
      const holder = holderOf(file, node);
      const value = "value" in node ? (node.value as Node | null) : undefined;
      if (name === undefined || !holder) return undefined;
      return { target: functionIn(value) ?? places.fieldOf(holder, name), mentions: mentionsOfField(name) };
    }
  }
}

/** The place that the comment names: `this.lock`, `lock` for a field or variable, `Class.lock`. False if there is none. */
function lockOf(file: LintedFile, node: Node, guard: string): Place | undefined | false {
  const { places, outline, variables, source } = file;
  const [root = "", ...fields] = guard.split(".");
  const self = holderOf(file, node);
  const declared = resolveAt(source, node, root)?.identifiers[0];
  const binding = root === "this" || !declared ? undefined : variables.bindingOf(declared);
  if (!binding && GLOBALS.get(root)?.api.members?.[fields[0] ?? ""]?.lock) return undefined;
  if (root !== "this" && !binding) fields.unshift(root);
  const start = binding ? places.ofVariable(binding) : self;
  const owner = start && places.ownerOf(start);
  const [first] = fields;
  // A field that is only inherited is known by its uses.
  const isMissing =
    first !== undefined && owner !== undefined && !findMember(owner, first) && !outline.members.has(first);
  return !start || isMissing ? false : fields.reduce((place, name) => places.fieldOf(place, name), start);
}

function isGuard({ guard, lock: place }: Guarded, { name, taken }: Lock): boolean {
  if (place && taken?.place)
    return taken.place.family === place.family || taken.place.collection.family === place.family;
  return name === guard || name === `this.${guard}` || name === `tail ${place?.family.id}`;
}

/** How far the guard is held at a step. A marked function takes it to be held, as its callers are checked. */
function holding(all: ByTarget, guarded: Guarded, trace: Trace, step: Step): "fully" | "shared" | undefined {
  const isSameGuard = ({ guard, lock }: Guarded): boolean =>
    guard === guarded.guard || (lock !== undefined && lock === guarded.lock);
  if (framesOf(step).some(({ routine }) => all.get(routine)?.some(isSameGuard))) return "fully";
  const locks = step.locks.filter(
    (lock) => isGuard(guarded, lock) && !(lock.taken && abandonerOf(trace, step, lock.taken)),
  );
  if (locks.length === 0) return undefined;
  return locks.every(({ taken }) => taken?.use.method.mode === "read") ? "shared" : "fully";
}

function breachesIn(all: ByTarget, guarded: Guarded, trace: Trace): Breach[] {
  const { target, guard } = guarded;
  const breach = (kind: Breach["kind"], site: Node): Breach => ({
    kind,
    certainty: "sure",
    site,
    subject: site,
    other: guard,
  });
  if ("type" in target) {
    const calls = trace.calls.filter(({ frame, before, locks }) => {
      const gap = before.kind === "suspend" ? before : before.gap;
      return (
        frame.routine === target &&
        !holding(all, guarded, trace, { ...before, frame: frame.caller ?? frame, gap, locks })
      );
    });
    return calls.flatMap(({ frame: { site } }) =>
      site ? [breach("unguardedCall", "callee" in site ? site.callee : site)] : [],
    );
  }
  return trace.steps.flatMap((step) => {
    const place = placeAt(step)?.family;
    if ((step.kind !== "read" && step.kind !== "write") || !target.family.covers(place)) return [];
    const held = holding(all, guarded, trace, step);
    if (held === "fully" || (held && step.kind === "read")) return [];
    // The report goes to the marked name itself, so `this.items.push(x)` draws one.
    const site =
      guarded.mentions.find(({ range }) => range[0] >= step.subject.range[0] && range[1] <= step.subject.range[1]) ??
      step.subject;
    if (held) return [breach("writeUnderReadLock", site)];
    return [breach(step.kind === "write" ? "unguardedWrite" : "unguardedRead", site)];
  });
}

const usesByRoutine = memoized(({ lockUses }: LintedFile) =>
  groupBy(lockUses.values(), ({ call }) => enclosingRoutine(call)),
);

/** A callback that releases the guard has been handed it, though no trace leads there from where it was taken. */
function inheritsGuard(file: LintedFile, { lock }: Guarded, callback: Routine): boolean {
  const uses = functionsAround(callback).flatMap((fn) => usesByRoutine(file).get(fn) ?? []);
  return uses.some(
    (use) =>
      callback.range[0] > use.call.range[0] &&
      file.places.ofExpression(use.object)?.family === lock?.family &&
      releasesOf(file, use).some((release) => contains(callback, release)),
  );
}

/** The traces to judge. A task of a fan-out is judged where it is started, under the locks that are held there. */
function tracesOf(file: LintedFile, traces: Traces, guarded: Guarded): Trace[] {
  const all = tracesThrough(file, traces, guarded.mentions);
  return all.filter(({ entry, overlap }) => {
    const isPart = overlap === "fan-out" && all.some((other) => other.entry !== entry && other.entered.has(entry));
    return overlap !== "never" && !isPart && !inheritsGuard(file, guarded, entry);
  });
}

/** The accesses to what a `@guardedBy` comment marks, made without that lock. */
export function findBreaches(file: LintedFile, traces: Traces): Breach[] {
  const { source } = file;
  const breaches = new Map<unknown, Breach>();
  const all: Guarded[] = [];
  for (const comment of source.text.includes("@guardedBy") ? source.getAllComments() : []) {
    const [tag, guard = ""] = TAG.exec(comment.value) ?? [];
    // A sentence that only speaks of the tag has it in backticks.
    if (!tag || comment.value.includes("`@guardedBy")) continue;
    const node = declarationAt(file, comment);
    const target = node && targetOf(file, node);
    const lock = target && guard !== "" && lockOf(file, node, guard);
    const site = comment as unknown as Node;
    if (target && lock !== false) all.push({ guard, lock, ...target });
    else
      breaches.set(comment, {
        kind: target ? "unknownGuard" : "misplacedGuard",
        certainty: "sure",
        site,
        subject: site,
        other: guard,
      });
  }
  const byTarget = groupBy(all, ({ target }) => target);
  for (const guarded of all) {
    for (const trace of tracesOf(file, traces, guarded)) {
      for (const breach of breachesIn(byTarget, guarded, trace)) {
        if (breach.kind !== "unguardedRead" || !breaches.has(breach.site)) breaches.set(breach.site, breach);
      }
    }
  }
  return [...breaches.values()];
}
