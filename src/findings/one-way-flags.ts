import type { File } from "../project/file.ts";
import { memoized } from "../syntax/lookups.ts";
import { assignedBy, literalOf } from "../syntax/nodes.ts";

/** Whether a flag only ever changes one way once its object is made, as one that says "closed" does. */
export const isOneWayFlag = memoized(({ outline }: File, name: string | undefined): boolean => {
  const writes = (name === undefined ? undefined : outline.writesByName.get(name)) ?? [];
  const values = new Set(
    writes.flatMap(({ summary, act }) => (summary.name === "constructor" ? [] : [literalOf(assignedBy(act))])),
  );
  return values.size === 1 && (values.has(true) || values.has(false));
});
