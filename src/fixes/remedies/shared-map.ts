import type { TSESTree } from "@typescript-eslint/utils";
import type { TornUpdate } from "../../findings/memory/updates.ts";
import { sharedMapOf } from "../../findings/memory/views.ts";
import {
  consumerOf,
  contains,
  isCall,
  lastName,
  propertyOf,
  receiverOf,
  unwrap,
  type Node,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { siblingsOf, statementOf } from "../checks/control-flow.ts";
import { losesNarrowing } from "../checks/narrowing.ts";
import { isPure } from "../checks/purity.ts";
import { isDeclaredIn, isSameCode, isSelfContained, isWithin, mentionsOf, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { arrowOf } from "../edit/callback.ts";
import { canEvaluateWith, fuse } from "../edit/fuse.ts";
import { replaceStatements, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** A `map.set(key, value)` that is a statement of its own, with nothing in it but reads. */
interface Setting {
  readonly store: TSESTree.ExpressionStatement;
  readonly map: string;
  readonly key: string;
  readonly value: Node;
  /** Whether a node is `map.<method>(key)`. */
  isLookup(node: Node, method: string): boolean;
}

function settingOf(draft: Draft, { site, subject }: TornUpdate): Setting | undefined {
  const { file, source } = draft;
  const store = statementOf(site);
  if (!store || site.type !== "CallExpression" || store.expression !== site || lastName(site.callee) !== "set")
    return undefined;
  const {
    callee,
    arguments: [key, value],
  } = site;
  if (!key || !value || ![subject, key, value].every((node) => isPure(file, node, subject))) return undefined;
  const isLookup = (node: Node, method: string): boolean =>
    isCall(node) &&
    lastName(node.callee) === method &&
    isSameCode(source, receiverOf(node), subject) &&
    isSameCode(source, node.arguments[0], key);
  return callee.type === "MemberExpression" && !callee.optional
    ? { store, map: draft.text(callee.object), key: draft.operand(key), value, isLookup }
    : undefined;
}

/** `int32` or `float64`, if the map is made in this file to hold those. Other maps have no `add`. */
function numberTypeOf({ file }: Draft, map: Node): string | undefined {
  const made = sharedMapOf(file, map);
  const values = typeof made === "object" ? propertyOf(made.arguments[0], "values") : undefined;
  return values?.type === "Literal" && (values.value === "int32" || values.value === "float64")
    ? values.value
    : undefined;
}

/** `map.set(key, (map.get(key) ?? 0) + n)` becomes `map.add(key, n)`, where the values are known to be numbers. */
export const sharedAdd: FaultFixer<TornUpdate> = (draft, fault) => {
  const setting = settingOf(draft, fault);
  const numberType = numberTypeOf(draft, fault.subject);
  const sum = setting && unwrap(setting.value);
  if (!setting || !numberType || sum?.type !== "BinaryExpression" || sum.operator !== "+") return false;
  const old = unwrap(sum.left);
  if (old.type !== "LogicalExpression" || old.right.type !== "Literal" || old.right.value !== 0) return false;
  // `||` also replaces a stored NaN.
  const replacesOnlyAbsence = old.operator === "??" || (old.operator === "||" && numberType === "int32");
  const isOnlyLook = setting.isLookup(unwrap(old.left), "get") && fault.looks.every(({ node }) => contains(old, node));
  if (!replacesOnlyAbsence || !isOnlyLook) return false;
  draft.replace(fault.site.range, `${setting.map}.add(${setting.key}, ${draft.operand(sum.right)})`);
  return true;
};

/** Moves the new value's expression into `compute`. The `get` stands in it, or in a declaration right before. */
export const sharedCompute: FaultFixer<TornUpdate> = (draft, fault) => {
  const { file } = draft;
  const { looks, subject } = fault;
  const setting = settingOf(draft, fault);
  if (!setting) return false;
  const { store, map, key, value } = setting;
  const siblings = siblingsOf(store) ?? [];
  const before = looks.every(({ node }) => contains(value, node)) ? undefined : siblings[siblings.indexOf(store) - 1];
  const isPureDeclaration =
    before?.type === "VariableDeclaration" &&
    before.declarations.every(({ init }) => init && isPure(file, init, subject));
  if (before && !isPureDeclaration) return false;
  const [code, moved] = before
    ? [
        [before, store],
        [before, value],
      ]
    : [[store], [value]];
  const lookups = moved.flatMap((node) => descendants(node)).filter((node) => setting.isLookup(node, "get"));
  // The callback runs under the key's lock, where other uses of the map may throw.
  const uses = [...looks.map(({ node }) => node), ...mentionsOf(file, moved, subject)];
  if (!uses.every((node) => isWithin(lookups, node))) return false;
  const isKeyDeclaredBefore = before && variablesIn(file, lookups).some((variable) => isDeclaredIn([before], variable));
  if (isKeyDeclaredBefore || !isSelfContained(file, code) || losesNarrowing(draft, code)) return false;

  const name = draft.freshName("current", store.parent);
  const edits = lookups.map(({ range }) => ({ range, text: name }));
  const callback = before
    ? draft.lines(store, [
        `(${name}) => {`,
        ...[draft.textWith(before.range, edits), statement(draft, `return ${draft.textWith(value.range, edits)}`)].map(
          (line) => draft.style.indent + line,
        ),
        "}",
      ])
    : arrowOf(draft, value, name, edits).replace(/^async /, "");
  replaceStatements(draft, before ?? store, store, statement(draft, `${map}.compute(${key}, ${callback})`));
  return true;
};

/** `if (!map.has(key)) { map.set(key, value); … }` tests and stores in one step. */
export const sharedPutIfAbsent: FaultFixer<TornUpdate> = (draft, fault) => {
  const setting = settingOf(draft, fault);
  const user = consumerOf(fault.read.node);
  if (!setting || !user || !setting.isLookup(fault.read.node, "has")) return false;
  const { store, map, key, value } = setting;
  const isNegated = user.type === "UnaryExpression" && user.operator === "!";
  const branch = isNegated ? user.parent : user;
  if (branch.type !== "IfStatement" || !canEvaluateWith(draft, branch.test, [value], fault.subject)) return false;
  const call = `${map}.putIfAbsent(${key}, ${draft.operand(value)})`;
  return fuse(draft, branch, store, isNegated, { call, comparison: `${isNegated ? "===" : "!=="} undefined` });
};
