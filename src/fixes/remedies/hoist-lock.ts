import type { TSESTree } from "@typescript-eslint/utils";
import type { PrivateLock } from "../../findings/locks/private-locks.ts";
import { type CallNode, consumerOf, contains, enclosingRoutine, isCall, type Node } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { heldCodeOf } from "../checks/held-code.ts";
import { isSentAsText } from "../checks/realms.ts";
import { isAvailableAt, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { insertAtTop, isDirective, moduleBodyOf, scriptBlocksOf } from "../edit/module-top.ts";
import { insertBefore, removeStatement, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** Whether a name may be that of a member already. */
function isMember({ file, source }: Draft, name: string): boolean {
  const isKey = ({ value, range }: TSESTree.Token): boolean =>
    value.replace(/^#/, "") === name && !file.variables.bindingOf(source.getNodeByRangeIndex(range[0]) ?? source.ast);
  return name === "" || source.ast.tokens.some(isKey);
}

/** Whether the lock's type arguments name a type that only its function or class knows. */
function hasLocalType({ source }: Draft, made: CallNode): boolean {
  const tokens = made.typeArguments ? source.getTokens(made.typeArguments) : [];
  return tokens.some(({ value }) => (resolveAt(source, made, value)?.scope.block.type ?? "Program") !== "Program");
}

/** Declares the lock where all calls see it, and gives the expression for it. */
function declareShared(
  draft: Draft,
  { site, guardsInstance }: PrivateLock,
  wanted: string,
  local: Node | undefined,
): string | undefined {
  const { source, dialect, file } = draft;
  const method = enclosingRoutine(site).parent;
  const hasFields = dialect.ecmaVersion >= 2022;
  // A base class may have a member of the same name.
  if (
    guardsInstance &&
    method?.type === "MethodDefinition" &&
    !method.static &&
    !method.parent.parent.superClass &&
    hasFields
  ) {
    const name = isMember(draft, wanted) ? draft.freshName(wanted || "mutex") : wanted;
    const field = dialect.isTypeScript ? `private readonly ${name}` : `#${name}`;
    // First in the class, as another field's initial value may call the method.
    insertBefore(draft, method.parent.body[0] ?? method, [statement(draft, `${field} = ${draft.text(site)}`)]);
    return `this.${dialect.isTypeScript ? name : field}`;
  }
  // Of two script blocks, one runs for each instance of the component, and a lock there would not guard the other's state.
  if (scriptBlocksOf(source).length > 1 || isSentAsText(file, site)) return undefined;
  // Right after the imports, as code above the function may call it.
  const first = moduleBodyOf(source, site).find(
    (node) =>
      !variablesIn(file, [site]).some(({ identifiers: [id] }) => id && id.range[0] >= node.range[0]) &&
      node.type !== "ImportDeclaration" &&
      !isDirective(node),
  );
  if (!first || !isAvailableAt(file, site, first) || first.range[0] > site.range[0]) return undefined;
  const isUnique =
    local !== undefined &&
    source.ast.tokens.every(({ value, range }) => value !== wanted || contains(local, { range } as Node));
  const name = isUnique ? wanted : draft.freshName(wanted || "mutex");
  insertAtTop(draft, first, `const ${name} = ${draft.text(site)}`);
  return name;
}

/** Moves a lock out of the function that makes it, to its class or its module. */
export const hoistLock: FaultFixer<PrivateLock> = (draft, fault) => {
  const { file } = draft;
  const { site, use } = fault;
  const routine = enclosingRoutine(use.call);
  const declarator = consumerOf(site);
  const declaration = declarator?.type === "VariableDeclarator" ? declarator.parent : undefined;
  if (!isCall(site) || (site !== use.object && declaration?.declarations.length !== 1)) return false;
  if (variablesIn(file, [site]).some(({ scope }) => scope.block.type !== "Program")) return false;
  if (descendants(site).some(({ type }) => type === "ThisExpression") || hasLocalType(draft, site)) return false;

  const binding = declaration && file.variables.bindingOf(use.object);
  const mentions = binding ? file.variables.referencesTo(use.object) : [site];
  const uses = [...file.lockUses.values()].filter(({ object }) => mentions.includes(object));
  // A leak harms nobody while each call has its own lock.
  const held = uses.map((each) => heldCodeOf(file, each));
  if (held.length === 0 || held.some((code) => !code || mayDeadlock(file, code))) return false;

  const shared = declareShared(draft, fault, binding?.variable.name ?? "", binding && routine);
  if (shared === undefined) return false;
  if (declaration) removeStatement(draft, declaration);
  for (const mention of mentions) if (draft.text(mention) !== shared) draft.replace(mention.range, shared);
  return true;
};
