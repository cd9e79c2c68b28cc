import { type Deadlock, findDeadlocks } from "../src/findings/locks/deadlocks.ts";
import { findIdleWaits, type IdleWait } from "../src/findings/locks/idle-waits.ts";
import { createRule } from "./create-rule.ts";

export default createRule<Deadlock | IdleWait>({
  name: "no-deadlock",
  description: "Disallow waiting for a lock that is already held, and taking locks in opposite orders",
  faults: {
    finders: [findDeadlocks, findIdleWaits],
    messages: {
      reentered:
        "This call waits for ever, because its caller has held `{{name}}` since line {{line}}. Move the shared work into a function that takes no lock, and call that here.",
      oppositeOrder:
        "This call takes `{{name}}` after `{{other}}` and line {{line}} does the opposite, so two calls can wait for each other for ever. Take the locks in the same order everywhere.",
      unorderedKeys:
        "This call takes `{{name}}` after `{{other}}` on line {{line}}, so it and a call with the two swapped can wait for each other for ever. Sort the keys first, or take both in one step.",
      waitsForItself:
        "This call waits for ever, because `{{name}}` is not free until this work, which began on line {{line}}, has ended. Wait outside the work.",
    },
  },
  remedies: {
    withLocks: "Take both keys in one step with `withLocks`.",
    swapLocks: "Take `{{name}}` before `{{other}}`.",
  },
});
