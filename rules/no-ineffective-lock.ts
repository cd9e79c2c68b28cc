import { findDroppedLocks, type DroppedLock } from "../src/findings/locks/dropped-locks.ts";
import { findMissingWaits, type MissingWait } from "../src/findings/locks/missing-waits.ts";
import { findPrivateLocks, type PrivateLock } from "../src/findings/locks/private-locks.ts";
import { createRule } from "./create-rule.ts";

const USED = "`{{name}}` is used on line {{line}} and changed by {{act}}";

export default createRule<PrivateLock | MissingWait | DroppedLock>({
  name: "no-ineffective-lock",
  description: "Disallow a lock that does not keep out the code that it is meant to",
  findings: {
    separateSections: `${USED}, but the lock is free in between: another holder can change it {{gap}}.`,
    instanceLock: `${USED} under a lock of this instance, but all instances share it: another can change it {{gap}}.`,
    differentLocks: `${USED} under one lock, but line {{rivalLine}} writes it under another: that can happen {{gap}}.`,
    sectionNotAwaited: `${USED}, but the lock's function does not wait for this work: the lock is already free {{gap}}.`,
  },
  faults: {
    finders: [findPrivateLocks, findMissingWaits, findDroppedLocks],
    messages: {
      madePerCall: "Each call makes its own `{{name}}`, so the lock on line {{line}} keeps no other call out.",
      keyMadePerCall:
        "`{{name}}` is a new object in each call and equals no other, so this lock keeps no other call out.",
      notAwaited: "This call is not awaited, so the code after it runs while another caller holds `{{name}}`.",
      releasedBeforeDone:
        "This call is returned without `await`, so `{{name}}` is released while the work is still under way.",
      droppedWhileAwaited:
        "This removes a lock from `{{name}}` while calls may be waiting for it on line {{line}}: a newcomer then makes a second lock and runs beside them.",
    },
  },
  remedies: {
    hoistLock: "Make the lock once, outside the function.",
    addAwait: "Add `await`.",
    keyedMutex: "Replace the map of locks with a `KeyedMutex`, which drops a key once it is idle.",
  },
});
