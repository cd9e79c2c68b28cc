// A listener that hears of many things, and goes on only for the one that its component shows.
import { namesIdentity } from "../../models/conventions.ts";
import { lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import { paceOf } from "./pace.ts";
import type { Run, Wait } from "./run.ts";
import { type Read, sourcesOf } from "./sources.ts";
import { isProp, overlap } from "./state.ts";

/** The two sides of each comparison that must have been equal for a test to come out as it did. */
function equalitiesIn(test: Node, holds: boolean): (readonly [Node, Node])[] {
  const node = unwrap(test);
  if (node.type === "UnaryExpression" && node.operator === "!") return equalitiesIn(node.argument, !holds);
  if (node.type === "LogicalExpression" && node.operator === (holds ? "&&" : "||"))
    return [node.left, node.right].flatMap((side) => equalitiesIn(side, holds));
  return node.type === "BinaryExpression" && (holds ? /^===?$/ : /^!==?$/).test(node.operator)
    ? [
        [node.left, node.right],
        [node.right, node.left],
      ]
    : [];
}

/** `if (poll.id !== this.props.id) return`: whether a run waits only where its argument matches what the user does not change. */
export function isArgumentPinned(run: Run, { before }: Wait): boolean {
  const { file, code } = run;
  const isArgument = ({ state }: Read): boolean => file.variables.bindingOf(state.root)?.home === code;
  const isFixed = ({ node, state }: Read): boolean =>
    (isProp(file, node) || (state.root.type === "ThisExpression" && state.age === "snapshot")) &&
    !run.stores.some((store) => store.state && overlap(store.state.path, state.path)) &&
    paceOf(file, node, 0, true) !== "often";
  const readsOnly = (side: Node, isWanted: (read: Read) => boolean): boolean => {
    const { reads } = sourcesOf(run, side);
    return reads.length > 0 && reads.every(isWanted);
  };
  // A comparison of kinds, as in `item.type === props.type`, lets many arguments through.
  return before.tests
    .flatMap(({ node, holds }) => equalitiesIn(node, holds))
    .some(
      ([given, own]) =>
        namesIdentity(lastName(unwrap(given))) && readsOnly(given, isArgument) && readsOnly(own, isFixed),
    );
}
