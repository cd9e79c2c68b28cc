import { findBreaches } from "../src/findings/locks/guarded-by.ts";
import { createRule } from "./create-rule.ts";

const GUARDED = "`{{name}}` is guarded by `{{other}}`, but";

export default createRule({
  name: "guarded-by",
  description: "Require the lock that a `@guardedBy` comment names to be held for each access",
  faults: {
    finders: [findBreaches],
    messages: {
      unguardedRead: `${GUARDED} can be read here without it.`,
      unguardedWrite: `${GUARDED} can be changed here without it.`,
      unguardedCall: `${GUARDED} can be called here without it.`,
      writeUnderReadLock: `${GUARDED} is changed here under its read lock, which other readers hold too.`,
      unknownGuard: "`@guardedBy` must name a field or variable that holds a lock, but `{{other}}` is none here.",
      misplacedGuard: "`@guardedBy` must stand on a field, a variable, a method or a function.",
    },
  },
});
