import { findBreaches } from "../src/findings/locks/guarded-by.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "guarded-by",
  description: "Require the lock that a `@guardedBy` comment names to be held for each access",
  faults: {
    finders: [findBreaches],
    messages: {
      unguardedRead:
        "`{{name}}` is guarded by `{{other}}`, but can be read here without it. Hold `{{other}}` around this read.",
      unguardedWrite:
        "`{{name}}` is guarded by `{{other}}`, but can be changed here without it. Hold `{{other}}` around this change.",
      unguardedCall:
        "`{{name}}` is guarded by `{{other}}`, but can be called here without it. Hold `{{other}}` around this call.",
      writeUnderReadLock:
        "`{{name}}` is changed here under the read lock of `{{other}}`, which other readers hold too. Take the write lock instead.",
      unknownGuard:
        "This `@guardedBy` names `{{other}}`, which is no lock here. Name a field or a variable that holds one.",
      misplacedGuard:
        "This `@guardedBy` guards nothing where it stands. Put it on a field, a variable, a method or a function.",
    },
  },
});
