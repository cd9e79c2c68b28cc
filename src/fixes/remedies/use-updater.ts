import type { TSESTree } from "@typescript-eslint/utils";
import type { ComponentRace } from "../../findings/components/race.ts";
import type { Run, TimedStore } from "../../findings/components/run.ts";
import { sourcesOf } from "../../findings/components/sources.ts";
import { declaratorOf, isSame, pairOf, roleOf, takenKeyOf } from "../../findings/components/state.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  argumentsOf,
  type CallNode,
  contains,
  isCall,
  isFunction,
  lastName,
  type Node,
  receiverOf,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { statementOf, statementsAfter } from "../checks/control-flow.ts";
import { isPureNode } from "../checks/purity.ts";
import type { Draft } from "../draft.ts";
import { removeStatement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

const COPYING = /^(filter|map|concat|slice|toSpliced|toSorted|with|some|every|find)$/;

/** `setItems: Dispatch<SetStateAction<…>>` beside `items`, where the file declares that prop once. */
function isSetterOfProp(file: LintedFile, setter: Node, copy: Node): boolean {
  const [key = "", name = ""] = [takenKeyOf(file, setter), takenKeyOf(file, copy)];
  if (!/^\w+$/.test(key) || key.toLowerCase() !== `set${name.toLowerCase()}`) return false;
  const types = [...file.source.text.matchAll(new RegExp(String.raw`\b${key}\??:\s*(\S*)`, "g"))];
  return types.length === 1 && /^(React\.)?Dispatch<(React\.)?SetStateAction</.test(types[0]?.[1] ?? "");
}

/** React may call an updater later, and twice. */
function canRunLater(file: LintedFile, value: Node): boolean {
  return descendants(value).every((node) => {
    if (node.type === "Identifier") return !file.variables.bindingOf(node)?.reassigned && node.name !== "current";
    if (node.type === "NewExpression") return /^(Set|Map)$/.test(lastName(node.callee) ?? "");
    if (node.type === "CallExpression" && receiverOf(node) && COPYING.test(lastName(node.callee) ?? "")) return true;
    return /^(ArrowFunctionExpression|ObjectPattern|ArrayPattern)$/.test(node.type) || isPureNode(file, node);
  });
}

/** A test may have narrowed the type of the copy or of a member, which holds neither for the newest value nor in a closure. */
function restsOnTest(file: LintedFile, { tests }: TimedStore, value: Node, copy: Node, isTyped: boolean): boolean {
  const members = descendants(value).filter(({ type }) => isTyped && type === "MemberExpression");
  return tests
    .flatMap(({ node }) => descendants(node))
    .some(
      (tested) =>
        isSame(file, tested, copy) ||
        (tested.type === "MemberExpression" && members.some((member) => plainTextOf(member) === plainTextOf(tested))),
    );
}

/** An index, or anything else that was worked out from the old list, does not fit the new one. */
function usesCopyElsewhere(run: Run, value: Node, copy: Node): boolean {
  const { file } = run;
  const isPositional = descendants(value).some(
    (node) =>
      isCall(node) &&
      (/^(slice|toSpliced|with)$/.test(lastName(node.callee) ?? "") ||
        argumentsOf(node).some((each) => isFunction(each) && each.params.length > 1)),
  );
  return (
    isPositional ||
    // A record's fields may go into the request. A page that was asked for by the list's length would be added twice.
    sourcesOf(run, value, value.type !== "ObjectExpression").reads.some(
      ({ node, state }) => isSame(file, state.root, copy) && !contains(value, node),
    )
  );
}

/** The declaration of `next` in `const next = …; setItems(next)`, if that is all that it is for. */
function declarationJustFor(draft: Draft, call: CallNode, argument: Node): TSESTree.VariableDeclaration | undefined {
  const { file, source } = draft;
  const declarator = declaratorOf(file, argument);
  const declaration = declarator?.parent;
  const [next] = declaration ? statementsAfter(declaration) : [];
  const isAlone =
    declaration?.declarations.length === 1 &&
    declarator?.id.type === "Identifier" &&
    !declarator.id.typeAnnotation &&
    file.variables.referencesTo(argument).length === 1;
  return isAlone && next && next === statementOf(call) && source.getCommentsBefore(next).length === 0
    ? declaration
    : undefined;
}

/** `setItems([...items, item])` becomes `setItems((current) => [...current, item])`. */
export const useUpdater: FaultFixer<ComponentRace> = (draft, { found, subject: copy }) => {
  const { file } = draft;
  const { run, store } = found ?? {};
  const call = store?.node;
  const given = isCall(call) && call.arguments.length === 1 ? call.arguments[0] : undefined;
  if (!run || !store || !isCall(call) || !given || copy.type !== "Identifier") return false;
  const declaration = declarationJustFor(draft, call, given);
  const argument = declaration?.declarations[0].init ?? given;
  const pair = pairOf(file, call.callee);
  if (
    pair ? !roleOf(pair.call).takesUpdater || !isSame(file, pair.value, copy) : !isSetterOfProp(file, call.callee, copy)
  )
    return false;
  // After an optimistic write, the newest value has this change already.
  if (
    run.stores.some(
      (other) => other.node !== call && isCall(other.node) && isSame(file, other.node.callee, call.callee),
    )
  )
    return false;
  const uses = file.variables.referencesTo(copy);
  const inside = uses.filter((use) => contains(argument, use));
  const isShorthand = inside.some(({ parent }) => parent?.type === "Property" && parent.shorthand);
  if (inside.length === 0 || inside.length === uses.length || isShorthand || !canRunLater(file, argument)) return false;
  if (restsOnTest(file, store, argument, copy, draft.dialect.isTypeScript) || usesCopyElsewhere(run, argument, copy))
    return false;

  const name = draft.freshName("current", declaration?.parent ?? call);
  const text = draft.textWith(
    argument.range,
    inside.map(({ range }) => ({ range, text: name })),
  );
  if (declaration) removeStatement(draft, declaration);
  draft.replace(given.range, `(${name}) => ${text.startsWith("{") ? `(${text})` : text}`);
  return true;
};
