import type { Fault } from "../src/findings/fault.ts";
import type { Finding } from "../src/findings/races/finding.ts";
import { storeCreatorOf } from "../src/lower/spellings.ts";
import type { Binding } from "../src/lower/variables.ts";
import type { LintedFile } from "../src/project/file.ts";
import type { Place } from "../src/project/place.ts";
import { callOf, contains, isCall, lastName, type Node, receiverOf, unwrap } from "../src/syntax/nodes.ts";
import { lineNumberOf, textOf } from "../src/syntax/sources.ts";
import type { Frame, Step, SuspendStep } from "../src/tasks/steps.ts";

const MAX_NAME_LENGTH = 60;
const MAX_KEY_LENGTH = 24;

function pathOf({ root, parent, field }: Place): string | undefined {
  if (parent) {
    const holder = pathOf(parent);
    return holder && (field === undefined ? `${holder}[…]` : `${holder}.${field}`);
  }
  // The store of `create((set, get) => …)` has no name of its own.
  if (root.kind === "variable" && isStoreSetter(root.binding)) return "store";
  if (root.kind === "object") return root.binding?.variable.name ?? "this";
  if (root.kind === "global") return "globalThis";
  return root.kind === "variable" ? root.binding.variable.name : root.kind === "parameter" ? root.name : undefined;
}

/** Whether the expression that a step goes through is a name for the place, and one that the reported function uses. */
function isWellNamed({ subject, place, frame, node, kind }: Finding["act"], site: Node): boolean {
  if (!contains(frame.routine, site) || subject.type === "ObjectPattern") return false;
  if (isCall(subject)) return subject === node && kind === "read";
  // `Object.assign(state, { dirty })` names only the holder.
  return kind !== "write" || place.field === undefined || place.isGuessed || lastName(subject) === place.field;
}

/** The object through whose method the reported function reaches a place: `userCache`, and not its private map. */
function objectBehind({ frame, place }: Finding["act"], site: Node): Node | undefined {
  let inner: Frame | undefined = frame;
  while (inner?.caller && !contains(inner.caller.routine, site)) inner = inner.caller;
  const object = inner && !contains(inner.routine, site) && isCall(inner.site) ? receiverOf(inner.site) : undefined;
  const isOwnState = object !== undefined && inner?.self.place?.covers(place) === true;
  return isOwnState && object.type !== "ThisExpression" && object.type !== "Super" && !isCall(object)
    ? object
    : undefined;
}

function nameOf(file: LintedFile, step: Finding["act"], { site }: Finding): string {
  const { subject, place } = step;
  const object = place.key || (step.kind === "read" && step.how !== "value") ? objectBehind(step, site) : undefined;
  if (object) return shorten(codeOf(file, object));
  const path = isWellNamed(step, site)
    ? undefined
    : pathOf(place.isGuessed ? (place.parent ?? place) : place.collection);
  const name = path ?? codeOf(file, subject);
  // An object that is a collection itself goes by the name of its class.
  const owner = place.root.kind === "object" ? place.root.owner.node : undefined;
  return shorten(name === "this" && owner && "id" in owner && owner.id ? (lastName(owner.id) ?? name) : name);
}

