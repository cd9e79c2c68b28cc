// Whether the hooks of a model go along with a transaction that its queries are given.
import { functionOf } from "../../project/callbacks.ts";
import type { File } from "../../project/file.ts";
import { definitionOf } from "../../project/imports.ts";
import { isClass, type Owner } from "../../project/owners.ts";
import type { Query } from "../../project/queries/query.ts";
import { schemaOf } from "../../project/queries/schemas.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  headOf,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  targetsIn,
} from "../../syntax/nodes.ts";
import { parametersOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { MAX_FILES_ASKED, openFiles, wholeOf } from "./project-view.ts";

type Hook = readonly [name: string, value: Node | null | undefined];

/** The decorated methods of a model's class, and of its base classes. */
function hooksOfClass(file: File, table: Node): Hook[] {
  const made = file.owners.constructorNamed(definitionOf(file, table) ?? table);
  const hooks: Hook[] = [];
  for (let owner: Owner | undefined = made && file.owners.instancesOf(made); owner; owner = owner.base)
    for (const member of isClass(owner.node) ? owner.node.body.body : [])
      if (member.type === "MethodDefinition" || member.type === "PropertyDefinition")
        for (const { expression } of member.decorators ?? [])
          hooks.push([lastName(headOf(expression)) ?? "", member.value]);
  return hooks;
}

/** `addHook("afterCreate", fn)`, `afterCreate(fn)` and `afterCreate: fn`, for whichever model. */
function hooksIn({ source }: File, names: readonly string[]): Hook[] {
  return descendants(source.ast).flatMap((node): Hook[] => {
    const name = String(node.type === "Property" ? lastName(node.key) : (literalOf(node) ?? lastName(node)));
    if (!names.includes(name) || node.type === "Identifier") return [];
    const user = consumerOf(node);
    if (node.type === "Property") return [[name, node.value]];
    const isAdded = isCall(user) && (user.callee === node || user.arguments[0] === node);
    return isAdded ? [[name, argumentOf(user, -1)]] : [];
  });
}

/** A hook that tests for a transaction does something else in one, such as leaving its work until after the commit. */
function isAskedAbout(options: Node): boolean {
  const user = consumerOf(options);
  const type = (user?.type === "MemberExpression" ? consumerOf(user) : user)?.type ?? "";
  return (
    /^(IfStatement|(Conditional|Logical|Unary|Member|Binary)Expression)$/.test(type) ||
    (user !== undefined && callOf(user) !== undefined)
  );
}

/** A hook that does not look at its options would work outside the transaction, where the new row does not show yet. */
function heedsTransaction(file: File, [name, value]: Hook): boolean {
  const hook = value ? (isFunction(value) ? value : functionOf(file, value)) : undefined;
  if (!hook) return false;
  const waits = descendants(hook).some(({ type }) => type === "AwaitExpression" || type === "ReturnStatement");
  const options = parametersOf(hook)[1];
  const isUsed =
    options?.type === "Identifier" ? file.variables.referencesTo(options).length > 0 : options !== undefined;
  const uses = options ? targetsIn(options).flatMap((name) => file.variables.referencesTo(name)) : [];
  if (uses.some(isAskedAbout)) return false;
  return isUsed || (/^before/i.test(name) && !waits);
}

export function hooksHeedTransaction(linted: File, query: Query): boolean {
  const { table } = query;
  const { writeHooks = [] } = query.language;
  const file = wholeOf(linted);
  const { neighbours } = file.project;
  const isInProject = neighbours.pathOf(file.module) !== undefined;
  const found = writeHooks.map((name) => (isInProject ? neighbours.filesWithWord(name, MAX_FILES_ASKED) : []));
  const others = found.includes(undefined)
    ? undefined
    : openFiles(
        file,
        found.flatMap((paths) => paths ?? []),
      );
  if (!others || !table || !schemaOf(linted, query)) return false;
  const isHook = ([name]: Hook): boolean => writeHooks.some((each) => each.toLowerCase() === name.toLowerCase());
  const added = [...new Set([file, ...others])].flatMap((each) => hooksIn(each, writeHooks));
  return [...hooksOfClass(file, table).filter(isHook), ...added].every((hook) => heedsTransaction(file, hook));
}
