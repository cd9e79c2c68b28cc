import type { TSESTree } from "@typescript-eslint/utils";
import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { isClass } from "../../project/owners.ts";
import { contains, enclosingRoutine, isCall, nameOfRoutine, type Node, unwrap } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { type Absence, type AbsenceTest, absenceTestAt } from "../checks/absence.ts";
import { hasOtherWrite } from "../checks/accesses.ts";
import { canShareLoad } from "../checks/callbacks.ts";
import { siblingsOf, statementOf } from "../checks/control-flow.ts";
import { functionsNamedBy } from "../checks/deadlock.ts";
import { assignmentsTo, isMixedInto, isPrivate, isPrivateMember, mayBeProxied } from "../checks/declarations.ts";
import { canJoin } from "../checks/joining.ts";
import { narrowedBefore } from "../checks/narrowing.ts";
import { isSameCode } from "../checks/scopes.ts";
import { isSettled } from "../checks/values.ts";
import type { Draft } from "../draft.ts";
import { arrowOf } from "../edit/callback.ts";
import { importFromRuntime } from "../edit/runtime-import.ts";
import { insertAfter, insertBefore, statement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** A result that the test takes for "not there" was loaded again before, and still is. */
const KEEP: Readonly<Record<Absence, string>> = {
  falsy: "Boolean",
  nullish: "(value) => value !== undefined && value !== null",
  undefined: "(value) => value !== undefined",
  null: "(value) => value !== null",
};

/** Declares the shared loader, made by `code`, and gives the expression that names it. */
type Declare = (draft: Draft, finding: Finding, load: Node, code: string) => string | undefined;

function loaderName(name: string): string {
  const bare = name.replace(/^[#_]+/, "");
  return `load${bare.charAt(0).toUpperCase()}${bare.slice(1)}`;
}

/** Whether every name in the load, those of types included, means the same at `target`. */
function isMovableTo({ source }: Draft, load: Node, target: Node, keepsThis: boolean): boolean {
  return source.getTokens(load).every(({ value }, index, tokens) => {
    if (/^\??\.$/.test(tokens[index - 1]?.value ?? "")) return true;
    if (value === "super" || value === "this") return keepsThis;
    return value !== "arguments" && resolveAt(source, load, value) === resolveAt(source, target, value);
  });
}

const declareBesideVariable: Declare = (draft, { act }, load, code) => {
  const declaration = draft.file.places.declarationOf(act.place).node?.parent;
  if (declaration?.type !== "VariableDeclaration" || declaration.kind !== "let") return undefined;
  const target = declaration.parent.type === "ExportNamedDeclaration" ? declaration.parent : declaration;
  if (!siblingsOf(target) || !isMovableTo(draft, load, target, false)) return undefined;
  const name = draft.freshName(loaderName(draft.text(act.subject)));
  insertAfter(draft, target, statement(draft, `const ${name} = ${code}`));
  return name;
};

/** The class that can be given a field for the loader. */
function classBodyOf({ file, dialect }: Draft, { act }: Finding): TSESTree.ClassBody | undefined {
  const { place, subject, frame } = act;
  const owner = place.root.kind === "object" && place.root.owner.isInstance ? place.root.owner.node : undefined;
  const isOwnField = subject.type === "MemberExpression" && subject.object.type === "ThisExpression";
  if (!isClass(owner) || !isOwnField || dialect.ecmaVersion < 2022) return undefined;
  // Other code may reset a public field, and a proxy has no `#private` ones.
  if (!isPrivate(file, place) || mayBeProxied(file, place)) return undefined;
  // A base constructor may call a public method before the fields exist.
  const isCalledEarly = owner.superClass && !isPrivateMember(nameOfRoutine(frame.routine), frame.routine.parent);
  return isCalledEarly ? undefined : owner.body;
}

const declareBesideField: Declare = (draft, finding, load, code) => {
  const body = classBodyOf(draft, finding);
  if (!body || !contains(body, load) || !isMovableTo(draft, load, body, true)) return undefined;
  const { place } = finding.act;
  const { field = "" } = place;
  const { isTypeScript } = draft.dialect;
  const isHash = field.startsWith("#") || !isTypeScript;
  const name = (isHash ? "#" : "") + draft.freshName(loaderName(field));
  const member = statement(draft, `${isHash ? "" : "private "}${isTypeScript ? "readonly " : ""}${name} = ${code}`);

  // It must exist before any initializer that calls a method.
  const declaration = draft.file.places.declarationOf(place).node;
  const callsEarly = body.body
    .filter((node) => node.type === "PropertyDefinition" && node.range[0] <= (declaration?.range[0] ?? 0))
    .some((node) => ownNodes([node]).some(({ type }) => type === "ThisExpression"));
  if (declaration?.parent === body && !callsEarly) insertAfter(draft, declaration, member);
  else insertBefore(draft, body.body[0] ?? body, [member]);
  return `this.${name}`;
};

/** The loader keeps its value for good, so nothing but a constructor may assign the place. */
function isNeverReset(file: LintedFile, { act }: Finding): boolean {
  const isInConstructor = (node: Node): boolean => nameOfRoutine(enclosingRoutine(node)) === "constructor";
  const assignments = assignmentsTo(file, act.place).filter((node) => node !== act.node);
  return assignments.every(isInConstructor) && !isMixedInto(file, act.place);
}

function canJoinAt(file: LintedFile, { act }: Finding, { decides, holdsWhenAbsent }: AbsenceTest): boolean {
  if (decides.type !== "IfStatement") return decides === act.node;
  const store = statementOf(act.node);
  const isValue = (node: Node): boolean => isSameCode(file.source, node, act.subject);
  return store !== undefined && canJoin({ test: decides, holdsWhenAbsent, store, isValue });
}

/** Whether a load has the same type wherever it stands, as a literal or the call of a generic function has not. */
function hasOwnType(file: LintedFile, load: Node): boolean {
  const call = load.type === "AwaitExpression" ? unwrap(load.argument) : undefined;
  if (!isCall(call)) return load.type === "TSAsExpression";
  const declared = file.variables.bindingOf(call.callee)?.variable.defs.map(({ node }) => node) ?? [];
  const functions = [...declared, ...functionsNamedBy(file, call.callee)].filter((node) => "params" in node);
  const isGeneric = (fn: Node): boolean => "typeParameters" in fn && Boolean(fn.typeParameters);
  return call.typeArguments !== undefined || (functions.length > 0 && !functions.some(isGeneric));
}

function loaderOf(draft: Draft, { act }: Finding, load: Node): string {
  const { node, type } = draft.file.places.declarationOf(act.place);
  if (!type || hasOwnType(draft.file, load)) return arrowOf(draft, load);
  // `satisfies` gives the load the type to aim for that the assignment gave it.
  const isOptional = node !== undefined && "optional" in node && node.optional;
  const member = /^TS(Function|Constructor|Conditional)Type$/.test(type.type)
    ? `(${draft.text(type)})`
    : draft.text(type);
  const aim = isOptional ? `${member} | undefined` : member;
  return `async () => (${draft.text(load)}) satisfies ${aim}`;
}

/** `if (!x) x = await load()` becomes `if (!x) x = await loadX()`, with `loadX = lazy(() => load())` beside `x`. */
export const lazy: Fixer = (draft, finding, traces) => {
  const { file } = draft;
  const { act, earlier, gaps } = finding;
  if (act.node.type !== "AssignmentExpression" || act.place.key) return false;
  const test = earlier.place === act.place && earlier.frame === act.frame && absenceTestAt(earlier.node);
  if (!test || !canJoinAt(file, finding, test)) return false;
  if (hasOtherWrite(finding, traces) || !isNeverReset(file, finding)) return false;

  const load = act.node.right;
  const isLoadAlone = gaps.every(({ node, frame }) => frame !== act.frame || contains(load, node));
  if (!isLoadAlone || !isSettled(load) || !canShareLoad(draft, [load])) return false;
  if (narrowedBefore(draft, [load]).length > 0) return false;

  const name = importFromRuntime(draft, "lazy", [file.places.declarationOf(act.place).node ?? act.node, act.node]);
  const code = `${name}(${loaderOf(draft, finding, load)}, { keep: ${KEEP[test.absence]} })`;
  const loader = name && (act.place.parent ? declareBesideField : declareBesideVariable)(draft, finding, load, code);
  if (!loader) return false;
  draft.replace(load.range, `await ${loader}()`);
  return true;
};
