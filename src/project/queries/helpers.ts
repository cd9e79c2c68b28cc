// A project's own function that does no more with the database than to make one query stands for that query.
import type { Model } from "../../models/vocabulary.ts";
import {
  argumentOf,
  type CallNode,
  type FunctionNode,
  isCall,
  lastName,
  literalOf,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { parametersOf, resultsOf } from "../../syntax/routines.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import type { File } from "../file.ts";
import { isPromiseMethod, lastLinkOf, meaningsIn } from "./chains.ts";
import { isRead, type Query } from "./query.ts";

/** In syntax nodes. A longer function is a job of its own. */
const MAX_HELPER_SIZE = 120;

/** Whether the function gives what the query gave, as it is or as a truth value. */
function givesResultOf({ variables }: File, helper: FunctionNode, { call }: Query): boolean {
  const isResult = (expression: Node, hops = 0): boolean => {
    const node = unwrap(expression);
    if (node.type === "AwaitExpression") return isResult(node.argument, hops);
    if (node.type === "LogicalExpression" && node.operator !== "&&")
      return !isCall(node.right) && isResult(node.left, hops);
    if (node.type === "MemberExpression") return literalOf(node.property) === 0 && isResult(node.object, hops);
    if (node.type === "UnaryExpression" && node.argument.type === "UnaryExpression")
      return isResult(node.argument.argument, hops);
    const binding = hops < 3 ? variables.bindingOf(node) : undefined;
    const holder = binding && !binding.reassigned ? binding.variable.identifiers[0]?.parent : undefined;
    const declarator = holder?.type === "ArrayPattern" ? holder.parent : holder;
    return declarator?.type === "VariableDeclarator" && declarator.init
      ? isResult(declarator.init, hops + 1)
      : node === call;
  };
  const results = resultsOf(helper).filter((result) => result.type !== "Literal");
  return results.length > 0 && results.every((result) => isResult(result));
}

/** The query that a call makes through a helper, in terms of that call's arguments. */
export function queryThrough(file: File, site: CallNode, helper: FunctionNode, library: Model): Query | undefined {
  const home = file.at(helper);
  if (home.outline.sizeOf(helper) > MAX_HELPER_SIZE) return undefined;
  const given = new Map(
    parametersOf(helper).flatMap((parameter, index) => {
      const [binding, argument] = [home.variables.bindingOf(parameter), argumentOf(site, index)];
      return binding && argument ? [[binding, argument] as const] : [];
    }),
  );
  const chains = ownNodes([helper.body]).filter(
    (node): node is CallNode =>
      node.type === "CallExpression" && lastLinkOf(node) === node && !isPromiseMethod(lastName(node.callee)),
  );
  const [query, other] = chains
    .flatMap((call) => meaningsIn(home, call, library, given)[0] ?? [])
    .filter(({ action }) => action !== "make");
  if (!query || other || (isRead(query) && !givesResultOf(home, helper, query))) return undefined;
  return {
    ...query,
    site,
    throwsIfAbsent: query.throwsIfAbsent || ownNodes([helper.body]).some(({ type }) => type === "ThrowStatement"),
  };
}
