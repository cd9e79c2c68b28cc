import type { TornUpdate } from "../../findings/memory/updates.ts";
import { classOfView, indexOf, storedBy } from "../../findings/memory/views.ts";
import { atomicOperationOf } from "../../project/atomics.ts";
import { ownCalleeOf } from "../../project/callees.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { consumerOf, contains, isCall, lastName, type Node, unwrap, withWrappers } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { siblingsOf, statementOf } from "../checks/control-flow.ts";
import { isPure, isPureNode } from "../checks/purity.ts";
import { isSameCode, isWithin, mentionsOf } from "../checks/scopes.ts";
import { isWhole } from "../checks/whole-numbers.ts";
import type { Draft } from "../draft.ts";
import { canEvaluateWith, fuse } from "../edit/fuse.ts";
import { replaceStatements, statement } from "../edit/statements.ts";
import type { FaultFixer } from "../fixer.ts";

const OPERATIONS: Readonly<Record<string, string | undefined>> = {
  "+": "add",
  "-": "sub",
  "&": "and",
  "|": "or",
  "^": "xor",
};

/** One cell of a view that `Atomics` takes. */
interface Cell {
  /** `view, index` */
  readonly text: string;
  readonly type: "number" | "bigint";
  readonly isUnsigned: boolean;
  /** Whether a node reads this cell. */
  isRead(node: Node): boolean;
}

function cellOf(draft: Draft, { write, subject, site }: TornUpdate): Cell | undefined {
  const { file, source } = draft;
  const index = indexOf(write);
  const kind = classOfView(file, subject);
  const takesAtomics = kind
    ? /^(Big)?(Int|Uint)\d+Array$/.test(kind)
    : atomicOperationOf(file, site) !== undefined && !draft.dialect.isTypeScript;
  if (!index || !takesAtomics || resolveAt(source, site, "Atomics")?.defs.length) return undefined;
  // An index that is read from the view could change between two evaluations.
  if (!isPure(file, subject) || !isPure(file, index) || mentionsOf(file, [index], subject).length > 0) return undefined;
  const isCell = (view?: Node, at?: Node): boolean =>
    isSameCode(source, view, subject) && isSameCode(source, at, index);
  const isRead = (node: Node): boolean =>
    node.type === "MemberExpression"
      ? node.computed && isCell(node.object, node.property)
      : isCall(node) && atomicOperationOf(file, node) === "load" && isCell(...node.arguments.slice(0, 2));
  // With its wrappers, as in `this.cells!`.
  return {
    text: `${draft.text(withWrappers(subject))}, ${draft.operand(index)}`,
    type: kind?.startsWith("Big") ? "bigint" : "number",
    isUnsigned: kind?.includes("Uint") === true,
    isRead,
  };
}

/** The operator and the right operand of `cell++`, `cell += n`, or a store of `cell + n`. */
function arithmeticOf(site: Node, cell: Cell): { readonly operator: string; readonly operand?: Node } | undefined {
  if (site.type === "UpdateExpression") return { operator: site.operator.slice(1) };
  if (site.type === "AssignmentExpression" && site.operator !== "=")
    return { operator: site.operator.slice(0, -1), operand: site.right };
  const sum = unwrap(storedBy(site) ?? site);
  return sum.type === "BinaryExpression" && cell.isRead(unwrap(sum.left))
    ? { operator: sum.operator, operand: sum.right }
    : undefined;
}

/** `cells[i] += n` and `Atomics.store(cells, i, Atomics.load(cells, i) + n)` become `Atomics.add(cells, i, n)`. */
export const atomicOperation: FaultFixer<TornUpdate> = (draft, fault) => {
  const { site, looks } = fault;
  const cell = cellOf(draft, fault);
  const { operator = "", operand } = (cell && arithmeticOf(site, cell)) ?? {};
  const operation = OPERATIONS[operator];
  // Both give the old value.
  const keepsResult = statementOf(site) !== undefined || (site.type === "UpdateExpression" && !site.prefix);
  if (!cell || !operation || !keepsResult || !looks.every(({ node }) => contains(site, node))) return false;
  // The cell is now read after the operand, which a function of this file may use to change it.
  const mayTouchCell = (node: Node): boolean =>
    cell.isRead(node) || (isCall(node) && ownCalleeOf(draft.file, node) !== undefined);
  if (operand && descendants(operand).some(mayTouchCell)) return false;
  // A fraction is cut off before an atomic addition, and after a plain one.
  if (operand && cell.type === "number" && /^[-+]$/.test(operator) && !isWhole(draft.file, operand)) return false;

  const one = cell.type === "bigint" ? "1n" : "1";
  draft.replace(site.range, `Atomics.${operation}(${cell.text}, ${operand ? draft.operand(operand) : one})`);
  return true;
};

