// In a large application a race between queries is sure only if the code shows how two calls can come together.
import { isAccountTableName, isAmountName, isHolderName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { nameOfTable } from "../../project/queries/tables.ts";
import { hasNoCallerYet, isFannedOut, isLeftRunning, isServed } from "../starters.ts";
import { isReachedWithoutForm } from "../stores/callers.ts";
import { jobAround } from "./protection.ts";
import type { QueryPair } from "./race.ts";

/** Only one user changes such a row, and nothing is to be gained by doing that twice at once. */
function isPersonalDetail(file: File, { kind, read, write, column }: QueryPair): boolean {
  const isPersonal =
    isAccountTableName(nameOfTable(file, read)) ||
    [read, write].some(({ filter }) => filter.columns.some(({ name }) => isHolderName(name)));
  return kind === "lostRowUpdate" && isPersonal && !isAmountName(column);
}

export function hasOccasion(file: File, pair: QueryPair): boolean {
  const { kind, isWeighty, write } = pair;
  const job = jobAround(write.site);
  if (!isWeighty) return false;
  // A quota is there because calls do come together.
  if (kind === "limitExceeded") return true;
  if (hasNoCallerYet(file, job)) return true;
  if (isPersonalDetail(file, pair) && !isReachedWithoutForm(file, write.site)) return false;
  return [isServed, isFannedOut, isLeftRunning].some((shows) => shows(file, job));
}
