import { apiCalledBy } from "../lower/spellings.ts";
import { namesWhere, TYPES } from "../models/libraries.ts";
import { type CallNode, lastName, type Node, receiverOf, unwrap } from "../syntax/nodes.ts";
import { readContents } from "./collections.ts";
import { readPresence } from "./expressions.ts";
import { factsOf, proving } from "./facts.ts";
import { writeMember } from "./references.ts";
import { amend, derive, described, UNDEFINED, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

const PURE = /^(Math\.\w+|Number(\.\w+)?|String|BigInt|parseInt|parseFloat|isNaN|JSON\.parse|Array\.isArray)$/;

const NAMESPACES = new Set(["Object", "Array", "Promise", "JSON", "Math", "Number"]);
const ASSERTIONS = namesWhere(({ asserts }) => asserts);

function nameOfBuiltIn(call: CallNode): string | undefined {
  if (call.type === "NewExpression") return `new ${lastName(call.callee)}`;
  const receiver = receiverOf(call);
  if (!receiver) return lastName(call.callee);
  if (receiver.type !== "Identifier") return lastName(receiver) === "hasOwnProperty" ? "Object.hasOwn" : undefined;
  if (receiver.name === "hasOwnProperty") return "Object.hasOwn";
  return NAMESPACES.has(receiver.name) ? `${receiver.name}.${lastName(call.callee)}` : undefined;
}

/** The language's own functions, as far as they bear on shared state. Gives nothing for any other call. */
export function callBuiltIn(walker: Walker, call: CallNode, args: readonly Value[]): Value | undefined {
  const name = nameOfBuiltIn(call);
  const first = args[0] ?? UNDEFINED;
  const subject = unwrap(call.arguments[0] ?? call);
  if (ASSERTIONS.has(lastName(call.callee) ?? "") && apiCalledBy(call).asserts) {
    walker.assume(subject, first, true);
    return UNDEFINED;
  }
  if (name === undefined) return undefined;

  if (call.type === "NewExpression" && TYPES.get(lastName(call.callee))?.api.collection) {
    return args.length === 0 ? described({ fresh: "empty" }) : readContents(walker, call, subject, first);
  }
  if (PURE.test(name)) return derive(args, { parts: [name, ...args] });
  switch (name) {
    case "Boolean":
      return proving([first], factsOf(first, true), factsOf(first, false));
    case "Array.from":
    case "structuredClone":
      return readContents(walker, call, subject, first);
    case "JSON.stringify": {
      const text = readContents(walker, call, subject, first);
      // The text of equal literals is one key.
      const parts = first.fields?.size ? [name, ...[...first.fields].flat()] : first.parameter && [name, first];
      return parts ? amend(text, { parts, fresh: undefined }) : text;
    }
    case "Object.keys":
    case "Object.values":
    case "Object.entries":
      return readContents(walker, call, subject, first, name.slice("Object.".length) as "keys" | "values" | "entries");
    case "Object.create":
      return described({ fresh: "empty" });
    case "Object.hasOwn":
      return readPresence(walker, call, subject, first, unwrap(call.arguments[1] ?? call), args[1] ?? UNDEFINED);
    case "Object.assign":
      return assignAll(walker, call, subject, first, args.slice(1));
    case "Object.freeze":
      return first;
    case "Promise.resolve":
      return first.tasks || first.read ? first : derive(args, { parts: [name] });
    case "Promise.all":
    case "Promise.allSettled":
    case "Promise.race":
    case "Promise.any":
      // Marked as a collection of tasks, so that the waiter is never taken to continue one of them.
      return derive([first], first.tasks ? { tasks: [...first.tasks, ...first.tasks.slice(-1)], fresh: "object" } : {});
    default:
      return undefined;
  }
}

export function assignAll(
  walker: Walker,
  call: CallNode,
  objectNode: Node,
  object: Value,
  patches: readonly Value[],
): Value {
  if (!walker.placeOf(object)) return derive([object, ...patches], { fresh: "object" });
  for (const patch of patches) {
    const fields = patch.fields?.size ? patch.fields : [[undefined, patch] as const];
    for (const [name, value] of fields)
      writeMember(walker, { node: objectNode, objectNode, object, name }, value, call);
  }
  return object;
}
