import type { TSESTree } from "@typescript-eslint/utils";
import type { SharedRequestState } from "../../findings/requests/request-state.ts";
import { selvesIn } from "../../project/routes.ts";
import { callOf, consumerOf, contains, lastName, literalOf, type Node, unwrap } from "../../syntax/nodes.ts";
import { functionsAround, isPrivateMember } from "../../syntax/routines.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { Draft } from "../draft.ts";
import { removeStatement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

/** A variable or a field that no code outside its file can name. */
interface Declared {
  readonly declaration: Node;
  readonly type: string | undefined;
  readonly initial: Node | null;
  readonly uses: readonly Node[];
}

function declaredVariable(draft: Draft, name: TSESTree.Identifier): Declared | undefined {
  const { variable, home } = draft.file.variables.bindingOf(name) ?? {};
  const [definition, other] = variable?.defs ?? [];
  const declarator = definition?.node;
  if (!variable || other || declarator?.type !== "VariableDeclarator" || declarator.id.type !== "Identifier")
    return undefined;
  const declaration = declarator.parent;
  // Other scripts see the variables at the top of a script.
  const isGlobal = variable.scope.type === "global";
  const isAlone = declaration.declarations.length === 1 && !declaration.declare;
  if (isGlobal || !isAlone || declaration.parent !== (home?.type === "Program" ? home : home?.body)) return undefined;
  const type = declarator.id.typeAnnotation?.typeAnnotation;
  const uses = variable.references.flatMap(({ identifier, init }) => (init ? [] : [identifier]));
  return { declaration, type: type && draft.text(type), initial: declarator.init, uses };
}

function declaredField(draft: Draft, member: TSESTree.MemberExpression): Declared | undefined {
  const { owners, outline, source } = draft.file;
  const name = lastName(member) ?? "";
  const owner = unwrap(member.object).type === "ThisExpression" ? owners.ofThisAt(member) : undefined;
  const declaration = owner?.members.get(name)?.declaration;
  if (declaration?.type !== "PropertyDefinition" || !isPrivateMember(declaration) || declaration.decorators?.length)
    return undefined;
  const uses = outline.members.get(name) ?? [];
  const isOwn = ({ object }: TSESTree.MemberExpression): boolean =>
    unwrap(object).type === "ThisExpression" && owners.ofThisAt(object) === owner;
  // `this` as a whole, a key that is worked out and `#name in x` may all reach the field.
  const mayBeReached = name.startsWith("#")
    ? new RegExp(`${name}\\s+in\\b`).test(source.text)
    : selvesIn(declaration.parent).has(undefined);
  if (mayBeReached || !uses.every(isOwn) || uses.some((use) => callOf(use))) return undefined;
  const type = declaration.typeAnnotation?.typeAnnotation;
  const text = type && draft.text(type);
  const optional = type?.type === "TSFunctionType" ? `(${text}) | undefined` : `${text} | undefined`;
  return { declaration, type: type && declaration.optional ? optional : text, initial: declaration.value, uses };
}

/** Whether leaving out the first value leaves out no effect. */
function isInert(initial: Node | null): boolean {
  const node = initial && unwrap(initial);
  if (node?.type === "ArrayExpression") return node.elements.length === 0;
  if (node?.type === "ObjectExpression") return node.properties.length === 0;
  return !node || node.type === "Literal" || node.type === "Identifier";
}

function isOnlyRead(use: Node): boolean {
  const user = consumerOf(use);
  if (user?.type === "AssignmentExpression" || user?.type === "AssignmentPattern") return unwrap(user.left) !== use;
  if (user?.type === "Property") return user.parent.type === "ObjectExpression";
  if (user?.type === "UnaryExpression") return user.operator !== "delete";
  if (user?.type === "ForOfStatement" || user?.type === "ForInStatement") return unwrap(user.left) !== use;
  return !/^(UpdateExpression|ArrayPattern|RestElement)$/.test(user?.type ?? "");
}

/** Whether a use comes after a statement in its block, also in time: a declared function can be called before it. */
function follows(use: Node, statement: Node): boolean {
  const block = statement.parent as Node;
  const isHoisted = functionsAround(use).some((fn) => fn.type === "FunctionDeclaration" && contains(block, fn));
  return use.range[0] >= statement.range[1] && contains(block, use) && !isHoisted;
}

/** `this.user = …` becomes `const user = …`, where all the uses of the field follow it in one block. */
export const keepLocal: FaultFixer<SharedRequestState> = (draft, { site, subject }) => {
  const statement = site.parent;
  const isPlain = site.type === "AssignmentExpression" && site.left === subject;
  if (!isPlain || statement?.type !== "ExpressionStatement" || statement.parent.type !== "BlockStatement") return false;
  const declared =
    subject.type === "Identifier"
      ? declaredVariable(draft, subject)
      : subject.type === "MemberExpression" && declaredField(draft, subject);
  if (!declared || !isInert(declared.initial)) return false;
  const { declaration, initial } = declared;
  const reads = declared.uses.filter((use) => use !== subject);
  if (!reads.every((use) => isOnlyRead(use) && follows(use, statement))) return false;
  const { source } = draft;
  const hasComments = [declaration, ...declared.uses].some((node) => source.getCommentsInside(node).length > 0);
  // A comment on the declaration would be left to describe its neighbour. One that opens the file is about the file.
  const isDescribed =
    (source.getCommentsBefore(declaration).length > 0 && source.getTokenBefore(declaration) !== null) ||
    source.getCommentsAfter(declaration)[0]?.loc.start.line === declaration.loc.end.line;
  if (hasComments || isDescribed) return false;

  const literal = literalOf(initial ?? undefined);
  const type = declared.type ?? (/^(string|number|boolean)$/.test(typeof literal) ? typeof literal : undefined);
  if (draft.dialect.isTypeScript ? type === undefined : draft.dialect.ecmaVersion < 2015) return false;
  const name = subject.type === "Identifier" ? subject.name : localName(draft, subject, statement);
  removeDeclaration(draft, declaration);
  draft.replace(subject.range, `const ${name}${draft.dialect.isTypeScript ? `: ${type}` : ""}`);
  if (subject.type !== "Identifier") for (const use of reads) draft.replace(use.range, name);
  return true;
};

/** The first of a block takes the blank line after it along. */
function removeDeclaration(draft: Draft, declaration: Node): void {
  const { source } = draft;
  const next = source.getTokenAfter(declaration, { includeComments: true });
  const isFirst = (source.getTokenBefore(declaration, { includeComments: true })?.value ?? "{") === "{";
  if (isFirst && next) draft.replace([declaration.range[0], next.range[0]], "");
  else removeStatement(draft, declaration);
}

/** The name of the field, unless some variable in or around the block has it. */
function localName(draft: Draft, field: Node, statement: Node): string {
  const wanted = (lastName(field) ?? "").replace(/^[#_]+/, "");
  const { source } = draft;
  const isVariable = (token: TSESTree.Token): boolean =>
    token.value === wanted && !/^\??\.$/.test(source.getTokenBefore(token)?.value ?? "");
  const isFree =
    isVariableName(wanted) &&
    !source.getTokens(statement.parent as Node).some(isVariable) &&
    !resolveAt(source, statement, wanted);
  return isFree ? wanted : draft.freshName(`own${wanted.charAt(0).toUpperCase()}${wanted.slice(1)}`);
}

const RESERVED =
  /^(arguments|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|eval|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|public|return|static|super|switch|this|throw|true|try|typeof|var|void|while|with|yield)$/;

function isVariableName(name: string): boolean {
  return /^[\p{ID_Start}$][\p{ID_Continue}$]*$/u.test(name) && !RESERVED.test(name);
}
