import type { WriteStep } from "../flow/steps.ts";
import type { Finding } from "../races/finding.ts";
import { consumerOf, contains, lastName, type Node } from "../syntax/nodes.ts";
import {
  canJumpOut,
  hasComments,
  indented,
  mentionsOf,
  rangeOf,
  siblingsOf,
  statementOf,
  statementsFrom,
} from "./code.ts";
import { makeConcurrent } from "./concurrent-map.ts";
import type { Draft } from "./draft.ts";
import { otherWriters, type Fixer } from "./fixer.ts";
import { escapingVariables, isAvailableAt, isWithin } from "./scopes.ts";

interface Send {
  /** The statements that send, up to the one that resets. */
  readonly code: readonly Node[];
  readonly head: Node;
  readonly reset: Node;
}

function sendOf({ file, source }: Draft, { act, gaps }: Finding, start: Node | undefined): Send | undefined {
  const reset = statementOf(act.node);
  const code = reset && start && siblingsOf(reset) ? statementsFrom(start, reset)?.slice(0, -1) : undefined;
  const head = code?.[0];
  if (!reset || !code || !head || !isAvailableAt(file, act.subject, head) || hasComments(source, reset.range))
    return undefined;
  const isCovered = gaps.every(({ node, frame }) => frame !== act.frame || isWithin(code, node));
  return isCovered && !canJumpOut(source, code) && escapingVariables(file, code).length === 0
    ? { code, head, reset }
    : undefined;
}

/** Puts `before` ahead of the send, and `undo` in a `catch` around it. */
function undoOnFailure(
  draft: Draft,
  { code, head, reset }: Send,
  before: readonly string[],
  undo: string,
  replacements: readonly (readonly [Node, string])[],
): void {
  const error = draft.freshName("error", reset);
  const trailing = draft.source
    .getCommentsBefore(reset)
    .filter(({ loc }) => loc.start.line === code.at(-1)?.loc.end.line);
  const range = [head.range[0], trailing.at(-1)?.range[1] ?? rangeOf(code)[1]] as const;
  const handler = [undo, `throw ${error}`].map((line) => draft.style.indent + draft.statement(line));
  const lines = [
    ...before.map((line) => draft.statement(line)),
    "try {",
    indented(draft, range, replacements),
    `} catch (${error}) {`,
    ...handler,
    "}",
  ];
  draft.replace(range, draft.lines(head, lines));
  draft.remove(reset);
}

/** Takes the batch out of the buffer before sending it, and puts it back if that fails. */
function takeBatch(usesRuntime: boolean): Fixer {
  return (draft, finding, traces) => {
    const { trace, act, earlier } = finding;
    const send = earlier.frame === act.frame ? sendOf(draft, finding, earlier.node) : undefined;
    const kind = draft.file.kinds.of(act.place, act.subject);
    if (!send || !kind || act.kind !== "write" || usesRuntime !== (kind === "map")) return false;

    const mentions = mentionsOf(draft.source, send.code, act.subject);
    const touches = trace.steps.filter(
      (step) => "place" in step && step.place.collection === act.place && step.id > earlier.id && step.id < act.id,
    );
    // A helper that looks at the buffer by itself would find it empty.
    const isLookedUp = touches.some(
      (step) =>
        step.kind === "write" ||
        (step.kind === "read" &&
          step.how === "value" &&
          !step.place.key &&
          !mentions.includes(step.node) &&
          !contains(send.reset, step.node)),
    );
    if (
      isLookedUp ||
      !isOnlyAddedTo(
        draft,
        finding,
        otherWriters(finding, traces).map(({ write }) => write),
        kind,
      )
    )
      return false;

    const buffer = draft.text(act.subject);
    const batch = draft.freshName("batch", send.reset.parent);
    const item = draft.freshName("item", send.reset);
    const replacements = mentions.map(
      (node) =>
        [node, node.parent?.type === "Property" && node.parent.shorthand ? `${buffer}: ${batch}` : batch] as const,
    );
    if (kind === "map") {
      const undo = `for (const ${item} of ${batch}) ${buffer}.putIfAbsent(...${item})`;
      undoOnFailure(draft, send, [`const ${batch} = ${buffer}.drain()`], undo, replacements);
      return act.how === "clear" && makeConcurrent(draft, act.place);
    }
    const reset = draft.text(act.node);
    const taken = act.how === "assign" ? buffer : kind === "set" ? `new Set(${buffer})` : `[...${buffer}]`;
    // Spreading a batch into the arguments of `unshift` would overflow the stack on a large one.
    const undo =
      kind === "set"
        ? `for (const ${item} of ${batch}) ${buffer}.add(${item})`
        : act.how === "assign"
          ? `${buffer} = [...${batch}, ...${buffer}]`
          : `for (const ${item} of [...${batch}, ...${buffer}.splice(0)]) ${buffer}.push(${item})`;
    undoOnFailure(draft, send, [`const ${batch} = ${taken}`, reset], undo, replacements);
    return true;
  };
}

/** While the batch is out, nobody may look for its entries, build on them or remove them. */
function isOnlyAddedTo({ file }: Draft, { act }: Finding, writes: readonly WriteStep[], kind: string): boolean {
  if (writes.some(({ how }) => how !== "append" && how !== "assign")) return false;
  if (kind === "array") return true;
  const lookups = ["get", "has"].flatMap((name) => file.outline.members.get(name) ?? []);
  return !lookups.some(({ object }) => lastName(object) === lastName(act.subject));
}

export const takeFirst = takeBatch(false);
export const drain = takeBatch(true);

/** Lowers a dirty flag before saving, and raises it again if that fails. */
export const lowerFirst: Fixer = (draft, finding) => {
  const { act, earlier, gaps } = finding;
  // Only a test shows that the flag was up, which is what a failure must restore.
  if (earlier.place !== act.place || earlier.frame !== act.frame || act.node.type !== "AssignmentExpression")
    return false;
  const send = sendOf(draft, finding, gaps.find(({ frame }) => frame === act.frame)?.node);
  const isReadMeanwhile = finding.trace.steps.some(
    (step) => step.kind === "read" && step.place === act.place && step.id > earlier.id && step.id < act.id,
  );
  const test = consumerOf(earlier.node);
  const isAlone = (test?.type === "UnaryExpression" ? test.parent : test)?.type === "IfStatement";
  if (!send || isReadMeanwhile || !isAlone) return false;
  undoOnFailure(draft, send, [draft.text(act.node)], `${draft.text(act.node.left)} = true`, []);
  return true;
};
