// Reads the columns out of the arguments of a query.
import type { Binding } from "../../lower/variables.ts";
import type { QueryLanguage } from "../../models/queries.ts";
import {
  consumerOf,
  isCall,
  isFunction,
  keyName,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import type { File } from "../file.ts";
import type { Clause } from "./query.ts";

/** The arguments of a helper's call, by its parameters. */
export type Given = ReadonlyMap<Binding | undefined, Node>;

const MAX_ALIASES = 6;
const SQL_COLUMN = /(\w+)["`]?\)?\s*(=|<>|!=|[<>]=?|\b(?:IS|IN|I?LIKE|BETWEEN)\b)/gi;

export function emptyClause(): Clause {
  return { columns: [], unknown: [], nodes: [] };
}

/** `users.email` and `users as u` name `email` and `users`. */
export function plainName(text: string): string {
  return text.replace(/ as .*/i, "").replace(/.*\./, "");
}

export class ClauseReader {
  readonly #file: File;
  readonly #language: QueryLanguage;
  readonly #given: Given | undefined;

  constructor(file: File, language: QueryLanguage, given?: Given) {
    this.#file = file;
    this.#language = language;
    this.#given = given;
  }

  /** A helper's parameter stands for its argument. */
  passed(expression: Node): Node {
    return this.#given?.get(this.#file.variables.bindingOf(expression)) ?? unwrap(expression);
  }

  /** The expression that a constant holds. */
  resolve(expression: Node): Node {
    let node = this.passed(expression);
    for (let hops = 0; hops < MAX_ALIASES; hops++) {
      const binding = this.#file.variables.bindingOf(node);
      if (!binding?.initial || binding.reassigned || binding.imported) break;
      node = this.passed(binding.initial);
    }
    return node;
  }

  /** The properties of an object, with those that it spreads. What cannot be listed is added to `unknown`. */
  entries(expression: Node, unknown: Node[], depth = 0): (readonly [string | undefined, Node])[] {
    const node = this.resolve(expression);
    const inner = (part: Node | null): (readonly [string | undefined, Node])[] =>
      part && depth < MAX_ALIASES ? this.entries(part, unknown, depth + 1) : [];
    if (node.type === "ArrayExpression") return node.elements.flatMap(inner);
    // `...(isNew ? { since } : {})` and `...(isNew && { since })`
    if (depth > 0 && node.type === "ConditionalExpression") return [node.consequent, node.alternate].flatMap(inner);
    if (depth > 0 && node.type === "LogicalExpression" && node.operator === "&&") return inner(node.right);
    if (node.type !== "ObjectExpression") return (unknown.push(this.passed(expression)), []);
    const written = node.properties.flatMap((each) =>
      each.type === "Property"
        ? [[keyName(each.key, each.computed), this.passed(each.value)] as const]
        : inner(each.argument),
    );
    return [...written, ...this.#assignedTo(this.passed(expression))];
  }

  /** `changes.name = …` */
  #assignedTo(object: Node): (readonly [string | undefined, Node])[] {
    return this.#file.variables.referencesTo(object).flatMap((use) => {
      const member = consumerOf(use);
      const act = member?.type === "MemberExpression" ? consumerOf(member) : undefined;
      const isStored = act?.type === "AssignmentExpression" && unwrap(act.left) === member;
      return isStored ? [[lastName(act.left), unwrap(act.right)] as const] : [];
    });
  }

  filter(clause: Clause, expression: Node, depth = 0): void {
    const node = this.resolve(expression);
    if (this.#language.equals && node.type !== "ObjectExpression") return this.#expression(clause, node);
    for (const [name, value] of this.entries(expression, clause.unknown)) {
      const keys = value.type === "ObjectExpression" ? this.entries(value, []).map(([key]) => key) : undefined;
      // A compound key is named after its parts.
      const isGroup = name === undefined || this.#language.groups?.includes(name) || keys?.join("_") === name;
      if (!isGroup) clause.columns.push({ name, value, isPlain: !keys || keys.join() === "id" });
      else if (depth < MAX_ALIASES) this.filter(clause, value, depth + 1);
    }
  }

  /** `and(eq(users.name, name), isNull(users.deletedAt))` */
  #expression(clause: Clause, expression: Node): void {
    const before = clause.columns.length;
    for (const node of descendants(expression)) {
      const operands = node.type === "TemplateLiteral" ? node.expressions : isCall(node) ? node.arguments : [];
      const [column, value] = operands.map(unwrap);
      if (column?.type === "SpreadElement") clause.unknown.push(column);
      const name = column?.type === "MemberExpression" ? lastName(column) : undefined;
      const isPlain = isCall(node) && lastName(node.callee) === this.#language.equals;
      if (name) clause.columns.push({ name, value: value && this.passed(value), isPlain });
    }
    if (clause.columns.length === before) clause.unknown.push(expression);
  }

  id(clause: Clause, value: Node): void {
    if (this.resolve(value).type === "ObjectExpression") this.filter(clause, value);
    else clause.columns.push({ name: "id", value: this.passed(value), isPlain: true });
  }

  /** `(filter)`, `("name", value)`, `("name", ">", value)` or `("name = :name", values)`. */
  comparison(clause: Clause, [first, ...rest]: readonly Node[]): void {
    const text = literalOf(first);
    if (typeof text !== "string") return first && this.filter(clause, first);
    const last = rest.at(-1);
    const value = last && this.passed(last);
    if (!/[\s=<>]/.test(text)) {
      const isPlain = rest.length === 1 || literalOf(rest[0]) === "=";
      return void clause.columns.push({ name: plainName(text), value, isPlain });
    }
    for (const { 0: match, 1: name = "", 2: operator, index } of text.matchAll(SQL_COLUMN)) {
      const placeholder = /^\s*:(\w+)/.exec(text.slice(index + match.length))?.[1];
      clause.columns.push({ name, value: propertyOf(value, placeholder ?? ""), isPlain: operator === "=" });
    }
  }

  data(clause: Clause, expression: Node, next?: Node, isPlain = true): void {
    const text = literalOf(expression);
    if (typeof text === "string")
      return void clause.columns.push({ name: text, value: next, isPlain: isPlain && !this.#isComputed(next) });
    const node = this.resolve(expression);
    const { setters } = this.#language;
    for (const [name, value] of this.entries((isFunction(node) && resultsOf(node)[0]) || expression, clause.unknown)) {
      if (name === undefined) clause.unknown.push(value);
      else if (setters && name[0] === setters[0]?.[0]) this.#operands(clause, value, setters.includes(name));
      else clause.columns.push({ name, value, isPlain: isPlain && !this.#isComputed(value) });
    }
  }

  /** A path such as `stats.likes` changes the column that it starts with. */
  #operands(clause: Clause, operands: Node, isPlain: boolean): void {
    for (const [path, value] of this.entries(operands, clause.unknown))
      if (path) clause.columns.push({ name: path.replace(/\..*/, ""), value, isPlain });
  }

  #isComputed(value: Node | undefined): boolean {
    const { computes = [] } = this.#language;
    if (value?.type === "ObjectExpression") return computes.some((name) => propertyOf(value, name));
    if (value?.type === "TaggedTemplateExpression" || isFunction(value)) return true;
    if (!isCall(value)) return false;
    // The parameter of `set((builder) => ({ … }))`.
    const isBuilder = this.#file.variables.bindingOf(value.callee)?.variable.defs[0]?.type === "Parameter";
    return (
      (isBuilder && typeof literalOf(value.arguments[0]) === "string") ||
      computes.includes(lastName(value.callee) ?? "")
    );
  }
}