/** "`count`", or "the entry for `id` in `users`". */
function describeState(file: LintedFile, step: Finding["act"], finding: Finding): string {
  const name = `\`${nameOf(file, step, finding)}\``;
  const { node, place, frame } = step;
  if (step.kind === "read" && step.how === "search") return `an entry of ${name}`;
  if (!place.key || step.kind === "loop") return name;
  const access =
    node.type === "AssignmentExpression"
      ? unwrap(node.left)
      : node.type === "UnaryExpression"
        ? unwrap(node.argument)
        : node;
  const key = isCall(access)
    ? access.arguments[0]
    : access.type === "MemberExpression" && access.computed
      ? access.property
      : undefined;
  const text = key && contains(frame.routine, finding.site) ? codeOf(file, key) : "";
  return text !== "" && text.length <= MAX_KEY_LENGTH && !/[`\n]/.test(text)
    ? `the entry for \`${text}\` in ${name}`
    : `an entry of ${name}`;
}

function shorten(code: string): string {
  // The message puts its own backticks around a template.
  const text = code.replace(/\s+/g, " ").replace(/^`([^`]*)`$/, "$1");
  return text.length > MAX_NAME_LENGTH ? `${text.slice(0, MAX_NAME_LENGTH - 1)}…` : text;
}

/** A comment or a token has no way to its file, and is always one of the linted file's. */
function codeOf(file: LintedFile, node: Node): string {
  return file.holds(node) ? file.source.getText(node) : textOf(node);
}

/** `12`, or in another file `12 of ../users.ts`. */
function lineAt(file: LintedFile, node: Node | undefined): string {
  if (!node) return "";
  const line = lineNumberOf(node);
  return file.holds(node) ? String(line) : `${line} of ${file.project.neighbours.nameOf(file.at(node).module)}`;
}

function lineOf(file: LintedFile, step: Step | undefined): string {
  const { node } = step ?? {};
  // In a chain of calls, the line of this link.
  const link = isCall(node) && node.callee.type === "MemberExpression" ? node.callee.property : node;
  return lineAt(file, link);
}

function describeGap(file: LintedFile, gap: SuspendStep | undefined): string {
  if (!gap) return "";
  const { node, via } = gap;
  const line = `on line ${lineOf(file, gap)}`;
  if (node.type === "AssignmentExpression") return `before the \`${lastName(node.left)}\` callback ${line}`;
  if (!isCall(node)) return `during the \`${node.type === "YieldExpression" ? "yield" : "await"}\` ${line}`;
  const name = lastName(node.callee);
  if (via === "lock") return `during the wait ${line}`;
  return name ? `before the \`${name}\` callback ${line}` : `before the callback ${line}`;
}

function describeAct({ act, site }: Finding): string {
  if (site !== act.node && act.kind === "write") return isCall(site) ? "this call" : "this assignment";
  if (isCall(act.node)) return `this \`${lastName(act.node.callee) ?? "call"}\``;
  return act.node.type === "UnaryExpression" ? "this `delete`" : "this assignment";
}

/** What a message can say about a finding. */
export function placeholdersOf(file: LintedFile, finding: Finding): Record<string, string> {
  const { act, earlier, gap, rival } = finding;
  const wait = describeGap(file, gap);
  return {
    name: nameOf(file, act, finding),
    checked: nameOf(file, earlier, finding),
    line: lineOf(file, earlier),
    state: describeState(file, act, finding),
    checkedState: describeState(file, earlier, finding),
    gap: wait,
    Gap: wait.charAt(0).toUpperCase() + wait.slice(1),
    act: describeAct(finding),
    rivalLine: lineOf(file, rival),
  };
}

function describeExit(file: LintedFile, node: Node | undefined): string {
  if (!node) return "";
  const keyword = /^(Await|Yield|Return|Throw|Continue|Break)/.exec(node.type)?.[1]?.toLowerCase();
  if (keyword) return `the \`${keyword}\` on line ${lineAt(file, node)}`;
  if (node.type === "BlockStatement") return `the end of the function on line ${lineNumberOf(node, "end")}`;
  return `the ${node.type === "ForOfStatement" ? "loop" : "call"} on line ${lineAt(file, node)}`;
}

/** What a message can say about a fault. */
export function placeholdersOfFault(
  file: LintedFile,
  { subject, other, related, words }: Fault,
): Record<string, string> {
  const spell = (part: Node | string | undefined): string =>
    shorten(typeof part === "object" ? codeOf(file, part) : (part ?? ""));
  return {
    name: spell(subject),
    other: spell(other),
    line: lineAt(file, related),
    exit: describeExit(file, related),
    ...words,
  };
}

function isStoreSetter({ variable }: Binding): boolean {
  return variable.references.some(({ identifier }) => {
    const call = callOf(identifier);
    return call !== undefined && storeCreatorOf(call, "set") !== undefined;
  });
}
