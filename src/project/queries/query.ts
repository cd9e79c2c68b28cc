import type { Action, QueryLanguage } from "../../models/queries.ts";
import type { Model } from "../../models/vocabulary.ts";
import type { CallNode, Node } from "../../syntax/nodes.ts";

/** A column as a filter tests it, or as a write sets it. */
export interface Column {
  readonly name: string;
  readonly value: Node | undefined;
  /** A filter asks for just this value, or a write stores just it. Otherwise the database compares or computes. */
  readonly isPlain: boolean;
}

export interface Clause {
  readonly columns: Column[];
  /** The parts whose columns the code does not show, such as a spread parameter. */
  readonly unknown: Node[];
  /** The arguments that it was read from. */
  readonly nodes: Node[];
}

/** A chain of calls, as one library would understand it. */
export interface Query {
  readonly library: Model;
  readonly language: QueryLanguage;
  /** The last call of the chain. */
  readonly call: CallNode;
  /** The call that stands for it in the function at hand: the same, or that of a helper which makes the query. */
  readonly site: CallNode;
  readonly links: readonly CallNode[];
  /** What the chain starts from. */
  readonly client: Node;
  readonly action: Action;
  /** Nothing for a method of a row. */
  readonly table: Node | undefined;
  readonly row: Node | undefined;
  readonly filter: Clause;
  readonly data: Clause;
  readonly transaction: Node | undefined;
  readonly locks: boolean;
  readonly settlesConflict: boolean;
  readonly throwsIfAbsent: boolean;
  readonly isByUniqueKey: boolean;
}

export function isRead({ action }: Pick<Query, "action">): boolean {
  return action === "find" || action === "list" || action === "count";
}

export function columnOf({ columns }: Clause, name: string | undefined): Column | undefined {
  return columns.find((column) => column.name === name);
}
