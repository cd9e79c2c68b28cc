import { type DroppedLock, findDroppedLocks } from "../src/findings/locks/dropped-locks.ts";
import { findMissingWaits, type MissingWait } from "../src/findings/locks/missing-waits.ts";
import { findPrivateLocks, type PrivateLock } from "../src/findings/locks/private-locks.ts";
import { createRule } from "./create-rule.ts";

export default createRule<PrivateLock | MissingWait | DroppedLock>({
  name: "no-ineffective-lock",
  description: "Disallow a lock that does not keep out the code that it is meant to",
  findings: {
    separateSections:
      "The lock is free between the use of `{{name}}` on line {{line}} and {{act}}, so another call can change it {{gap}}. Hold the lock once, over both steps.",
    instanceLock:
      "Each instance has its own lock but all share `{{name}}`, so another can change it {{gap}}. Keep the lock beside `{{name}}`, where all instances use the same one.",
    differentLocks:
      "Line {{rivalLine}} writes `{{name}}` under a different lock, so it can do so {{gap}}. Use one lock for every change of `{{name}}`.",
    sectionNotAwaited:
      "The lock's function does not wait for this work, so the lock is free when another call changes `{{name}}` {{gap}}. Await or return the work.",
  },
  faults: {
    finders: [findPrivateLocks, findMissingWaits, findDroppedLocks],
    messages: {
      madePerCall:
        "Each call makes its own `{{name}}`, so the lock on line {{line}} keeps no other call out. Make the lock once, outside the function.",
      keyMadePerCall:
        "`{{name}}` is a new object in each call, so this lock keeps no other call out. Use a string or a lasting object as the key.",
      notAwaited:
        "This call is not awaited, so the code after it runs while another caller holds `{{name}}`. Add `await`.",
      releasedBeforeDone:
        "This call is returned without `await`, so `{{name}}` is released before the work is done. Write `return await`.",
      droppedWhileAwaited:
        "This removes a lock from `{{name}}` while calls may wait for it on line {{line}}, so the next call makes a second lock and runs beside them. Remove a lock only when nobody holds it or waits for it.",
    },
  },
  remedies: {
    hoistLock: "Make the lock once, outside the function.",
    addAwait: "Add `await`.",
    keyedMutex: "Replace the map of locks with a `KeyedMutex`, which drops a key once it is idle.",
  },
});
