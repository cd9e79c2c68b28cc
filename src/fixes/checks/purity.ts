import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { Place } from "../../project/place.ts";
import { between, memoized } from "../../syntax/lookups.ts";
import {
  type CallNode,
  consumerOf,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  type Variable,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { Trace } from "../../tasks/trace.ts";
import { Traces } from "../../tasks/traces.ts";
import { isGlobal } from "./declarations.ts";
import { isChangedElsewhere } from "./exposure.ts";
import { isSameCode, isWithin, mentionsOf, variablesIn } from "./scopes.ts";

const PURE_METHODS = /^(includes|indexOf|at|slice|concat|trim|to(Lower|Upper)Case)$/;
const PURE_NODES =
  /^(Identifier|PrivateIdentifier|Literal|Template(Literal|Element)|Property|SpreadElement|TS\w+|(This|Member|Chain|Binary|Logical|Conditional|Array|Object)Expression)$/;

function isPureCall(file: LintedFile, call: CallNode, state: Node | undefined): boolean {
  const [receiver, name = ""] = [receiverOf(call), lastName(call.callee)];
  if (!receiver) return isGlobal(file, call.callee, "String") || isGlobal(file, call.callee, "Number");
  if (isGlobal(file, receiver, "Math")) return name !== "random";
  if (name !== "get" && name !== "has") return PURE_METHODS.test(name);
  // `http.get(url)` is no lookup.
  const place = file.places.ofExpression(receiver);
  return isSameCode(file.source, receiver, state) || (place !== undefined && file.kinds.of(place) !== undefined);
}

/** `state` names what the finding is about, which is known to be a collection if it has a `get`. */
export function isPureNode(file: LintedFile, node: Node, state?: Node): boolean {
  if (node.type === "UnaryExpression") return node.operator !== "delete";
  return node.type === "CallExpression" ? isPureCall(file, node, state) : PURE_NODES.test(node.type);
}

/** Whether an expression only reads, so that it can be moved or repeated. */
export function isPure(file: LintedFile, expression: Node, state?: Node): boolean {
  return descendants(expression).every((node) => isPureNode(file, node, state));
}

const readsInSourceOrder = memoized(({ steps }: Trace) =>
  steps.filter((step) => step.kind === "read").sort((a, b) => a.node.range[0] - b.node.range[0]),
);

/** The positions at which a variable is assigned, in order. */
const assignmentsOf = memoized(({ references }: Variable) =>
  references.flatMap((use) => (use.isWrite() ? [use.identifier.range[0]] : [])).sort((a, b) => a - b),
);

/** Whether the call itself leaves what `reads` find as it is, while it runs `passed` on its way to the act. */
export function canReadLater(
  file: LintedFile,
  { trace, act }: Finding,
  reads: readonly Node[],
  passed: readonly Node[],
): boolean {
  const isWritten = reads
    .flatMap(({ range }) => between(readsInSourceOrder(trace), ({ node }) => node.range[0], ...range))
    .some(
      (read) =>
        isWithin(reads, read.node) &&
        between(trace.writes, ({ id }) => id, read.id + 1, act.id).some(({ place }) =>
          place.collection.covers(read.place),
        ),
    );
  const isAssigned = variablesIn(file, reads).some((variable) =>
    passed.some(({ range }) => between(assignmentsOf(variable), (at) => at, ...range).length > 0),
  );
  // Code that we cannot see into may change an object that it is handed.
  const isHandedOver = reads
    .flatMap((root) => descendants(root))
    .flatMap((node) => (node.type === "MemberExpression" || node.type === "SpreadElement" ? [node] : []))
    .map((node) => rootOf(node.type === "SpreadElement" ? node.argument : node))
    .filter((root) => root.type === "Identifier" && file.variables.bindingOf(root) !== undefined)
    .some((root) => mentionsOf(file, passed, root).some(mayChange));
  return !isWritten && !isAssigned && !isHandedOver;
}

function mayChange(mention: Node): boolean {
  const user = consumerOf(mention);
  return user?.type !== "MemberExpression" || consumerOf(user)?.type === "AssignmentExpression";
}

/** Whether other calls can change what some reads find, apart from the value that the race is about: its holder, say. */
export function readsWhatOthersChange(
  file: LintedFile,
  { trace, act }: Finding,
  traces: Traces,
  reads: readonly Node[],
): boolean {
  const isReplaced = (place: Place): boolean =>
    isChangedElsewhere(file, place) ||
    traces
      .everyWriterOf(place)
      .some(({ write }) => write.place.family === place.family && /^(assign|delete)$/.test(write.how));
  const named = reads.flatMap((root) => descendants(root)).flatMap((node) => file.places.ofExpression(node) ?? []);
  const traced = trace.steps.flatMap((step) =>
    step.kind === "read" && isWithin(reads, step.node) ? [step.place] : [],
  );
  const isShared = ({ root }: Place): boolean => root.kind !== "variable" || root.binding.home !== act.frame.routine;
  return [...new Set([...named, ...traced])].some(
    (place) => !act.place.family.covers(place.family) && isShared(place) && isReplaced(place),
  );
}
