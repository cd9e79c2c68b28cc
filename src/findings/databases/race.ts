import type { Query } from "../../project/queries/query.ts";
import type { Fault } from "../fault.ts";
import type { Check } from "./checks.ts";
import { Rows } from "./rows.ts";

export type DatabaseRaceKind =
  "insertedTwice" | "secondInsertFails" | "limitExceeded" | "numberedTwice" | "checkedThenChanged" | "lostRowUpdate";

export type Harm =
  /** Different users meet in it, or the gap is long, or much is at stake. */
  | "real"
  /** It takes the same request twice within the time of a query, which a form mostly prevents. */
  | "on repeat"
  /** It takes that too, and little goes wrong even then. */
  | "slight"
  | "none";

/** A write that rests on an earlier read, before anything is known of what protects the two. */
export interface QueryPair {
  readonly kind: DatabaseRaceKind;
  readonly read: Query;
  readonly write: Query;
  readonly harm: Harm;
  /** It is of a shape that often does harm in real applications, whatever else is known of it. */
  readonly isWeighty: boolean;
  readonly column?: string | undefined;
  /** All that the write was reached by. */
  readonly checks: readonly Check[];
}

export interface DatabaseRace extends Fault<DatabaseRaceKind>, QueryPair {
  readonly rows: Rows;
}

export function isInsert({ kind }: QueryPair): boolean {
  return kind !== "checkedThenChanged" && kind !== "lostRowUpdate";
}
