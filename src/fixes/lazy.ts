import { isClass } from "../calls/owners.ts";
import type { Finding } from "../races/finding.ts";
import { contains, isCall, nameOfRoutine, type Node } from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import { absenceTestAt, type Absence } from "./absence.ts";
import { losesNarrowing, mayDeadlock } from "./closure-safety.ts";
import { isUnconditional, loaderOf, ownNodes, siblingsOf, statementOf } from "./code.ts";
import type { Draft } from "./draft.ts";
import { otherWriters, type Fixer } from "./fixer.ts";
import { isDeclaredIn, resolveAt, variablesIn } from "./scopes.ts";

/** A result that the test takes for "not there" was loaded again before, and still is. */
const KEEP: Readonly<Record<Absence, string>> = {
  falsy: "Boolean",
  nullish: "(value) => value !== undefined && value !== null",
  undefined: "(value) => value !== undefined",
  null: "(value) => value !== null",
};

function loaderName(name: string): string {
  const bare = name.replace(/^[#_]+/, "");
  return `load${bare.charAt(0).toUpperCase()}${bare.slice(1)}`;
}

function isMovableTo({ file, source }: Draft, load: Node, target: Node, keepsThis: boolean): boolean {
  const isBound = (node: Node): boolean =>
    node.type === "Super" ||
    (node.type === "Identifier" && node.name === "arguments") ||
    (node.type === "ThisExpression" && !keepsThis);
  // Type arguments may name the method's own type parameters.
  const isGeneric = (node: Node): boolean =>
    /^TS(As|Satisfies)Expression$/.test(node.type) || (isCall(node) && Boolean(node.typeArguments));
  return (
    !descendants(source, load).some((node) => isBound(node) || isGeneric(node)) &&
    variablesIn(file, [load]).every(
      (variable) => isDeclaredIn([load], variable) || resolveAt(source, target, variable.name) === variable,
    )
  );
}

/** Declares the loader beside the variable, and gives the way to name it. */
function declareBesideVariable(draft: Draft, { act }: Finding, load: Node, code: string): string | undefined {
  const declaration = draft.file.places.declarationOf(act.place).node?.parent;
  if (declaration?.type !== "VariableDeclaration" || declaration.kind !== "let") return undefined;
  const statement = declaration.parent.type === "ExportNamedDeclaration" ? declaration.parent : declaration;
  if (!siblingsOf(statement) || !isMovableTo(draft, load, statement, false)) return undefined;
  const name = draft.freshName(loaderName(draft.text(act.subject)));
  insertAfter(draft, statement, draft.statement(`const ${name} = ${code}`));
  return name;
}

function declareBesideField(draft: Draft, { act }: Finding, load: Node, code: string): string | undefined {
  const { root, parent, field = "" } = act.place;
  if (root.kind !== "object" || parent?.parent || !root.owner.isInstance || !isClass(root.owner.node)) return undefined;
  const { body, superClass } = root.owner.node;
  const declaration = draft.file.places.declarationOf(act.place).node;
  const isPrivate = (name: string | undefined, node: Node | undefined): boolean =>
    /^[#_]/.test(name ?? "") || (node !== undefined && "accessibility" in node && node.accessibility === "private");
  // Other code may reset a public field, and a base constructor may call a public method before fields exist.
  const { routine } = act.frame;
  if (!isPrivate(field, declaration) || (superClass && !isPrivate(nameOfRoutine(routine), routine.parent)))
    return undefined;
  if (!contains(body, load) || !isMovableTo(draft, load, body, true) || draft.dialect.ecmaVersion < 2022)
    return undefined;

  const isHash = field.startsWith("#") || !draft.dialect.isTypeScript;
  const name = (isHash ? "#" : "") + draft.freshName(loaderName(field));
  const member = draft.statement(
    `${draft.dialect.isTypeScript ? (isHash ? "readonly " : "private readonly ") : ""}${name} = ${code}`,
  );
  // It must exist before any initializer that calls a method.
  const callsEarly = body.body.some(
    (node) =>
      node.type === "PropertyDefinition" &&
      node.range[0] <= (declaration?.range[0] ?? 0) &&
      ownNodes(draft.source, [node]).some(({ type }) => type === "ThisExpression"),
  );
  const [first = body] = body.body;
  if (declaration?.parent === body && !callsEarly) insertAfter(draft, declaration, member);
  else draft.insertBefore(first, [member.endsWith(";") ? member : `${member};`]);
  return `this.${name}`;
}

function insertAfter(draft: Draft, node: Node, code: string): void {
  const trailing = draft.source.getCommentsAfter(node).filter(({ loc }) => loc.start.line === node.loc.end.line);
  const sharesLine = draft.source.getTokenAfter(node)?.loc.start.line === node.loc.end.line;
  draft.insert(
    (trailing.at(-1) ?? node).range[1],
    draft.lines(node, ["", sharesLine && !code.endsWith(";") ? `${code};` : code]),
  );
}

/** `if (!x) x = await load()` becomes `if (!x) x = await loadX()`, with `loadX = lazy(() => load())` beside `x`. */
export const lazy: Fixer = (draft, finding, traces) => {
  const { act, earlier, gaps } = finding;
  const assignment = act.node;
  if (
    assignment.type !== "AssignmentExpression" ||
    act.place.key ||
    earlier.place !== act.place ||
    earlier.frame !== act.frame
  )
    return false;
  const load = assignment.right;
  const test = absenceTestAt(earlier.node);
  const isLoadAlone = gaps.every(({ node, frame }) => frame !== act.frame || contains(load, node));
  if (!test || !isLoadAlone || otherWriters(finding, traces).length > 0) return false;

  // What follows the load ran once for each load, and would now run once for each caller.
  const statement = test.decides === assignment ? undefined : statementOf(assignment);
  const siblings = statement ? (siblingsOf(statement) ?? []) : [];
  if (test.decides !== assignment && (!statement || !isUnconditional(assignment, statement))) return false;
  if (siblings.some((node) => node.range[0] > assignment.range[0] && node.type !== "ReturnStatement")) return false;
  if (mayDeadlock(draft.file, [load]) || losesNarrowing(draft, [load])) return false;
  if (ownNodes(draft.source, [load]).some(({ type }) => type === "YieldExpression")) return false;

  const declared = draft.file.places.declarationOf(act.place).node;
  const name = draft.runtime("lazy", declared ?? assignment);
  const code = `${name}(${loaderOf(draft, load)}, { keep: ${KEEP[test.absence]} })`;
  const loader = name && (act.place.parent ? declareBesideField : declareBesideVariable)(draft, finding, load, code);
  if (!loader || (act.place.parent && !draft.text(act.subject).startsWith("this."))) return false;
  draft.replace(load.range, `await ${loader}()`);
  return true;
};
