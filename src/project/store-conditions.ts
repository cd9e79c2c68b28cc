// Whether a store may refuse a write, so that its caller cannot lose another's.

import { CONDITION_WORDS } from "../models/conventions.ts";
import { apiNamed, CONDITIONS, REVISION_FIELDS } from "../models/libraries.ts";
import {
  type CallNode,
  contains,
  enclosingRoutine,
  isFunction,
  keyName,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  unwrap,
} from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import { File } from "./file.ts";
import type { StoreCall } from "./store-calls.ts";

const ANY_CONDITION = [...CONDITIONS, ...CONDITION_WORDS];

/** The flags, the names of options, and the plain variables in an argument. What an option is set from is none of these. */
function wordsIn(file: File, argument: Node, isWhole: boolean): string[] {
  const written = unwrap(argument);
  const node = file.variables.bindingOf(written)?.initial ?? written;
  if (node.type === "Literal") return [String(node.value)];
  if (node.type === "SpreadElement") return wordsIn(file, node.argument, false);
  if (node.type === "ArrayExpression")
    return node.elements.flatMap((each) => (each?.type === "Literal" ? [String(each.value)] : []));
  if (node.type !== "ObjectExpression") return isWhole ? [lastName(written) ?? ""] : [];
  return descendants(node).flatMap((each) => {
    if (each.type === "Literal") return [String(each.value)];
    return each.type === "Property" && literalOf(each.value) !== false ? [keyName(each.key, each.computed) ?? ""] : [];
  });
}

export function isConditional(file: File, { command, keys, value, type }: StoreCall): boolean {
  if (REVISION_FIELDS.some((name) => propertyOf(value, name))) return true;
  const conditions = (type.conditions ?? ANY_CONDITION).map((word) => word.toLowerCase());
  const options = command.args.filter(
    (argument) => !isFunction(argument) && !keys.includes(argument) && !(value && contains(argument, value)),
  );
  // The argument after a flag is its operand, as in `"EX", ttl`.
  const words = options.flatMap((option, index) =>
    wordsIn(file, option, typeof literalOf(options[index - 1]) !== "string"),
  );
  return words.some((word) => conditions.includes(word.toLowerCase()));
}

/** Whether a command is in a batch that is also given a check, which the store makes as it runs the batch. */
export function isInCheckedBatch(file: File, { command: { batch }, call }: StoreCall): boolean {
  const [start] = batch;
  const isCheck = (each: CallNode): boolean => apiNamed(lastName(each.callee)).sends === "check";
  return start !== undefined && file.outline.summaryOf(enclosingRoutine(call)).calls.some(isCheck);
}
