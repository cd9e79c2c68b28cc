// What the type annotations of one file say, without a type checker.
import { groupBy, memoized } from "./lookups.ts";
import { keyName, lastName, type Node } from "./nodes.ts";
import { type Source, sourceOf, topLevelOf } from "./sources.ts";

const MAX_ALIASES = 4;

const typesByName = memoized((source: Source) => {
  const declarations = topLevelOf(source)
    .map((node) => (node.type === "ExportNamedDeclaration" && node.declaration) || node)
    .filter((node) => node.type === "TSInterfaceDeclaration" || node.type === "TSTypeAliasDeclaration");
  return groupBy(declarations, ({ id }) => id.name);
});

function membersOf(type: Node, aliases: number): readonly Node[] {
  if (type.type === "TSTypeLiteral") return type.members;
  if (type.type === "TSIntersectionType") return type.types.flatMap((each) => membersOf(each, aliases));
  if (type.type !== "TSTypeReference" || aliases === 0) return [];
  return (typesByName(sourceOf(type)).get(lastName(type.typeName) ?? "") ?? []).flatMap((declared) =>
    declared.type === "TSInterfaceDeclaration" ? declared.body.body : membersOf(declared.typeAnnotation, aliases - 1),
  );
}

/** The type of a property, if the type of its object is written out in the same file. */
export function typeOfProperty(type: Node | undefined, name: string | undefined): Node | undefined {
  for (const member of type ? membersOf(type, MAX_ALIASES) : []) {
    if (member.type === "TSPropertySignature" && keyName(member.key, member.computed) === name)
      return member.typeAnnotation?.typeAnnotation;
  }
  return undefined;
}

/** The type that a variable is declared with, also as a part of a pattern. */
export function typeOfDeclared(target: Node | undefined): Node | undefined {
  if (target?.type !== "Identifier" && target?.type !== "ObjectPattern") return undefined;
  const item = target.parent.type === "AssignmentPattern" ? target.parent.parent : target.parent;
  if (item.type !== "Property") return target.typeAnnotation?.typeAnnotation;
  return typeOfProperty(typeOfDeclared(item.parent), keyName(item.key, item.computed));
}