/** The name in a `const old = <cell>` that is a statement of its own. */
function nameOfCopy(declaration: Node | undefined, cell: Cell): string | undefined {
  if (declaration?.type !== "VariableDeclaration" || !/^(const|let)$/.test(declaration.kind)) return undefined;
  const [{ id, init }, another] = declaration.declarations;
  return !another && id.type === "Identifier" && init && cell.isRead(unwrap(init)) ? id.name : undefined;
}

/** Computes the new value again until no other thread has written in between. */
export const exchangeLoop: FaultFixer<TornUpdate> = (draft, fault) => {
  const { file } = draft;
  const { site, looks } = fault;
  const cell = cellOf(draft, fault);
  const store = statementOf(site);
  const siblings = store && siblingsOf(store);
  const operator = site.type === "AssignmentExpression" ? site.operator.slice(0, -1) : "";
  const stored = site.type === "AssignmentExpression" ? site.right : storedBy(site);
  if (!cell || !store || !stored || !siblings || /^(\?\?|\|\||&&)$/.test(operator)) return false;
  const parts = descendants(stored, (node) => !cell.isRead(node));
  if (!parts.every((node) => cell.isRead(node) || isPureNode(file, node))) return false;

  // The reads stand in the store, or in a declaration right before it.
  const isInline = looks.every(({ node }) => contains(site, node));
  const first = isInline ? store : siblings[siblings.indexOf(store) - 1];
  const name = isInline ? draft.freshName("seen", store.parent) : nameOfCopy(first, cell);
  if (!first || !name || !looks.every(({ node }) => isWithin([first, store], node))) return false;

  const value = draft.textWith(
    stored.range,
    parts.filter(cell.isRead).map(({ range }) => ({ range, text: name })),
  );
  const next = operator ? `${name} ${operator} ${lastName(stored) === undefined ? `(${value})` : value}` : value;
  const lines = [
    statement(draft, `let ${name}${draft.dialect.isTypeScript ? `: ${cell.type}` : ""}`),
    "do {",
    draft.style.indent + statement(draft, `${name} = Atomics.load(${cell.text})`),
    statement(draft, `} while (Atomics.compareExchange(${cell.text}, ${name}, ${next}) !== ${name})`),
  ];
  replaceStatements(draft, first, store, draft.lines(store, lines));
  return true;
};

/** `if (cells[i] === 0) { cells[i] = 1; … }` tests and stores in one step, and so does its form with an early exit. */
export const compareExchange: FaultFixer<TornUpdate> = (draft, fault) => {
  const { site, read, write, looks } = fault;
  const cell = cellOf(draft, fault);
  const [store, stored, test] = [statementOf(site), storedBy(site), consumerOf(read.node)];
  if (!cell?.isRead(read.node) || !store || !stored || write.how !== "assign") return false;
  if (test?.type !== "BinaryExpression" || !/^[=!]==$/.test(test.operator) || unwrap(test.left) !== read.node)
    return false;
  const branch = test.parent;
  if (branch.type !== "IfStatement" || !looks.every(({ node }) => contains(test, node))) return false;
  // An exchange wraps its expected value around, so that -1 would match a cell that it is not equal to.
  const isNegative = (node: Node): boolean => node.type === "UnaryExpression" && node.operator === "-";
  if (cell.isUnsigned && ingredientsOf(draft.file, test.right).some(isNegative)) return false;
  if (!canEvaluateWith(draft, test, [test.right, stored])) return false;

  const call = `Atomics.compareExchange(${cell.text}, ${draft.operand(test.right)}, ${draft.operand(stored)})`;
  const comparison = draft.source.text.slice(test.left.range[1], test.range[1]).trim();
  return (
    comparison.startsWith(test.operator) && fuse(draft, branch, store, test.operator === "===", { call, comparison })
  );
};
