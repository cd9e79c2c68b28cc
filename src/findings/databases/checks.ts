// What had to be true of the loaded rows for a write to be reached.
import type { TSESTree } from "@typescript-eslint/utils";
import { ownCalleeOf } from "../../project/callees.ts";
import { leaves } from "../../syntax/branches.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { textOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import type { Loaded, Rows } from "./rows.ts";

export interface Check extends Loaded {
  readonly outcome: "absent" | "present" | "equal" | "unequal" | "ordered" | "inspected";
  /** False if the write is also reached when this came out otherwise. */
  readonly isCertain: boolean;
  /** The smallest part of the condition that holds it, and how that came out. */
  readonly test: Node;
  readonly held: boolean;
  /** The whole condition. */
  readonly condition: Node;
  /** The other side of a comparison. */
  readonly against?: Node | undefined;
  /** For an order: whether it was found to be the greater side. */
  readonly isGreater?: boolean;
}

interface Condition {
  readonly node: Node;
  readonly held: boolean;
  readonly isCertain: boolean;
}

const MAX_DEPTH = 12;
const MIRRORED: Readonly<Record<string, string>> = { "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

/** The `if` whose branch is taken in the place of the write, and leaves. */
export function exitOf({ condition: { parent } }: Check): TSESTree.IfStatement | undefined {
  return parent?.type === "IfStatement" && leaves(parent.consequent) ? parent : undefined;
}

/** Whether a call that fails the check gets an error: a thrown one, or a status from 400 to 499. */
export function endsInError({ condition: { parent } }: Check, write: Node): boolean {
  const exit = parent?.type === "IfStatement" && !contains(parent.consequent, write) ? parent : undefined;
  const isError = (node: Node): boolean => node.type === "ThrowStatement" || /^4\d\d$/.test(String(literalOf(node)));
  return exit !== undefined && ownNodes([exit.consequent]).some(isError);
}

/** What holds once a statement has run to its end. */
function conditionsAfter(rows: Rows, statement: Node | null, isCertain: boolean, depth = 0): Condition[] {
  if (!statement || depth > MAX_DEPTH) return [];
  const within = (inner: Node | null, certain: boolean): Condition[] =>
    conditionsAfter(rows, inner, certain, depth + 1);
  switch (statement.type) {
    case "BlockStatement":
      return statement.body.flatMap((inner) => within(inner, isCertain));
    case "TryStatement":
      return within(statement.block, isCertain);
    case "IfStatement": {
      const { test: node, consequent, alternate } = statement;
      if (leaves(consequent)) return [{ node, held: false, isCertain }, ...within(alternate, isCertain)];
      if (leaves(alternate)) return [{ node, held: true, isCertain }, ...within(consequent, isCertain)];
      return [consequent, alternate].flatMap((branch) => within(branch, isCertain));
    }
    case "ExpressionStatement": {
      const value = unwrap(statement.expression);
      const call = withoutAwait(value);
      if (!isCall(call)) return [];
      const helper = call === value ? undefined : ownCalleeOf(rows.file, call);
      // A helper that only returns early lets its caller go on.
      if (helper) return depth === 0 && !/\breturn\b/.test(textOf(helper)) ? within(helper.body, isCertain) : [];
      const node = call.arguments[0];
      return node && /^(assert|invariant|ok)$/.test(lastName(call.callee) ?? "")
        ? [{ node, held: true, isCertain }]
        : [];
    }
    default:
      return [];
  }
}

/** The conditions on the way to a node, also those around the callbacks that it stands in. */
function conditionsAt(rows: Rows, site: Node): Condition[] {
  const found: Condition[] = [];
  for (let node = site; node.parent && !(isFunction(node) && !isCall(consumerOf(node))); node = node.parent) {
    const { parent } = node;
    if ((parent.type === "IfStatement" || parent.type === "ConditionalExpression") && parent.test !== node)
      found.push({ node: parent.test, held: parent.consequent === node, isCertain: true });
    else if (parent.type === "LogicalExpression" && parent.right === node)
      found.push({ node: parent.left, held: parent.operator === "&&", isCertain: true });
    else if (parent.type === "AssignmentExpression" && parent.right === node && /^(\?\?|\|\|)=$/.test(parent.operator))
      found.push({ node: parent.left, held: false, isCertain: true });
    else if (parent.type === "BlockStatement" || parent.type === "SwitchCase") {
      const siblings: readonly Node[] = parent.type === "BlockStatement" ? parent.body : parent.consequent;
      for (const earlier of siblings.slice(0, Math.max(0, siblings.indexOf(node))).reverse())
        found.push(...conditionsAfter(rows, earlier, true));
    }
  }
  return found;
}

/** For `x <operator> other`: whether it holds exactly when `x` is there, or exactly when it is not. */
function meansPresent({ is }: Loaded, operator: string, other: Node): boolean | undefined {
  const value = lastName(other) === "undefined" ? null : literalOf(other);
  const isNone = is === "size" ? value === 0 : value === null || value === false;
  if (isNone && /^(!=|>$)/.test(operator)) return true;
  if (isNone && /^(==|<=)/.test(operator)) return false;
  if (is === "size" && value === 1 && /^(>=|<)$/.test(operator)) return operator === ">=";
  return value === true && /^[!=]=/.test(operator) ? operator.startsWith("==") : undefined;
}

function checksIn(rows: Rows, condition: Node, { node: expression, held, isCertain }: Condition, depth = 0): Check[] {
  const test = unwrap(expression);
  const inner = (node: Node, outcome = held, certain = isCertain): Check[] =>
    depth < MAX_DEPTH ? checksIn(rows, condition, { node, held: outcome, isCertain: certain }, depth + 1) : [];
  const check = (loaded: Loaded, outcome: Check["outcome"], against?: Node): Check => ({
    ...loaded,
    outcome,
    isCertain,
    test,
    held,
    condition,
    against,
  });
  if (test.type === "UnaryExpression" && test.operator === "!") return inner(test.argument, !held);
  if (test.type === "LogicalExpression")
    return [test.left, test.right].flatMap((side) => inner(side, held, isCertain && held === (test.operator === "&&")));
  const exact = rows.loadedBy(test);
  if (exact.length > 0)
    return exact.flatMap((each) => (each.is === "rows" ? [] : [check(each, held ? "present" : "absent")]));
  const binding = rows.file.variables.bindingOf(test);
  if (binding?.initial && !binding.reassigned && !binding.fn) return inner(binding.initial);
  if (test.type !== "BinaryExpression") return rows.usesIn(test).map((use) => check(use, "inspected"));

  const sides = [
    [test.left, test.operator, test.right],
    [test.right, MIRRORED[test.operator] ?? test.operator, test.left],
  ] as const;
  return sides.flatMap(([side, operator, other]) =>
    rows.usesIn(side).map((use) => {
      const isExact = use.route.length === 0;
      const present = isExact ? meansPresent(use, operator, other) : undefined;
      if (present !== undefined) return check(use, present === held ? "present" : "absent");
      if (operator in MIRRORED) {
        // `limit - count > 0`
        const isNegated = use.route.some(
          (node) =>
            node.type === "BinaryExpression" &&
            node.operator === "-" &&
            rows.usesIn(node.right).some(({ read }) => read === use.read),
        );
        return { ...check(use, "ordered", other), isGreater: (operator.startsWith(">") === held) !== isNegated };
      }
      return isExact && /^[!=]=/.test(operator)
        ? check(use, operator.startsWith("==") === held ? "equal" : "unequal", other)
        : check(use, "inspected");
    }),
  );
}

/** Innermost first. */
export function checksAt(rows: Rows, site: Node): Check[] {
  return conditionsAt(rows, site).flatMap((condition) => checksIn(rows, condition.node, condition));
}
