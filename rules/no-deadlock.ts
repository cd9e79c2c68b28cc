import { findDeadlocks } from "../src/findings/locks/deadlocks.ts";
import { createRule } from "./create-rule.ts";

export default createRule({
  name: "no-deadlock",
  description: "Disallow waiting for a lock that is already held, and taking locks in opposite orders",
  faults: {
    finders: [findDeadlocks],
    messages: {
      reentered:
        "This call waits for `{{name}}`, which its own caller has held since line {{line}}: it waits for ever.",
      oppositeOrder:
        "This call waits for `{{name}}` while `{{other}}` is held, but line {{line}} takes them in the opposite order: two calls can wait for each other for ever.",
      unorderedKeys:
        "This call waits for `{{name}}` while `{{other}}` is held since line {{line}}: a call with the two swapped can hold one and wait for the other, and both wait for ever.",
    },
  },
  remedies: {
    withLocks: "Take both keys in one step with `withLocks`.",
    swapLocks: "Take `{{name}}` before `{{other}}`.",
  },
});
