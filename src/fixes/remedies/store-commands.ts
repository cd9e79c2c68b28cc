import type { TSESTree } from "@typescript-eslint/utils";
import type { StoreCall } from "../../project/store-calls.ts";
import type { StoreUpdate } from "../../findings/stores/store-updates.ts";
import { consumerOf, keyName, lastName, receiverOf, unwrap, type Node, type Variable } from "../../syntax/nodes.ts";
import { statementOf, statementsFrom } from "../checks/control-flow.ts";
import { isGlobal } from "../checks/declarations.ts";
import { isPure } from "../checks/purity.ts";
import { isReassigned, isSameCode, isWithin } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { canEvaluateWith, fuse } from "../edit/fuse.ts";
import { replaceStatements, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** The statement `await redis.set(…)`, if the read and the write name the same client and keys, in the same plain words. */
export function awaitedWriteOf({ file, source }: Draft, { read, write, site }: StoreUpdate): Node | undefined {
  const wait = consumerOf(write.call);
  const pairs = write.keys.map((key, index) => [key, read.keys[index]] as const);
  const isPlain = pairs.every(([key, other]) => isSameCode(source, key, other) && isPure(file, key));
  return site === write.call && isPlain && wait?.type === "AwaitExpression" ? statementOf(wait) : undefined;
}

/** The client, if both calls go to the same one, and the read is a plain lookup that does nothing else. */
function clientOf({ source }: Draft, { read, write }: StoreUpdate): string | undefined {
  const { callee } = write.call;
  const isRedis = write.type.commands !== undefined;
  const isOne = isSameCode(source, receiverOf(read.call), receiverOf(write.call));
  const isPlain =
    /^h?(get|exists)$/i.test(lastName(read.call.callee) ?? "") && read.call.arguments.length === read.keys.length;
  return isRedis && isOne && isPlain && callee.type === "MemberExpression" && !callee.optional
    ? source.getText(callee.object)
    : undefined;
}

/** What an expression is in terms of the stored counter: its text, or the number plus some amount. */
type Term = "text" | number | undefined;

const MAX_TERM_DEPTH = 10;

function literalOf(node: Node | undefined): unknown {
  return node?.type === "Literal" ? node.value : undefined;
}

/** Whether a call makes a number of the counter's text, and 0 of a missing key. */
function convertsToNumber({ file }: Draft, call: TSESTree.CallExpression): boolean {
  if (isGlobal(file, call.callee, "Number")) return true;
  const [text, radix] = call.arguments;
  const user = consumerOf(call);
  // `parseInt` gives NaN for a missing key, which `??` lets through.
  const hasDefault =
    text?.type === "LogicalExpression" || (user?.type === "LogicalExpression" && user.operator === "||");
  return isGlobal(file, call.callee, "parseInt") && hasDefault && (!radix || literalOf(radix) === 10);
}

function termOf(
  draft: Draft,
  read: StoreCall,
  known: ReadonlyMap<Variable | undefined, Term>,
  expression: Node,
  depth = 0,
): Term {
  const node = unwrap(expression);
  const inner = (part: Node | undefined): Term =>
    part && depth < MAX_TERM_DEPTH ? termOf(draft, read, known, part, depth + 1) : undefined;
  switch (node.type) {
    case "AwaitExpression":
      return unwrap(node.argument) === read.call ? "text" : undefined;
    case "Identifier":
      return known.get(draft.file.variables.bindingOf(node)?.variable);
    case "LogicalExpression": {
      const [term, fallback] = [inner(node.left), literalOf(node.right)];
      const startsAtZero = term === "text" ? fallback === 0 || fallback === "0" : term === 0 && fallback === 0;
      return node.operator !== "&&" && startsAtZero ? term : undefined;
    }
    case "BinaryExpression": {
      const [term, amount] = [inner(node.left), literalOf(node.right)];
      if (typeof term !== "number" || typeof amount !== "number" || !Number.isSafeInteger(amount)) return undefined;
      if (node.operator === "+") return term + amount;
      return node.operator === "-" ? term - amount : undefined;
    }
    case "CallExpression":
      return convertsToNumber(draft, node) && inner(node.arguments[0]) === "text" ? 0 : undefined;
    default:
      return undefined;
  }
}

/** `n` for `String(n)`, `n.toString()` and a template of just `n`. */
function withoutConversion({ file }: Draft, node: Node): Node {
  if (node.type === "TemplateLiteral") {
    const [only, another] = node.expressions;
    return only && !another && node.quasis.every(({ value }) => value.raw === "") ? only : node;
  }
  if (node.type !== "CallExpression") return node;
  const [argument] = node.arguments;
  if (isGlobal(file, node.callee, "String")) return argument ?? node;
  return (lastName(node.callee) === "toString" && !argument ? receiverOf(node) : undefined) ?? node;
}

/** The variables of some statements, if each declares one constant that is a term of the counter. */
function termsIn(draft: Draft, read: StoreCall, statements: readonly Node[]): Map<Variable, Term> | undefined {
  const known = new Map<Variable, Term>();
  for (const node of statements) {
    const [declarator, other] = node.type === "VariableDeclaration" && node.kind !== "var" ? node.declarations : [];
    const variable = declarator && draft.file.variables.bindingOf(declarator.id)?.variable;
    const term = declarator?.init ? termOf(draft, read, known, declarator.init) : undefined;
    if (!variable || other || term === undefined || isReassigned(variable)) return undefined;
    known.set(variable, term);
  }
  return known;
}

function incrementCommandOf({ type, call }: StoreCall): string | undefined {
  const name = lastName(call.callee)?.toLowerCase();
  if (name === "set") return type.commands?.increment;
  return name === "hset" ? type.commands?.hashIncrement : undefined;
}

/** Replaces the statements that read a counter, add a whole number and store it with `INCRBY` or `HINCRBY`. */
export const increment: FaultFixer<StoreUpdate> = (draft, fault) => {
  const { read, write } = fault;
  const [store, client, command] = [awaitedWriteOf(draft, fault), clientOf(draft, fault), incrementCommandOf(write)];
  const code = store && statementsFrom(read.call, store);
  const known = code && termsIn(draft, read, code.slice(0, -1));
  const hasOptions = write.call.arguments.length > write.keys.length + 1;
  if (!store || !known || !client || !command || !write.value || hasOptions) return false;

  const amount = termOf(draft, read, known, withoutConversion(draft, write.value));
  const [usedLater, another] = [...known].filter(([{ references }]) =>
    references.some(({ identifier }) => !isWithin(code, identifier)),
  );
  const [variable, term = amount] = usedLater ?? [];
  if (typeof amount !== "number" || typeof term !== "number" || another) return false;

  const call = `await ${client}.${command}(${[...write.keys.map((key) => draft.operand(key)), amount].join(", ")})`;
  const value = term === amount ? call : `(${call}) ${term < amount ? "-" : "+"} ${Math.abs(term - amount)}`;
  replaceStatements(
    draft,
    code[0] ?? store,
    store,
    statement(draft, variable ? `const ${variable.name} = ${value}` : call),
  );
  return true;
};

/** The options of a `set`, with `NX` added. Nothing if they do more than give an expiry. */
function optionsWithNx(draft: Draft, { type, call }: StoreCall): string[] | undefined {
  const options = call.arguments.slice(2);
  const [first] = options;
  const isExpiry = (name: unknown): boolean => typeof name === "string" && /^([EP]X(AT)?|expiration)$/i.test(name);
  if (type.commands?.options === "listed") {
    const isKnown = !first || (options.length === 2 && isExpiry(literalOf(first)));
    return isKnown ? [...options.map((node) => draft.operand(node)), draft.quote("NX")] : undefined;
  }
  if (first && first.type !== "ObjectExpression") return undefined;
  const fields = first?.properties ?? [];
  const isKnown = fields.every((field) => field.type === "Property" && isExpiry(keyName(field.key, field.computed)));
  return isKnown ? [`{ ${[...fields.map((node) => draft.text(node)), "NX: true"].join(", ")} }`] : undefined;
}

/** Tests and stores with one `SET … NX`. */
export const setIfAbsent: FaultFixer<StoreUpdate> = (draft, fault) => {
  const { read, write } = fault;
  const { call, value } = write;
  const [store, client, result] = [awaitedWriteOf(draft, fault), clientOf(draft, fault), consumerOf(read.call)];
  if (!store || !client || !value || result?.type !== "AwaitExpression" || lastName(call.callee) !== "set")
    return false;
  // An empty string is there, and yet a `get` of it is falsy.
  if (read.action !== "exists" && String(literalOf(value) ?? "") === "") return false;
  const user = consumerOf(result);
  const isNegated = user?.type === "UnaryExpression" && user.operator === "!";
  const branch = isNegated ? user.parent : user;
  const options = optionsWithNx(draft, write);
  if (branch?.type !== "IfStatement" || !options || !canEvaluateWith(draft, branch.test, call.arguments)) return false;

  const operands = [...call.arguments.slice(0, 2).map((node) => draft.operand(node)), ...options];
  const text = `await ${client}.set(${operands.join(", ")})`;
  return fuse(draft, branch, store, isNegated, { call: text, comparison: `${isNegated ? "!==" : "==="} null` });
};
