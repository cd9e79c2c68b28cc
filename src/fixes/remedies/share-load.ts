import type { LintedFile } from "../../project/file.ts";
import { contains, isCall, type Node, unwrap } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Traces } from "../../tasks/traces.ts";
import { writesBeside } from "../checks/accesses.ts";
import { siblingsOf, statementAround, suspensionsIn } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isLoadWatched } from "../checks/reactivity.ts";
import { startOfRemoval } from "../checks/removals.ts";
import { isAvailableAt, isSameCode } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { insertAhead, turnOf } from "../edit/ahead.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { insertBefore, statement } from "../edit/statements.ts";
import { type Fill, fillOf } from "../fills/fill.ts";
import { type Invalidation, invalidationsOf } from "../fills/invalidations.ts";
import { Inputs } from "../fills/keys.ts";
import { endsLikeHit, givesOriginalAway, storesSomeResults } from "../fills/outcomes.ts";
import { labelOf, ownerOfFill } from "../fills/owners.ts";
import { shareFallback, shareMiss } from "../fills/share-miss.ts";
import { sharePromise, shareStored, shareValue } from "../fills/share-value.ts";
import type { Fixer } from "../fixer.ts";

function keyOf(node: Node): Node | undefined {
  const target = node.type === "UnaryExpression" ? unwrap(node.argument) : node;
  if (target.type === "BinaryExpression") return target.left;
  return isCall(target)
    ? target.arguments[0]
    : target.type === "MemberExpression" && target.computed
      ? target.property
      : undefined;
}

/** The key of the one entry that is invalidated, if it is also the key of the load. */
function invalidatedKey(
  file: LintedFile,
  { finding, lookup }: Fill,
  keys: readonly Node[],
  { node, write }: Invalidation,
  start: Node,
): Node | undefined {
  const { earlier } = finding;
  const isByEntry = keys.length === 1 && lookup === earlier.node && isSameCode(file.source, keys[0], keyOf(lookup));
  const isOfEntry = write?.how === "delete" && write.place.family === earlier.place.family;
  // An object takes 1 and "1" for one key, where the load would not.
  const key = isByEntry && isOfEntry && isCall(node) ? keyOf(node) : undefined;
  return key?.type === "Identifier" && isPure(file, key) && isAvailableAt(file, key, statementAround(start) ?? start)
    ? key
    : undefined;
}

/** Whether a report in a helper would stay, because another function makes the same test and calls it too. */
function hasOtherWayIn({ finding, fn, act }: Fill, traces: Traces): boolean {
  const isOtherWay = (write: Fill["act"]): boolean =>
    write.node === act.node && write.conditions !== undefined && !framesOf(write).some(({ routine }) => routine === fn);
  return !contains(fn, finding.site) && writesBeside(finding, traces).some(isOtherWay);
}

function meansSameAt({ file, source }: Draft, owner: string, first: Node, node: Node): boolean {
  return owner === "this"
    ? file.owners.ofThisAt(node) === file.owners.ofThisAt(first)
    : resolveAt(source, node, owner)?.identifiers[0] === resolveAt(source, first, owner)?.identifiers[0];
}

/**
 * Lets overlapping misses share one load, and leaves the cache and its test as they are.
 * Code that invalidates the cache is given a `forget`, so that no later call joins a load from before.
 */
export const shareLoad: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const fill = fillOf(file, finding);
  const invalidations =
    fill && endsLikeHit(file, fill) && !hasOtherWayIn(fill, traces) && invalidationsOf(file, fill, traces);
  if (!fill || !invalidations || givesOriginalAway(file, fill)) return false;
  if (isLoadWatched(file, fill.fn, fill.act.node)) return false;
  const inputs = new Inputs(file, fill);

  const open = (at: Node): string | undefined => {
    const { keys, force } = inputs.keysAt(at) ?? {};
    // What is loaded with one caller's arguments may go to another only if the cache would hand it over too.
    const isPersonal = keys && suspensionsIn(fill.miss).some((wait) => inputs.differsByCall(wait, keys));
    if (isPersonal && storesSomeResults(file, fill)) return undefined;
    const users = invalidations.map(({ node }) => node);
    const name = keys && importFromRuntime(draft, "shareLoad", [at, ...users]);
    const owner = name && ownerOfFill(draft, fill, at, users);
    if (!keys || !owner) return undefined;
    const label = draft.quote(labelOf(draft, fill, owner));
    const keyText = (parts: readonly Node[]): string =>
      parts.length > 0 ? `[${[label, ...parts.map((part) => draft.operand(part))].join(", ")}]` : label;
    if (force && !siblingsOf(at)) return undefined;
    if (force)
      insertBefore(draft, at, [
        statement(
          draft,
          `if (${force.when ? "" : "!"}${draft.text(force.node)}) ${name}.forget(${owner}, ${keyText(keys)})`,
        ),
      ]);
    const told = new Set<Node>();
    for (const each of invalidations.toSorted((a, b) => a.node.range[0] - b.node.range[0])) {
      const start = startOfRemoval(file, each.node, fill.act.place);
      const key = invalidatedKey(file, fill, keys, each, start);
      const isTold = !key && told.has(turnOf(start));
      // The parameter of another function may hold any cache.
      if (isTold || (fill.act.place.root.kind === "parameter" && !meansSameAt(draft, owner, at, each.node))) continue;
      const forget = `${name}.forget(${owner}, ${keyText(key ? [key] : [])})`;
      if (!meansSameAt(draft, owner, at, each.node) || !insertAhead(draft, start, forget)) return undefined;
      if (!key) told.add(turnOf(start));
    }
    return `${name}(${owner}, ${keyText(keys)}, `;
  };
  return (
    draft.attempt(() => shareValue(draft, fill, open, true)) ||
    draft.attempt(() => sharePromise(draft, fill, open)) ||
    draft.attempt(() => shareMiss(draft, fill, traces, inputs, open)) ||
    draft.attempt(() => shareValue(draft, fill, open, false)) ||
    draft.attempt(() => shareStored(draft, fill, open)) ||
    draft.attempt(() => shareFallback(draft, fill, inputs, open))
  );
};
