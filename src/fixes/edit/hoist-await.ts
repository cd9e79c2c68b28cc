import type { Finding } from "../../findings/races/finding.ts";
import { calleeOf } from "../../project/callees.ts";
import { definitionOf } from "../../project/imports.ts";
import {
  assignedBy,
  contains,
  isCall,
  lastName,
  type Node,
  receiverOf,
  type SourceCode,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { Traces } from "../../tasks/traces.ts";
import { isUnconditional, siblingsOf } from "../checks/control-flow.ts";
import { mayBeNamedElsewhere } from "../checks/exposure.ts";
import { wholeOf } from "../checks/project-view.ts";
import { canReadLater, isPureNode, readsWhatOthersChange } from "../checks/purity.ts";
import { mentionsOf } from "../checks/scopes.ts";
import type { Draft, Range } from "../draft.ts";
import { statement } from "./statements.ts";

/** The range of an operand with the parentheses that only `await` needed. */
function withParentheses(source: SourceCode, node: Node): Range {
  const [before, after] = [source.getTokenBefore(node), source.getTokenAfter(node)];
  const isOperand = /^(Binary|Logical|Member|Unary|TSAs|TSSatisfies|TSNonNull)Expression$|^SpreadElement$/.test(
    node.parent?.type ?? "",
  );
  return isOperand && before?.value === "(" && after?.value === ")" ? [before.range[0], after.range[1]] : node.range;
}

/** A generic function may take its result type from where the result goes, and a new constant gives it none. */
function needsContext({ file }: Draft, { parent }: Node, awaited: Node): boolean {
  const isCompound = parent?.type === "AssignmentExpression" && !/^(\?\?|\|\||&&)?=$/.test(parent.operator);
  const hasNone = isCompound || /^(Binary|Member|Unary|TSAs)Expression$|^(ForOf|Template)/.test(parent?.type ?? "");
  if (hasNone || !isCall(awaited) || awaited.typeArguments) return false;
  const hasLiteral = descendants(awaited).some(({ type }) => type === "ObjectExpression");
  if (lastName(receiverOf(awaited) ?? awaited) === "Promise") return hasLiteral;
  const whole = wholeOf(file);
  const name = definitionOf(whole, awaited.callee) ?? awaited.callee;
  const declared = [
    calleeOf(whole, awaited),
    ...(whole.variables.bindingOf(name)?.variable.defs ?? []).map(({ node }) => node),
  ];
  const functions = declared.filter((node) => node && "params" in node);
  // What cannot be read may be generic.
  return functions.length === 0 || functions.some((node) => node && "typeParameters" in node && node.typeParameters);
}

/** The type that an assignment to the act's place asks for, as the file writes it. */
function declaredTypeFor(draft: Draft, { act }: Finding, wait: Node): string | undefined {
  const { node, type } = draft.file.places.declarationOf(act.place);
  if (!type || !draft.file.holds(type) || assignedBy(act.node) !== wait) return undefined;
  const isOptional = node !== undefined && "optional" in node && node.optional;
  if (isOptional && /^TS(Function|Constructor|Conditional)Type$/.test(type.type)) return undefined;
  return draft.text(type) + (isOptional ? " | undefined" : "");
}

/** `this.cart` in `this.cart.total += …`, if other code can put another object there, is kept in a constant. */
function keepHolder(draft: Draft, { act }: Finding, target: Node, wait: Node): string[] {
  const { file } = draft;
  const changed = act.node.type === "AssignmentExpression" ? unwrap(act.node.left) : undefined;
  const holder =
    changed?.type === "MemberExpression" ? unwrap(changed.object) : isCall(act.node) && receiverOf(act.node);
  const place = holder && holder.type === "MemberExpression" ? file.places.ofExpression(holder) : undefined;
  if (!holder || !place || !contains(act.node, wait) || !mayBeNamedElsewhere(file, place)) return [];
  const { node } = file.places.declarationOf(place);
  if (node && "readonly" in node && node.readonly) return [];
  const name = draft.freshName(lastName(holder) ?? "holder", target.parent, true);
  for (const mention of mentionsOf(file, [target], holder))
    if (mention.range[1] <= wait.range[0]) draft.replace(mention.range, name);
  return [statement(draft, `const ${name} = ${draft.text(holder)}`)];
}

/** Replaces an `await` in a statement with a new constant, and gives the declarations to put ahead of the statement. */
export function hoistAwait(
  draft: Draft,
  finding: Finding,
  traces: Traces,
  target: Node,
  wait: Node,
  name: string,
): string[] | undefined {
  const { file, source } = draft;
  if (wait.type !== "AwaitExpression" || !isUnconditional(wait, target) || !siblingsOf(target)) return undefined;
  const needsType = draft.dialect.isTypeScript && needsContext(draft, wait, unwrap(wait.argument));
  const type = needsType ? declaredTypeFor(draft, finding, wait) : undefined;
  if (needsType && !type) return undefined;

  const isLoopVariable = ({ type }: Node): boolean =>
    type.startsWith("VariableDeclarat") && target.type === "ForOfStatement";
  const overtaken = ownNodes([target]).filter((node) => node.range[1] <= wait.range[0] && !isLoopVariable(node));
  if (!overtaken.every((node) => isPureNode(file, node, finding.act.subject))) return undefined;
  if (!canReadLater(file, finding, overtaken, [wait]) || readsWhatOthersChange(file, finding, traces, overtaken))
    return undefined;

  const local = draft.freshName(name, target.parent);
  const holder = keepHolder(draft, finding, target, wait);
  draft.replace(withParentheses(source, wait), local);
  return [...holder, statement(draft, `const ${local}${type ? `: ${type}` : ""} = ${draft.text(wait)}`)];
}
