// Whether code runs where its module's imports and variables can be reached.
import { apiNamed } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { usesOf } from "../../project/uses.ts";
import { memoized } from "../../syntax/lookups.ts";
import { consumerOf, type FunctionNode, isCall, lastName, type Node, receiverOf } from "../../syntax/nodes.ts";
import { functionsAround, methodOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";

/** Whether a function or class, as it is used here, is turned into text. */
function isMadeText(use: Node): boolean {
  const user = consumerOf(use);
  switch (user?.type) {
    case "TemplateLiteral":
      return true;
    case "BinaryExpression":
      return user.operator === "+";
    case "MemberExpression":
      return lastName(user) === "toString";
    case "Property":
    case "ArrayExpression":
      return isMadeText(user.type === "Property" ? user.parent : user);
    default: {
      const name = isCall(user) && user.callee !== use ? lastName(user.callee) : undefined;
      const isBorrowed = isCall(user) && name === "call" && lastName(receiverOf(user) ?? user) === "toString";
      return name === "String" || isBorrowed || apiNamed(name).sendsAsText === true;
    }
  }
}

/** A function that names a variable around it could not run anywhere else. */
function isSelfSufficient({ variables }: File, code: Node): boolean {
  const [start, end] = code.range;
  return descendants(code).every((node) => {
    const id = variables.bindingOf(node)?.variable.identifiers[0];
    const isKey = node.parent?.type === "MemberExpression" && node.parent.object !== node && !node.parent.computed;
    return isKey || !id || (start <= id.range[0] && id.range[1] <= end);
  });
}

const isSent = memoized((file: File, fn: FunctionNode): boolean => {
  const method = methodOf(fn);
  const whole = method ? method.parent.parent : fn;
  const holder = consumerOf(whole);
  const id = whole.id ?? (holder?.type === "VariableDeclarator" ? holder.id : undefined);
  if ([whole, ...(id ? file.variables.referencesTo(id) : [])].some(isMadeText)) return true;
  if (
    fn.body.type === "BlockStatement" &&
    fn.body.body.some((each) => "directive" in each && each.directive === "worklet")
  )
    return true;
  return !method && isSelfSufficient(file, fn) && [...usesOf(file, fn)].some((use) => use && isMadeText(use));
});

/** Whether a node stands in a function that is sent elsewhere as text, as to `page.evaluate` or into a worker. */
export function isSentAsText(file: File, node: Node): boolean {
  return functionsAround(node).some((fn) => isSent(file, fn));
}
