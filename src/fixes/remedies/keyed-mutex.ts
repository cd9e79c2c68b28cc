import type { TSESTree } from "@typescript-eslint/utils";
import type { DroppedLock } from "../../findings/locks/dropped-locks.ts";
import { contains, enclosingRoutine, isCall, unwrap, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { siblingsOf, statementOf } from "../checks/control-flow.ts";
import { isBuiltIn, isPrivate } from "../checks/declarations.ts";
import { isPure, isPureNode } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, isWithin, variablesIn } from "../checks/scopes.ts";
import type { Draft, Edit } from "../draft.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { importUsedOnlyBy, removeSpecifier } from "../edit/unused-import.ts";
import { outdented, removeStatement, replaceStatements } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** Whether a statement does nothing but look the lock up, make it and store it. */
function onlyFindsLock({ file, source }: Draft, { use, subject }: DroppedLock, node: Node): boolean {
  const isLock = (target: Node): boolean => file.variables.bindingOf(target) === file.variables.bindingOf(use.object);
  const isPart = (inner: Node): boolean => {
    if (inner.type === "VariableDeclarator" || inner.type === "AssignmentExpression")
      return isLock("id" in inner ? inner.id : inner.left);
    const isStore = isCall(inner) && source.getText(inner.callee) === `${source.getText(subject)}.set`;
    return (
      isStore ||
      inner === use.type.maker.call ||
      /^(VariableDeclaration|(If|Block|Expression)Statement)$/.test(inner.type) ||
      isPureNode(file, inner, subject)
    );
  };
  return descendants(node).every(isPart);
}

/** Imports `KeyedMutex`, in the place of an import of `Mutex` that nothing will use. */
function importKeyedMutex(draft: Draft, { use }: DroppedLock, at: Node, removed: readonly Node[]): string | undefined {
  const made = use.type.maker.call;
  const unused = made && importUsedOnlyBy(draft, unwrap(made.callee), removed);
  const declaration = unused?.parent;
  const isSole = declaration?.type === "ImportDeclaration" && declaration.specifiers.length === 1;
  if (unused && isSole && !/KeyedMutex/.test(draft.source.text)) {
    draft.replace(unused.range, "KeyedMutex");
    draft.replace(declaration.source.range, draft.quote(draft.file.settings.runtimeModule));
    return "KeyedMutex";
  }
  if (unused) removeSpecifier(draft, unused);
  return importFromRuntime(draft, "KeyedMutex", [at]);
}

/** Turns `new Map<K, Mutex>()`, and a declared `Map<K, Mutex>`, into a `KeyedMutex<K>`. */
function redeclare(draft: Draft, fault: DroppedLock, setUp: readonly Node[]): boolean {
  const { type, values } = draft.file.places.declarationOf(fault.map);
  const [made, other] = values;
  if (made?.type !== "NewExpression" || made.arguments.length > 0 || other || !isBuiltIn(draft.file, fault.map, "Map"))
    return false;
  const name = importKeyedMutex(draft, fault, made, [...setUp, made, ...(type ? [type] : [])]);
  if (!name) return false;
  const generic = ({ typeArguments }: TSESTree.NewExpression | TSESTree.TSTypeReference): string =>
    typeArguments?.params[0] ? `${name}<${draft.text(typeArguments.params[0])}>` : name;
  draft.replace(made.range, `new ${generic(made)}()`);
  if (type?.type === "TSTypeReference") draft.replace(type.range, generic(type));
  return true;
}

/** Replaces a map of mutexes that one function makes, uses and deletes with the runtime's `KeyedMutex`. */
export const keyedMutex: FaultFixer<DroppedLock> = (draft, fault) => {
  const { file } = draft;
  const { use, site, map, subject } = fault;
  const { call, section } = use;
  const [key] = isCall(site) ? site.arguments : [];
  const removal = statementOf(site);
  if (!key || !removal || !section || !isPure(file, key) || variablesIn(file, [key]).some(isReassigned)) return false;
  if (!isAvailableAt(file, key, call)) return false;
  const isPlain = use.type.traits.handle === "function" && call.arguments.length === 1;
  if (!isPlain || enclosingRoutine(site) !== enclosingRoutine(call) || !isPrivate(file, map)) return false;

  const attempt = removal.parent.parent;
  const isFinally =
    attempt?.type === "TryStatement" && attempt.finalizer?.body.length === 1 && attempt.finalizer === removal.parent;
  const siblings = siblingsOf(isFinally ? attempt : removal) ?? [];
  const lock = file.variables.bindingOf(use.object)?.variable;
  const mentions: Node[] = [
    ...(map.field === undefined
      ? (file.variables.bindingOf(subject)?.variable.references ?? []).flatMap((each) =>
          each.init ? [] : [each.identifier],
        )
      : (file.outline.members.get(map.field) ?? []).filter(
          (each) => each.parent !== file.places.declarationOf(map).values[0]?.parent,
        )),
    ...(lock?.references.map(({ identifier }) => identifier) ?? []),
  ];
  const setUp = siblings.filter(
    (node) => node.range[1] <= call.range[0] && mentions.some((each) => contains(node, each)),
  );
  if (!setUp.every((node) => onlyFindsLock(draft, fault, node))) return false;
  if (!mentions.every((each) => isWithin([...setUp, removal, call.callee], each))) return false;

  if (!redeclare(draft, fault, setUp)) return false;
  for (const node of setUp) removeStatement(draft, node);
  const rewrite: Edit = {
    range: [call.range[0], section.range[0]],
    text: `${draft.text(subject)}.withLock(${draft.operand(key)}, `,
  };
  if (isFinally && !attempt.handler) {
    const [first, last] = [attempt.block.body[0], attempt.block.body.at(-1)];
    // Without its block, a declaration could clash with another.
    if (
      !first ||
      !last ||
      !contains(attempt.block, call) ||
      attempt.block.body.some(({ type }) => type.endsWith("Declaration"))
    )
      return false;
    replaceStatements(
      draft,
      attempt,
      attempt,
      outdented(draft, { range: [first.range[0], last.range[1]], loc: first.loc }, attempt, [rewrite]),
    );
  } else {
    draft.replace(rewrite.range, rewrite.text);
    if (isFinally && attempt.handler) draft.replace([attempt.handler.range[1], attempt.range[1]], "");
    else removeStatement(draft, removal);
  }
  return true;
};
